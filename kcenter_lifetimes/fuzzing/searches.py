"""A query with options, judged by trying every set of centers."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from kcenter_invariants.geometry import with_slack
from kcenter_lifetimes.algorithms import Approximation
from kcenter_lifetimes.point import Point, Solution


def require(holds: bool, problem: str) -> None:
    """An `assert` that `python -O` keeps."""
    if not holds:
        raise AssertionError(problem)


def judged_search(
    algo: Approximation,
    active: Sequence[Point],
    keep: Solution | None,
    slack: float,
    gap: float | None,
    outliers: int,
    fixed: Sequence[Any],
) -> Solution:
    """Ask with these options, and hold the answer to all that they promise."""
    settings, space, plain = algo.settings, algo.settings.space, algo.query()
    fresh = algo.query(gap=gap, outliers=outliers, fixed=fixed)
    s = algo.query(gap=gap, outliers=outliers, fixed=fixed, keep=keep, slack=slack)
    seen: list[Any] = []

    def place(location: Any) -> Any:
        """One spelling for all locations at distance 0 from each other."""
        seen.append(x := space.checked(location))
        return next(y for y in seen if not space.distance(x, y))

    places, given = [place(p.location) for p in active], list(map(place, fixed))
    rows = {c: [space.distance(x, c) for x in places] for c in [*places, *given]}

    def radius(centers: Sequence[Any]) -> float:
        served = [rows[c] for c in [*centers, *given]] or [[math.inf] * len(places)]
        gaps = sorted(map(min, zip(*served, strict=True)))
        return gaps[-1 - outliers] if outliers < len(gaps) else 0

    sites = [x for x in dict.fromkeys(places) if x not in given]
    radii = {c: radius(c) for c in combinations(sites, min(settings.k, len(sites)))}
    labels = {place(c.location): n for c, n in zip(s.centers, s.labels, strict=True)}
    best, true = min(radii.values()), radius(list(labels))
    require(set(s.centers) <= set(active), "a center is not active")
    require(s.lower_bound <= best, f"the lower bound {s.lower_bound} is above the optimum {best}")
    require(true <= with_slack(s.upper_bound), f"the upper bound is below the radius {true}")
    most = min((1 + slack) * fresh.upper_bound, plain.upper_bound)
    if settings.algorithm == "two":
        require(s.radius == true, f"the radius is {true}, not {s.radius}")
        if gap is not None:
            most = min(most, (1 + gap) * s.lower_bound)
        if outliers or fixed:
            most = min(most, (1 + (1 + settings.eps)) * s.lower_bound)
    require(s.upper_bound <= most, f"the upper bound {s.upper_bound} is above {most}")
    if keep is not None:
        old = {place(c.location): n for c, n in zip(keep.centers, keep.labels, strict=True)}
        require(all(old.get(x, n) == n for x, n in labels.items()), "a center changed its label")
        if settings.algorithm == "two":
            fewest = min(len(set(c) - set(old)) for c, r in radii.items() if r <= most)
            require(len(set(labels) - set(old)) == fewest, f"{fewest} new centers would have done")
    return s
