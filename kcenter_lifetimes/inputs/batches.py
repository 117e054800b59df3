"""The arguments of `update_many`, checked as a whole before any point is used."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from kcenter_lifetimes.errors import InputError, InputTypeError, show
from kcenter_lifetimes.inputs.spaces import MetricSpace
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import MAX_COORDINATE
from kcenter_lifetimes.point import Point


@dataclass(frozen=True)
class Batch:
    """Checked arrivals. `x`, `t_arr` and `t_del` are what engines compute with: lists or arrays."""

    x: Any
    t_arr: Any
    t_del: Any
    ids: Sequence[Any] | None
    points: Sequence[Point] | None
    """None when the rows of the arrays say all there is to say; `point` then makes them."""
    clock: Clock
    dimension: int | None

    def __len__(self) -> int:
        return len(self.x)

    def point(self, i: int) -> Point:
        if self.points is not None:
            return self.points[i]
        label = None if self.ids is None else self.ids[i]
        return Point(tuple(self.x[i].tolist()), self.t_arr[i].item(), self.t_del[i].item(), label)

    def row(self, i: int) -> tuple[Point, Any, float, float]:
        """The arguments of an engine's `update`."""
        point = self.point(i)
        if self.points is None:
            return point, point.location, point.t_arr, point.t_del
        return point, self.x[i], self.t_arr[i], self.t_del[i]


def _rows(column: Any, name: str, count: int | None) -> Any:
    """A column that is indexed by position, whatever index pandas gave it."""
    if hasattr(column, "to_numpy"):
        column = column.to_numpy()
    if isinstance(column, str | bytes) or not hasattr(column, "__iter__"):
        raise InputTypeError(f"{name} must hold one entry for each point, not {show(column)}")
    if not hasattr(column, "ndim"):
        column = list(column)
    if count is not None and len(column) != count:
        raise InputError(f"{name} has {len(column)} entries, but there are {count} locations")
    return column


def _plain_arrays(columns: Sequence[Any], metric: str, clock: Clock, dimension: int | None) -> bool:
    """Whether these are numeric arrays that would pass every check unchanged."""
    if not all(hasattr(c, "dtype") and not hasattr(c, "mask") for c in columns):
        return False
    x, t_arr, t_del = columns
    if any(c.dtype.kind not in "iuf" or c.dtype.itemsize > 8 for c in columns):
        return False
    if (x.ndim, t_arr.ndim, t_del.ndim) != (2, 1, 1) or not x.size:
        return False
    exact = 2**53  # below this, NumPy compares whole numbers with floats exactly
    plain = (
        clock.kind in (None, "number")
        and dimension in (None, x.shape[1])
        and -MAX_COORDINATE <= x.min().item() <= x.max().item() <= MAX_COORDINATE
        and max(clock.now, -exact) <= t_arr[0].item() <= t_arr[-1].item() < exact
        and (t_del.dtype.kind == "f" or t_del.max().item() < exact)
        and (t_arr[1:] >= t_arr[:-1]).all()
        and (t_del > t_arr).all()
    )
    if plain and metric == "haversine":
        plain = x.shape[1] == 2 and (abs(x.astype(float)) < (90, 180)).all()
    return bool(plain)


def prepare(
    locations: Any,
    t_arr: Any,
    t_del: Any,
    ids: Any,
    space: MetricSpace,
    clock: Clock,
    dimension: int | None,
) -> Batch:
    locations = _rows(locations, "locations", None)
    count = len(locations)
    t_arr = _rows(t_arr, "t_arr", count)
    t_del = [math.inf] * count if t_del is None else _rows(t_del, "t_del", count)
    if ids is not None:
        ids = _rows(ids, "ids", count)
        ids = ids.tolist() if hasattr(ids, "tolist") else ids
    columns = (locations, t_arr, t_del)
    if space.built_in and _plain_arrays(columns, space.name, clock, dimension):
        x = locations.astype(float, order="C", copy=False)
        return Batch(x, t_arr, t_del, ids, None, clock.at(t_arr[-1].item(), "t_arr"), x.shape[1])

    xs, arrivals, deletions, points = [], [], [], []
    for i, (location, arrival, deletion) in enumerate(zip(*columns, strict=True)):
        point = Point(location, arrival, deletion, None if ids is None else ids[i])
        try:
            clock = clock.at(arrival, "t_arr")
            deletions.append(clock.deletion(deletion))
            x = space.checked(point.location, dimension)
            dimension = space.dimension(x)
        except InputError as error:
            raise type(error)(f"row {i}: {error}") from None
        xs.append(x)
        arrivals.append(clock.now)
        points.append(point)
    return Batch(xs, arrivals, deletions, ids, points, clock, dimension)
