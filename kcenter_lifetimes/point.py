"""What goes into an algorithm and what comes out."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Protocol

from kcenter_lifetimes._lifetimes import end_of_life
from kcenter_lifetimes.errors import UnsupportedError


def own_copy(location: Any) -> Any:
    """Arrays, lists and pandas rows are copied, since callers reuse them as buffers."""
    if isinstance(location, list | bytearray) or hasattr(location, "iloc"):
        return location.copy()
    numpy = sys.modules.get("numpy")  # whoever holds an array has imported it
    if numpy is not None and isinstance(location, numpy.ndarray):
        return location.copy()
    return location


def _comparable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    return tuple(map(_comparable, value)) if isinstance(value, list) else value


@dataclass(frozen=True, eq=False, slots=True)
class Point:
    """A location that is active for t_arr ≤ t < t_del.

    Times are numbers or datetimes. A `t_del` of infinity or None never comes, and a `timedelta`
    is added to `t_arr`. `id` is a label that comes back with answers; it may be anything, and
    need not be unique.
    """

    location: Any
    t_arr: Any
    t_del: Any = math.inf
    id: Any = None

    def __post_init__(self) -> None:
        if type(self.location) is not tuple:
            object.__setattr__(self, "location", own_copy(self.location))
        if type(self.t_del) not in (float, int):
            object.__setattr__(self, "t_del", end_of_life(self.t_arr, self.t_del))

    def _key(self) -> tuple[Any, ...]:
        return (self.t_arr, self.t_del, self.id, _comparable(self.location))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Point):
            return NotImplemented
        return self is other or self._key() == other._key()

    def __hash__(self) -> int:
        try:
            return hash(self._key())
        except TypeError:
            return hash((self.t_arr, self.t_del))


class Assignment(NamedTuple):
    """Two NumPy arrays, with one entry for each location."""

    labels: Any
    """The position in `centers` of the nearest one; of equally near ones, the first."""
    distances: Any


class Assigner(Protocol):
    """What an algorithm leaves in a Solution, so that it can measure with the same metric."""

    def __call__(self, centers: tuple[Point, ...], locations: Any) -> Assignment: ...


@dataclass(frozen=True, init=False)
class Solution:
    """Centers with their own proof: lower_bound ≤ optimum ≤ their radius ≤ upper_bound."""

    __slots__ = (
        "_assigner",
        "centers",
        "gamma",
        "lower_bound",
        "radius",
        "upper_bound",
        "witness",
    )

    centers: tuple[Point, ...]
    """At most k points, all active."""
    gamma: float
    """The guess that answered, before any refining."""
    upper_bound: float
    """Every active point is this close to a center: 2γ or 6γ, 0 if exact, or less if refined."""
    lower_bound: float
    """No k centers do better: the guess below γ, 0, or more if refined."""
    witness: tuple[Point, ...]
    """k+1 active points more than 2·lower_bound apart, or () when lower_bound is 0."""
    radius: float | None
    """From the worst-served active point to its nearest center, or None if it was not measured."""

    def __init__(
        self,
        centers: tuple[Point, ...],
        gamma: float,
        upper_bound: float,
        lower_bound: float,
        witness: tuple[Point, ...],
        radius: float | None = None,
    ) -> None:
        _set_centers(self, centers)
        _set_gamma(self, gamma)
        _set_upper_bound(self, upper_bound)
        _set_lower_bound(self, lower_bound)
        _set_witness(self, witness)
        _set_radius(self, radius)

    def assign(self, locations: Any) -> Assignment:
        """For each location, the index of its nearest center and the distance to it.

        `locations` is anything that `update_many` takes as such.
        """
        assigner: Assigner | None = getattr(self, "_assigner", None)
        if assigner is None:
            raise UnsupportedError(
                "this Solution does not know its metric, as it does not come straight from a "
                "query; call kcenter_lifetimes.answers.assign(solution.centers, locations, metric)"
            )
        return assigner(self.centers, locations)

    def __getstate__(self) -> list[Any]:
        return [*(getattr(self, f.name) for f in fields(self)), getattr(self, "_assigner", None)]

    def __setstate__(self, state: list[Any]) -> None:
        """Pickles from the first release hold the first five fields only."""
        Solution.__init__(self, *state[:6])
        set_assigner(self, state[6] if len(state) > 6 else None)


# Each query makes a Solution, and a slot's own setter takes half the time of object.__setattr__.
_set_centers, _set_gamma, _set_upper_bound, _set_lower_bound, _set_witness, _set_radius = (
    vars(Solution)[f.name].__set__ for f in fields(Solution)
)
set_assigner: Callable[[Solution, Assigner | None], None] = vars(Solution)["_assigner"].__set__


class Nearest(NamedTuple):
    """A center, and how far it is from the location asked about."""

    center: Point
    distance: float
