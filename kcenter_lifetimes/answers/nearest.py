"""Each location's nearest center, and the radius that follows."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from kcenter_lifetimes.answers.rough_distances import (
    BAND,
    SHORT_CHORD,
    Indexes,
    Places,
    Ruler,
    as_places,
    rounded_up,
)
from kcenter_lifetimes.exact.distances import Distances, Floats
from kcenter_lifetimes.metrics import MetricFunction
from kcenter_lifetimes.point import Assignment


class Cells:
    """For each location, the nearest of the centers added so far, and the gap to it."""

    def __init__(self, gaps: Floats, rows: Iterable[Floats] = ()) -> None:
        self.owners: Indexes = np.zeros(len(gaps), np.intp)
        self.gaps = gaps.copy()
        self._centers = 0
        for row in rows:
            self.add(row)

    def add(self, row: Floats) -> None:
        """One more center, given by its distances to all locations."""
        closer = (row < self.gaps).nonzero()[0]
        self.owners[closer], self.gaps[closer] = self._centers, row[closer]
        self._centers += 1


def worst_but(gaps: Floats, outliers: int) -> float:
    """The greatest gap once so many are left out."""
    if outliers >= len(gaps):
        return 0.0
    return float(np.partition(gaps, -1 - outliers)[-1 - outliers] if outliers else gaps.max())


def measured(ruler: Ruler, points: Indexes, centers: Sequence[Any]) -> list[float]:
    """The metric's own value for the distance from each of these points to its nearest center."""
    places, copies = ruler.x[points], np.arange(len(points))
    if ruler.space.built_in and len(points) > 1:
        places, copies = np.unique(places, axis=0, return_inverse=True)
    found = [min(ruler.space.distance(place, c) for c in centers) for place in places.tolist()]
    return [found[i] for i in copies.ravel().tolist()]


def assigned(ruler: Ruler, centers: Sequence[Any], outliers: int = 0) -> Assignment:
    """The distance that is the radius is the metric's own value, and not one a rounding off.

    Arrays round differently from the metric on two locations, so the locations near the radius
    are measured again with that. A radius is then a true bound, with no tolerance.
    """
    far = np.full(len(ruler), np.inf)
    cells, second = Cells(far), far
    indirect = ruler.sphere or ruler.by_products
    for row in ruler.each(Ruler(as_places(centers, ruler.metric), ruler.metric)):
        if indirect:
            np.minimum(second, np.maximum(row, cells.gaps), out=second)
        cells.add(row)
    rough = cells.gaps
    radius = worst_but(rough, outliers)
    edge = np.flatnonzero(abs(rough - radius) < radius * BAND)
    labels, gaps = cells.owners, ruler.true(rough)
    if indirect:  # rounding must not decide a tie, nor the distance between opposite places
        doubtful = second <= rough * (1 + BAND)
        if ruler.sphere:
            doubtful |= rough > 2 - SHORT_CHORD
        if len(at := np.flatnonzero(doubtful)):
            again = Cells(
                np.full(len(at), np.inf), map(Distances(ruler.x[at], ruler.metric).to, centers)
            )
            labels[at], gaps[at] = again.owners, again.gaps
    gaps[edge] = list(map(rounded_up, measured(ruler, edge, centers)))
    return Assignment(labels, gaps)


def nearest_centers(x: Places, centers: Sequence[Any], metric: str | MetricFunction) -> Assignment:
    if not len(x):
        return Assignment(np.zeros(0, np.intp), np.zeros(0))
    return assigned(Ruler(x, metric), centers)
