"""From chunks of cells to batches of checked rows."""

import re
from collections.abc import Generator, Iterator
from math import inf
from typing import Any

import numpy as np

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import listing
from kcenter_lifetimes.files.applying.coordinates import CoordinateReader
from kcenter_lifetimes.files.applying.intervals import IntervalReader
from kcenter_lifetimes.files.applying.settling import Conventions
from kcenter_lifetimes.files.applying.sieve import KEPT, NO_ARRIVAL, TOTAL, Sieve
from kcenter_lifetimes.files.applying.time_order import late_rows
from kcenter_lifetimes.files.flag_times import TimeReader
from kcenter_lifetimes.files.formats.tables import CHUNK_CELLS, Chunk, Table
from kcenter_lifetimes.files.row_batch import RowBatch
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Cells
from kcenter_lifetimes.files.values.faults import Fault

MAX_LATE_FIELDS = 20
MAX_ABSENT_FIELDS = 20_000_000
"""Each costs time, though it takes no room in the file."""

_TOTALS = ("total", "grand total")


def _is_id(value: object) -> bool:
    return value is None or (type(value) in (str, int, float) and value not in (inf, -inf))


def _read_ids(cells: Cells, name: str) -> tuple[Any, list[Fault]]:
    """Text and numbers, with None for an empty cell."""
    faults = []
    if (text := arrow.only_text(cells)) is not None:
        as_long = np.isin(np.diff(arrow.to_bytes(text)[0]), list(map(len, _TOTALS)))
        faults.append(Fault(arrow.among(text, _TOTALS, as_long), cause=TOTAL))
    if not isinstance(cells, list) and not arrow.is_numeric(cells):
        return arrow.TextIds(arrow.as_text(cells)), faults
    given = cells if isinstance(cells, list) else cells.to_pylist()
    ids = [(v.strip() or None) if type(v) is str else v if v == v else None for v in given]
    odd, explain = ~np.fromiter(map(_is_id, ids), bool), "an id is text or a number, not {}".format
    faults.append(Fault(odd, lambda row: explain(show(ids[row])), columns=[name]))
    return np.fromiter(ids, object, len(ids)), faults


def in_steps(chunks: Iterator[Chunk], width: int) -> Iterator[Chunk]:
    """Small enough that the cells of `width` columns can be interpreted at once."""
    step, absent = max(CHUNK_CELLS // width, 1), 0
    for chunk in chunks:
        if chunk.records:  # a field that is there takes at least a character
            absent += max(len(chunk) * width - chunk.size, 0)
        if absent > MAX_ABSENT_FIELDS:
            raise InputError(
                f"up to line {chunk.lines[-1]}, over {MAX_ABSENT_FIELDS:,} fields are missing "
                f"from rows that should have {width:,}; name fewer with --columns"
            )
        yield from (chunk[start : start + step] for start in range(0, len(chunk), step))


class Batcher:
    """Follows a plan. `fields` are those that the plan was chosen from."""

    def __init__(self, table: Table, times: TimeReader, fields: set[str], piped: bool) -> None:
        self._table, self._fields, self._piped = table, fields, piped
        self._plan, self._notify = plan, notify = times.plan, times.notify
        self.sieve = Sieve(times.options, table.place, piped, notify)
        self._conventions = Conventions(table, times)
        self._coordinates = CoordinateReader(plan, notify)
        self._intervals = IntervalReader(times) if plan.t_arr else None
        table.wanted = plan.needed + ([] if plan.id is None else [plan.id])
        table.exact = set(table.wanted) - set(plan.place_columns)
        self._late_fields = 0
        self._latest: Any = None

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
        plan, t_arr, t_del, ids = self._plan, None, None, None
        flaws, flawed = chunk.flaws(plan.needed), np.zeros(len(chunk), bool)
        flawed[list(flaws)] = True
        faults: list[Fault] = []
        if self._intervals is not None:
            t_arr, t_del, faults = self._intervals.read(chunk)
        if plan.id is not None:
            cells = chunk.column(plan.id)
            ids, more = _read_ids(arrow.as_text(cells) if self._table.text_ids else cells, plan.id)
            faults += more
        x, more = self._coordinates.read(chunk)
        faults = [fault.within(~flawed) for fault in faults + more]
        faults.append(Fault(flawed, lambda row: "{}: {}".format(*flaws[row])))
        if position == 0 and t_arr is not None and len(plan.needed) > 1:
            first = [arrow.cell_at(chunk.column(name), 0) for name in plan.needed]
            if all(first) and not re.search(r"\d", "".join(first)):  # a second line of names
                faults.insert(
                    0, Fault(np.arange(len(chunk)) == 0, lambda _: "it has only words", NO_ARRIVAL)
                )
        if self._piped and t_arr is not None:
            good = ~np.any([fault.rows for fault in faults if fault.cause not in KEPT], axis=0)
            faults.append(late_rows(t_arr, good, self._latest, plan.t_arr))
        lines = chunk.lines
        numbers = (
            np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines)
        )
        positions = np.arange(position, position + len(chunk))
        never = None if plan.lifetime is None else inf
        return RowBatch(numbers, positions, x, t_arr, t_del, ids, never), faults

    def batches(self, chunks: Iterator[Chunk]) -> Generator[RowBatch, None, None]:
        """In the order of the file."""
        position, ended = 0, False
        chunks = in_steps(chunks, max(len(self._plan.axes), len(self._plan.needed)))
        try:
            for chunk in self._conventions.settled(chunks, self._piped):
                if self._piped:
                    self.sieve.warn()
                if self._table.names is None:
                    self._note_late_fields(chunk)
                for batch in self.sieve.sift(*self._read(chunk, position)):
                    self._latest = batch.times().item(-1)
                    yield batch
                position += len(chunk)
            self.sieve.judge()
            ended = True
        finally:
            if ended or self._piped:  # the rows of a pipe have been used, however it ends
                self.sieve.report()
