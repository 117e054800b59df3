"""Columns of times, checked on whole arrays. A `Clock` puts into words whatever is wrong."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes._lifetimes import end_of_life, for_numpy, is_lifetime, sum_that_fits
from kcenter_lifetimes._reals import EXACT
from kcenter_lifetimes.errors import InputError, errors_in
from kcenter_lifetimes.inputs.batches import Times
from kcenter_lifetimes.inputs.columns import Column, objects, read_column
from kcenter_lifetimes.inputs.times import Clock, Kind

LATEST_TICK = 2**63 - 1


class Measured(NamedTuple):
    times: Times
    kind: Kind


def _measured(column: Column) -> Measured | None:
    """None for a column that has to be measured entry by entry."""
    values, missing = column.values, column.missing
    if values.dtype.kind == "f":
        return Measured(Times(values.astype(float, copy=False), never=missing), "number")
    if values.dtype.kind in "iu" and values.max(initial=0) <= LATEST_TICK:
        return Measured(Times(values.astype(np.int64, copy=False), never=missing), "number")
    if values.dtype.kind == "M":
        kind: Kind = "datetime with a zone" if column.zoned else "datetime without a zone"
        for unit in ("us", "ns"):
            ticks = values.astype(f"M8[{unit}]", copy=False)
            if np.array_equal(ticks.astype(values.dtype, copy=False), values, equal_nan=True):
                return Measured(Times(ticks.view(np.int64), unit == "ns", missing), kind)
    return None


def _fits_a_float(ticks: NDArray[Any]) -> bool:
    return (
        ticks.dtype.kind != "i" or -EXACT <= ticks.min(initial=0) <= ticks.max(initial=0) <= EXACT
    )


def later(a: Times, b: Times) -> NDArray[np.bool_]:
    """Whether each tick of `a` comes after that of `b`, exactly, whatever their types."""
    left, right = a.ticks, b.ticks
    if a.nanoseconds != b.nanoseconds:
        left = left.astype(object) * (1000 if b.nanoseconds else 1)
        right = right.astype(object) * (1000 if a.nanoseconds else 1)
    elif left.dtype != right.dtype and not (_fits_a_float(left) and _fits_a_float(right)):
        left, right = left.astype(object), right.astype(object)
    with np.errstate(invalid="ignore"):
        return np.asarray(left > right, bool)


def rising_times(column: Column, name: str, clock: Clock) -> tuple[Times, Clock]:
    """Times that go on from `clock` and never go back, and the clock after the last."""
    measured, count = _measured(column), len(column.values)
    if measured is None or not count:
        numbers: list[float] = []
        with errors_in(lambda: f"row {len(numbers)}"):
            for value in column.entries():
                clock = clock.at(value, name)
                numbers.append(clock.now)
        return Times(objects(numbers).values), clock
    ticks = measured.times.ticks
    wrong = ~np.isfinite(ticks) if column.missing is None else column.missing | ~np.isfinite(ticks)
    wrong[1:] |= ticks[1:] < ticks[:-1]
    first_wrong = int(wrong.argmax())
    for i in sorted({0, max(first_wrong - 1, 0), first_wrong, count - 1}):
        with errors_in(f"row {i}"):
            clock = clock.at(column.value(i), name)
    return measured.times, clock


def _ends_of_life(arrivals: Column, lifetimes: Column) -> Column:
    starts, lengths = arrivals.values, lifetimes.values
    if starts.dtype.kind == "M" and lengths.dtype.kind == "m":
        ends = sum_that_fits(starts, lengths)
        if ends is not None:
            return arrivals._replace(values=ends, missing=lifetimes.missing)
    return objects(map(end_of_life, arrivals.entries(), lifetimes.entries()))


def deletion_column(t_del: Any, arrivals: Column) -> Column:
    """None stands for never, and lifetimes, one or a column, are added to the arrivals."""
    count = len(arrivals.values)
    if t_del is None:
        return Column(np.full(count, math.inf))
    if is_lifetime(t_del):
        t_del = np.full(count, for_numpy(t_del))
    column = read_column(t_del, "t_del")
    kind = column.values.dtype.kind
    has_lifetimes = kind == "m" or (kind == "O" and any(map(is_lifetime, column.values)))
    if has_lifetimes and len(column.values) == count:
        return _ends_of_life(arrivals, column)
    return column


def deletion_times(column: Column, arrivals: Column, t_arr: Times, kind: Kind | None) -> Times:
    """Each after its own arrival. `kind` is that of the arrivals."""

    def checked(i: int) -> float:
        with errors_in(f"row {i}"):
            return Clock().at(arrivals.value(i), "t_arr").deletion(column.value(i))

    measured = _measured(column)
    if measured is None:
        numbers: list[float] = []
        try:
            for i, value in enumerate(column.entries()):
                numbers.append(Clock(t_arr.number(i), None, kind).deletion(value))
        except InputError:
            checked(len(numbers))  # again, with the arrival as it was given in the message
            raise
        return Times(objects(numbers).values)
    times = measured.times
    right = (later(times, t_arr) & (measured.kind == kind)) | (times.ticks == math.inf)
    if times.never is not None:
        right |= times.never
    if not right.all():
        checked(int(right.argmin()))
    return times
