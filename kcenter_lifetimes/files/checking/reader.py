"""A table, from its first rows to its last batch."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from kcenter_lifetimes.display.text import counted
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files import cells as arrow
from kcenter_lifetimes.files.batches import Array, RowBatch
from kcenter_lifetimes.files.checking.faults import UNREADABLE, Fault, Sieve
from kcenter_lifetimes.files.checking.places import PlaceChecker
from kcenter_lifetimes.files.checking.times import TimeChecker
from kcenter_lifetimes.files.columns.layout import Layout, choose_layout
from kcenter_lifetimes.files.columns.names import listing
from kcenter_lifetimes.files.columns.samples import Sample
from kcenter_lifetimes.files.moments import TimeReader
from kcenter_lifetimes.files.numbers import NumberReader, plain_numbers
from kcenter_lifetimes.files.options import Notify, ReadOptions, ignore_note
from kcenter_lifetimes.files.spools import Spool
from kcenter_lifetimes.files.tables import (
    CHUNK_CELLS,
    MAX_COLUMNS,
    Cells,
    Chunk,
    RecordChunk,
    Table,
    check_width,
)

SAMPLE_ROWS = 200
"""How many rows tell what the columns hold. A pipe is not waited on if names are enough."""
FURTHER_ROWS = 5000
"""How far to look for a field or a value that those rows lack."""
SAMPLE_SIZE = 2**22
"""Fewer rows will do once they have this many characters."""
PIPE_LOOKAHEAD = 10_000
"""How many rows of a pipe may be held back while a date or a decimal mark is in doubt."""
MAX_LATE_FIELDS = 20
MAX_ABSENT_FIELDS = 20_000_000
"""Each costs time, though it takes no room in the file."""

_TOTALS = ("total", "grand total")


def _is_id(value: object) -> bool:
    return (
        value is None
        or type(value) in (str, int)
        or (type(value) is float and not math.isinf(value))
    )


def _read_ids(cells: Cells) -> tuple[Any, Array]:
    """Text and numbers, with None for an empty cell; and which cells are neither."""
    if isinstance(cells, list):
        values = cells
    elif pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        values = cells.to_pylist()
    else:
        return arrow.TextIds(arrow.as_text(cells)), np.zeros(len(cells), bool)
    ids = ((v.strip() or None) if type(v) is str else v if v == v else None for v in values)
    return np.fromiter(ids, object, len(values)), ~np.fromiter(map(_is_id, values), bool)


class TableReader:
    """Reads a table under one layout, one decimal mark and one order of dates."""

    def __init__(self, table: Table, options: ReadOptions, piped: bool, notify: Notify) -> None:
        self._table, self._options, self._piped, self._notify = table, options, piped, notify
        self.times = TimeReader(options, plain_numbers(), notify)
        self.sieve = Sieve(options, table.place, piped, notify)
        self._numbers = NumberReader(options.decimal, table.delimiter, notify)
        self._head: list[Chunk] = []
        self.layout, sample = self._choose_layout()
        self._place_checker = PlaceChecker(self.layout, self._numbers)
        self._time_checker = None
        if self.layout.t_arr:
            self._time_checker = TimeChecker(self.layout, sample, self.times, self._numbers)
        table.wanted = self.layout.needed + ([] if self.layout.id is None else [self.layout.id])
        table.exact = set(table.wanted) - set(self.layout.place.columns)
        self._late_fields = self._at_zero = 0
        self._first_at_zero = ""

    def _sampled(self, rows: int) -> list[Chunk]:
        """The first rows. Those that cannot be taken apart have no names, but they count."""
        head = self._head
        while sum(map(len, head)) < rows and sum(chunk.size for chunk in head) < SAMPLE_SIZE:
            if (chunk := next(self._table.chunks, None)) is None:
                break
            head.append(chunk)
        if not head:
            raise InputError(
                "it has no rows" if self._table.names is None else "it has a header and no rows"
            )
        chunks: list[Chunk] = []
        for chunk in head:
            if (wanted := rows - sum(map(len, chunks))) > 0:
                chunks.append(chunk[:wanted])
        return chunks

    def _layout_from(self, rows: int, notify: Notify) -> tuple[Layout, Sample]:
        """A JSON record names its own fields, so `rows` says how many are asked for theirs."""
        named = self._sampled(rows)
        fields = dict.fromkeys(chain.from_iterable(chunk.names() for chunk in named))
        names = self._table.names or [
            n for i, n in enumerate(fields) if i < MAX_COLUMNS or "." not in n
        ]
        check_width(len(names), "the table")
        self._fields = set(fields)
        at_hand = sum(len(chunk) for chunk in self._head)
        most = min(at_hand, SAMPLE_ROWS, CHUNK_CELLS // 8 // max(len(names), 1))
        further = self._sampled(min(at_hand, FURTHER_ROWS, CHUNK_CELLS // max(len(names), 1)))
        sample = Sample(self._sampled(most), self._table.names is None, further)
        try:
            return choose_layout(names, sample, self._options, notify), sample
        except InputError:
            if flaw := named[0].flaws([]).get(0):  # the more likely cause
                raise InputError("line {}{}: {}".format(named[0].lines[0], *flaw)) from None
            raise

    def _choose_layout(self) -> tuple[Layout, Sample]:
        self._sampled(1 if self._piped else SAMPLE_ROWS)  # so that no error of the format is lost
        if self._piped:
            with suppress(InputError):
                layout, sample = self._layout_from(1, ignore_note)
                told = all(sample.kind(name) not in ("empty", "text") for name in layout.t_arr)
                if layout.place.by_name and told:
                    return self._layout_from(1, self._notify)
        rows = SAMPLE_ROWS
        if self._table.names is None and not self._piped:
            try:
                self._layout_from(rows, ignore_note)
            except InputError:  # some programs leave out the fields that are null
                rows = FURTHER_ROWS
        return self._layout_from(rows, self._notify)

    def _chunks(self) -> Iterator[Chunk]:
        step = max(CHUNK_CELLS // len(self.layout.place.axes), 1)
        head, self._head = self._head[::-1], []
        absent, width = 0, len(self.layout.needed)
        for chunk in chain((head.pop() for _ in range(len(head))), self._table.chunks):
            if isinstance(chunk, RecordChunk):  # a field that is there takes at least a character
                absent += max(len(chunk) * width - chunk.size, 0)
            if absent > MAX_ABSENT_FIELDS:
                raise InputError(
                    f"up to line {chunk.lines[-1]}, over {MAX_ABSENT_FIELDS:,} fields are missing "
                    f"from rows that should have {width:,}; name fewer with --columns"
                )
            if len(chunk) <= step:
                yield chunk
            else:
                yield from (chunk[start : start + step] for start in range(0, len(chunk), step))

    def _settled(self) -> Iterator[Chunk]:
        """Rows are held back while the order in dates or the decimal mark is in doubt."""
        held, count = Spool[Chunk](), 0
        for chunk in self._chunks():
            self._place_checker.observe(chunk)
            if self._time_checker is not None:
                self._time_checker.observe(chunk)
            count += len(chunk)
            in_doubt = self.times.in_doubt or (self._numbers.in_doubt and not self._numbers.mark)
            if in_doubt and not (self._piped and count >= PIPE_LOOKAHEAD):
                held.add(chunk)
                continue
            yield from held.drain()
            count = 0
            yield chunk
        yield from held.drain()

    def _note_late_fields(self, chunk: Chunk) -> None:
        late = [name for name in chunk.names() if name not in self._fields]
        # A field that is null in the first rows may hold an object in later ones, and the reverse.
        late = [
            n
            for n in late[:MAX_LATE_FIELDS]
            if not any(f.startswith(n + ".") for f in self._fields)
        ]
        if late and self._late_fields < MAX_LATE_FIELDS:
            self._late_fields += len(late)
            self._fields.update(late)
            present = arrow.as_text(chunk.column(late[0])).to_pylist()
            line = chunk.lines[next((i for i, there in enumerate(present) if there), 0)]
            self._notify(
                f"fields that first appear at line {line} or later are not used: {listing(late)}; "
                "the first record should have every field"
            )

    def _read(self, chunk: Chunk, position: int) -> tuple[RowBatch, list[Fault]]:
        layout, t_arr, t_del, ids = self.layout, None, None, None
        flaws, flawed = chunk.flaws(layout.needed), np.zeros(len(chunk), bool)
        flawed[list(flaws)] = True
        faults: list[Fault] = []
        if self._time_checker is not None:
            t_arr, t_del, faults = self._time_checker.read(chunk)
        if layout.id is not None:
            ids, odd = _read_ids(chunk.column(layout.id))
            explain = "an id is text or a number, not {}".format
            faults.append(Fault(odd, UNREADABLE, lambda row: explain(show(ids[row])), [layout.id]))
        x, more = self._place_checker.read(chunk)
        faults = [fault._replace(rows=fault.rows & ~flawed) for fault in faults + more]
        faults.append(Fault(flawed, UNREADABLE, lambda row: "{}: {}".format(*flaws[row])))
        lines = chunk.lines
        numbers = (
            np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines)
        )
        positions = np.arange(position, position + len(chunk))
        never = None if layout.lifetime is None else math.inf
        return RowBatch(numbers, positions, x, t_arr, t_del, ids, never), faults

    def _note_odd_rows(self, batch: RowBatch) -> None:
        if self.layout.metric == "haversine" and (at_zero := ~batch.x.any(axis=1)).any():
            self._at_zero += int(at_zero.sum())
            self._first_at_zero = self._first_at_zero or self.sieve.place_of(
                batch, int(at_zero.argmax())
            )
        if isinstance(batch.ids, arrow.TextIds):
            lengths = np.diff(arrow.to_bytes(batch.ids.text)[0])
            totals = arrow.among(batch.ids.text, _TOTALS, (lengths == 5) | (lengths == 11))
        else:
            ids = [] if batch.ids is None else batch.ids.tolist()
            totals = np.array([type(i) is str and i.lower() in _TOTALS for i in ids], bool)
        if totals.any():
            place = self.sieve.place_of(batch, int(totals.argmax()))
            self._notify(f"{place} is read as a point, though it may be a total")

    def _report(self) -> None:
        self.sieve.report()
        if self._at_zero:
            self._notify(
                f"{counted(self._at_zero, 'row')} at exactly (0, 0), which often stands for an "
                f"unknown place, kept (first: {self._first_at_zero})"
            )

    def batches(self) -> Generator[RowBatch, None, None]:
        """In the order of the file."""
        position, ended = 0, False
        try:
            for chunk in self._settled():
                if self._piped:
                    self.sieve.warn()
                if self._table.names is None:
                    self._note_late_fields(chunk)
                for batch in self.sieve.sift(*self._read(chunk, position)):
                    self._note_odd_rows(batch)
                    yield batch
                position += len(chunk)
            self.sieve.judge()
            ended = True
        finally:
            if ended or self._piped:  # the rows of a pipe have been used, however it ends
                self._report()
