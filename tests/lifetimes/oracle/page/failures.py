"""Failures to show, each found by judging a program that keeps only its first points."""

from kcenter_lifetimes import Point
from kcenter_lifetimes.oracle.cases.case import Case, with_queries
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.talking.candidates import connect

LINE = [(0,), (1,), (2,), (40,), (41,)]


class Oldest:
    def __init__(self, k, distance):
        self.k, self.points = k, []

    def update(self, point):
        self.points.append(point)

    def query(self, t):
        return [p.id for p in self.points if p.t_del > t][: self.k]


def failure(places=LINE, metric="euclidean", algorithm="two", first_id=0):
    """Point 0 leaves at time 2. There are queries at time 1 and after the last arrival."""
    n = len(places)
    points = [Point(x, i, n + i if i else 2, first_id + i) for i, x in enumerate(places)]
    case = Case("shown", algorithm, 2, 1, 0.5, 30_000, metric, with_queries(points, [1, n - 1]))
    answers = []
    finding, _ = run_case(connect(Oldest, with_counts=False), case, Demands(), answers=answers)
    return Counterexample(case, Demands(), finding, candidate="./mine", answers=tuple(answers))
