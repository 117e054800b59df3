"""The `guarantee` level: is this answer within the ratio of the optimum?"""

import time
from collections.abc import Hashable, Mapping, Sequence
from importlib import import_module
from typing import Any

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.exact import solver
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.metrics import MetricFunction
from kcenter_lifetimes.oracle.cases.rounding import MARGIN
from kcenter_lifetimes.oracle.findings import Finding

SOLVER_SECONDS = 5.0
RULE = "the definition of k-center: at most k distinct centers, each an active point"


def _better_cover(
    D: Distances, k: int, centers: list[int], bound: float, seconds: float
) -> solver.Cover | None:
    """Centers with a radius below `bound`, or None once it is certain that there are none."""
    # k+1 points that are pairwise δ apart force a radius of δ/2, since two share a center.
    spread = list(solver.farthest_first(D, k + 1, centers).centers)
    if len(spread) > k and all(
        D.row(spread[i])[spread[:i]].min() >= 2 * bound for i in range(k, 0, -1)
    ):
        return None
    greedy = solver.farthest_first(D, k)
    if greedy.radius >= 2 * bound:
        return None
    if solver.is_tiny(len(D), k):
        best = solver.brute_force(D, k)
        return best if best.radius < bound else None
    if greedy.radius < bound:
        return greedy
    import_module("scipy.optimize")  # takes seconds on a busy machine, which are not the solver's
    demand = list({*spread, *greedy.centers})
    return solver.cover_below(D, k, bound, time.monotonic() + seconds, demand)


def check_centers(centers: Sequence[Hashable], active: Mapping[Any, Any], k: int) -> None:
    due = f"distinct ids of active points, no more than {k}"
    if len(set(centers)) < len(centers):
        raise Finding("centers", "a center is listed twice", due, RULE)
    if len(centers) > k:
        raise Finding("centers", f"{len(centers)} centers came back, for k = {k}", due, RULE)
    for center in centers:
        if center not in active:
            raise Finding("centers", f"center {show(center)} is not active", due, RULE)
    if active and not centers:
        raise Finding("centers", "no center came back, though points are active", due, RULE)


def check_guarantee(
    centers: Sequence[Hashable],
    active: Mapping[Any, Any],
    k: int,
    metric: str | MetricFunction,
    ratio: float,
    seconds: float = SOLVER_SECONDS,
    *,
    allowance: float = MARGIN,
) -> None:
    """`active` maps ids to locations. Raises a Finding, or UndecidedError if time runs out."""
    check_centers(centers, active, k)
    if not active:
        return
    ids, D = list(active), Distances(list(active.values()), metric)
    position = {label: i for i, label in enumerate(ids)}
    chosen = [position[center] for center in centers]
    gaps = D.to_nearest(chosen)
    radius = float(gaps.max())
    bound = radius / (ratio * (1 + allowance))
    better = _better_cover(D, k, chosen, bound, seconds) if radius else None
    if better is not None:
        rival = show([ids[i] for i in better.centers])
        raise Finding(
            "ratio",
            f"the radius is {radius:.6g}: point {show(ids[int(gaps.argmax())])} is that far from "
            "every center",
            f"a radius of at most {ratio * better.radius:.6g}, which is {ratio:g} times the "
            f"{better.radius:.6g} that the centers {rival} reach",
            "the ratio between the radius and the least possible one",
        )
