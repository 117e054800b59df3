"""Getting checked rows into time order."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.files.applying.sieve import LATE
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.row_batch import Array, RowBatch, Times
from kcenter_lifetimes.files.spools import Spool
from kcenter_lifetimes.files.values.faults import Fault

BATCH_ROWS = 2**15


class Ordered(NamedTuple):
    batches: Iterator[RowBatch]
    rows: int | None = None
    span: tuple[Any, Any] | None = None


def in_slices(batch: RowBatch) -> Iterator[RowBatch]:
    return (batch[start : start + BATCH_ROWS] for start in range(0, len(batch), BATCH_ROWS))


def _are_late(times: Times, latest: Any) -> Array:
    """Which come before an earlier one, or before `latest`."""
    if latest is not None and len(times):
        return _are_late(Times.joined([Times.of([latest]), times]), None)[1:]
    return times.values < np.maximum.accumulate(times.values)


def late_rows(t_arr: Times, good: Array, latest: Any, columns: Sequence[str]) -> Fault:
    """The good rows of a pipe that arrive before an earlier one. `latest` came before them all."""
    late = np.zeros(len(good), bool)
    late[good] = _are_late(t_arr[good], latest)

    def explain(row: int) -> str:
        before = t_arr[:row][good[:row]].item(-1) if good[:row].any() else latest
        return (
            f"{time_text(t_arr.item(row))} comes after {time_text(before)}; a pipe must be sorted "
            "by arrival, so sort it, pass a file, or leave late rows out with --skip-bad-rows"
        )

    return Fault(late, explain, LATE, columns, choices=["--skip-bad-rows"])


def order_file(
    batches: Iterator[RowBatch], place_of: Callable[[RowBatch, int], str], notify: Notify
) -> Ordered:
    """Read the file through first, so that a bad row stops the run before it starts."""
    spool, count, first, latest, disorder = Spool[RowBatch](), 0, None, None, None
    for batch in batches:
        if batch.t_arr is not None and disorder is None:
            if (late := _are_late(batch.t_arr, latest)).any():
                disorder = place_of(batch, int(late.argmax()))
            first, latest = first if count else batch.t_arr.item(0), batch.t_arr.item(-1)
        count += len(batch)
        spool.add(batch)
    if disorder is None:
        return Ordered(spool.drain(), count, None if first is None else (first, latest))
    notify(f"{disorder} is out of time order, so the rows are sorted in memory")
    whole = RowBatch.joined(list(spool.drain()))
    times = whole.times()
    order = np.argsort(times.values, kind="stable")
    slices = (whole[order[start : start + BATCH_ROWS]] for start in range(0, count, BATCH_ROWS))
    return Ordered(slices, count, (times.item(order[0]), times.item(order[-1])))
