"""The arguments of `update_many` and `update_and_query`, checked before any row is used."""

from functools import partial
from typing import Any

import numpy as np

from kcenter_lifetimes.errors import InputError, InputTypeError, errors_in
from kcenter_lifetimes.inputs.batches import Batch, PointMaker, Queries
from kcenter_lifetimes.inputs.columns import Column, read_column, unchanged
from kcenter_lifetimes.inputs.locations import read_locations
from kcenter_lifetimes.inputs.time_columns import (
    deletion_column,
    deletion_times,
    later,
    rising_times,
)
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import Metric


def _sized(column: Column, name: str, count: int, others: str = "locations") -> Column:
    if len(column.values) != count:
        raise InputError(f"{name} has {len(column.values)} entries, but there are {count} {others}")
    return column


def _plain_numbers(column: Column) -> bool:
    return column.values.dtype.kind in "iuf"


def read_batch(
    locations: Any,
    t_arr: Any,
    t_del: Any,
    ids: Any,
    space: Metric,
    clock: Clock,
    dimension: int | None,
    *,
    tuples: bool = False,
) -> Batch:
    """Rows of an array come back as arrays, or as tuples if asked or if all is in number arrays."""
    places = read_locations(locations, space, dimension)
    count = len(places.x)
    arrivals = _sized(read_column(t_arr, "t_arr"), "t_arr", count)
    deletions = _sized(deletion_column(t_del, arrivals), "t_del", count)
    labels = Column(np.empty(count, object)) if ids is None else read_column(ids, "ids")
    _sized(labels, "ids", count)
    starts, clock = rising_times(arrivals, "t_arr", clock)
    ends = deletion_times(deletions, arrivals, starts, clock.kind)

    location: Any = unchanged
    if places.dtype is not None:
        tuples |= t_del is not None and _plain_numbers(arrivals) and _plain_numbers(deletions)
        location = tuple if tuples else partial(np.array, dtype=places.dtype)
        kept = places.kept.values
        for i in places.respelled if tuples else ():
            kept[i] = tuple(kept[i].tolist())
    maker = PointMaker(location, arrivals.decoder(), deletions.decoder(), labels.decoder())
    given = (places.kept, arrivals, deletions, labels)
    return Batch(places.x, starts, ends, given, maker, clock, places.dimension)


def _positions(after: Any, least: int, most: int) -> Any:
    column = read_column(after, "after")
    positions = np.array(column.values.tolist()) if column.values.dtype == object else column.values
    if len(positions) and (positions.dtype.kind not in "iu" or column.missing is not None):
        raise InputTypeError("after must hold whole numbers of rows")
    positions = positions.astype(np.int64)
    wrong = (positions < least) | (positions > most)
    wrong[1:] |= positions[1:] < positions[:-1]
    if wrong.any():
        j = int(wrong.argmax())
        raise InputError(
            f"query {j}: after is {positions[j]}; it must lie from {least} to {most}, "
            "and never fall"
        )
    return positions


def read_queries(after: Any, at: Any, batch: Batch, clock: Clock) -> tuple[Queries, Clock]:
    """`clock` stands before the batch. The one returned stands after its rows and queries."""
    count, arrivals = len(batch), batch.given[1]
    positions = _positions(after, int(at is None), count)
    if at is None:
        rows = positions - 1
        return Queries(positions, batch.t_arr.take(rows), arrivals.take(rows)), batch.clock
    given = _sized(read_column(at, "at"), "at", len(positions), "queries")
    times, last = rising_times(given, "at", clock)
    if not len(positions) or not count:
        return Queries(positions, times, given), last if len(positions) else batch.clock
    before = batch.t_arr.take(np.maximum(positions - 1, 0))
    following = batch.t_arr.take(np.minimum(positions, count - 1))
    wrong = (later(before, times) & (positions > 0)) | (
        later(times, following) & (positions < count)
    )
    if wrong.any() or last.kind != batch.clock.kind:
        j = int(wrong.argmax())
        row = int(positions[j])
        with errors_in(f"query {j}"):
            clock = clock.at(arrivals.value(row - 1), "t_arr") if row else clock
            clock.at(given.value(j), "at").at(arrivals.value(row), f"t_arr of row {row}")
    return Queries(positions, times, given), last if positions[-1] == count else batch.clock
