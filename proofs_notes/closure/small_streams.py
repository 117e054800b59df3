"""Every two-valued metric and order of events on a few points, through the public API."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

from kcenter_invariants import InvariantViolation
from kcenter_invariants.geometry import with_slack
from kcenter_lifetimes import Point
from kcenter_lifetimes.algorithms import ALGORITHMS, Approximation
from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from proofs_notes.equation_1 import is_equation_1
from proofs_notes.outcome import Outcome

# Two distances within a factor of 2 make a metric on any graph. Others do only if the near pairs
# form groups, and are the ones that can break a ratio.
VALUES = ((3, 5), (0, 1), (1, 15))

Matrix = list[list[int]]


def metrics(n: int) -> Iterator[tuple[Matrix, int, int]]:
    pairs = list(combinations(range(n), 2))
    for near, far in VALUES:
        for values in product((near, far), repeat=len(pairs)):
            d = [[0] * n for _ in range(n)]
            for (a, b), value in zip(pairs, values, strict=True):
                d[a][b] = d[b][a] = value
            if all(d[a][c] <= d[a][b] + d[b][c] for a, b, c in product(range(n), repeat=3)):
                yield d, near or far, far


def orders(n: int) -> Iterator[tuple[int, ...]]:
    """Deletion times, one list for each order of events, ties included. Point i arrives at i·n.

    The last deletions before an arrival fall on its very time, so one call makes both.
    """
    for times in product(*(range(i * n + 1, n * n + 1) for i in range(n))):
        if all(t % n == 0 or t + 1 in times for t in times):
            yield times


def _radius(d: Matrix, active: list[int], centers: tuple[int, ...]) -> int:
    return max(min(d[x][c] for c in centers) for x in active)


class Schedule(NamedTuple):
    arrivals: Sequence[float]
    deletions: Sequence[float]
    queries: Sequence[float]


def punctual(deletions: Sequence[int]) -> Schedule:
    """A query at every arrival and at every deletion."""
    n = len(deletions)
    arrivals = range(0, n * n, n)
    return Schedule(arrivals, deletions, sorted({*arrivals, *deletions}))


def late(deletions: Sequence[int]) -> Schedule:
    """Every call comes after the deletions that it has to make."""
    return punctual(deletions)._replace(deletions=[t - 0.5 for t in deletions])


def sparse(deletions: Sequence[int]) -> Schedule:
    """The first points arrive together, the last to go never do, and no query meets a deletion."""
    n = len(deletions)
    arrivals = [t if t >= min(deletions) else 0 for t in range(0, n * n, n)]
    endless = [math.inf if t == max(deletions) else t for t in deletions]
    return Schedule(arrivals, endless, sorted({*arrivals, n * n + 1}))


class Variant(NamedTuple):
    beta: float
    schedule: Callable[[Sequence[int]], Schedule]
    declared_range: bool = True

    def __str__(self) -> str:
        growing = "" if self.declared_range else ", growing Γ"
        return f"β={self.beta:g}, {self.schedule.__name__}{growing}"


def _run(algo: Approximation, d: Matrix, schedule: Schedule) -> None:
    s, lives = algo.settings, list(zip(schedule.arrivals, schedule.deletions, strict=True))
    for t in schedule.queries:
        for i, (t_arr, t_del) in enumerate(lives):
            if t_arr == t:
                algo.update(Point(i, t_arr, t_del, i))
        centers = tuple(center.id for center in algo.query(t).centers)
        active = [i for i, (t_arr, t_del) in enumerate(lives) if t_arr <= t < t_del]
        if len(centers) > s.k or not set(centers) <= set(active) or (active and not centers):
            raise InvariantViolation("The answer", f"centers {centers} for the points {active}")
        if active:
            best = min(_radius(d, active, c) for c in combinations(active, min(s.k, len(active))))
            radius = _radius(d, active, centers)
            if radius > with_slack((s.factor + s.eps) * best):
                raise InvariantViolation("The ratio", f"radius {radius}, and the optimum is {best}")


def run_all(algorithm: Algorithm, k: int, n: int, variant: Variant) -> Outcome:
    """Shorter streams are the beginnings of these."""
    runs, eps = 0, variant.beta * FACTOR[algorithm]
    schedules = [variant.schedule(deletions) for deletions in orders(n)]
    for d, d_min, d_max in metrics(n):
        least, most = (d_min, d_max) if variant.declared_range else (None, None)
        make = partial(ALGORITHMS[algorithm], k, eps, least, most, MatrixMetric(d), debug=True)
        try:
            for schedule in schedules:
                runs += 1
                _run(make(), d, schedule)
            Gamma = make().guesses
            if variant.declared_range and not is_equation_1(Gamma, variant.beta, d_min, d_max):
                raise InvariantViolation("Equation 1", f"Γ is {Gamma}")
        except InvariantViolation as violation:
            return Outcome("refuted", f"{violation.lemma}: {violation.problem}, on {d}")
    return Outcome("proved", f"{runs:,} streams")
