"""Columns of dates."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Cells
from kcenter_lifetimes.files.values.date_forms import NO_DAY, NOT_A_DATE, DateForm, form_of
from kcenter_lifetimes.files.values.numerals import NEVER
from kcenter_lifetimes.files.values.written_times import Array
from kcenter_lifetimes.files.values.zones import DAY, SECOND, Dates, localise

MIDNIGHT = r"(?i)[T ]+(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$"
ORDERS = ("dmy", "mdy", "ymd")
PIVOT = 69
"""Years of two digits are 1969 to 2068, as in POSIX."""
TAIWAN = 1911
"""Years of three digits are counted from this one."""

_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
FIRST, LAST = (np.datetime64(t, "us").astype(np.int64) for t in (datetime.min, datetime.max))
_ORDERED = {"d": "day", "m": "month", "y": "year"}


class DateStyle(NamedTuple):
    order: str | None = None
    zone: ZoneInfo | None = None
    """For names such as CST. Dates with no zone at all are left to `Dates.place_in`."""
    packed: bool = False
    """Whether digits alone are a date, as in 20240131."""


class _Shapes:
    """The rows of a column, grouped by their shapes."""

    def __init__(self, text: Any) -> None:
        self._offsets, data = arrow.to_bytes(text)
        self._bytes = np.frombuffer(data, np.uint8)
        self.shapes, self._index = arrow.distinct(
            arrow.from_bytes(self._offsets, data.translate(_SHAPE))
        )

    def __iter__(self) -> Iterator[tuple[str, Array]]:
        order = np.argsort(self._index, kind="stable")
        ends = np.cumsum(np.bincount(self._index))
        return zip(self.shapes, np.split(order, ends[:-1]), strict=True)

    def parts(self, form: DateForm, rows: Array) -> dict[str, Array]:
        starts, found = self._offsets[rows].astype(np.intp), {}
        for name, (start, end) in form.spans.items():
            number = np.zeros(len(rows), np.int64)
            for place in range(start, min(end, start + 6) if name == "fraction" else end):
                number = number * 10 + (self._bytes[starts + place] - ord("0"))
            found[name] = number * 10 ** max(6 - end + start, 0) if name == "fraction" else number
        return found


def _may_be_iso(text: Any) -> bool:
    """Whether each cell that is not blank has a hyphen after four characters."""
    offsets, data = arrow.to_bytes(text)
    starts = offsets[:-1][offsets[1:] > offsets[:-1]]
    second, fifth = (np.frombuffer(data, np.uint8).take(starts + i, mode="clip") for i in (1, 4))
    return bool(((fifth == ord("-")) & (second >= ord("0"))).all())


def unordered(text: Any) -> Iterator[tuple[Array, DateForm, dict[str, Array]]]:
    """The rows whose form does not tell the order of day, month and year, with their parts."""
    for shape, rows in () if _may_be_iso(text) else (shapes := _Shapes(text)):
        with suppress(InputError):
            if "first" in (form := form_of(shape)).spans:
                yield rows, form, shapes.parts(form, rows)


def in_order(form: DateForm, parts: dict[str, Array], order: str) -> dict[str, Array]:
    """The day, the month and the year that those parts stand for in an order such as "dmy"."""
    written = [parts[name] for name in ("first", "middle", "last") if name in parts]
    letters = order.replace("m", "") if form.month else order
    named = {"month": np.full(len(written[0]), form.month or 0)}
    named |= zip(map(_ORDERED.__getitem__, letters), written, strict=True)
    if form.has_short_year:
        named["year"] = named["year"] + np.where(named["year"] < PIVOT, 2000, 1900)
    return named


def _read_form(
    dates: Dates, rows: Array, form: DateForm, parts: dict[str, Array], style: DateStyle
) -> None:
    zero = np.zeros(len(rows), np.int64)
    if "milliseconds" in parts:
        dates.local[rows] = parts["milliseconds"] * 1000
        dates.set_offsets(rows, 0)
        return
    if "first" in parts:
        parts |= in_order(form, parts, style.order or "dmy")
    elif form.spans["year"] == (0, 3):
        parts["year"] += TAIWAN
    year, month, day = parts["year"], parts.get("month", form.month or 0), parts["day"]
    hour, minute, second = (parts.get(name, zero) for name in ("hour", "minute", "second"))
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    first_day, next_month = ((months + n).astype("M8[D]").astype(np.int64) for n in (0, 1))
    no_day = (year < 1) | (month < 1) | (month > 12) | (day < 1) | (first_day + day > next_month)
    no_time = (minute > 59) | (second > 59) | (hour > (12 if form.half else 24))
    hour = hour % 12 + 12 * (form.half == "p") if form.half else hour
    clock = ((hour * 60 + minute) * 60 + second) * SECOND + parts.get("fraction", zero)
    dates.local[rows] = (first_day + day - 1) * DAY + clock
    if form.sign is not None:
        hours, minutes, seconds = (
            parts.get(f"offset_{n}", zero) for n in ("hour", "minute", "second")
        )
        no_time |= (hours > 23) | (minutes > 59)
        dates.set_offsets(rows, form.sign * ((hours * 60 + minutes) * 60 + seconds))
    how = f" in {style.order or 'any'} order; see --date-order" if "first" in parts else ""
    dates.reject(rows[no_time | (clock > DAY)], "no such time of day")
    null = (year == 0) & (month == 0) & (day == 0)  # as MySQL writes it
    dates.absent[rows[null]] = True
    dates.reject(rows[no_day & ~null], f"no such day{how}")
    if form.zone_name is not None:
        localise(dates, rows, style.zone, form.zone_name)


def _read_rare_iso(dates: Dates, rows: Array, text: Any) -> None:
    """Dates by week, such as 2013-W14-3."""
    for row in rows:
        with suppress(ValueError):
            moment = datetime.fromisoformat(text[row].as_py())
            dates.local[row] = np.datetime64(moment.replace(tzinfo=None), "us").astype(np.int64)
            dates.unreadable[row] = False
            if (offset := moment.utcoffset()) is not None:
                dates.set_offsets(row, int(offset.total_seconds()))


def _by_shapes(text: Any, style: DateStyle) -> Dates:
    dates, shapes = Dates(len(text)), _Shapes(text)
    for shape, rows in shapes:
        try:
            if shape.lower() in NEVER:
                dates.absent[rows] = True
                continue
            if not style.packed and not shape.strip("-+").replace(".", "", 1).strip("0"):
                raise InputError("it is a number, but earlier times are dates")
            form = form_of(re.sub(r"^(0{8,})\.0$", r"\1", shape))
        except InputError as error:
            dates.reject(rows, str(error))
            if str(error) == NOT_A_DATE and shape.startswith(("0000-W", "0000W")):
                _read_rare_iso(dates, rows, text)
        else:
            dates.families.add(form.family)
            dates.short_years |= form.has_short_year
            _read_form(dates, rows, form, shapes.parts(form, rows), style)
    return dates


def _from_timestamps(cells: Any) -> Dates:
    """Arrow's own dates."""
    dates = Dates(len(cells))
    if not pa.types.is_timestamp(cells.type):
        cells = cells.cast(pa.timestamp("ms"))
    per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[cells.type.unit]
    dates.absent = arrow.nulls(cells)
    seconds, rest = np.divmod(
        np.where(dates.absent, 0, arrow.to_numpy(cells, np.int64)), per_second
    )
    dates.local = np.clip(seconds, -(2**40), 2**40) * SECOND + rest * SECOND // per_second
    if cells.type.tz is not None:
        offsets = np.zeros(len(cells), np.int64)
        with suppress(pa.ArrowException):  # without a database of zones, they are shown in UTC
            local = arrow.to_numpy(pc.local_timestamp(cells), np.int64) // per_second
            offsets = np.where(dates.absent, 0, local - seconds)
        dates.local += offsets * SECOND
        dates.set_offsets(slice(None), offsets)
    return dates


