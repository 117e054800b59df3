"""Rough distances, which are quick to take in bulk and stand in the order of the true ones.

On a sphere they are chords, which need no trigonometry. In many dimensions they come from matrix
products. Where rounding could spoil either by more than `BAND`, the distance is taken directly, so
a rough distance is 0 only between equal places. No bound rests on a rough distance: within `BAND`
of a threshold, the metric itself decides.
"""

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kcenter_invariants.geometry import TOLERANCE
from kcenter_lifetimes.exact.distances import Distances, Floats
from kcenter_lifetimes.metrics import MetricFunction, SphereMetric, space_of

Indexes: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Places: TypeAlias = NDArray[Any]
"""Checked locations: rows of floats for a built-in metric, else a column of objects."""
Positions: TypeAlias = Sequence[int] | Indexes

BAND = 4 * TOLERANCE
SHORT_CHORD = 1e-6
"""A chord has lost too many digits if it is below this part of its distance from the origin."""
MANY_DIMENSIONS = 12
BLOCK = 64
"""Rows for one matrix product."""
CACHED_VALUES = 1 << 23
"""64 MB."""


def rounded_up(distance: float) -> float:
    """A function may give a Fraction or a large whole number, which lies between two floats."""
    nearest = float(distance)
    return nearest if nearest >= distance else math.nextafter(nearest, math.inf)


def as_places(locations: Sequence[Any], metric: str | MetricFunction) -> Places:
    """At least one checked location."""
    if space_of(metric).built_in:
        return np.array(locations, float)
    return np.fromiter(locations, object)


class Ruler:
    """Measures to the locations `x`, of which there is at least one."""

    def __init__(self, x: Places, metric: str | MetricFunction, origin: Any = None) -> None:
        self.metric, self.space = metric, space_of(metric)
        self.sphere, self.origin = self.space.sphere, x[0] if origin is None else origin
        vectors = x
        if isinstance(self.space, SphereMetric):  # NumPy is slow along short lines
            few = x.shape[1] < MANY_DIMENSIONS
            vectors = self.space.offsets(np.asfortranarray(x) if few else x, self.origin)
        self._prepare(x, vectors)

    def _prepare(self, x: Places, vectors: Places) -> None:
        self.x, self.vectors = x, vectors
        self._rows: dict[int, Floats] = {}
        straight = bool(self.sphere) or self.metric == "euclidean"
        self.by_products = straight and vectors.shape[1] >= MANY_DIMENSIONS
        self.block = max(1, min(BLOCK, CACHED_VALUES // (4 * len(x)))) if self.by_products else 1
        """How many rows are best taken at once."""
        if self.by_products:
            self._middle = vectors[0]
            self._moved = vectors - self._middle
            self._squares = np.einsum("ij,ij->i", self._moved, self._moved)
        else:
            self._direct = Distances(vectors, "euclidean" if straight else self.metric)

    def __len__(self) -> int:
        return len(self.x)

    def among(self, points: Positions) -> Self:
        """A ruler for some of the locations."""
        part = copy.copy(self)
        part._prepare(self.x[points], self.vectors[points])
        return part

    def beside(self, locations: Sequence[Any]) -> "Ruler":
        """A ruler for other checked locations, from which `each` can measure."""
        return Ruler(as_places(locations, self.metric), self.metric, self.origin)

    def rough(self, distance: Any) -> Any:
        """The rough form of a true distance, or of an array of them."""
        if not self.sphere:
            return distance
        half = np.divide(distance, 2 * self.sphere)
        return 2 * np.sin(np.minimum(half, np.pi / 2)) + np.maximum(half - np.pi / 2, 0)

    def true(self, rough: Any) -> Any:
        """The inverse of `rough`. It loses half the digits between opposite places."""
        return 2 * self.sphere * np.arcsin(np.minimum(rough / 2, 1)) if self.sphere else rough

    def scaled(self, rough: float, factor: float) -> float:
        """The rough form of this factor times the true distance."""
        return rough if factor == 1 else float(self.rough(factor * self.true(rough)))

    def place(self, i: int) -> Any:
        """In the form that the metric takes."""
        return self.x[i].tolist() if self.space.built_in else self.x[i]

    def exact(self, i: int, j: int) -> float:
        return self.space.distance(self.place(i), self.place(j))

    def _by_product(self, vectors: Floats) -> Floats:
        """|a-b|² = |a|² + |b|² - 2ab, which is off by at most d roundings of |a|² + |b|²."""
        moved = vectors - self._middle
        sums = np.einsum("ij,ij->i", moved, moved)[:, None] + self._squares
        squares: Floats = (-2 * moved) @ self._moved.T + sums
        spoiled = squares <= sums * (moved.shape[1] * 2**-52 / TOLERANCE) + 1e-290
        squares[spoiled] = 0
        rows = np.sqrt(squares, out=squares)
        for row, bad, vector in zip(rows, spoiled, vectors, strict=True):
            if len(at := bad.nonzero()[0]):
                row[at] = Distances(self.vectors[at], "euclidean").to(vector)
        return rows

    def _mend_short_chords(self, row: Floats, place: Floats, vector: Floats) -> None:
        short = (row <= SHORT_CHORD * math.hypot(*vector.tolist())).nonzero()[0]
        if len(short) and (self.x[short] != place).any():
            row[short] = self.rough(Distances(self.x[short], self.metric).to(place))

    def each(self, source: "Ruler", points: Positions | None = None) -> Iterator[Floats]:
        """For each of those points of `source`, or for all, a new row of distances to `x`."""
        points = range(len(source)) if points is None else points
        for start in range(0, len(points), self.block):
            some = points[start : start + self.block]
            rows: Iterable[Floats]
            if self.by_products:
                rows = self._by_product(source.vectors[some])
            else:
                rows = [self._direct.to(source.vectors[some[0]])]
            for i, row in zip(some, rows, strict=True):
                if self.sphere:
                    self._mend_short_chords(row, source.x[i], source.vectors[i])
                yield row

    def has_row(self, i: int) -> bool:
        return i in self._rows

    def rows(self, points: Positions) -> Iterator[Floats]:
        """From each of these points to all. They are remembered, so they must not be changed."""
        wanted = [int(i) for i in points]
        known = {i: self._rows[i] for i in wanted if i in self._rows}
        new = self.each(self, [i for i in wanted if i not in known])
        for i in wanted:
            if i in known:
                yield known[i]
                continue
            if self._rows and len(self._rows) * len(self) >= CACHED_VALUES:
                del self._rows[next(iter(self._rows))]
            self._rows[i] = row = next(new)
            yield row

    def row(self, i: int) -> Floats:
        return self._rows[i] if i in self._rows else next(self.rows([i]))
