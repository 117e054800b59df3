"""From records to checked rows."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from kcenter_lifetimes.errors import InputError, errors_in, show
from kcenter_lifetimes.files.columns import Layout, unit_of
from kcenter_lifetimes.files.moments import TimeReader, is_never, later, read_duration
from kcenter_lifetimes.files.numbers import NumberReader, plain_numbers
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.tables import Record, Table
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.inputs.times import Clock, Kind
from kcenter_lifetimes.metrics import MAX_COORDINATE, MetricFunction
from kcenter_lifetimes.point import Point

if TYPE_CHECKING:
    from kcenter_lifetimes.files.batches import Arrivals, RowBatch


class Row(NamedTuple):
    """One point of a file. What the file does not say is None."""

    line: int
    position: int
    location: Any
    t_arr: Any
    t_del: Any
    id: Any


@lru_cache  # --ttl is asked for on every row
def _flag_duration(flag: str, text: str, unit: str | None, dates: bool) -> Any:
    with errors_in(flag):
        return read_duration(text, plain_numbers(), unit, dates)


@dataclass(frozen=True)
class StreamFile:
    """An opened stream. `rows` come in time order, and can be read once."""

    name: str
    rows: Iterator[Row]
    count: int | None
    """Unknown for a pipe."""
    metric: str | MetricFunction
    columns: str
    """Which columns were used, in words."""
    axes: list[str]
    options: ReadOptions
    times: TimeReader
    k: int | None = None
    left_out: dict[str, int] = field(default_factory=dict)
    """How many rows were left out so far, by cause."""
    span: tuple[Any, Any] | None = None
    """The first and the last arrival time. Unknown for a pipe."""

    def batches(self) -> Iterator["RowBatch"]:
        """The same rows as `rows`, by columns. A pipe gives whatever has arrived."""
        import numpy as np

        from kcenter_lifetimes.files.batches import RowBatch, Times

        while rows := list(islice(self.rows, 4096 if self.count else 1)):
            lines, positions, x, t_arr, t_del, ids = zip(*rows, strict=True)
            yield RowBatch(
                np.array(lines),
                np.array(positions),
                np.array(x),
                None if t_arr[0] is None else Times.of(t_arr),
                Times.of(t_del) if any(t is not None for t in t_del) else None,
                np.array(ids, object),
                math.inf if math.inf in t_del else None,
            )

    def arrivals(self, batch: "RowBatch", arrivals: int, offset: int = 0) -> "Arrivals":
        """What `point` gives for each row of a batch, as the arguments of `update_many`."""
        import numpy as np

        from kcenter_lifetimes.files.batches import Arrivals, Times

        t_arr, t_del = batch.times(offset), batch.t_del
        if self.options.window is not None:
            t_arr = Times.plain(np.arange(arrivals, arrivals + len(batch)))
            t_del = t_arr.after(self.options.window)
        elif self.options.ttl is not None:
            t_del = t_arr.after(self.duration("--ttl", self.options.ttl, t_arr.item(0)))
        elif t_del is None or t_del.absent.all():
            t_del = t_arr.after(math.inf)
        return Arrivals(batch.x, t_arr.column(), t_del.column(), batch.labels(offset))

    def duration(self, flag: str, text: str, like: Any) -> Any:
        """A flag's length of time, fit to add to the time `like`."""
        return _flag_duration(flag, text, self.options.unit, isinstance(like, datetime))

    def time_of(self, row: Row, offset: int = 0) -> Any:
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


