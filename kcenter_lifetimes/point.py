"""What goes into an algorithm and what comes out."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import lru_cache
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
        "certified",
        "fixed",
        "gamma",
        "labels",
        "lower_bound",
        "outliers",
        "radius",
        "upper_bound",
        "weights",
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
    """k+1 active points more than 2·lower_bound apart, so that no center can serve two.

    With z outliers there are k+z+1, and none is closer than lower_bound to a fixed location. It is
    () where lower_bound is 0, or rests on `weights` or on the solver.
    """
    radius: float | None
    """From the worst-served active point to its nearest center, or None if it was not measured."""
    weights: tuple[tuple[Point, int], ...]
    """Active points with whole weights that prove lower_bound where no witness does, or else ().

    Take the most weight that is closer than lower_bound to any one active point. k times that,
    plus the z largest weights for z outliers, is less than the total.
    """
    certified: bool
    """False if only the solver vouches for lower_bound, with no witness or weights to check."""
    labels: tuple[int, ...]
    """A number for each center. Under `keep` it stays with its cluster; otherwise 0, 1, 2, …"""
    outliers: tuple[Point, ...]
    """The points that the radius and the bounds leave out, the worst-served first."""
    fixed: tuple[Any, ...]
    """The locations that serve beside the centers."""

    def __init__(
        self,
        centers: tuple[Point, ...],
        gamma: float,
        upper_bound: float,
        lower_bound: float,
        witness: tuple[Point, ...],
        radius: float | None = None,
        *,
        weights: tuple[tuple[Point, int], ...] = (),
        certified: bool = True,
        labels: tuple[int, ...] | None = None,
        outliers: tuple[Point, ...] = (),
        fixed: tuple[Any, ...] = (),
    ) -> None:
        _set_centers(self, centers)
        _set_gamma(self, gamma)
        _set_upper_bound(self, upper_bound)
        _set_lower_bound(self, lower_bound)
        _set_witness(self, witness)
        _set_radius(self, radius)
        _set_weights(self, weights)
        _set_certified(self, certified)
        _set_labels(self, _counting(len(centers)) if labels is None else labels)
        _set_outliers(self, outliers)
        _set_fixed(self, fixed)

    @property
    def all_centers(self) -> tuple[Point, ...]:
        """`centers`, then a Point without an id for each fixed location."""
        return (*self.centers, *(Point(location, -math.inf) for location in self.fixed))

    def assign(self, locations: Any) -> Assignment:
        """For each location, the index of its nearest center and the distance to it.

        `locations` is anything that `update_many` takes as such. The index counts through
        `centers` and then through `fixed`.
        """
        assigner: Assigner | None = getattr(self, "_assigner", None)
        if assigner is None:
            raise UnsupportedError(
                "this Solution does not know its metric, as it does not come straight from a "
                "query; call kcenter_lifetimes.answers.assign(solution.centers, locations, metric)"
            )
        return assigner(self.all_centers, locations)

    def __getstate__(self) -> list[Any]:
        values = [getattr(self, f.name) for f in fields(self)]
        return [*values[:6], getattr(self, "_assigner", None), *values[6:]]

    def __setstate__(self, state: list[Any]) -> None:
        """Pickles from the first release end after five fields, and the second's after seven."""
        later = {f.name: value for f, value in zip(fields(self)[6:], state[7:], strict=False)}
        Solution.__init__(self, *state[:6], **later)
        set_assigner(self, state[6] if len(state) > 6 else None)


@lru_cache(64)
def _counting(count: int) -> tuple[int, ...]:
    return tuple(range(count))


# Each query makes a Solution, and a slot's own setter takes half the time of object.__setattr__.
_SETTERS = [vars(Solution)[f.name].__set__ for f in fields(Solution)]
_set_centers, _set_gamma, _set_upper_bound, _set_lower_bound, _set_witness = _SETTERS[:5]
_set_radius, _set_weights, _set_certified, _set_labels, _set_outliers, _set_fixed = _SETTERS[5:]
set_assigner: Callable[[Solution, Assigner | None], None] = vars(Solution)["_assigner"].__set__


class Nearest(NamedTuple):
    """A center, and how far it is from the location asked about."""

    center: Point
    distance: float


class Progress(NamedTuple):
    """How far a search has got. The optimum lies between the two bounds."""

    seconds: float
    """Since the search began."""
    lower_bound: float
    upper_bound: float
