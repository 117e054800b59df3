"""Distances within a set of locations, a row at a time, so that large sets need no matrix."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.metrics import MetricFunction, great_circle

Floats: TypeAlias = NDArray[np.float64]


def _euclidean(x: Floats, p: Floats) -> Any:
    gaps = x - p
    lengths = np.sqrt(np.einsum("ij,ij->j", gaps, gaps))
    tiny = (lengths < 1e-150).nonzero()[0]  # their squares underflow
    lengths[tiny] = np.hypot.reduce(gaps[:, tiny], axis=0, initial=0)
    return lengths


_ROWS: dict[str, Callable[[Floats, Floats], Any]] = {
    "euclidean": _euclidean,
    "manhattan": lambda x, p: np.abs(x - p).sum(axis=0),
    "chebyshev": lambda x, p: np.abs(x - p).max(axis=0),
    "haversine": lambda x, p: great_circle(x, p, np),
}


CACHED_VALUES = 1 << 23
"""`row` keeps at most this many distances, which is 64 MB."""


class Distances:
    """The locations must have been checked. For a built-in metric they may be a 2-D array."""

    def __init__(self, locations: Sequence[Any] | Floats, metric: str | MetricFunction) -> None:
        self._locations, self._space = locations, space_of(metric)
        self._rows: dict[int, Floats] = {}
        if self._space.built_in:
            self._x = np.array(locations, dtype=float).T.copy()

    def __len__(self) -> int:
        return len(self._locations)

    def to(self, location: Any) -> Floats:
        """From every location to this one, which must have been checked too."""
        if self._space.built_in:
            column = np.array(location, dtype=float)[:, None]
            return np.asarray(_ROWS[self._space.name](self._x, column))
        d = self._space.distance
        return np.array([d(location, x) for x in self._locations], dtype=float)

    def row(self, i: int) -> Floats:
        """From location i to every location. The caller must not change it."""
        if i not in self._rows:
            if self._rows and len(self._rows) * len(self) >= CACHED_VALUES:
                del self._rows[next(iter(self._rows))]
            self._rows[i] = self.to(self._locations[i])
        return self._rows[i]

    def rows(self, indexes: Sequence[int]) -> Floats:
        return np.array([self.row(i) for i in indexes])

    def to_nearest(self, centers: Sequence[int]) -> Floats:
        """From every location to the closest of `centers`, of which there must be one."""
        return reduce(np.minimum, map(self.row, centers)).copy()

    def radius(self, centers: Sequence[int]) -> float:
        return float(self.to_nearest(centers).max())
