"""Columns of dates."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values import zones
from kcenter_lifetimes.files.values.arrays import Array, Cells
from kcenter_lifetimes.files.values.date_forms import NO_DAY, RARE, DateForm, form_of, respelled
from kcenter_lifetimes.files.values.faults import UNREADABLE, UNSETTLED, Fault, read_each
from kcenter_lifetimes.files.values.lengths import TAIWAN
from kcenter_lifetimes.files.values.numerals import NEVER
from kcenter_lifetimes.files.values.written_times import DATES, Times
from kcenter_lifetimes.files.values.zones import DAY, SECOND

_CLOCK = r"[T ]+\d\d?:\d\d.*"
MIDNIGHT = r"(?i)[T ]+(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$"
ORDERS = ("dmy", "mdy", "ymd")
PIVOT = 69
"""Years of two digits are 1969 to 2068, as in POSIX."""
THAILAND = 543
"""So far ahead are the years that mostly stand beside Thai months."""
FIRST, LAST = (np.datetime64(t, "us").astype(np.int64) for t in (datetime.min, datetime.max))

_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
_ORDERED = {"d": "day", "m": "month", "y": "year"}
_FIRST_DAYS = np.arange("0000-01", "10000-02", dtype="M8[M]").astype("M8[D]").view(np.int64)
"""Of each month from the year 0 on, in days since 1970."""


class DateStyle(NamedTuple):
    order: str | None = None
    packed: bool = False
    """Whether digits alone are a date, as in 20240131."""
    language: str = "en"
    """For words that have another meaning in another."""


def forms_in(text: Any, packed: bool) -> tuple[list[DateForm | None], Array, list[Fault]]:
    """The different forms, which of them each row has, and the rows that hold no date."""

    def read(shape: str) -> DateForm | None:
        if not packed and re.fullmatch(r"[-+]?0*\.?0+\.?", shape):
            raise InputError("it is a number, but earlier times are dates")
        return None if shape.lower() in NEVER else form_of(re.sub(r"^(0{7,})\.0$", r"\1", shape))

    offsets, data = arrow.to_bytes(text)
    return read_each(arrow.from_bytes(offsets, data.translate(_SHAPE)), read)


def _parts(text: Any, shape: bytes, form: DateForm) -> dict[str, Any]:
    """The numbers in cells that have one shape. A part that the form lacks is 0."""
    cells = np.frombuffer(arrow.to_bytes(text)[1], np.uint8).reshape(len(text), -1)
    digits = cells.T[[i for i, byte in enumerate(shape) if byte == ord("0")]] - ord("0")
    parts: dict[str, Any] = defaultdict(int)
    for name, (start, end) in form.spans.items():
        width = 6 if name == "fraction" else end - start
        for i, digit in enumerate(digits[start:end][:width], 1):
            parts[name] += digit * np.int32(10 ** (width - i))
    return parts


class Dates:
    """A column of dates while it is being read."""

    def __init__(self, cells: Cells, style: DateStyle) -> None:
        self._cells, count = cells, len(cells)
        self.local = np.zeros(count, np.int64)
        """Microseconds since 1970 on the clock on the wall."""
        self.offsets = np.zeros((2, count), np.int64)
        """Seconds east of UTC. The two differ in an hour that clocks repeat."""
        self.good, self.zoned, self.misordered = np.zeros((3, count), bool)
        """A row that is not good has a fault, or else is empty."""
        self.faults: list[Fault] = []
        self.families: set[str] = set()
        self._zone_names: dict[str, Array] = defaultdict(lambda: np.zeros(count, bool))
        if arrow.is_dated(cells):
            self._read_typed(cells)
        else:
            self._read_text(arrow.as_text(cells), style)
        self.reject((self.local < FIRST) | (self.local > LAST), "no such year")

    def _explained(self, fault: Fault) -> Fault:
        def explain(row: int) -> str:
            cell, problem = show(arrow.cell_at(self._cells, row)), fault.explain(row)
            if problem.startswith("it is "):
                return f"{cell} {problem.removeprefix('it ')}"
            return f"{cell} cannot be read as a time: {problem}"

        return fault._replace(explain=explain)

    def reject(
        self, rows: Array, problem: str, choices: Sequence[str] = (), cause: str = UNREADABLE
    ) -> None:
        """`rows` is a mask or their numbers."""
        mask = np.zeros_like(self.good)
        mask[rows] = self.good[rows]
        if mask.any():
            self.good &= ~mask
            fault = Fault(mask, lambda row: problem, cause, choices=choices)
            self.faults.append(self._explained(fault))

    def _read_typed(self, cells: Any) -> None:
        if not pa.types.is_timestamp(cells.type):
            cells = cells.cast(pa.timestamp("ms"))
        per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[cells.type.unit]
        self.good, self.zoned[:] = ~arrow.nulls(cells), cells.type.tz is not None
        seconds, rest = np.divmod(arrow.to_numpy(cells, np.int64) * self.good, per_second)
        if cells.type.tz is not None:
            with suppress(pa.ArrowException):  # without a database of zones, they are shown in UTC
                local = arrow.to_numpy(pc.local_timestamp(cells), np.int64) // per_second
                self.offsets[:] = (local - seconds) * self.good
        seconds = np.clip(seconds, -(2**40), 2**40) + self.offsets[0]
        self.local = seconds * SECOND + rest * SECOND // per_second

    def _read_text(self, text: Any, style: DateStyle) -> None:
        forms, index, faults = forms_in(text, style.packed)
        if faults and arrow.matches(text, f"(?:{RARE.pattern}).*").any():
            text = arrow.from_strings(list(map(respelled, text.to_pylist())))
            forms, index, faults = forms_in(text, style.packed)
        self.faults = list(map(self._explained, faults))
        groups = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
        for form, rows in zip(forms, groups, strict=True):
            if form is not None:
                cells = text if len(forms) == 1 else text.take(arrow.from_numpy(rows))
                shape = cells[0].as_py().encode().translate(_SHAPE)
                self._read_form(rows, form, _parts(cells, shape, form), style)

    def _read_form(self, rows: Array, form: DateForm, p: dict[str, Any], style: DateStyle) -> None:
        named_month, half = form.senses_in([style.language])[0]
        self.good[rows] = True
        self.families.add(form.family)
        if "first" in p:
            letters = (style.order or "dmy").replace("m", "" if named_month else "m")
            written = [p[name] for name in ("first", "middle", "last") if name in p]
            p |= zip(map(_ORDERED.__getitem__, letters), written, strict=True)
        year, month, day = p["year"], named_month or p["month"], p["day"]
        self.good[rows[year + month + day == 0]] = False  # how MySQL writes an empty date
        if form.has_short_year:
            year = year + np.where(year < PIVOT, 2000, 1900)
        elif form.spans.get("year") == (0, 3):
            year = np.where(year < 150, year + TAIWAN, 0)  # 202 is more likely a slip for 2020
        elif named_month and "th" in form.senses:
            year = np.where(year > 2400, year - THAILAND, year)
        no_day = (month < 1) | (month > 12) | (day < 1) | (day > 31)
        if "first" in p:
            self.misordered[rows[no_day]] = True
            others = [f"--date-order {order}" for order in ORDERS if order != style.order]
            problem = f"no such day in {style.order or 'any'} order; see --date-order"
            self.reject(rows[no_day], problem, others)
        months = year * 12 + np.clip(month, 1, 12) - 1
        days = _FIRST_DAYS[months] + day - 1
        self.reject(rows[no_day | (year < 1) | (days >= _FIRST_DAYS[months + 1])], "no such day")
        half = form.half or half
        hour = p["hour"] % 12 + 12 * (half == "p") if half else p["hour"]
        clock = ((hour * 60 + p["minute"]) * 60 + p["second"]) * np.int64(SECOND) + p["fraction"]
        no_time = (p["minute"] > 59) | (p["second"] > 59) | (p["hour"] > (12 if half else 24))
        no_time |= (clock > DAY) | (p["offset_hour"] > 23) | (p["offset_minute"] > 59)
        self.reject(rows[no_time], "no such time of day")
        self.local[rows] = days * DAY + clock
        if form.sign is not None:
            offset = (p["offset_hour"] * 60 + p["offset_minute"]) * 60 + p["offset_second"]
            self.offsets[:, rows], self.zoned[rows] = form.sign * offset, True
        elif form.zone_name is not None:
            self._zone_names[form.zone_name][rows] = True

    def place_in(self, zone: ZoneInfo | None) -> None:
        """Give an offset to the dates that have none."""
        for name, mask in [*self._zone_names.items(), (None, self.good)]:
            choices = [f"--timezone {key}" for key in zones.zones_called(name)] if name else []
            if zone is not None:
                rows = np.flatnonzero(mask & self.good & ~self.zoned)
                before, after = zones.offsets_in(zone, self.local[rows], name)
                self.offsets[:, rows], self.zoned[rows] = (before, after), True
                self.reject(rows[before < after], f"clocks in {zone} skip it")
                problem = f"clocks in {zone} are not on {name} then; see --timezone"
                self.reject(rows[before == zones.NOT_CALLED_SO], problem, choices)
            elif name:
                example = choices[0] if choices else "--timezone Asia/Singapore"
                problem = f"the zone name {name} is ambiguous; name the place, as in {example}"
                self.reject(mask, problem, choices, UNSETTLED)

    @property
    def repeated(self) -> Array:
        return self.good & (self.offsets[0] != self.offsets[1])  # type: ignore[no-any-return]

    @property
    def utc(self) -> Array:
        return (self.local - self.offsets[0] * SECOND) * self.good  # type: ignore[no-any-return]

    def readings(self, row: int) -> list[tuple[int, int]]:
        """Each moment that the row may mean, in UTC, with its offset."""
        return [(int(self.local[row] - o * SECOND), o) for o in self.offsets[:, row].tolist()]

    def times(self, zoned: bool) -> Times:
        offsets = self.offsets[0] * self.good if zoned else None
        return Times(self.utc.view(DATES), ~self.good, offsets=offsets)


def joined(columns: Sequence[Cells], hours: bool, shared_day: bool = False) -> Cells:
    """A date and a time of day, or a year, a month and so on, as one text.

    `hours` says that a bare 8 is 08:00 and not 00:08. A time is empty where its date is, or, if
    that is the date of another time too, where its time of day is.
    """
    if len(columns) == 1:
        return columns[0]
    texts = [arrow.as_text(cells) for cells in columns]
    blank = [arrow.among(text, NEVER) for text in texts]
    texts = [arrow.replaced(text, rows, "") for text, rows in zip(texts, blank, strict=True)]
    if len(texts) == 2 and not blank[0].all() and arrow.matches(texts[0], r"(\d{4}(\.0)?)?").all():
        texts.append(arrow.from_strings(["1"] * len(texts[0])))  # a year and a month
    if len(texts) == 2:
        day = pc.replace_substring_regex(texts[0], _CLOCK if shared_day else MIDNIGHT, "")
        clock = texts[1]
        if hours:
            clock = pc.replace_substring_regex(clock, r"^(\d+)$", r"\1:00")
        short = arrow.from_numpy(arrow.matches(clock, r"\d{1,4}"))
        clock = pc.if_else(short, pc.utf8_lpad(clock, 4, "0"), clock)
        clock = pc.replace_substring_regex(clock, NO_DAY, "")
        clock = pc.replace_substring_regex(clock, r"^(\d\d)(\d\d)$", r"\1:\2")
        clock = pc.replace_substring_regex(clock, r"^(\d?\d)(\d\d)(\d\d)$", r"\1:\2:\3")
    else:
        texts = [pc.replace_substring_regex(text, r"\.0$", "") for text in texts]
        day = pc.binary_join_element_wise(*texts[:3], arrow.constant("-"))
        parts = texts[3:] + [arrow.constant("00")] * (len(texts) == 4) or [arrow.constant("")]
        clock = pc.binary_join_element_wise(*parts, arrow.constant(":"))
    whole = pc.binary_join_element_wise(day, clock, arrow.constant(" "))
    return arrow.replaced(whole, blank[shared_day], "")
