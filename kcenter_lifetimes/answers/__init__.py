"""Refined answers, their radii, and the assignment of points to centers.

Importing this package does not import NumPy, which a plain query does without.
"""

from collections.abc import Sequence
from typing import Any, Self

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.point import Assignment, Point
from kcenter_lifetimes.types import Locations, MetricLike


def assign(centers: Sequence[Point], locations: Locations, metric: MetricLike) -> Assignment:
    """`Solution.assign`, for centers that come without their metric."""
    from kcenter_lifetimes.answers.nearest import nearest_centers
    from kcenter_lifetimes.inputs.locations import read_locations

    space = space_of(metric)
    places = [space.checked(center.location) for center in centers]
    x = read_locations(locations, space, space.dimension(places[0]) if places else None).x
    if len(x) and not places:
        raise InputError("no point was active, so this answer has no center to assign to")
    return nearest_centers(x, places, metric)


class MetricAssigner:
    """`assign` with one metric. Pickles leave a function out, so that any Solution pickles."""

    def __init__(self, metric: MetricLike) -> None:
        self._metric = metric

    def __call__(self, centers: Sequence[Point], locations: Locations) -> Assignment:
        return assign(centers, locations, self._metric)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if space_of(self._metric).built_in:
            return MetricAssigner, (self._metric,)
        return type(None), ()
