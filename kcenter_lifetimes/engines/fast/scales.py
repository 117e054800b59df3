"""Between a metric and the numbers that the kernels compare in place of its distances.

Such a number is a key. Keys rise with the distance, so a distance is within 2γ just when its key is
within the key of 2γ, and the kernels never need the distance itself.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from kcenter_lifetimes.engines.fast.kernels.distances import DEGREES, EUCLIDEAN, NORMS
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Head
from kcenter_lifetimes.metrics import CoordinateMetric, Coordinates, Metric, SphereMetric

TINY = 1e-145
"""Squares of smaller distances underflow."""
WIDE_ANGLE = 3.13
"""Chords hardly differ past this angle, so from here on the key is the angle itself."""


class Scale:
    """For a norm, the key is the distance, and the kernels store the location as it is."""

    has_place = False

    def __init__(self, metric: CoordinateMetric, head: Head) -> None:
        head.norm = NORMS.index(metric.norm)
        head.shortest, head.longest = TINY if head.norm == EUCLIDEAN else 0, math.inf

    def row(self, x: Coordinates) -> Coordinates:
        """A point's entries in `Store.x`, and then those in `Store.place`."""
        return x

    def write_rows(self, locations: Floats, rows: Floats) -> None:
        rows[:] = locations

    def key(self, distance: float) -> float:
        return distance

    def distance(self, key: float) -> float:
        return key


class Chords(Scale):
    """On a sphere, the key is the chord between unit vectors, which takes no trigonometry."""

    def __init__(self, metric: SphereMetric, head: Head) -> None:
        super().__init__(metric, head)
        self._metric, self.has_place, head.longest = metric, True, _key(WIDE_ANGLE)

    def row(self, x: Coordinates) -> Coordinates:
        return self._metric.unit_vector(x) + x

    def write_rows(self, locations: Floats, rows: Floats) -> None:
        np.concatenate([self._metric.unit_vectors(locations), locations], axis=1, out=rows)

    def key(self, distance: float) -> float:
        return _key(distance / self._metric.sphere)

    def distance(self, key: float) -> float:
        return _least_distance(key, self._metric.sphere)


class Degrees(Chords):
    """On the globe the chord comes from the degrees. Unit vectors would lose digits on a street."""

    def __init__(self, metric: SphereMetric, head: Head) -> None:
        super().__init__(metric, head)
        self.has_place, head.norm = False, DEGREES

    def row(self, x: Coordinates) -> Coordinates:
        return (_width(x[0], math), *x)

    def write_rows(self, locations: Floats, rows: Floats) -> None:
        rows[:, 0], rows[:, 1:] = _width(locations[:, 0], np), locations


def _width(latitude: Any, f: Any) -> Any:
    return f.sqrt(f.sin(f.radians(90 - abs(latitude))))  # a cosine would lose digits at the poles


def _key(angle: float) -> float:
    return angle if angle > WIDE_ANGLE else 2 * math.sin(angle / 2)


@lru_cache(maxsize=1024)
def _least_distance(key: float, radius: float) -> float:
    """The least one with at least this key, so that Python and the kernels compare alike."""
    about = radius * (max(key, WIDE_ANGLE) if key > _key(WIDE_ANGLE) else 2 * math.asin(key / 2))
    low, high = about * (1 - 1e-12), about * (1 + 1e-12)
    while low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if _key(middle / radius) >= key else (middle, high)
    return high


def scale_for(metric: Metric, head: Head) -> Scale:
    """It also tells the kernels, through `head`, how to measure."""
    assert isinstance(metric, CoordinateMetric)
    if isinstance(metric, SphereMetric):
        return (Degrees if metric.on_globe else Chords)(metric, head)
    return Scale(metric, head)