class RowReader:
    """Reads a table's records under one layout, one decimal mark and one order of dates."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions, notify: Notify) -> None:
        self.layout = layout
        self._notify = notify
        self.numbers = NumberReader(options.decimal, table.delimiter, notify)
        self.times = TimeReader(options, self.numbers)
        self._unit = options.unit or unit_of(layout.lifetime or "")
        self._fields_optional = table.names is None
        self._kind: Kind | None = None
        base, bracket, index = layout.coordinates[-1].rpartition("[")
        whole_array = bracket and index[:-1].isdecimal() and options.columns is None
        self._one_too_many = f"{base}[{int(index[:-1]) + 1}]" if whole_array else None

    @property
    def in_doubt(self) -> bool:
        return self.numbers.in_doubt or self.times.in_doubt

    def observe(self, record: Record) -> None:
        """Look for what settles the decimal mark and the order of dates."""
        cells, layout = record[1], self.layout
        for name in (layout.t_arr, layout.t_del):
            self.times.observe(cells.get(name) if name else None)
        for name in (layout.lifetime, *layout.coordinates):
            self.numbers.observe(cells.get(name) if name else None)

    def _cell(
        self, record: Record, name: str, read: Callable[[Any], Any], optional: bool = False
    ) -> Any:
        number, cells = record
        try:
            if name not in cells and not (optional and self._fields_optional):
                raise InputError("the row has no such cell")
            return read(cells.get(name, ""))
        except InputError as error:
            raise InputError(f"line {number}, column {show(name)}: {error}") from None

    def _coordinate(self, cell: Any) -> float:
        value = self.numbers.read(cell)
        if not abs(value) <= MAX_COORDINATE:
            raise InputError(f"{show(cell)} is not a finite number of at most {MAX_COORDINATE:g}")
        return float(value)

    def _time(self, cell: Any, name: str) -> Any:
        t = self.times.read(cell)
        kind = Clock().at(t, name).kind
        if self._kind not in (None, kind):
            hint = "" if "number" in (kind, self._kind) else "; give --timezone"
            raise InputError(
                f"{show(cell)} is a {kind}, but earlier times are a {self._kind}{hint}"
            )
        self._kind = kind
        return t

    def _deletion(self, record: Record, t_arr: Any) -> Any:
        def checked(t_del: Any) -> Any:
            Clock().at(t_arr, "t_arr").deletion(t_del)
            return t_del

        def from_time(cell: Any) -> Any:
            return None if is_never(cell) else checked(self._time(cell, "t_del"))

        def from_lifetime(cell: Any) -> Any:
            dates = isinstance(t_arr, datetime)
            return checked(later(t_arr, read_duration(cell, self.numbers, self._unit, dates)))

        if self.layout.t_del is not None:
            return self._cell(record, self.layout.t_del, from_time, optional=True)
        if self.layout.lifetime is not None:
            return self._cell(record, self.layout.lifetime, from_lifetime, optional=True)
        return None

    def _location(self, record: Record) -> tuple[float, ...]:
        names = self.layout.coordinates
        x = tuple([self._cell(record, name, self._coordinate) for name in names])
        try:
            if self._one_too_many in record[1]:
                raise InputError(f"more than the {len(names)} coordinates of earlier rows")
            if self.layout.metric == "haversine":
                space_of("haversine").checked(x)
        except InputError as error:
            where = " and ".join(map(show, names[:2]))
            raise InputError(f"line {record[0]}, columns {where}: {error}") from None
        return x

    def read(self, position: int, record: Record) -> Row:
        layout, t_arr, label = self.layout, None, None
        if layout.t_arr is not None:
            t_arr = self._cell(record, layout.t_arr, lambda cell: self._time(cell, "t_arr"))
        t_del = self._deletion(record, t_arr)
        if layout.id is not None and record[1].get(layout.id, "") != "":
            label = self._cell(record, layout.id, _label)
            if str(label).lower() in ("total", "grand total"):
                self._notify(f"line {record[0]} is read as a point, though it may be a total")
        return Row(record[0], position, self._location(record), t_arr, t_del, label)


def _label(cell: Any) -> Any:
    if type(cell) in (str, int) or (type(cell) is float and math.isfinite(cell)):
        return cell
    raise InputError(f"an id is text or a number, not {show(cell)}")
