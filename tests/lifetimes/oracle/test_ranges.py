"""A program that is wrong in one range fails, and a right one that is slow or coarse does not."""

import time
from itertools import islice

import numpy as np
import pytest

from kcenter_lifetimes.oracle import campaign, check
from kcenter_lifetimes.oracle.cases.curated import vectors_for
from kcenter_lifetimes.oracle.cases.generated import generated_cases
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.talking.candidates import connect
from tests.lifetimes.oracle import programs as p
from tests.lifetimes.oracle.programs import Farthest, Greedy
from tests.support.variants import variant

WRONG = {
    "truncates": (p.each_coordinate(Greedy, int), "fractions", 2),
    "rounds to 9 places": (p.each_coordinate(Farthest, lambda v: round(v, 9)), "small-scale", 3),
    "keeps 6 digits": (p.each_coordinate(Greedy, lambda v: float(f"{v:g}")), "large-scale", 2),
    "drops the sign": (p.each_coordinate(Greedy, abs), "negative-coordinates", 2),
    "clamps": (p.each_coordinate(Farthest, lambda v: min(v, 1e9)), "large-scale", 3),
    "has a tolerance": (p.measuring(Greedy, lambda d: d * (d > 1e-12)), "small-scale", 2),
    "takes 1e12 for infinity": (p.measuring(Farthest, lambda d: min(d, 1e12)), "large-scale", 3),
    "ignores z": (p.placing(Greedy, lambda x: x[:2]), "high-dimension", 2),
    "has 127 axes": (p.placing(Farthest, lambda x: x[:127]), "high-dimension", 3),
    "goes four axes at a time": (
        p.placing(Farthest, lambda x: x[: len(x) // 4 * 4 or None]), "high-dimension", 3),
    "has 32-bit times": (p.seeing(Greedy, t_del=p.int32), "large-times", 1),
    "has unsigned times": (p.seeing(Greedy, t_del=lambda t: t % 2**32), "large-times", 1),
    "has float times": (p.seeing(Greedy, t_del=lambda t: int(np.float32(t))), "large-times", 1),
    "returns positions": (p.numbering(Greedy), "sparse-ids", 1),
    "has 32-bit ids": (p.seeing(Greedy, id=p.int32), "large-ids", 1),
    "caps k": (p.with_k(Farthest, lambda k: min(k, 20)), "large-k", 21),
    "has no poles": (
        p.on_the_globe(lambda *ends: p.haversine(*[(min(x[0], 85), x[1]) for x in ends])),
        "poles", 3),
    "counts in 100 metres": (
        p.on_the_globe(lambda a, b: round(p.haversine(a, b), 1)), "fractions", 3),
    "has an eps of its own": (p.OwnEps, "many-guesses", 5),
}  # fmt: skip


@pytest.mark.parametrize(("wrong", "trait", "size"), WRONG.values(), ids=WRONG)
def test_the_first_vectors_find_it(wrong, trait, size):
    case = check(wrong, seconds=0).counterexample.case
    assert (trait in case.traits, len(case.points)) == (True, size)
    assert case.is_fair() and not case.traits & ON_REQUEST


def test_times_shrink_to_the_limit_that_matters():
    (point,) = check(WRONG["has 32-bit times"][0], seconds=0).counterexample.case.points
    assert (point.t_arr, point.t_del, point.location, point.id) == (0, 2**31, (0,), 0)


@pytest.mark.parametrize(
    ("coarse", "trait"),
    [
        (p.seeing(Greedy, id=lambda i: int(float(i))), "huge-integers"),
        (p.seeing(Greedy, t_del=lambda t: max(t, 0)), "negative-times"),
        (p.single_precision(Greedy), "float64"),
        (p.ByCoordinates, "aliases"),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_what_is_sent_only_on_request(coarse, trait):
    assert check(coarse, seconds=0)
    assert trait in check(coarse, seconds=0, with_=trait).counterexample.case.traits


def test_32_bit_floats_give_the_reference_s_centers(algorithm):
    base = variant(algorithm)
    coarse = p.single_precision(lambda k, d, guesses: base(k, 0, 0, 0, guesses, d))
    candidate, demands = connect(coarse, with_counts=False), Demands(("exact",))
    cases = [v.case for v in vectors_for(algorithm, False) if v.aim == "range"]
    cases += islice(generated_cases(algorithm, 1), 40)
    cases = [
        c for c in cases if len(c.points) < 25 and not c.traits & {*ON_REQUEST, "many-guesses"}
    ]
    assert len(cases) > 40
    assert [c.name for c in cases if run_case(candidate, c, demands)[0]] == []


class Ticking(Greedy):
    """It lets time pass one step at a time, which takes for ever from 1970."""

    now = 0

    def query(self, t):
        while self.now < t:
            self.now += 1
        return super().query(t)


class Hungry(Greedy):
    def solve(self, points):
        if len(points) > 20:
            raise MemoryError
        return super().solve(points)


@pytest.mark.parametrize(
    ("slow", "trait"), [(p.EverySubset, "large-k"), (Ticking, "large-times"), (Hungry, "large-k")]
)
def test_a_right_program_that_cannot_finish_a_costly_stream_passes(slow, trait):
    report = check(slow, seconds=0, timeout=0.3)
    assert (report.verdict, "Too slow" in str(report)) == ("pass", True), report
    assert report.to_json()["not_judged"][trait] == "it ran out of time or memory"


def test_a_slow_program_passes_on_what_it_gets_through(monkeypatch):
    """Each request takes a tenth of a second, on a clock of the test's own."""
    requests = [0]

    class Slow(Greedy):
        def update(self, point):
            requests[0] += 1
            super().update(point)

        def query(self, t):
            requests[0] += 1
            return super().query(t)

    monkeypatch.setattr(time, "monotonic", lambda: requests[0] / 10)
    report = check(Slow)
    assert (report.verdict, report.to_json()["not_judged"]["long"]) == ("pass", "not reached")
    assert report.families and report.seconds < 20 + campaign.VECTOR_GRACE + 60
