"""Every two-valued metric and order of events on a few points, through the public API."""

from collections.abc import Iterator
from itertools import combinations, product

from kcenter_invariants import InvariantViolation
from kcenter_invariants.geometry import with_slack
from kcenter_lifetimes import Point
from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.metrics import MatrixMetric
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


def _run(settings: Settings, d: Matrix, deletions: tuple[int, ...]) -> None:
    s, n = settings, len(deletions)
    algo = ALGORITHMS[s.algorithm](s.k, s.eps, s.d_min, s.d_max, s.metric, debug=True)
    for t in sorted({*deletions, *range(0, n * n, n)}):
        if t % n == 0 and t < n * n:
            algo.update(Point(t // n, t, deletions[t // n], t // n))
        centers = tuple(center.id for center in algo.query(t).centers)
        active = [i for i in range(n) if i * n <= t < deletions[i]]
        if active:
            best = min(_radius(d, active, c) for c in combinations(active, min(s.k, len(active))))
            radius = _radius(d, active, centers)
            if radius > with_slack((s.factor + s.eps) * best):
                raise InvariantViolation("The ratio", f"radius {radius}, and the optimum is {best}")


def run_all(algorithm: str, k: int, n: int) -> Outcome:
    """β is 1, which keeps Γ short. Shorter streams are the ones whose last points come late."""
    runs, all_orders = 0, list(orders(n))
    for d, d_min, d_max in metrics(n):
        name, eps = ("two", 2) if algorithm == "two" else ("six", 6)
        settings = Settings(name, k, eps, d_min, d_max, MatrixMetric(d))  # type: ignore[arg-type]
        for deletions in all_orders:
            runs += 1
            try:
                _run(settings, d, deletions)
            except InvariantViolation as violation:
                return Outcome("refuted", f"{violation.lemma}: {violation.problem}, on {d}")
    return Outcome("proved", f"{runs:,} streams")
