"""`metric="euclidean"`, `"manhattan"` and `"chebyshev"`: norms of the coordinates' differences."""

import math
from collections.abc import Sequence
from operator import sub
from typing import Any

from kcenter_lifetimes.metrics.base import CoordinateMetric, Floats, Measure, as_column, as_columns


def manhattan(a: Sequence[float], b: Sequence[float]) -> float:
    return math.fsum(map(abs, map(sub, a, b)))


def chebyshev(a: Sequence[float], b: Sequence[float]) -> float:
    return float(max(map(abs, map(sub, a, b))))


def lengths(columns: Floats) -> Floats:
    """The Euclidean length of each column."""
    import numpy as np

    result: Floats = np.sqrt(np.einsum("ij,ij->j", columns, columns))
    tiny = (result < 1e-150).nonzero()[0]  # their squares underflow
    result[tiny] = np.hypot.reduce(columns[:, tiny], axis=0, initial=0)
    return result


class Euclidean(CoordinateMetric):
    name, norm = "euclidean", 2
    distance = staticmethod(math.dist)

    def measure(self, locations: Any) -> Measure:
        x = as_columns(locations)
        return lambda p: lengths(x - as_column(p))


class Manhattan(CoordinateMetric):
    name, norm = "manhattan", 1
    distance = staticmethod(manhattan)

    def measure(self, locations: Any) -> Measure:
        x = as_columns(locations)
        return lambda p: abs(x - as_column(p)).sum(axis=0)


class Chebyshev(CoordinateMetric):
    name, norm = "chebyshev", math.inf
    distance = staticmethod(chebyshev)

    def measure(self, locations: Any) -> Measure:
        x = as_columns(locations)
        return lambda p: abs(x - as_column(p)).max(axis=0)
