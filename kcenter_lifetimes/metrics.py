"""The built-in metrics, users' own, and the checking of locations for each."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from operator import sub
from typing import Any, TypeAlias

from kcenter_lifetimes.errors import InputError, InputTypeError, show
from kcenter_lifetimes.inputs.numbers import as_real

MetricFunction: TypeAlias = Callable[[Any, Any], Any]
Coordinates: TypeAlias = tuple[float, ...]

EARTH_RADIUS_KM = 6371.0088
MAX_COORDINATE = 1e150
"""Squares of larger numbers would overflow."""


def manhattan(a: Sequence[float], b: Sequence[float]) -> float:
    return math.fsum(map(abs, map(sub, a, b)))


def chebyshev(a: Sequence[float], b: Sequence[float]) -> float:
    return float(max(map(abs, map(sub, a, b))))


def haversine(a: Sequence[float], b: Sequence[float]) -> float:
    """Great-circle kilometres between two (latitude, longitude) pairs in degrees."""
    cosines = math.cos(math.radians(a[0])) * math.cos(math.radians(b[0]))
    half_turn = math.radians(abs(a[1] - b[1])) / 2
    near = math.sin(math.radians(abs(a[0] - b[0])) / 2) ** 2 + cosines * math.sin(half_turn) ** 2
    # 1 - near, computed on its own: the subtraction would lose half the digits near the antipode.
    far = math.sin(math.radians(a[0] + b[0]) / 2) ** 2 + cosines * math.cos(half_turn) ** 2
    return 2 * EARTH_RADIUS_KM * math.atan2(math.sqrt(near), math.sqrt(far))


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


def distance_function(metric: str | MetricFunction) -> Callable[[Any, Any], float]:
    """The function behind a metric argument. A user's function has its results checked."""
    if isinstance(metric, str):
        return BUILT_IN[metric]

    def checked(a: Any, b: Any) -> float:
        result = metric(a, b)
        value = as_real(int(result) if isinstance(result, bool) else result)
        if value is None or not 0 <= value < math.inf:
            error = InputTypeError if value is None else InputError
            raise error(
                f"the metric gave {show(result)} for {show(a)} and {show(b)}; "
                "a distance must be a finite number, 0 or more"
            )
        return value

    return checked


def _coordinate(value: Any, position: int, location: Any) -> float:
    number = as_real(value)
    if number is None:
        raise InputTypeError(f"coordinate {position} of {show(location)} is not a number")
    if not -MAX_COORDINATE <= number <= MAX_COORDINATE:
        raise InputError(
            f"coordinate {position} of {show(location)} must be finite, not NaN, "
            f"and at most {MAX_COORDINATE:g} in size"
        )
    return float(number)


def _on_the_globe(x: Coordinates) -> Coordinates:
    """Check a place, and spell it one way only, so that equal places are at distance 0."""
    if len(x) != 2:
        raise InputError(f"haversine needs (latitude, longitude), not {len(x)} coordinates")
    latitude, longitude = x
    if not -90 <= latitude <= 90:
        raise InputError(f"latitude {latitude} is outside -90 to 90; is it swapped with longitude?")
    if not -360 <= longitude <= 360:
        raise InputError(f"longitude {longitude} is outside -360 to 360")
    if abs(latitude) == 90:
        return (latitude, 0.0)
    if not -180 < longitude <= 180:
        return (latitude, longitude - math.copysign(360, longitude))
    return x


def coordinates(location: Any, metric: str, dimension: int | None) -> Coordinates:
    """A location as floats for a built-in metric. A bare number is a point on a line."""
    values = location.tolist() if hasattr(location, "tolist") else location
    if type(values) in (tuple, list) and len(values) == dimension:
        for value in values:
            if type(value) is not float or not -MAX_COORDINATE <= value <= MAX_COORDINATE:
                break
        else:  # the common case, which needs no conversion
            return _on_the_globe(tuple(values)) if metric == "haversine" else tuple(values)
    if as_real(values) is not None:
        values = (values,)
    if isinstance(values, str | bytes | Mapping | Set) or not hasattr(values, "__len__"):
        raise InputTypeError(
            f"the {metric} metric needs a sequence of numbers, not {show(location)}; "
            "pass a function as `metric` for other locations"
        )
    x = tuple([_coordinate(value, i, location) for i, value in enumerate(values)])
    if not x:
        raise InputError("a location needs at least one coordinate")
    if dimension not in (None, len(x)):
        raise InputError(
            f"{show(location)} has dimension {len(x)}, but earlier points have {dimension}"
        )
    return _on_the_globe(x) if metric == "haversine" else x
