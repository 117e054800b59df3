"""What goes into an algorithm and what comes out."""

import math
import sys
from dataclasses import dataclass
from typing import Any, NamedTuple

from kcenter_lifetimes._lifetimes import end_of_life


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


@dataclass(frozen=True, slots=True)
class Solution:
    """Centers with their own proof: lower_bound ≤ optimum ≤ their radius ≤ upper_bound."""

    centers: tuple[Point, ...]
    """At most k points, all active."""
    gamma: float
    """The guess that answered."""
    upper_bound: float
    """Every active point is this close to a center: 2γ or 6γ, or 0 when the answer is exact."""
    lower_bound: float
    """No k centers do better: the guess below γ, or 0."""
    witness: tuple[Point, ...]
    """k+1 active points more than 2·lower_bound apart, or () when lower_bound is 0."""


class Nearest(NamedTuple):
    """A center, and how far it is from the location asked about."""

    center: Point
    distance: float
