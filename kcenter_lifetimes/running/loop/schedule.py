"""When to query. It follows from a run's Progress alone, so a resumed run needs no catching up."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from heapq import merge
from itertools import groupby, islice, takewhile
from typing import Any, NamedTuple

import numpy as np

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.errors import InputError, errors_in
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.files.row_batch import Times
from kcenter_lifetimes.files.values.lengths import later
from kcenter_lifetimes.inputs.times import measure
from kcenter_lifetimes.running.checkpoints.records import Progress

MAX_QUERIES = 100_000_000
"""For --every: three years of one query a second."""


def read_times(texts: Sequence[str], stream: StreamFile, like: Any) -> list[Any]:
    """The times of --at, in order. Dates are read as the file's are."""
    due = measure(like, "t_arr")[1]
    times = []
    with errors_in("--at"):
        for text in texts:
            t = stream.times.read(text.strip())
            kind = measure(t, "it")[1]
            if kind != due:
                hint = "" if "number" in (kind, due) else "; write an offset or give --timezone"
                raise InputError(f"{text} is a {kind}, but the stream's times are a {due}{hint}")
            if t in (math.inf, -math.inf):
                raise InputError(f"{text} is not a finite time")
            times.append(t)
    return sorted(set(times))


def last_arrival(stream: StreamFile, offset: int) -> Any:
    """Of a whole file, whose first row has the number `offset`."""
    return offset + (stream.count or 0) - 1 if stream.span is None else stream.span[1]


@dataclass(frozen=True)
class Grid:
    """The times of --every."""

    origin: Any
    step: Any

    def _time(self, index: int) -> Any:
        """None past the end of the calendar, or of the floats."""
        t = later(self.origin, self.step, index)
        return None if t == math.inf else t

    def count(self, is_early: Callable[[Any], bool], start: int = 0) -> int:
        """The index of the first time that is not early, found by doubling and halving."""

        def early(index: int) -> bool:
            return (t := self._time(index)) is not None and is_early(t)

        stride = 1
        while early(start + stride - 1):
            start, stride = start + stride, 2 * stride
        while stride := stride // 2:
            if early(start + stride - 1):
                start += stride
        return start

    def times(self, is_behind: Callable[[Any], bool]) -> Iterator[Any]:
        index = self.count(is_behind)
        while (t := self._time(index)) is not None:
            yield t
            index = self.count(lambda other: other <= t, index + 1)


def _column(times: Sequence[Any]) -> Times:
    return Times.of(times) if times else Times.plain(np.zeros(0, int))


class Agenda(NamedTuple):
    """One step: take so many rows, and ask query j once `after[j]` of them are in."""

    rows: int
    times: Times
    after: np.ndarray

    @classmethod
    def without_rows(cls, times: Sequence[Any]) -> "Agenda":
        return cls(0, _column(times), np.zeros(len(times), int))

    def until(self, count: int) -> "Agenda":
        """No more than this many queries. The rows after the last of them wait too."""
        if len(self.after) < count:
            return self
        return Agenda(int(self.after[count - 1]), self.times[:count], self.after[:count])


def _rows_until(arrivals: Times, queries: Times) -> np.ndarray:
    a, b = arrivals.values, queries.values
    if not len(b):
        return np.zeros(0, int)
    if a.dtype != b.dtype:  # NumPy would round large whole numbers to compare them with floats
        a, b = a.astype(object), b.astype(object)
    return np.searchsorted(a, b, "right")


class Schedule:
    """The times of --at and --every, or without them each distinct arrival time."""

    def __init__(self, progress: Progress, at: Sequence[Any], grid: Grid | None) -> None:
        self._progress, self._grid = progress, grid
        self._each_arrival = not at and grid is None
        self._listed = sorted({*at, *progress.log.outdated})

    def _open_times(self) -> Iterator[Any]:
        """In order, the times still to answer, apart from those of rows to come."""
        progress = self._progress
        first = bisect_left(self._listed, True, key=lambda t: not progress.is_behind(t))
        sources = [islice(self._listed, first, None), *self._unlisted_times()]
        return (t for t, _ in groupby(merge(*sources)))

    def _unlisted_times(self) -> Iterator[Any]:
        progress = self._progress
        if self._grid is not None:
            yield self._grid.times(progress.is_behind)
        elif self._each_arrival and progress.answered is None and progress.time is not None:
            yield [progress.time]

    def plan(self, arrivals: Times, most: int) -> Agenda:
        """The next step into these rows. The last one's time stays open, as more rows may tie."""
        last = arrivals.item(-1)
        due = takewhile(lambda t: t < last, self._open_times())
        if not self._each_arrival:
            times = _column(list(islice(due, most)))
            return Agenda(len(arrivals), times, _rows_until(arrivals, times)).until(most)
        for t in due:
            if t < arrivals.item(0):
                return Agenda.without_rows([t])
            if t > arrivals.item(0):  # an outdated answer, which gets a step of its own
                arrivals = arrivals[: _rows_until(arrivals, _column([t]))[0]]
                break
        ends = np.flatnonzero(arrivals.values[:-1] < arrivals.values[1:])
        return Agenda(len(arrivals), arrivals[ends], ends + 1).until(most)

    def closing(self) -> list[Any]:
        """The latest arrival's time, if it is to be answered once no more rows can tie with it."""
        return [t for t in islice(self._open_times(), 1) if t == self._progress.time]

    def rest(self) -> list[Any]:
        """The listed times that lie after the last arrival."""
        return [t for t in self._listed if not self._progress.is_behind(t)]

    def count_until(self, last: Any) -> int:
        """How many times of --every lie between here and `last`. Too many are refused."""
        if self._grid is None:
            return 0
        done = self._grid.count(self._progress.is_behind)
        count = self._grid.count(lambda t: t <= last, done) - done
        if count > MAX_QUERIES:
            raise InputError(
                f"--every asks for {count:,} queries up to time {time_text(last)}, and the limit "
                f"is {MAX_QUERIES:,}; give a greater length, or list the times with --at"
            )
        return count
