"""Columns of dates."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files import cells as arrow
from kcenter_lifetimes.files.batches import Array
from kcenter_lifetimes.files.checking.zones import DAY, SECOND, Dates, localise
from kcenter_lifetimes.files.date_forms import NOT_A_DATE, DateForm, form_of
from kcenter_lifetimes.files.moments import NEVER, TimeReader
from kcenter_lifetimes.files.tables import Cells

_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
_FIRST, _LAST = (np.datetime64(t, "us").astype(np.int64) for t in (datetime.min, datetime.max))
_ORDERED = {"d": "day", "m": "month", "y": "year"}
_PIVOT = 69
"""Years of two digits are 1969 to 2068, as in POSIX."""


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
            for place in range(start, min(end, start + 6)):
                number = number * 10 + (self._bytes[starts + place] - ord("0"))
            found[name] = number * 10 ** max(6 - end + start, 0) if name == "fraction" else number
        return found


def _has_short_year(form: DateForm) -> bool:
    return "last" in form.spans and form.spans["last"][1] - form.spans["last"][0] < 4


def _may_be_iso(text: Any) -> bool:
    """Whether each cell that is not blank has a hyphen after four characters."""
    offsets, data = arrow.to_bytes(text)
    starts = offsets[:-1][offsets[1:] > offsets[:-1]]
    second, fifth = (np.frombuffer(data, np.uint8).take(starts + i, mode="clip") for i in (1, 4))
    return bool(((fifth == ord("-")) & (second >= ord("0"))).all())


def observe(text: Any, times: TimeReader) -> None:
    """Look for a date that settles the order of day and month."""
    if times.order is not None or _may_be_iso(text):
        return
    shapes, telling = _Shapes(text), []
    for shape, rows in shapes:
        with suppress(InputError):
            form = form_of(shape)
            if "middle" in form.spans and not _has_short_year(form):
                parts = shapes.parts(form, rows)
                first, middle = parts["first"], parts["middle"]
                times.in_doubt |= bool((first != middle).any())
                tells = ((first > 12) != (middle > 12)) & (np.maximum(first, middle) <= 31)
                if tells.any():
                    i = tells.argmax()
                    telling.append((rows[i], "dmy" if first[i] > 12 else "mdy"))
    if telling:
        times.order, times.in_doubt = min(telling)[1], False


def _put_in_order(form: DateForm, parts: dict[str, Array], times: TimeReader) -> Array:
    """Name the parts whose order was in doubt. Gives the rows where it still is."""
    short, order = _has_short_year(form), times.order or "dmy"
    if form.month:
        order = order.replace("m", "")
    written = [parts[name] for name in ("first", "middle", "last") if name in parts]
    parts |= zip(map(_ORDERED.__getitem__, order), written, strict=True)
    if short and times.options.date_order is None:
        return np.ones(len(written[0]), bool)
    if short:
        parts["year"] = parts["year"] + np.where(parts["year"] < _PIVOT, 2000, 1900)
        times.notify(f"years of two digits are read as {1900 + _PIVOT} to {1999 + _PIVOT}")
    could_swap: Array = (written[0] != written[1]) & (np.maximum(written[0], written[1]) <= 12)
    return could_swap & (times.order is None)


def _read_form(
    dates: Dates, rows: Array, form: DateForm, parts: dict[str, Array], times: TimeReader
) -> None:
    zero = np.zeros(len(rows), np.int64)
    doubtful = _put_in_order(form, parts, times) if "first" in parts else zero > 0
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
    in_order = f" in {times.order or 'any'} order; see --date-order" if "first" in parts else ""
    dates.reject(rows[no_time | (clock > DAY)], "no such time of day")
    null = (year == 0) & (month == 0) & (day == 0)  # as MySQL writes it
    dates.absent[rows[null]] = True
    dates.reject(rows[no_day & ~null], f"no such day{in_order}")
    choices = "dmy, mdy or ymd" if _has_short_year(form) else "dmy or mdy"
    advice = f"the order of its parts is ambiguous; give --date-order {choices}"
    dates.reject(rows[doubtful], advice, unsettled=True)
    if form.zone_name is not None:
        localise(dates, rows, times.zone, form.zone_name)


def _read_rare_iso(dates: Dates, rows: Array, text: Any) -> None:
    """Dates by week, such as 2013-W14-3."""
    for row in rows:
        with suppress(ValueError):
            moment = datetime.fromisoformat(text[row].as_py())
            dates.local[row] = np.datetime64(moment.replace(tzinfo=None), "us").astype(np.int64)
            dates.unreadable[row] = False
            if (offset := moment.utcoffset()) is not None:
                dates.set_offsets(row, int(offset.total_seconds()))


def _by_shapes(text: Any, times: TimeReader, packed: bool) -> Dates:
    dates, shapes = Dates(len(text)), _Shapes(text)
    for shape, rows in shapes:
        try:
            if shape.lower() in NEVER:
                dates.absent[rows] = True
                continue
            if not packed and not shape.strip("-+").replace(".", "", 1).strip("0"):
                raise InputError("it is a number, but earlier times are dates")
            form = form_of(re.sub(r"^(0{8,})\.0$", r"\1", shape))
        except InputError as error:
            dates.reject(rows, str(error))
            if str(error) == NOT_A_DATE and shape.startswith(("0000-W", "0000W")):
                _read_rare_iso(dates, rows, text)
        else:
            dates.families.add(form.family)
            _read_form(dates, rows, form, shapes.parts(form, rows), times)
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
    if not _may_be_iso(text) or (zulu and (last != ord("Z")).any()):
        return None
    if not zulu and re.search(rb":.*[+-]", data[: offsets[filled.argmax() + 1]]):
        return None  # failing would take longer
    if not filled.all():
        text = pc.if_else(arrow.from_numpy(filled), text, pa.nulls(len(text), pa.string()))
    try:
        parsed = text.cast(pa.timestamp("us", "UTC" if zulu else None))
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


def read_dates(cells: Cells, times: TimeReader, packed: bool) -> Dates:
    """`packed` lets digits alone be a date, as in 20240131."""
    if is_typed(cells):
        dates = _from_timestamps(cells)
    else:
        text = arrow.as_text(cells)
        dates = _by_arrow(text) or _by_shapes(text, times, packed)
    dates.reject(dates.good & ((dates.local < _FIRST) | (dates.local > _LAST)), "no such year")
    if times.zone is not None:
        localise(dates, np.flatnonzero(dates.good & ~dates.zoned), times.zone)
    return dates


def explain(dates: Dates, cells: Cells, row: int) -> str:
    cell, problem = show(arrow.cell_at(cells, row)), dates.problems[row]
    if problem.startswith("it is "):
        return f"{cell} {problem.removeprefix('it ')}"
    return f"{cell} cannot be read as a time: {problem}"


def read_one_date(cell: str, times: TimeReader) -> Any:
    text = arrow.from_strings([cell])
    observe(text, times)
    dates = read_dates(text, times, times.packed)
    dates.reject(dates.absent, NOT_A_DATE)
    dates.reject(dates.repeated, f"clocks in {times.zone} skip or repeat it; write its UTC offset")
    if not dates.good[0]:
        raise InputError(explain(dates, text, 0))
    return dates.times(bool(dates.zoned[0])).item(0)
