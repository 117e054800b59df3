"""`metric="haversine"`: kilometres along the Earth, between latitudes and longitudes."""

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.metrics.axes import field_names, place_order
from kcenter_lifetimes.metrics.base import (
    Coordinates,
    Floats,
    Measure,
    SphereMetric,
    as_column,
    as_columns,
)

EARTH_RADIUS_KM = 6371.0088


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


def _unit_vector(latitude: Any, longitude: Any, f: Any) -> tuple[Any, Any, Any]:
    north, east = f.radians(latitude), f.radians(longitude)
    width = f.sin(f.radians(90 - abs(latitude)))  # a cosine would lose its digits at the poles
    return width * f.cos(east), width * f.sin(east), f.sin(north)


def _half_angle(degrees: Floats, np: Any) -> tuple[Floats, Floats]:
    """The sine and cosine of half of at most 180 degrees, for the price of one tangent."""
    tangent = np.tan(degrees * (math.pi / 720))
    scale = 2 / (1 + tangent * tangent)
    return tangent * scale, scale - 1


class Haversine(SphereMetric):
    """Each place is spelled one way only, so that equal places are at distance 0."""

    name, on_globe, unit, sphere = "haversine", True, "km", EARTH_RADIUS_KM
    distance = staticmethod(haversine)

    def order(self, names: Sequence[object]) -> Sequence[int]:
        return place_order(names) or range(len(names))

    def checked(self, location: Any, dimension: int | None = None) -> Coordinates:
        if type(location) is not tuple and (names := field_names(location)):
            values = list(location)
            location = [values[i] for i in self.order(names)]
        x = super().checked(location, dimension)
        if len(x) != 2:
            raise InputError(f"haversine needs (latitude, longitude), not {len(x)} coordinates")
        latitude, longitude = x
        if not -90 <= latitude <= 90:
            raise InputError(
                f"latitude {latitude} is outside -90 to 90; is it swapped with longitude?"
            )
        if not -360 <= longitude <= 360:
            raise InputError(f"longitude {longitude} is outside -360 to 360")
        if abs(latitude) == 90:
            return (latitude, 0.0)
        if not -180 < longitude <= 180:
            return (latitude, longitude - math.copysign(360, longitude))
        return x

    def spelled(self, rows: Floats) -> Floats:
        east = rows[:, -1]
        if (beyond := (abs(east) > 180) & (abs(east) <= 360)).any():
            rows = rows.copy()
            rows[beyond, -1] -= east[beyond] / abs(east[beyond]) * 360
        return rows

    def unchanged(self, rows: Floats) -> Any:
        return (abs(rows[:, 0]) < 90) & (abs(rows[:, -1]) < 180) & (rows.shape[1] == 2)

    def measure(self, locations: Any) -> Measure:
        import numpy as np

        x = as_columns(locations)
        return lambda p: great_circle(x, as_column(p), np)

    def unit_vector(self, x: Coordinates) -> Coordinates:
        return _unit_vector(x[0], x[1], math)

    def unit_vectors(self, rows: Floats) -> Floats:
        import numpy as np

        return np.stack(_unit_vector(rows[:, 0], rows[:, 1], np), axis=1)

    def offsets(self, rows: Floats, origin: Floats) -> Floats:
        """The globe is turned to the origin's meridian. Every term has a difference as a factor."""
        import numpy as np

        turn, edge = rows[:, 1] - origin[1], math.copysign(180, origin[1])
        turn = np.where(abs(turn) > 180, (rows[:, 1] + edge) + (edge - origin[1]), turn)
        sin_turn, cos_turn = _half_angle(turn, np)
        sin_rise, cos_rise = _half_angle(rows[:, 0] - origin[0], np)
        width, _, height = _unit_vector(origin[0], 0, math)
        inward = sin_rise * (2 * height * cos_rise + 2 * width * sin_rise)
        up = sin_rise * (2 * width * cos_rise - 2 * height * sin_rise)
        across = 2 * (width - inward) * sin_turn
        return np.array([inward + across * sin_turn, across * cos_turn, up]).T
