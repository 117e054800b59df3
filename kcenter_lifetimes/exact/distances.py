"""Distances within a set of locations, a row at a time, so that large sets need no matrix."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.metrics import EARTH_RADIUS_KM, MetricFunction, distance_function

Floats: TypeAlias = NDArray[np.float64]


def _euclidean(x: Floats, p: Floats) -> Any:
    gaps = x - p
    lengths = np.sqrt(np.einsum("ij,ij->j", gaps, gaps))
    tiny = lengths < 1e-150  # their squares underflow
    lengths[tiny] = np.hypot.reduce(gaps[:, tiny], axis=0, initial=0)
    return lengths


def _haversine(x: Floats, p: Floats) -> Any:
    cosines = np.cos(np.radians(x[0])) * np.cos(np.radians(p[0]))
    half_turn = np.radians(np.abs(x[1] - p[1])) / 2
    near = np.sin(np.radians(np.abs(x[0] - p[0])) / 2) ** 2 + cosines * np.sin(half_turn) ** 2
    far = np.sin(np.radians(x[0] + p[0]) / 2) ** 2 + cosines * np.cos(half_turn) ** 2
    return 2 * EARTH_RADIUS_KM * np.arctan2(np.sqrt(near), np.sqrt(far))


_ROWS: dict[str, Callable[[Floats, Floats], Any]] = {
    "euclidean": _euclidean,
    "manhattan": lambda x, p: np.abs(x - p).sum(axis=0),
    "chebyshev": lambda x, p: np.abs(x - p).max(axis=0),
    "haversine": _haversine,
}


class Distances:
    """For a built-in metric, the locations must be coordinates that have been checked."""

    def __init__(self, locations: Sequence[Any], metric: str | MetricFunction) -> None:
        self._locations, self._metric = locations, metric
        self._rows: dict[int, Floats] = {}
        if isinstance(metric, str):
            self._x = np.array(locations, dtype=float).T.copy()

    def __len__(self) -> int:
        return len(self._locations)

    def row(self, i: int) -> Floats:
        """From location i to every location."""
        if i not in self._rows:
            if isinstance(self._metric, str):
                self._rows[i] = _ROWS[self._metric](self._x, self._x[:, i : i + 1])
            else:
                d, p = distance_function(self._metric), self._locations[i]
                self._rows[i] = np.array([d(p, x) for x in self._locations], dtype=float)
        return self._rows[i]

    def rows(self, indexes: Sequence[int]) -> Floats:
        return np.array([self.row(i) for i in indexes])

    def to_nearest(self, centers: Sequence[int]) -> Floats:
        """From every location to the closest of `centers`, of which there must be one."""
        return np.asarray(self.rows(centers).min(axis=0))

    def radius(self, centers: Sequence[int]) -> float:
        return float(self.to_nearest(centers).max())
