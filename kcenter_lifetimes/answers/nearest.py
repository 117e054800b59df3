"""Each location's nearest center, and the radius that follows."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kcenter_invariants.geometry import TOLERANCE
from kcenter_lifetimes.exact.distances import Distances, Floats
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.metrics import MetricFunction
from kcenter_lifetimes.point import Assignment

Indexes: TypeAlias = NDArray[np.intp]
Places: TypeAlias = NDArray[Any]
"""Checked locations: rows of floats for a built-in metric, else a column of objects."""


class Cells:
    """For each location, the nearest of the centers added so far, and the gap to it."""

    def __init__(self, count: int) -> None:
        self.owners: Indexes = np.zeros(count, np.intp)
        self.gaps: Floats = np.full(count, np.inf)
        self._centers = 0

    def add(self, row: Floats) -> None:
        """One more center, given by its distances to all locations."""
        closer = (row < self.gaps).nonzero()[0]
        self.owners[closer], self.gaps[closer] = self._centers, row[closer]
        self._centers += 1


def _rounded_up(distance: float) -> float:
    """A function may give a Fraction or a large whole number, which lies between two floats."""
    nearest = float(distance)
    return nearest if nearest >= distance else math.nextafter(nearest, math.inf)


def nearest_centers(x: Places, centers: Sequence[Any], metric: str | MetricFunction) -> Assignment:
    """The greatest of these distances is the metric's own value, and not one a rounding off.

    Arrays round differently from the metric on two locations, so the worst-served locations are
    measured again with that. A radius is then a true bound, with no tolerance.
    """
    cells, space = Cells(len(x)), space_of(metric)
    if len(x):
        distances = Distances(x, metric)
        for center in centers:
            cells.add(distances.to(center))
    worst = np.flatnonzero(cells.gaps > cells.gaps.max(initial=0) * (1 - TOLERANCE))
    places, copies = x[worst], np.arange(len(worst))
    if space.built_in and len(worst) > 1:
        places, copies = np.unique(places, axis=0, return_inverse=True)
    measured = [min(space.distance(place, c) for c in centers) for place in places.tolist()]
    cells.gaps[worst] = np.array(list(map(_rounded_up, measured)))[copies.ravel()]
    return Assignment(cells.owners, cells.gaps)


def radius_over(x: Places, centers: Sequence[Any], metric: str | MetricFunction) -> float:
    return float(nearest_centers(x, centers, metric).distances.max(initial=0))
