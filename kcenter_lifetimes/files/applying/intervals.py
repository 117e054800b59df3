"""The arrival and the deletion time of each row."""

import numpy as np
import pyarrow as pa

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.applying.sieve import NEVER_ACTIVE, NO_ARRIVAL, OPEN
from kcenter_lifetimes.files.flag_times import TimeReader
from kcenter_lifetimes.files.formats.tables import Chunk
from kcenter_lifetimes.files.plan import LAST_DAY, Parts
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Cells
from kcenter_lifetimes.files.values.date_forms import is_date
from kcenter_lifetimes.files.values.dates import FIRST, LAST, Dates, DateStyle, joined
from kcenter_lifetimes.files.values.faults import UNSETTLED, Fault
from kcenter_lifetimes.files.values.lengths import UNITS
from kcenter_lifetimes.files.values.number_columns import read_numbers, read_others
from kcenter_lifetimes.files.values.numerals import (
    EMPTY,
    FOREVER,
    NEVER,
    check_open_end,
    is_number,
    number_in,
)
from kcenter_lifetimes.files.values.written_times import EXACT, LONGEST, Times
from kcenter_lifetimes.files.values.zones import DAY

_ZERO_DATES = np.array(["0001", "1753", "1899-12-30", "1900", "1970"], "M8[us]").view(np.int64)
"""What .NET, SQL Server, Excel and Unix write where a date was never set."""


