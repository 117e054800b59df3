"""Distances within a set of locations, a row at a time, so that large sets need no matrix."""

from collections.abc import Sequence
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.metrics import MetricFunction, space_of

Floats: TypeAlias = NDArray[np.float64]

CACHED_VALUES = 1 << 23
"""`row` keeps at most this many distances, which is 64 MB."""


class Distances:
    """The locations must have been checked. For a built-in metric they may be a 2-D array."""

    def __init__(self, locations: Sequence[Any] | Floats, metric: str | MetricFunction) -> None:
        self._locations, self._measure = locations, space_of(metric).measure(locations)
        self._rows: dict[int, Floats] = {}

    def __len__(self) -> int:
        return len(self._locations)

    def to(self, location: Any) -> Floats:
        """From every location to this one, which must have been checked too."""
        return self._measure(location)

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
