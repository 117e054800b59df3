"""Checked arrivals and queries as columns: what engines are given in bulk."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from kcenter_lifetimes.inputs.times import Clock, in_microseconds
from kcenter_lifetimes.point import Point

if TYPE_CHECKING:  # importing the package does not load NumPy
    from numpy.typing import NDArray

    from kcenter_lifetimes.inputs.columns import Column


class Times(NamedTuple):
    """A column of the numbers that the algorithms compare."""

    ticks: "NDArray[Any]"
    """int64, float64, or Python's own numbers as objects."""
    nanoseconds: bool = False
    """Whether a tick is a thousandth of the number, which for datetimes counts microseconds."""
    never: "NDArray[Any] | None" = None
    """The rows that are infinite, whatever their tick."""

    def number(self, i: int) -> float:
        if self.never is not None and self.never[i]:
            return math.inf
        tick: Any = self.ticks.item(i)
        return in_microseconds(*divmod(tick, 1000)) if self.nanoseconds else tick

    def take(self, rows: Any) -> "Times":
        never = None if self.never is None else self.never[rows]
        return Times(self.ticks[rows], self.nanoseconds, never)


class PointMaker(NamedTuple):
    """Makes the Point of a row when one is wanted. It holds none of the batch's data."""

    location: Callable[[Sequence[float]], Any]
    t_arr: Callable[[Any], Any]
    t_del: Callable[[Any], Any]
    id: Callable[[Any], Any]

    def point(self, x: Any, labels: Sequence[Any]) -> Point:
        """`x` is the row's checked location, as a list for a built-in metric."""
        kept, t_arr, t_del, label = labels
        location = self.location(x) if kept is None else kept
        return Point(location, self.t_arr(t_arr), self.t_del(t_del), self.id(label))


@dataclass(frozen=True)
class Batch:
    x: "NDArray[Any]"
    """Checked locations: rows of floats for a built-in metric, else a column of objects."""
    t_arr: Times
    t_del: Times
    given: "tuple[Column, Column, Column, Column]"
    """The locations that `x` does not spell (else None), and t_arr, t_del and id as they came."""
    maker: PointMaker
    clock: Clock
    dimension: int | None
    """Both as they stand after the last row."""

    def __len__(self) -> int:
        return len(self.x)

    def row(self, i: int) -> tuple[Point, Any, float, float]:
        """The arguments of an engine's `update`."""
        x = self.x[i] if self.x.ndim == 1 else tuple(self.x[i].tolist())
        point = self.maker.point(x, [column.label(i) for column in self.given])
        return point, x, self.t_arr.number(i), self.t_del.number(i)


class Queries(NamedTuple):
    """Query j is asked at time `at[j]`, once `after[j]` rows of a batch are in."""

    after: "NDArray[Any]"
    at: Times
    given: "Column"
    """The times as they came."""