class IntervalReader:
    def __init__(self, times: TimeReader) -> None:
        self._times, self._plan, self._notify = times, times.plan, times.notify
        self._zoned: bool | None = None
        self._latest: int | None = None
        self._families: dict[Parts, set[str]] = {}
        self._shared_day = len(self._plan.t_del) == 2 and self._plan.t_del[0] == self._plan.t_arr[0]

    def _located(self, faults: list[Fault], parts: Parts, flag: str) -> list[Fault]:
        remedy = f"if {show(parts[0])} is the wrong column, name the right one with {flag}"
        instead = [] if flag == "--t-arr" else [f"--ttl {'1d' if self._plan.dated else 100}"]
        remedy += "".join(f", or do without it by {choice}" for choice in instead)
        return [
            fault._replace(columns=parts, remedy=remedy, choices=fault.choices or instead)
            for fault in faults
        ]

    def _cells(self, chunk: Chunk, parts: Parts) -> Cells:
        columns = [chunk.column(name) for name in parts]
        shared_day = self._shared_day and parts == self._plan.t_del
        if len(parts) == 2 and not shared_day:
            day, clock = (arrow.among(cells, NEVER) for cells in columns)
            if (clock & ~day).any():
                self._notify(
                    f"where {show(parts[1])} is empty, a row's time is the start of its day"
                )
        return joined(columns, parts[-1] in self._plan.hours, shared_day)

    def _read_numbers(self, cells: Cells, blanks: tuple[str, ...]) -> tuple[Times, list[Fault]]:
        def refuse(cell: str) -> None:
            if is_date(cell):
                raise InputError(f"{show(cell)} is a date, but earlier times are a number")
            if is_number(cell):
                number_in(cell, mark)
            raise InputError(f"{show(cell)} is neither a finite number nor a date")

        times = read_numbers(cells, mark := self._plan.decimal or ".")
        bad = times.absent & ~arrow.among(cells, blanks, times.absent)
        return times, read_others(cells, bad, refuse)[1]

    def _read_lifetimes(self, cells: Cells) -> tuple[Times, list[Fault]]:
        """In the steps of the times, which for dates are microseconds."""
        unit, dated, mark = self._plan.unit, self._plan.dated, self._plan.decimal or "."
        if typed := not isinstance(cells, list) and pa.types.is_duration(cells.type):
            cells, unit = cells.cast(pa.int64()), cells.type.unit
        lengths = read_numbers(cells, mark)
        if unit is not None and (tick := self._times.tick(dated)) is not None:
            lengths = lengths.scaled(UNITS[unit] / tick, to_whole=tick <= UNITS["us"])
        elif dated or typed:  # a number lacks a flag, and the reader of single lengths says which
            lengths = Times.of([None] * len(cells))

        def read(cell: str) -> float:
            steps = self._times.steps(f"{cell}{unit}" if typed else cell, dated, unit, mark)
            return max(min(steps, LONGEST), -LONGEST)

        others = lengths.absent & ~arrow.among(cells, NEVER, lengths.absent)
        steps, faults = read_others(cells, others, read)
        if others.any():
            filled = np.array(lengths.tolist(), object)
            filled[others] = steps
            lengths = Times.of(filled.tolist())
        return lengths, faults

    def _read_dates(self, cells: Cells, parts: Parts) -> Dates:
        plan = self._plan
        read = Dates(cells, DateStyle(plan.date_order, plan.packed > 0, self._times.language))
        self._families[parts] = self._families.get(parts, set()) | read.families
        if len(self._families[parts]) > 1:
            self._notify(
                f"{show(parts[0])} mixes forms of dates; a spreadsheet may have swapped the day "
                "and the month in some"
            )
        return read

    def _mend_ends(self, starts: Dates, ends: Dates, cells: Cells) -> None:
        """This comes before the zone, since clocks may change in the night."""
        if ends.faults:
            text = arrow.as_text(cells)
            words = arrow.matches(text, r"[\pL(]\PN*") & np.any([f.rows for f in ends.faults], 0)
            ends.faults = [fault.within(~words) for fault in ends.faults]
            ends.faults += read_others(text, words, check_open_end)[1]
        if (early := ends.good & starts.good & (ends.local < starts.local)).any():
            ends.good &= ~(early & np.isin(ends.local, _ZERO_DATES))
            if self._shared_day:
                ends.local[early] += DAY
                self._notify("an end that is earlier in the day than its start is on the next day")
        ends.local += DAY * self._plan.last_day
        ends.good &= ends.local <= LAST

    def _place_in_zone(self, read: Dates) -> None:
        read.place_in(self._times.zone)
        if self._zoned is None and read.good.any():
            self._zoned = bool(read.zoned[read.good.argmax()])
        own, other = ("without", "with") if self._zoned else ("with", "without")
        problem = f"it is a date {own} a zone, but earlier ones are {other}; give --timezone"
        choice = "--timezone UTC"
        read.reject(read.zoned != self._zoned, f"{problem}, as in {choice}", [choice], UNSETTLED)

    def _settle_repeats(self, starts: Dates, ends: Dates | None = None) -> None:
        """Choose a reading of each time in an hour that clocks repeat, unless nothing tells."""
        zone, good = self._times.zone, np.flatnonzero(starts.good)
        repeated = starts.repeated | (starts.good & ends.repeated if ends else False)
        for row in [] if self._times.options.strict else np.flatnonzero(repeated).tolist():
            rank = int(np.searchsorted(good, row))
            before = starts.readings(good[rank - 1])[0][0] if rank else self._latest
            closings = ends.readings(row) if ends and ends.good[row] else []
            if before is None and not closings:
                continue
            *_, starts.offsets[:, row], end_offset = min(
                (end < start, abs(end - start), start < (before or start), start, offset, other)
                for start, offset in starts.readings(row)
                for end, other in closings or [(start, 0)]
            )
            if ends:
                ends.offsets[:, row] = end_offset
            self._notify(
                f"some times fall in an hour that clocks in {zone} repeat; each is read so that "
                "its row lasts least, or else so that it follows the row before"
            )
        for read in filter(None, (starts, ends)):
            read.reject(read.repeated, f"clocks in {zone} skip or repeat it, and it has no offset")
        if starts.good.any():
            self._latest = int(starts.utc[starts.good][-1])

    def _read_both(self, chunk: Chunk) -> list[tuple[Times, list[Fault]]]:
        """The arrivals, and the deletions if they have a column."""
        columns = [parts for parts in (self._plan.t_arr, self._plan.t_del) if parts]
        cells = [self._cells(chunk, parts) for parts in columns]
        if not self._plan.dated:
            return list(map(self._read_numbers, cells, (EMPTY, NEVER)))
        starts, *ends = both = list(map(self._read_dates, cells, columns))
        if ends:
            self._mend_ends(starts, ends[0], cells[1])
        for read in both:
            self._place_in_zone(read)
        if self._times.zone is not None:
            self._settle_repeats(*both)
        if self._zoned:  # an offset may take the first or the last day out of the calendar
            starts.reject((starts.utc < FIRST) | (starts.utc > LAST), "no such year in UTC")
            both[-1].good &= both[-1].utc <= LAST
        return [(read.times(bool(self._zoned)), read.faults) for read in both]

    def _never_active(self, t_arr: Times, t_del: Times) -> Fault:
        plan, there = self._plan, ~(t_arr.absent | t_del.absent)
        a, b = t_arr.values, t_del.values
        if a.dtype != b.dtype and max(abs(a).max(), abs(b).max()) >= EXACT:
            a, b = a.astype(object), b.astype(object)
        rows = there & (b <= a)

        def explain(row: int) -> str:
            end, start = time_text(t_del.item(row)), time_text(t_arr.item(row))
            return f"t_del must come after t_arr, but {end} is not after {start}"

        if plan.t_del and 2 * (b < a)[rows].sum() > rows.sum():
            flags = f"{flag_for('--t-arr', plan.t_del, '+')} {flag_for('--t-del', plan.t_arr, '+')}"
            remedy = f"the columns may be swapped: give {flags}"
        else:
            days = plan.dated and not (a[rows].view(np.int64) % DAY).any()
            flags = f"--ttl {'1d' if days else '1h' if plan.dated or plan.time_unit else 100}"
            if plan.t_del and (days or plan.packed in (7, 8)):
                flags = flag_for("--t-del", [*plan.t_del, LAST_DAY], "+")
            remedy = f"events with no length need one, as in {flags}"
        columns = plan.t_del or [plan.lifetime or ""]
        return Fault(rows, explain, NEVER_ACTIVE, columns, remedy, [flags])

    def read(self, chunk: Chunk) -> tuple[Times, Times | None, list[Fault]]:
        plan = self._plan
        (t_arr, faults), *ends = self._read_both(chunk)
        empty = t_arr.absent & ~np.any([fault.rows for fault in faults], axis=0)
        faults = self._located([*faults, Fault(empty, cause=NO_ARRIVAL)], plan.t_arr, "--t-arr")
        if ends:
            t_del, more = ends[0]
            faults += self._located(more, plan.t_del, "--t-del")
        elif plan.lifetime is not None:
            lengths, more = self._read_lifetimes(chunk.column(plan.lifetime))
            faults += self._located(more, (plan.lifetime,), "--lifetime")
            t_del = t_arr.plus(lengths)
        else:
            return t_arr, None, faults
        meant = arrow.among(
            chunk.column((*plan.t_del, plan.lifetime or "")[0]), FOREVER, t_del.absent
        )
        unmeant = t_del.absent & ~np.any([meant, *(fault.rows for fault in more)], axis=0)
        return t_arr, t_del, [*faults, self._never_active(t_arr, t_del), Fault(unmeant, cause=OPEN)]
