"""A metric argument as one object, which knows its distance and the checks of its locations."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any, ClassVar

from kcenter_lifetimes.errors import InputError, InputTypeError, show
from kcenter_lifetimes.inputs.names import field_names, place_order
from kcenter_lifetimes.inputs.numbers import as_real
from kcenter_lifetimes.metrics import BUILT_IN, MAX_COORDINATE, Coordinates, MetricFunction


class MetricSpace(ABC):
    built_in: ClassVar[bool]
    """Whether locations are coordinates, and not a user's own objects."""
    name: str
    distance: Callable[[Any, Any], float]
    """Between two locations that `checked` has returned."""

    @abstractmethod
    def checked(self, location: Any, dimension: int | None = None) -> Any:
        """The location in the form that `distance` takes, or an InputError."""

    @abstractmethod
    def dimension(self, x: Any) -> int | None:
        """Of a checked location. All later ones must have the same."""

    def order(self, names: Sequence[object]) -> Sequence[int]:
        """Which columns of a frame with these names are a location, and in what order."""
        return range(len(names))


class FunctionSpace(MetricSpace):
    """A user's function. Any location will do, and each result is checked."""

    built_in, name = False, "function"

    def __init__(self, function: MetricFunction) -> None:
        self._function, self.distance = function, self._checked_distance

    def _checked_distance(self, a: Any, b: Any) -> float:
        result = self._function(a, b)
        value = as_real(int(result) if isinstance(result, bool) else result)
        if value is None or not 0 <= value < math.inf:
            error = InputTypeError if value is None else InputError
            raise error(
                f"the metric gave {show(result)} for {show(a)} and {show(b)}; "
                "a distance must be a finite number, 0 or more"
            )
        return value

    def checked(self, location: Any, dimension: int | None = None) -> Any:
        return location

    def dimension(self, x: Any) -> None:
        return None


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


class CoordinateSpace(MetricSpace):
    """A built-in metric. Locations become tuples of floats; a bare number is a point on a line."""

    built_in = True

    def __init__(self, name: str) -> None:
        self.name, self.distance = name, BUILT_IN[name]

    def checked(self, location: Any, dimension: int | None = None) -> Coordinates:
        values = location.tolist() if hasattr(location, "tolist") else location
        if type(values) in (tuple, list) and len(values) == dimension:
            for value in values:
                if type(value) is not float or not -MAX_COORDINATE <= value <= MAX_COORDINATE:
                    break
            else:  # the common case, which needs no conversion
                return tuple(values)
        if as_real(values) is not None:
            values = (values,)
        if isinstance(values, str | bytes | Mapping | Set) or not hasattr(values, "__len__"):
            raise InputTypeError(
                f"the {self.name} metric needs a sequence of numbers, not {show(location)}; "
                "pass a function as `metric` for other locations"
            )
        x = tuple([_coordinate(value, i, location) for i, value in enumerate(values)])
        if not x:
            raise InputError("a location needs at least one coordinate")
        if dimension not in (None, len(x)):
            raise InputError(
                f"{show(location)} has dimension {len(x)}, but earlier points have {dimension}"
            )
        return x

    def dimension(self, x: Coordinates) -> int:
        return len(x)

    def unchanged(self, rows: Any) -> Any:
        """For each row of a 2-D array of floats, whether `checked` would return it as it is."""
        return (abs(rows) <= MAX_COORDINATE).all(axis=1)


class Globe(CoordinateSpace):
    """Haversine. Each place is spelled one way only, so that equal places are at distance 0."""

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

    def unchanged(self, rows: Any) -> Any:
        return (abs(rows[:, 0]) < 90) & (abs(rows[:, -1]) < 180) & (rows.shape[1] == 2)


_BUILT_IN = {name: (Globe if name == "haversine" else CoordinateSpace)(name) for name in BUILT_IN}


def space_of(metric: str | MetricFunction) -> MetricSpace:
    if callable(metric):
        return FunctionSpace(metric)
    if isinstance(metric, str) and metric in _BUILT_IN:
        return _BUILT_IN[metric]
    error = InputError if isinstance(metric, str) else InputTypeError
    raise error(f"metric must be {', '.join(BUILT_IN)} or a function, not {show(metric)}")
