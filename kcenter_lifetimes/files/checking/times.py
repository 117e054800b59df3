"""The arrival and the deletion time of each row."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow.compute as pc

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files import cells as arrow
from kcenter_lifetimes.files.batches import EXACT, Times
from kcenter_lifetimes.files.checking import dates, numbers
from kcenter_lifetimes.files.checking.faults import (
    NEVER_ACTIVE,
    NO_ARRIVAL,
    UNREADABLE,
    UNSETTLED,
    Fault,
)
from kcenter_lifetimes.files.checking.lifetimes import read_lifetimes
from kcenter_lifetimes.files.checking.zones import DAY, Dates, settle_repeats
from kcenter_lifetimes.files.columns.layout import Layout
from kcenter_lifetimes.files.columns.names import (
    HOUR_NAMES,
    LIFETIME_NAMES,
    flag_for,
    has_word,
    lifetime_unit,
    simplified,
    unit_of,
)
from kcenter_lifetimes.files.columns.samples import MIDNIGHT, Sample
from kcenter_lifetimes.files.columns.times import Parts
from kcenter_lifetimes.files.date_forms import is_date
from kcenter_lifetimes.files.moments import NEVER, UNITS, TimeReader, has_unit, unit_since_1970
from kcenter_lifetimes.files.numbers import EMPTY, NumberReader, is_number
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.tables import Cells, Chunk

_UNEVEN_UNITS = frozenset({"month", "months", "year", "years", "yr", "yrs"})


def _joined(chunk: Chunk, parts: Parts, shared_day: bool, notify: Notify) -> Cells:
    """The cells of one time, as one text. Without its date a time is empty."""
    if len(parts) == 1:
        return chunk.column(parts[0])
    texts = [arrow.as_text(chunk.column(name)) for name in parts]
    every = np.ones(len(chunk), bool)
    blank = [arrow.among(text, NEVER, every) for text in texts]
    if len(parts) == 2 and not shared_day and (blank[1] & ~blank[0]).any():
        notify(f"where {show(parts[1])} is empty, a row's time is the start of its day")
    nothing = arrow.constant("")
    texts = [pc.if_else(arrow.from_numpy(b), nothing, t) for b, t in zip(blank, texts, strict=True)]
    if len(parts) == 2:
        if simplified(parts[1]) in HOUR_NAMES:
            texts[1] = pc.replace_substring_regex(texts[1], r"^(\d\d?)$", r"\1:00")
        short = arrow.from_numpy(arrow.matches(texts[1], r"\d{1,4}"))
        clock = pc.if_else(short, pc.utf8_lpad(texts[1], 4, "0"), texts[1])
        clock = pc.replace_substring_regex(clock, r"^(\d\d)(\d\d)$", r"\1:\2")
        clock = pc.replace_substring_regex(clock, r"^(\d?\d)(\d\d)(\d\d)$", r"\1:\2:\3")
        day = pc.replace_substring_regex(texts[0], MIDNIGHT, "")
    else:
        day = pc.binary_join_element_wise(*texts[:3], arrow.constant("-"))
        hour = texts[3:] + [arrow.constant("00")] * (len(texts) == 4)
        clock = pc.binary_join_element_wise(*hour, arrow.constant(":")) if hour else nothing
    whole = pc.binary_join_element_wise(day, clock, arrow.constant(" "))
    return pc.if_else(arrow.from_numpy(blank[1] if shared_day else blank[0]), nothing, whole)


def _located(faults: list[Fault], parts: Parts, flag: str) -> list[Fault]:
    remedy = f"if {show(parts[0])} is the wrong column, name the right one with {flag}"
    return [f._replace(columns=parts, remedy=f.remedy or partial(str, remedy)) for f in faults]


class TimeChecker:
    def __init__(
        self, layout: Layout, sample: Sample, times: TimeReader, numbers: NumberReader
    ) -> None:
        self._layout, self._times, self._numbers = layout, times, numbers
        self._zoned: bool | None = None
        self._latest: int | None = None
        self._families: dict[Parts, set[str]] = {}
        self._shared_day = len(layout.t_del) == 2 and layout.t_del[0] == layout.t_arr[0]
        options, name, lifetime = times.options, layout.t_arr[0], layout.lifetime
        self._unit = options.unit or (lifetime and lifetime_unit(lifetime)) or None
        lengths = [options.ttl, options.every, *(sample.cells(lifetime)[:1] if lifetime else [])]
        kinds = [sample.kind(parts[0]) for parts in (layout.t_arr, layout.t_del) if parts]
        if len(layout.t_arr) == 1 and kinds[0] == "number":
            needed = self._unit is not None or any(map(has_unit, lengths)) or "date" in kinds
            times.recognise(sample.cells(name), unit_of(name), needed or len(layout.t_del) > 1)
        first = next((c for c in sample.cells(name) if is_number(c) or is_date(c)), "")
        numeric = is_number(first) and sample.numbers(name) * 2 >= len(sample.cells(name))
        self._dated = len(layout.t_arr) > 1 or times.packed or not numeric
        self._check_units(sample)

    def _check_units(self, sample: Sample) -> None:
        layout, notify = self._layout, self._times.notify
        columns = [] if self._dated else [*layout.t_arr, *layout.t_del]
        units = [unit_of(name) or unit_since_1970(sample.cells(name)) for name in columns]
        if len({UNITS[unit] for unit in units if unit}) > 1:
            unlike = f"the arrivals look like {units[0]} and the deletions like {units[1]}"
            if all(map(unit_of, columns)):
                raise InputError(f"by their names, {unlike}; write both in one unit")
            notify(f"{unlike}, but the two are compared as they stand")
        lifetime, is_real = layout.lifetime, self._dated or self._times.unit is not None
        if lifetime and is_real and not self._unit and sample.kind(lifetime) == "number":
            if has_word(lifetime, _UNEVEN_UNITS):
                raise InputError(
                    f"{show(lifetime)} counts months or years, which differ in length; "
                    "write it in days, or give one lifetime for all, as in --ttl 365d"
                )
            if not self._dated and simplified(lifetime) not in LIFETIME_NAMES:
                notify(f"{show(lifetime)} is taken as {self._times.unit}, as the times; see --unit")

    def _cells(self, chunk: Chunk, parts: Parts) -> Cells:
        shared_day = self._shared_day and parts == self._layout.t_del
        return _joined(chunk, parts, shared_day, self._times.notify)

    def observe(self, chunk: Chunk) -> None:
        """Look for what settles the decimal mark and the order in dates."""
        layout = self._layout
        for parts in filter(None, (layout.t_arr, layout.t_del)):
            if not self._dated:
                numbers.observe(chunk.column(parts[0]), self._numbers)
            elif self._times.order is None and not dates.is_typed(cells := chunk.column(parts[0])):
                dates.observe(arrow.as_text(cells), self._times)
        if layout.lifetime is not None:
            numbers.observe(chunk.column(layout.lifetime), self._numbers)

    def _read_numbers(self, cells: Cells, blanks: tuple[str, ...]) -> tuple[Times, list[Fault]]:
        times = numbers.read_numbers(cells, self._numbers)
        bad = times.absent
        if bad.any():
            bad = bad & ~arrow.among(arrow.as_text(cells), blanks, bad)
        faults = numbers.number_fault(bad, cells, self._numbers, "is not a finite time")

        def explain(row: int, otherwise: Callable[[int], str] = faults[-1].explain) -> str:
            cell = arrow.cell_at(cells, row)
            if is_date(cell):
                return f"{show(cell)} is a date, but earlier times are a number"
            return (
                otherwise(row)
                if is_number(cell)
                else f"{show(cell)} is neither a finite number nor a date"
            )

        return times, [*faults[:-1], faults[-1]._replace(explain=explain)]

    def _read_dates(self, cells: Cells, parts: Parts) -> Dates:
        read = dates.read_dates(cells, self._times, self._times.packed)
        families = self._families.setdefault(parts, set())
        families |= read.families
        if len(families) > 1:
            self._times.notify(
                f"{show(parts[0])} mixes forms of dates; a spreadsheet may have swapped the day "
                "and the month in some"
            )
        if self._zoned is None and read.good.any():
            self._zoned = bool(read.zoned[read.good.argmax()])
        own, other = ("without", "with") if self._zoned else ("with", "without")
        advice = f"it is a date {own} a zone, but earlier ones are {other}; give --timezone"
        read.reject(
            read.good & (read.zoned != self._zoned), f"{advice}, as in --timezone UTC", True
        )
        return read

    def _date_faults(self, read: Dates, cells: Cells) -> list[Fault]:
        explain = partial(dates.explain, read, cells)
        return [
            Fault(read.unsettled, UNSETTLED, explain),
            Fault(read.unreadable, UNREADABLE, explain),
        ]

    def _settle_repeats(self, arrivals: Dates, ends: Dates | None) -> None:
        zone = self._times.zone
        if not self._times.options.strict and settle_repeats(arrivals, ends, self._latest).any():
            self._times.notify(
                f"some times fall in an hour that clocks in {zone} repeat; each is read so that "
                "its row lasts least, or else so that it follows the row before"
            )
        for read in filter(None, (arrivals, ends)):
            read.reject(read.repeated, f"clocks in {zone} skip or repeat it, and it has no offset")
        if arrivals.good.any():
            self._latest = arrivals.readings(np.flatnonzero(arrivals.good)[-1])[0][0]

    def _read_both(self, chunk: Chunk) -> list[tuple[Times, list[Fault]]]:
        """The arrivals, and the deletions if they have a column."""
        columns = [parts for parts in (self._layout.t_arr, self._layout.t_del) if parts]
        cells = [self._cells(chunk, parts) for parts in columns]
        if not self._dated:
            return list(map(self._read_numbers, cells, (EMPTY, NEVER)))
        read = list(map(self._read_dates, cells, columns))
        if self._shared_day and (overnight := read[1].good & (read[1].local < read[0].local)).any():
            read[1].local[overnight] += DAY
            self._times.notify(
                "an end that is earlier in the day than its start is on the next day"
            )
        if self._times.zone is not None:
            self._settle_repeats(read[0], read[1] if len(read) > 1 else None)
        pairs = zip(read, cells, strict=True)
        return [(r.times(bool(self._zoned)), self._date_faults(r, c)) for r, c in pairs]

    def _never_active(self, t_arr: Times, t_del: Times) -> Fault:
        layout, there = self._layout, ~(t_arr.absent | t_del.absent)
        a, b = t_arr.values, t_del.values
        if a.dtype != b.dtype and max(abs(a).max(), abs(b).max()) >= EXACT:
            a, b = a.astype(object), b.astype(object)
        rows = there & (b <= a)

        def explain(row: int) -> str:
            end, start = time_text(t_del.item(row)), time_text(t_arr.item(row))
            return f"t_del must come after t_arr, but {end} is not after {start}"

        def remedy() -> str:
            if layout.t_del and 2 * (b < a)[rows].sum() > rows.sum():
                swapped = (
                    flag_for("--t-arr", layout.t_del, "+"),
                    flag_for("--t-del", layout.t_arr, "+"),
                )
                return f"the columns may be swapped: give {' '.join(swapped)}"
            length = "1h" if self._dated or self._times.unit else "100"
            return f"events with no length need one, as in --ttl {length}"

        return Fault(rows, NEVER_ACTIVE, explain, layout.t_del or [layout.lifetime or ""], remedy)

    def read(self, chunk: Chunk) -> tuple[Times, Times | None, list[Fault]]:
        layout = self._layout
        (t_arr, faults), *ends = self._read_both(chunk)
        empty = t_arr.absent & ~np.any([fault.rows for fault in faults], axis=0)
        faults.append(Fault(empty, NO_ARRIVAL, lambda row: "it is empty"))
        faults = _located(faults, layout.t_arr, "--t-arr")
        if ends:
            t_del, more = ends[0]
            faults += _located(more, layout.t_del, "--t-del")
        elif layout.lifetime is not None:
            cells = chunk.column(layout.lifetime)
            lengths, more = read_lifetimes(
                cells, self._unit, self._dated, self._times, self._numbers
            )
            faults += _located(more, (layout.lifetime,), "--lifetime")
            t_del = t_arr.plus(lengths)
        else:
            return t_arr, None, faults
        return t_arr, t_del, [*faults, self._never_active(t_arr, t_del)]
