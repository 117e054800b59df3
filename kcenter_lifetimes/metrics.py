"""The built-in metrics."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import sub
from types import SimpleNamespace
from typing import Any, TypeAlias

MetricFunction: TypeAlias = Callable[[Any, Any], Any]
Coordinates: TypeAlias = tuple[float, ...]

EARTH_RADIUS_KM = 6371.0088
MAX_COORDINATE = 1e150
"""Squares of larger numbers would overflow."""


def manhattan(a: Sequence[float], b: Sequence[float]) -> float:
    return math.fsum(map(abs, map(sub, a, b)))


def chebyshev(a: Sequence[float], b: Sequence[float]) -> float:
    return float(max(map(abs, map(sub, a, b))))


def great_circle(a: Any, b: Any, f: Any) -> Any:
    """The haversine formula, with the functions of `f`: those for floats, or those for arrays.

    Each angle comes from a subtraction that is exact where the angle is small, so that the
    triangle inequality survives rounding at the date line and at the poles.
    """
    west, east = f.minimum(a[1], b[1]), f.maximum(a[1], b[1])
    half_turn = f.radians(f.minimum(east - west, abs((180 - east) + (180 + west)))) / 2
    cosines = f.sin(f.radians(90 - abs(a[0]))) * f.sin(f.radians(90 - abs(b[0])))
    width = f.sqrt(cosines)
    near = f.hypot(f.sin(f.radians(abs(a[0] - b[0])) / 2), width * f.sin(half_turn))
    # √(1 - near²), computed on its own: the subtraction would lose half the digits at the antipode.
    far = f.hypot(f.sin(f.radians(a[0] + b[0]) / 2), width * f.cos(half_turn))
    return 2 * EARTH_RADIUS_KM * f.arctan2(near, far)


_FOR_FLOATS = SimpleNamespace(**vars(math), minimum=min, maximum=max, arctan2=math.atan2)


def haversine(a: Sequence[float], b: Sequence[float]) -> float:
    """Great-circle kilometres between two (latitude, longitude) pairs in degrees."""
    kilometres: float = great_circle(a, b, _FOR_FLOATS)
    return kilometres


@dataclass(frozen=True)
class MatrixMetric:
    """A metric given as a table. Locations are row numbers."""

    rows: Sequence[Sequence[float]]

    def __call__(self, a: int, b: int) -> float:
        return self.rows[a][b]


BUILT_IN: dict[str, MetricFunction] = {
    "euclidean": math.dist,
    "manhattan": manhattan,
    "chebyshev": chebyshev,
    "haversine": haversine,
}
