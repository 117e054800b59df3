"""Checks on distances that both algorithms share, and the diagnosis of a function as no metric."""

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

from kcenter_invariants.violation import InvariantViolation, NotAMetricError
from kcenter_reference.item import Distance, Item

TOLERANCE = 1e-9
"""Relative slack for rounding, given only where a check leans on the triangle inequality, and to
the ratio of an answer's two bounds. Comparisons with 2γ get none."""
UNDERFLOW = 1e-310
"""Absolute slack for the triangle inequality, since floats this small have few digits left."""

NOT_A_METRIC = "The distance function is not a metric"


def with_slack(bound: float) -> float:
    return bound * (1 + TOLERANCE)


def check_separated(
    lemma: str, what: str, points: Sequence[Item], gamma: float, d: Distance
) -> None:
    """The points are pairwise more than 2γ apart."""
    for a, b in combinations(points, 2):
        if not d(b, a) > 2 * gamma:
            problem = f"two {what} are {d(b, a)} apart, not more than 2γ = {2 * gamma}"
            raise InvariantViolation(lemma, problem, gamma, (a, b))


def check_active(
    lemma: str, what: str, points: Iterable[Item], active: Collection[Item], gamma: float | None
) -> None:
    """Each point is active and is listed once."""
    seen: set[Item] = set()
    for x in points:
        if x not in active:
            raise InvariantViolation(lemma, f"a point in {what} is not active", gamma, (x,))
        if x in seen:
            raise InvariantViolation(lemma, f"a point stands twice in {what}", gamma, (x,))
        seen.add(x)


def check_triangle(a: Item, b: Item, c: Item, d: Distance) -> None:
    """The way from a to c is no longer than the way through b."""
    if d(a, c) > with_slack(d(a, b) + d(b, c)) + UNDERFLOW:
        problem = (
            f"it breaks the triangle inequality on the points a, b, c below: d(a,c) = {d(a, c)}, "
            f"but d(a,b) = {d(a, b)} and d(b,c) = {d(b, c)}"
        )
        raise NotAMetricError(NOT_A_METRIC, problem, None, (a, b, c))


def check_metric(suspects: Iterable[Item], others: Collection[Item], d: Distance) -> None:
    """The metric axioms hold on every pair and triangle that starts at a suspect."""
    for a in suspects:
        if d(a, a) != 0:
            raise NotAMetricError(NOT_A_METRIC, f"d(a,a) = {d(a, a)}, not 0", None, (a,))
        for b in others:
            if d(a, b) != d(b, a):
                problem = f"it is not symmetric: d(a,b) = {d(a, b)}, but d(b,a) = {d(b, a)}"
                raise NotAMetricError(NOT_A_METRIC, problem, None, (a, b))
        for b in others:
            for c in others:
                check_triangle(a, b, c, d)