def _by_arrow(text: Any) -> Dates | None:
    """The quick way, for a column in ISO 8601 that has no offsets but perhaps a Z."""
    offsets, data = arrow.to_bytes(text)
    filled = offsets[1:] > offsets[:-1]
    last = np.frombuffer(data, np.uint8)[offsets[1:][filled] - 1]
    zulu = b"Z" in data
    if not filled.any() or not _may_be_iso(text) or (zulu and (last != ord("Z")).any()):
        return None
    if not zulu and re.search(rb":.*[+-]", data[: offsets[filled.argmax() + 1]]):
        return None  # failing would take longer
    try:
        parsed = arrow.replaced(text, ~filled, None).cast(
            pa.timestamp("us", "UTC" if zulu else None)
        )
    except pa.ArrowInvalid:
        return None
    dates = Dates(len(text))
    dates.local, dates.absent = np.where(filled, arrow.to_numpy(parsed, np.int64), 0), ~filled
    dates.families.add("year first")
    if zulu:
        dates.set_offsets(slice(None), 0)
    return dates


def is_typed(cells: Cells) -> bool:
    kind = None if isinstance(cells, list) else cells.type
    return kind is not None and (pa.types.is_timestamp(kind) or pa.types.is_date(kind))


def read_dates(cells: Cells, style: DateStyle) -> Dates:
    if is_typed(cells):
        dates = _from_timestamps(cells)
    else:
        text = arrow.as_text(cells)
        dates = _by_arrow(text) or _by_shapes(text, style)
    dates.reject(dates.good & ((dates.local < FIRST) | (dates.local > LAST)), "no such year")
    return dates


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
    if len(texts) == 2:
        day, clock = pc.replace_substring_regex(texts[0], MIDNIGHT, ""), texts[1]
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


