"""Each location's nearest center, and the radius that follows."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from kcenter_lifetimes.answers.rough_distances import (
    BAND,
    SHORT_CHORD,
    Flags,
    Indexes,
    Places,
    Ruler,
    rounded_up,
)
from kcenter_lifetimes.exact.distances import Distances, Floats
from kcenter_lifetimes.metrics import MetricFunction
from kcenter_lifetimes.metrics.norms import lengths
from kcenter_lifetimes.point import Assignment

PRODUCT_ERROR = 1e-14
"""More than rounding does to two products of vectors up to length 1, in few dimensions."""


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


def _with_runners_up(count: int, rows: Iterable[Floats]) -> tuple[Cells, Floats]:
    second = np.full(count, np.inf)
    cells = Cells(second)
    for row in rows:
        np.minimum(second, np.maximum(row, cells.gaps), out=second)
        cells.add(row)
    return cells, second


def _roughly(ruler: Ruler, centers: Ruler) -> tuple[Indexes, Floats, Flags]:
    """The nearest centers, the rough distances to them, and where rounding may have decided."""
    if ruler.by_products:
        cells, second = _with_runners_up(len(ruler), ruler.each(centers))
        return cells.owners, cells.gaps, second <= cells.gaps * (1 + BAND)
    if not ruler.sphere:
        cells = Cells(np.full(len(ruler), np.inf), ruler.each(centers))
        return cells.owners, cells.gaps, np.zeros(len(ruler), bool)
    # Products name the nearest center, and only the chord to that one is taken.
    products = (ruler.vectors @ -v + v @ v / 2 for v in centers.vectors)
    cells, second = _with_runners_up(len(ruler), products)
    chords = lengths(ruler.vectors.T - centers.vectors.T.take(cells.owners, axis=1))
    spans = lengths(centers.vectors.T)
    doubtful = second <= cells.gaps + PRODUCT_ERROR * (chords + spans.max()) ** 2 + 1e-300
    short = np.flatnonzero(chords <= SHORT_CHORD * spans[cells.owners])
    doubtful[short] |= (ruler.x[short] != centers.x[cells.owners[short]]).any(axis=1)
    return cells.owners, chords, doubtful


def assigned(ruler: Ruler, centers: Sequence[Any], outliers: int = 0) -> Assignment:
    """The distance that is the radius is the metric's own value, and not one a rounding off.

    Arrays round differently from the metric on two locations, so the locations near the radius
    are measured again with that. A radius is then a true bound, with no tolerance.
    """
    labels, rough, doubtful = _roughly(ruler, ruler.beside(centers))
    gaps = ruler.true(rough)
    if ruler.sphere:
        doubtful |= rough > 2 - SHORT_CHORD  # opposite places
    if len(at := np.flatnonzero(doubtful)):
        rows = map(Distances(ruler.x[at], ruler.metric).to, centers)
        again = Cells(np.full(len(at), np.inf), rows)
        labels[at], gaps[at] = again.owners, again.gaps
    radius = worst_but(gaps, outliers)
    edge = np.flatnonzero(abs(gaps - radius) < radius * BAND)
    gaps[edge] = list(map(rounded_up, measured(ruler, edge, centers)))
    return Assignment(labels, gaps)


def nearest_centers(x: Places, centers: Sequence[Any], metric: str | MetricFunction) -> Assignment:
    if not len(x):
        return Assignment(np.zeros(0, np.intp), np.zeros(0))
    return assigned(Ruler(x, metric), centers)
