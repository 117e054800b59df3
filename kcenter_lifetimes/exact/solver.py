"""Farthest-first bounds, brute force for tiny sets, and set cover with HiGHS for the rest."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.inputs.locations import read_locations
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.types import Locations, MetricLike, WholeNumber

BRUTE_FORCE_LIMIT = 100_000
"""Sets of centers times points."""


class UndecidedError(Exception):
    """The solver ran out of time, so nothing is known either way."""


class Cover(NamedTuple):
    """Some centers, and how well they serve.

    Attributes:
        radius: The distance from the worst-served location to its nearest center.
        centers: The centers' positions among the given locations, from 0.
    """

    radius: float
    centers: tuple[int, ...]


def farthest_first(D: Distances, k: int, start: Sequence[int] = (0,)) -> Cover:
    """Gonzalez's centers. From one start, half their radius is a lower bound on the optimum."""
    centers, gaps = list(start), D.to_nearest(start)
    while len(centers) < k and gaps.any():
        centers.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, D.row(centers[-1]))
    return Cover(float(gaps.max()), tuple(centers))


def is_tiny(n: int, k: int) -> bool:
    return n * max(n, math.comb(n, min(k, n))) <= BRUTE_FORCE_LIMIT


def brute_force(D: Distances, k: int) -> Cover:
    choices = np.array(list(combinations(range(len(D)), min(k, len(D)))))
    radii = D.rows(range(len(D)))[choices].min(axis=1).max(axis=1)
    return Cover(float(radii.min()), tuple(choices[radii.argmin()].tolist()))


def zero_one_solution(
    constraints: Sequence[tuple[Any, Any, Any]], deadline: float
) -> NDArray[np.bool_] | None:
    """Any x of 0s and 1s with least ≤ A·x ≤ most for each (A, least, most), or None if none."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    remaining = deadline - time.monotonic()
    if remaining <= 0:
        raise UndecidedError("the exact solver ran out of time")
    ones = np.ones(constraints[0][0].shape[1])
    result = milp(
        ones,
        constraints=[
            LinearConstraint(csr_array(A).astype(float), least, most)
            for A, least, most in constraints
        ],
        integrality=ones,
        bounds=Bounds(0, 1),
        options={"time_limit": remaining, "mip_rel_gap": 1.0},  # any solution will do
    )
    if result.x is not None:
        return np.asarray(result.x > 0.5)
    if result.status == 2:  # proved infeasible
        return None
    raise UndecidedError(f"the exact solver gave up: {result.message}")


def _set_cover(covers: NDArray[np.bool_], k: int, deadline: float) -> list[int] | None:
    """At most k columns that have a True in every row, or None if there are none."""
    _, columns = np.unique(np.packbits(covers, axis=0), axis=1, return_index=True)
    ones = np.ones((1, len(columns)))
    picked = zero_one_solution([(covers[:, columns], 1, math.inf), (ones, 0, k)], deadline)
    return None if picked is None else columns[picked].tolist()


def cover_below(
    D: Distances, k: int, bound: float, deadline: float, demand: list[int]
) -> Cover | None:
    """At most k centers with a radius strictly below `bound`, or None if there are none.

    Only the points in `demand` go to the solver. Points that its cover misses are added to that
    list, so a few dozen rows usually settle a set of thousands.
    """
    if bound <= 0:
        return None
    tried: set[int] = set()
    while True:
        covers = np.array([D.row(i) < bound for i in demand])
        for center in tried:  # a function may round the way back differently
            covers[:, center] = D.row(center)[demand] < bound
        if (centers := _set_cover(covers, k, deadline)) is None:
            return None
        tried.update(centers)
        found = farthest_first(D, k, centers)
        if found.radius < bound:
            return found
        gaps = D.to_nearest(centers)
        for _ in range(k + 1):
            if gaps.max() < bound:
                break
            demand.append(int(gaps.argmax()))
            gaps = np.minimum(gaps, D.row(demand[-1]))


def narrowing(best: Cover, lower: float, below: Callable[[float], Cover | None]) -> Iterator[Cover]:
    """Ever better covers, down to the best, from a search for one with a radius below a bound.

    It halves the interval while that is wide, then asks for any improvement until there is none.
    """
    while best.radius > 0:
        bound = (lower + best.radius) / 2 if lower < 0.98 * best.radius else best.radius
        if (better := below(bound)) is not None:
            yield (best := better)
        elif bound == best.radius:
            return
        else:
            lower = bound


def by_set_cover(D: Distances, k: int, deadline: float) -> Cover:
    first, demand = farthest_first(D, k), list(farthest_first(D, k + 1).centers)
    better = narrowing(first, first.radius / 2, lambda r: cover_below(D, k, r, deadline, demand))
    return [first, *better][-1]


def _checked(locations: Any, k: Any, metric: MetricLike) -> tuple[Distances, int]:
    settings = Settings("two", k, metric=metric)
    space = settings.space
    # A function may measure between the labels of a pandas frame, such as a table of distances.
    if hasattr(locations, "columns") and (space.built_in or not hasattr(locations, "iloc")):
        locations = read_locations(locations, space, None).x
    places = list(locations)
    dimension = space.dimension(space.checked(places[0])) if places else None
    return Distances([space.checked(x, dimension) for x in places], metric), settings.k


def optimum(
    locations: Locations, k: WholeNumber, metric: MetricLike = "euclidean", time_limit: float = 60
) -> Cover:
    """The least radius that k of the locations reach, and centers that reach it.

    The problem is NP-hard, so this can take very long.

    Args:
        locations: A list of them, or an array or a frame with one in each row.
        k: The number of centers.
        metric: As for `TwoApprox`.
        time_limit: The seconds that the solver may take.

    Raises:
        UndecidedError: If the time runs out.
    """
    D, k = _checked(locations, k, metric)
    if not len(D):
        return Cover(0.0, ())
    if is_tiny(len(D), k):
        return brute_force(D, k)
    return by_set_cover(D, k, time.monotonic() + time_limit)


def gonzalez(locations: Locations, k: WholeNumber, metric: MetricLike = "euclidean") -> Cover:
    """Centers within twice the optimum: the first location, then each time the worst-served one.

    The arguments are those of `optimum`.
    """
    D, k = _checked(locations, k, metric)
    return farthest_first(D, k) if len(D) else Cover(0.0, ())
