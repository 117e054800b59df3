"""An opened stream."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from typing import TYPE_CHECKING

from kcenter_lifetimes.errors import errors_in
from kcenter_lifetimes.files.flag_times import TimeReader
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.row import Row
from kcenter_lifetimes.files.values.lengths import later
from kcenter_lifetimes.metrics import MetricFunction
from kcenter_lifetimes.point import Point

if TYPE_CHECKING:
    from kcenter_lifetimes.files.row_batch import Arrivals, RowBatch


@lru_cache  # --ttl is asked for on every row
def _flag_duration(flag: str, text: str, times: TimeReader, dated: bool) -> float | timedelta:
    with errors_in(flag):
        length: float | timedelta = times.length(text, dated)
    return length


@dataclass(frozen=True)
class StreamFile:
    """An opened stream. It can be read once, in time order, by `rows` or by `batches`.

    ```python
    stream = open_stream("examples/flights.csv")
    algo = TwoApprox(k=5, metric=stream.metric)
    for arrivals, row in enumerate(stream.rows):
        algo.update(stream.point(row, arrivals))
    ```

    Attributes:
        name: The file's name, for messages.
        rows: The rows that were not left out.
        count: How many there are. It is None for a pipe.
        metric: The metric that suits the file. For a graph it is a function.
        columns: Which columns were used, in words.
        axes: The names of the coordinates.
        options: Those that it was opened with.
        times: Reads further times and lengths of time in the terms of this file.
        k: The number of centers, if the file names one.
        left_out: How many rows were left out so far, by cause.
        span: The first and the last arrival time. It is None for a pipe.
        source: What `batches` gives.
    """

    name: str
    rows: Iterator[Row]
    count: int | None
    metric: str | MetricFunction
    columns: str
    axes: list[str]
    options: ReadOptions
    times: TimeReader
    k: int | None = None
    left_out: dict[str, int] = field(default_factory=dict)
    span: tuple[float, float] | tuple[datetime, datetime] | None = None
    source: Iterator["RowBatch"] = field(default_factory=lambda: iter(()), repr=False)

    @property
    def plan(self) -> Plan:
        """How the file is read, and why. It is empty for a TSPLIB or OR-Library instance."""
        return self.times.plan

    def batches(self) -> Iterator["RowBatch"]:
        """The same rows as `rows`, by columns. A pipe gives whatever has arrived."""
        return self.source

    def arrivals(self, batch: "RowBatch", arrivals: int, offset: int = 0) -> "Arrivals":
        """What `point` gives for each row of a batch, as the arguments of `update_many`."""
        import numpy as np

        from kcenter_lifetimes.files.row_batch import Arrivals, Times

        t_arr, t_del = batch.times(offset), batch.t_del
        if self.options.window is not None:
            t_arr = Times.plain(np.arange(arrivals, arrivals + len(batch)))
            t_del = t_arr.after(self.options.window)
        elif self.options.ttl is not None:
            t_del = t_arr.after(self.duration("--ttl", self.options.ttl, t_arr.item(0)))
        elif t_del is None or t_del.absent.all():
            t_del = t_arr.after(math.inf)
        return Arrivals(batch.x, t_arr.column(), t_del.column(), batch.labels(offset))

    def duration(self, flag: str, text: str, like: float | datetime) -> float | timedelta:
        """A flag's length of time, fit to add to the time `like`."""
        return _flag_duration(flag, text, self.times, isinstance(like, datetime))

    def time_of(self, row: Row, offset: int = 0) -> float | datetime:
        """When a row arrives. `offset` counts the rows of earlier files of the same stream."""
        return offset + row.position if row.t_arr is None else row.t_arr

    def point(self, row: Row, arrivals: int, offset: int = 0) -> Point:
        """The row as the point that follows `arrivals` others.

        A window counts arrivals, so under one the point's times are its rank, whatever the file's.
        """
        label = offset + row.position if row.id is None else row.id
        if self.options.window is not None:
            return Point(row.location, arrivals, arrivals + self.options.window, label)
        t_arr, t_del = self.time_of(row, offset), row.t_del
        if self.options.ttl is not None:
            t_del = later(t_arr, self.duration("--ttl", self.options.ttl, t_arr))
        return Point(row.location, t_arr, math.inf if t_del is None else t_del, label)
