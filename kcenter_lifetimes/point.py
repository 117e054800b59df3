"""What goes into an algorithm and what comes out."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from kcenter_lifetimes._lifetimes import end_of_life
from kcenter_lifetimes.errors import UnsupportedError
from kcenter_lifetimes.types import (
    AsGiven,
    Deletion,
    FloatArray,
    Id,
    IntArray,
    Location,
    Locations,
    Time,
)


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


@dataclass(frozen=True, eq=False, slots=True, init=False)
class Point:
    """A location that is active for t_arr ≤ t < t_del.

    ```python
    Point((51.5, -0.1), t_arr=0, t_del=60, id="van 7")
    ```

    Attributes:
        location: Where it is: coordinates, or any object that your own metric takes.
        t_arr: When it arrives, as a number or a datetime.
        t_del: When it expires. Infinity or None means never, and a `timedelta` is added to `t_arr`.
        id: A label that comes back with answers. It may be anything, and need not be unique.
    """

    location: AsGiven
    t_arr: AsGiven
    t_del: AsGiven = math.inf
    id: AsGiven = None

    def __init__(
        self, location: Location, t_arr: Time, t_del: Deletion = math.inf, id: Id = None
    ) -> None:
        _set_location(self, location)
        _set_t_arr(self, t_arr)
        _set_t_del(self, t_del)
        _set_id(self, id)
        self.__post_init__()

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


def _setters(cls: Any) -> list[Callable[[Any, Any], None]]:
    """A slot's own setter takes half the time of object.__setattr__, and these are made often."""
    return [vars(cls)[f.name].__set__ for f in fields(cls)]


_set_location, _set_t_arr, _set_t_del, _set_id = _setters(Point)


class Assignment(NamedTuple):
    """Two NumPy arrays, with one entry for each location.

    Attributes:
        labels: The position of the nearest center in `Solution.all_centers`. Of equally near
            ones, the first wins.
        distances: The distance to that center.
    """

    labels: IntArray
    distances: FloatArray


class Assigner(Protocol):
    """What an algorithm leaves in a Solution, so that it can measure with the same metric."""

    def __call__(self, centers: tuple[Point, ...], locations: Locations) -> Assignment: ...


@dataclass(frozen=True, eq=False, init=False)
class Solution:
    """Centers with their own proof: lower_bound ≤ optimum ≤ their radius ≤ upper_bound.

    The radius is the distance from the worst-served active point to its nearest center, and the
    optimum is the least radius that any k active points reach. With z outliers or with fixed
    locations, all four are those of that problem. In a plain answer, `upper_bound` is at most
    2+ε (or 6+ε) times `lower_bound`, up to rounding.

    Attributes:
        centers: At most k active points. There are none only if no point needs one.
        gamma: The guess that answered, before any refining.
        upper_bound: Every active point is this close to a center. In a plain answer it is 0, or
            2 times `gamma` (6 times for `SixApprox`).
        lower_bound: No k centers do better. In a plain answer it is 0, or the guess below `gamma`.
        witness: k+z+1 active points more than 2·lower_bound apart, so that no center can serve
            two, and none of them closer than lower_bound to a fixed location. It is () where
            lower_bound is 0, or rests on `weights` or on the solver.
        radius: The measured radius of a refined answer. It is None in a plain one, and where
            `SixApprox` has forgotten the points that it would need.
        weights: Active points with whole weights, which prove lower_bound where no witness does.
            Take the most weight that is closer than lower_bound to any one active point: k times
            that, plus the z largest weights, is less than the total. None of the points is closer
            than lower_bound to a fixed location.
        certified: False if only the solver vouches for lower_bound, with nothing to check.
        labels: A number for each center. With `keep` it stays with its cluster. Without, the
            numbers are 0, 1, 2 and so on.
        outliers: The z worst-served points, the worst first, less any that stand at a center.
        fixed: The locations that serve beside the centers.
    """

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
    gamma: float
    upper_bound: float
    lower_bound: float
    witness: tuple[Point, ...]
    radius: float | None
    weights: tuple[tuple[Point, int], ...]
    certified: bool
    labels: tuple[int, ...]
    outliers: tuple[Point, ...]
    fixed: tuple[AsGiven, ...]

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
        fixed: tuple[Location, ...] = (),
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

    def _key(self) -> tuple[object, ...]:
        """Fixed locations may be arrays or lists, which Points know how to compare."""
        return (self.all_centers, *(getattr(self, f.name) for f in fields(self)[:-1]))

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Solution) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    @property
    def all_centers(self) -> tuple[Point, ...]:
        """`centers`, then a Point without an id for each fixed location."""
        return (*self.centers, *(Point(location, -math.inf) for location in self.fixed))

    def assign(self, locations: Locations) -> Assignment:
        """For each location, the index of its nearest center and the distance to it.

        The locations may be any that `update_many` would take, active or not, at any later time.
        The index counts through `centers` and then through `fixed`. For a center, `labels[index]`
        is then the number that stays with its cluster.

        Raises:
            InputError: For a bad location, or if there is no center.
            UnsupportedError: If this answer was built by hand, or pickled with a function as its
                metric. `kcenter_lifetimes.answers.assign` takes the metric as an argument.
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


_SETTERS = _setters(Solution)
_set_centers, _set_gamma, _set_upper_bound, _set_lower_bound, _set_witness = _SETTERS[:5]
_set_radius, _set_weights, _set_certified, _set_labels, _set_outliers, _set_fixed = _SETTERS[5:]
set_assigner: Callable[[Solution, Assigner | None], None] = vars(Solution)["_assigner"].__set__


class Nearest(NamedTuple):
    """What `nearest_center` finds.

    Attributes:
        center: The closest center.
        distance: How far it is from the location asked about.
    """

    center: Point
    distance: float


class Progress(NamedTuple):
    """How far a search has got. The optimum lies between the two bounds.

    Attributes:
        seconds: The time since the search began.
        lower_bound: The best so far.
        upper_bound: That of the best centers so far.
    """

    seconds: float
    lower_bound: float
    upper_bound: float