def explain(dates: Dates, cells: Cells, row: int) -> str:
    cell, problem = show(arrow.cell_at(cells, row)), dates.problems[row]
    if problem.startswith("it is "):
        return f"{cell} {problem.removeprefix('it ')}"
    return f"{cell} cannot be read as a time: {problem}"


def _read_one(cell: str, style: DateStyle) -> datetime:
    dates = read_dates(text := arrow.from_strings([cell]), style)
    dates.place_in(style.zone)
    dates.reject(dates.absent, NOT_A_DATE)
    dates.reject(dates.repeated, f"clocks in {style.zone} skip or repeat it; write its UTC offset")
    if not dates.good[0]:
        raise InputError(explain(dates, text, 0))
    moment: datetime = dates.times(bool(dates.zoned[0])).item(0)
    return moment


def read_one_date(cell: str, style: DateStyle) -> datetime:
    """Without an order, it must mean the same in every order in which it is a date."""
    readings = set()
    for order in [style.order] if style.order else ORDERS:
        with suppress(InputError):
            readings.add(_read_one(cell, style._replace(order=order)))
    if len(readings) > 1:
        raise InputError(f"the order of the parts of {show(cell)} is ambiguous; give --date-order")
    return readings.pop() if readings else _read_one(cell, style)


class DateOrder:
    """The orders of day, month and year that the dates so far allow."""

    def __init__(self) -> None:
        self.orders = list(ORDERS)
        self.reason = ""
        self._firsts: set[int] = set()
        self._lasts: set[int] = set()

    def observe(self, text: Any) -> int | None:
        """Gives the first row that still has two meanings."""
        readings, failures = [], dict[str, int]()
        for rows, form, parts in unordered(text):
            named = {order: in_order(form, parts, order) for order in self.orders}
            fits = {
                order: (p["month"] <= 12) & (p["day"] <= 31) & (p["day"] * p["month"] > 0)
                for order, p in named.items()
            }
            if form.has_short_year:
                self._firsts.update(np.unique(parts["first"]).tolist())
                self._lasts.update(np.unique(parts["last"]).tolist())
            valid = np.any(list(fits.values()), axis=0)
            for order in self.orders:
                if (failing := rows[valid & ~fits[order]]).size:
                    failures[order] = min(failures.get(order, len(text)), int(failing[0]))
            days = {o: (p["year"] * 100 + p["month"]) * 100 + p["day"] for o, p in named.items()}
            readings.append((rows[valid], {order: d[valid] for order, d in days.items()}))
        for order in sorted(failures, key=failures.__getitem__):
            if len(self.orders) > 1:
                self.orders.remove(order)
                self.reason = f"no other fits {text[failures[order]].as_py()}"
        if "ymd" in self.orders[1:] and len(self._firsts) > 3 * max(len(self._lasts), 1):
            self.orders.remove("ymd")
            self.reason = "the last part changes far less than the first, so it is the year"
        open_rows = [
            rows[np.ptp([days[order] for order in self.orders], axis=0) > 0]
            for rows, days in readings
        ]
        return min((int(rows[0]) for rows in open_rows if len(rows)), default=None)


def rough_times(text: Any, order: str | None = None, others: Sequence[Any] = ()) -> Array:
    """Seconds since 1970, with NaN where there is no date. For a first look only.

    Without an order, the one is taken that best fits this column and the `others`.
    """
    search = DateOrder()
    for column in () if order else (*others, text):
        search.observe(column)
    dates = read_dates(text, DateStyle(order or search.orders[0], packed=True))
    return np.where(dates.good | dates.unsettled, dates.local / SECOND - dates.offsets[0], np.nan)
