"""`metric="angular"`: the angle between two vectors, in radians, whatever their lengths."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.metrics.base import (
    Coordinates,
    Floats,
    Measure,
    SphereMetric,
    as_column,
    as_columns,
)
from kcenter_lifetimes.metrics.norms import lengths


@lru_cache(maxsize=512)  # centers are measured against again and again
def _unit_vector(x: Coordinates) -> Coordinates:
    """The first division makes all exact multiples of a vector equal, and keeps squares in range.

    The squares are added one by one, so that `unit_vectors` can give the very same bits.
    """
    largest = max(map(abs, x))
    scaled = [value / largest for value in x]
    length = math.sqrt(reduce(add, map(mul, scaled, scaled)))
    return tuple([value / length for value in scaled])


def angular(a: Sequence[float], b: Sequence[float]) -> float:
    """The angle between two vectors that are not zero, from 0 to π.

    It comes from the shorter of two chords: to the other vector, or to its opposite. The arccosine
    of a dot product would lose half its digits at both ends, and call an angle of 1e-8 zero.
    """
    u, v = _unit_vector(tuple(a)), _unit_vector(tuple(b))
    if (chord := math.dist(u, v)) <= math.sqrt(2):
        return 2 * math.asin(chord / 2)
    return math.pi - 2 * math.asin(math.hypot(*map(add, u, v)) / 2)


class Angular(SphereMetric):
    name, unit, sphere = "angular", "radians", 1.0
    distance = staticmethod(angular)

    def checked(self, location: Any, dimension: int | None = None) -> Coordinates:
        x = super().checked(location, dimension)
        if not any(x):
            raise InputError(f"{show(location)} is all zeros, so it makes no angle with a vector")
        return x

    def unchanged(self, rows: Floats) -> Any:
        return super().unchanged(rows) & (rows[:, :1].all() or rows.any(axis=1))

    def measure(self, locations: Any) -> Measure:
        import numpy as np

        u = as_columns(self.unit_vectors(np.asarray(locations, float)) if len(locations) else [])

        def to(p: Any) -> Floats:
            v = as_column(self.unit_vector(p))
            return 2 * np.arctan2(lengths(u - v), lengths(u + v))

        return to

    def unit_vector(self, x: Coordinates) -> Coordinates:
        return _unit_vector(tuple(map(float, x)))

    def unit_vectors(self, rows: Floats) -> Floats:
        scaled: Floats = rows / abs(rows).max(axis=1, keepdims=True)
        squares = (scaled * scaled).T  # both sums go one by one, and each is quick for its shape
        sums = reduce(add, squares) if len(squares) < 8 else squares.cumsum(axis=0)[-1]
        scaled /= sums[:, None] ** 0.5
        return scaled
