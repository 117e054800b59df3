"""The arrival and the deletion time of each row."""

from functools import partial

import numpy as np

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.applying.durations import read_lifetimes
from kcenter_lifetimes.files.applying.sieve import (
    NEVER_ACTIVE,
    NO_ARRIVAL,
    UNREADABLE,
    UNSETTLED,
    Fault,
    number_fault,
)
from kcenter_lifetimes.files.flag_times import TimeReader
from kcenter_lifetimes.files.formats.tables import Chunk
from kcenter_lifetimes.files.plan import LAST_DAY, Parts
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values import dates
from kcenter_lifetimes.files.values.arrays import Cells
from kcenter_lifetimes.files.values.date_forms import is_date
from kcenter_lifetimes.files.values.number_columns import read_numbers
from kcenter_lifetimes.files.values.numerals import EMPTY, NEVER, OPEN_ENDS, is_number
from kcenter_lifetimes.files.values.written_times import EXACT, Times
from kcenter_lifetimes.files.values.zones import DAY, Dates, settle_repeats


def _located(faults: list[Fault], parts: Parts, flag: str) -> list[Fault]:
    remedy = f"if {show(parts[0])} is the wrong column, name the right one with {flag}"
    return [fault._replace(columns=parts, remedy=remedy) for fault in faults]


class IntervalReader:
    def __init__(self, times: TimeReader) -> None:
        self._times, self._plan, self._notify = times, times.plan, times.notify
        self._zoned: bool | None = None
        self._latest: int | None = None
        self._families: dict[Parts, set[str]] = {}
        self._shared_day = len(self._plan.t_del) == 2 and self._plan.t_del[0] == self._plan.t_arr[0]

    def _cells(self, chunk: Chunk, parts: Parts) -> Cells:
        columns = [chunk.column(name) for name in parts]
        shared_day = self._shared_day and parts == self._plan.t_del
        if len(parts) == 2 and not shared_day:
            day, clock = (arrow.among(cells, NEVER) for cells in columns)
            if (clock & ~day).any():
                self._notify(
                    f"where {show(parts[1])} is empty, a row's time is the start of its day"
                )
        return dates.joined(columns, parts[-1] in self._plan.hours, shared_day)

    def _read_numbers(self, cells: Cells, blanks: tuple[str, ...]) -> tuple[Times, list[Fault]]:
        mark = self._plan.decimal or "."
        times = read_numbers(cells, mark)
        bad = times.absent & ~arrow.among(cells, blanks, times.absent)
        fault = number_fault(bad, cells, mark, "is not a finite time")

        def explain(row: int) -> str:
            if is_date(cell := arrow.cell_at(cells, row)):
                return f"{show(cell)} is a date, but earlier times are a number"
            neither = f"{show(cell)} is neither a finite number nor a date"
            return fault.explain(row) if is_number(cell) else neither

        return times, [fault._replace(explain=explain)]

    def _read_dates(self, cells: Cells, parts: Parts) -> Dates:
        plan = self._plan
        read = dates.read_dates(
            cells, dates.DateStyle(plan.date_order, self._times.zone, plan.packed > 0)
        )
        families = self._families.setdefault(parts, set())
        families |= read.families
        if len(families) > 1:
            self._notify(
                f"{show(parts[0])} mixes forms of dates; a spreadsheet may have swapped the day "
                "and the month in some"
            )
        if read.short_years:
            self._notify(
                f"years of two digits are read as {1900 + dates.PIVOT} to {1999 + dates.PIVOT}"
            )
        return read

    def _place_in_zone(self, read: Dates) -> None:
        read.place_in(self._times.zone)
        if self._zoned is None and read.good.any():
            self._zoned = bool(read.zoned[read.good.argmax()])
        own, other = ("without", "with") if self._zoned else ("with", "without")
        problem = f"it is a date {own} a zone, but earlier ones are {other}; give --timezone"
        read.reject(read.good & (read.zoned != self._zoned), problem, "--timezone UTC")

    def _settle_repeats(self, arrivals: Dates, ends: Dates | None = None) -> None:
        zone = self._times.zone
        if not self._times.options.strict and settle_repeats(arrivals, ends, self._latest).any():
            self._notify(
                f"some times fall in an hour that clocks in {zone} repeat; each is read so that "
                "its row lasts least, or else so that it follows the row before"
            )
        for read in filter(None, (arrivals, ends)):
            read.reject(read.repeated, f"clocks in {zone} skip or repeat it, and it has no offset")
        if arrivals.good.any():
            self._latest = arrivals.readings(np.flatnonzero(arrivals.good)[-1])[0][0]

    def _read_both(self, chunk: Chunk) -> list[tuple[Times, list[Fault]]]:
        """The arrivals, and the deletions if they have a column."""
        columns = [parts for parts in (self._plan.t_arr, self._plan.t_del) if parts]
        cells = [self._cells(chunk, parts) for parts in columns]
        if not self._plan.dated:
            return list(map(self._read_numbers, cells, (EMPTY, NEVER)))
        read = list(map(self._read_dates, cells, columns))
        if self._plan.t_del:
            still_open = arrow.among(cells[1], OPEN_ENDS, read[1].unreadable)
            read[1].absent |= still_open
            read[1].unreadable &= ~still_open
        if self._plan.last_day:
            read[1].absent |= read[1].good & (read[1].local + DAY > dates.LAST)
            read[1].local[read[1].good] += DAY
        if self._shared_day and (overnight := read[1].good & (read[1].local < read[0].local)).any():
            read[1].local[overnight] += DAY  # before the zone, since clocks may change that night
            self._notify("an end that is earlier in the day than its start is on the next day")
        for column in read:
            self._place_in_zone(column)
        if self._times.zone is not None:
            self._settle_repeats(*read)
        found = []
        for column, written in zip(read, cells, strict=True):
            explain = partial(dates.explain, column, written)
            unsettled = Fault(column.unsettled, UNSETTLED, explain, choices=[column.advice])
            faults = [unsettled, Fault(column.unreadable, UNREADABLE, explain)]
            found.append((column.times(bool(self._zoned)), faults))
        return found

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
            if plan.t_del and (days or plan.packed == 8):
                flags = flag_for("--t-del", [*plan.t_del, LAST_DAY], "+")
            remedy = f"events with no length need one, as in {flags}"
        return Fault(
            rows, NEVER_ACTIVE, explain, plan.t_del or [plan.lifetime or ""], remedy, [flags]
        )

    def read(self, chunk: Chunk) -> tuple[Times, Times | None, list[Fault]]:
        plan = self._plan
        (t_arr, faults), *ends = self._read_both(chunk)
        empty = t_arr.absent & ~np.any([fault.rows for fault in faults], axis=0)
        faults.append(Fault(empty, NO_ARRIVAL, lambda row: "it is empty"))
        faults = _located(faults, plan.t_arr, "--t-arr")
        if ends:
            t_del, more = ends[0]
            faults += _located(more, plan.t_del, "--t-del")
        elif plan.lifetime is not None:
            lengths, more = read_lifetimes(chunk.column(plan.lifetime), self._times)
            faults += _located(more, (plan.lifetime,), "--lifetime")
            t_del = t_arr.plus(lengths)
        else:
            return t_arr, None, faults
        return t_arr, t_del, [*faults, self._never_active(t_arr, t_del)]
