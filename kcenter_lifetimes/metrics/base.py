"""What a metric offers, and what the built-in ones have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any, TypeAlias

from kcenter_lifetimes._reals import as_real
from kcenter_lifetimes.errors import InputError, InputTypeError, show

if TYPE_CHECKING:  # importing the package does not load NumPy
    import numpy as np
    from numpy.typing import NDArray

Coordinates: TypeAlias = tuple[float, ...]
Floats: TypeAlias = "NDArray[np.float64]"
Measure: TypeAlias = Callable[[Any], Floats]
"""From one checked location to each of many, which were given beforehand."""

MAX_COORDINATE = 1e150
"""Squares of larger numbers would overflow."""


class Metric(ABC):
    """All that the package knows of one way to measure."""

    name: str
    built_in = False
    """Whether locations are coordinates, and not a user's own objects."""
    on_globe = False
    """Whether a location is a latitude and a longitude."""
    unit = ""
    """Of a distance, where it is not that of the coordinates."""
    sphere: float | None = None
    """For a `SphereMetric`, the radius of its sphere."""
    distance: Callable[[Any, Any], float]
    """Between two locations that `checked` has returned."""

    @abstractmethod
    def checked(self, location: Any, dimension: int | None = None) -> Any:
        """The location in the form that `distance` takes, or an InputError."""

    @abstractmethod
    def dimension(self, x: Any) -> int | None:
        """Of a checked location. All later ones must have the same."""

    @abstractmethod
    def measure(self, locations: Any) -> Measure:
        """The form for arrays, for these checked locations. It may round unlike `distance`."""

    def order(self, names: Sequence[object]) -> Sequence[int]:
        """Which columns of a frame with these names are a location, and in what order."""
        return range(len(names))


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


class CoordinateMetric(Metric):
    """A built-in metric. Locations become tuples of floats; a bare number is a point on a line."""

    built_in = True
    norm: float
    """1, 2 or infinity: the norm by which the fast engine takes the difference of two points."""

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

    def spelled(self, rows: Floats) -> Floats:
        """With what `checked` would change in many rows changed at once, or the same array."""
        return rows

    def unchanged(self, rows: Floats) -> Any:
        """For each row of a 2-D array of floats, whether `checked` would return it as it is."""
        fine = abs(rows) <= MAX_COORDINATE  # NumPy is slow along short lines, so try all at once
        return fine[:, 0] if fine.size and fine.all() else fine.all(axis=1)


class SphereMetric(CoordinateMetric):
    """Arcs on a sphere. Their order is that of the chords between unit vectors, which are cheap.

    A chord c spans the distance 2 * sphere * asin(c / 2).
    """

    sphere: float
    norm = 2

    @abstractmethod
    def unit_vector(self, x: Coordinates) -> Coordinates:
        """Of a checked location."""

    @abstractmethod
    def unit_vectors(self, rows: Floats) -> Floats:
        """`unit_vector` for each row."""

    def offsets(self, rows: Floats, origin: Floats) -> Floats:
        """Vectors as far apart as the unit vectors, with one location's at 0. Each is right to a
        few roundings of its own length, so that a small map keeps its digits."""
        return self.unit_vectors(rows) - self.unit_vector(tuple(origin))


def as_columns(locations: Any) -> Floats:
    """One line for each coordinate, since NumPy is slow along short lines."""
    import numpy as np

    return np.array(locations, dtype=float).T.copy()


def as_column(location: Any) -> Floats:
    return as_columns([location])
