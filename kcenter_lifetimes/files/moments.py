"""Times and durations as people write them."""

import math
import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.numbers import NumberReader, is_number
from kcenter_lifetimes.files.options import ReadOptions

NEVER = ("", "inf", "+inf", "infinity", "+infinity", "∞", "never")

UNITS = {
    spelling: timedelta(**{unit: 1})
    for unit, spellings in {
        "milliseconds": "ms millis",
        "seconds": "s sec secs second",
        "minutes": "m min mins minute",
        "hours": "h hr hrs hour",
        "days": "d day",
        "weeks": "w week",
    }.items()
    for spelling in [unit, *spellings.split()]
}

_NUMERIC_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d{2})(?![\d:])(.*)")
_AMOUNT = re.compile(r"\s*(\d+(?:\.\d+)?)\s*([a-z]+)")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_NAMED_OFFSET = re.compile(r"\b(?:GMT|UTC)\s*(?=[+-]\d)", re.IGNORECASE)


def _known_zone(name: str | None, offset: int | None) -> tzinfo | None:
    if offset is not None:
        return timezone(timedelta(seconds=offset))
    if name is None:
        return None
    raise InputError(f"the zone name {name} is ambiguous; write an offset, or use --timezone")


def _parse_freely(text: str) -> datetime:
    from dateutil import parser

    # dateutil would read GMT+2 as two hours *behind*, and fills what is missing from a default.
    text = _NAMED_OFFSET.sub("", text)
    first, second = (
        parser.parse(text, default=default, tzinfos=_known_zone)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
    )
    if first != second or not re.search(r"\d{4}", text):
        raise InputError("a date needs a day, a month and a four-digit year")
    return first  # type: ignore[no-any-return]


class TimeReader:
    """Reads a file's times. A numeric date's order is settled by the first one that tells."""

    def __init__(self, options: ReadOptions, numbers: NumberReader) -> None:
        self.order = options.date_order
        self.in_doubt = False
        self._numbers = numbers
        self._order_given = options.date_order is not None
        try:
            self._zone = None if options.timezone is None else ZoneInfo(options.timezone)
        except (KeyError, ValueError, OSError):
            problem = f"--timezone {show(options.timezone)} is not a zone such as Europe/Rome"
            raise InputError(problem) from None

    def observe(self, cell: Any) -> None:
        match = _NUMERIC_DATE.fullmatch(cell) if isinstance(cell, str) else None
        if match is None:
            self._numbers.observe(cell)
        elif self.order is None:
            if int(match[1]) > 12 or int(match[3]) > 12:
                self.order = "dmy" if int(match[1]) > 12 else "mdy"
            self.in_doubt = self.order is None

    def _year_first(self, match: re.Match[str]) -> str:
        self.observe(match[0])
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        short = len(match[4]) == 2
        if (short and not self._order_given) or (self.order is None and first != second):
            choices = "dmy, mdy or ymd" if short else "dmy or mdy"
            raise InputError(f"the order of its parts is ambiguous; give --date-order {choices}")
        parts = dict(zip(self.order or "dmy", (first, second, third), strict=True))
        year = parts["y"] + ((2000 if parts["y"] < 69 else 1900) if short else 0)
        try:
            day = datetime(year, parts["m"], parts["d"])
        except ValueError:
            raise InputError(f"no such day in {self.order} order; see --date-order") from None
        return f"{day.date().isoformat()}{match[5]}"

    def _in_zone(self, moment: datetime) -> datetime:
        if moment.tzinfo is not None or self._zone is None:
            return moment
        offset, other = (moment.replace(tzinfo=self._zone, fold=n).utcoffset() for n in (0, 1))
        if offset is None or offset != other:
            raise InputError(f"clocks in {self._zone} skip or repeat it; write its UTC offset")
        # A fixed offset, so that comparing and adding follow elapsed time and not the wall clock.
        return moment.replace(tzinfo=timezone(offset) if offset else UTC)

    def read(self, cell: Any) -> Any:
        if not isinstance(cell, str) or not cell or is_number(cell):
            return self._numbers.read(cell)
        try:
            match = _NUMERIC_DATE.fullmatch(cell)
            text = self._year_first(match) if match else cell
            try:
                return self._in_zone(datetime.fromisoformat(text))
            except InputError:
                raise
            except ValueError:
                return self._in_zone(_parse_freely(text))
        except InputError as error:
            raise InputError(f"{show(cell)} cannot be read as a time: {error}") from None
        except (ValueError, ArithmeticError):
            raise InputError(f"{show(cell)} is neither a number nor a date") from None


def is_never(cell: Any) -> bool:
    return cell == math.inf or (isinstance(cell, str) and cell.lower() in NEVER)


def read_duration(cell: Any, numbers: NumberReader, unit: str | None, dates: bool) -> Any:
    """A positive number for numeric times, a timedelta for dates, or infinity."""
    if is_never(cell):
        return math.inf
    duration: Any
    try:
        if is_number(cell) or not isinstance(cell, str):
            duration = numbers.read(cell)
            if dates and unit is None:
                raise InputError(
                    f"the times are dates, so {cell} needs a unit, as in {cell}s; or give --unit"
                )
            duration = duration * UNITS[unit] if dates and unit else duration
        else:
            duration = _with_units(cell)
            if not dates:
                raise InputError(f"the times are plain numbers, so {show(cell)} can have no unit")
    except OverflowError:
        raise InputError(f"{show(cell)} is too long a time") from None
    if not duration > (timedelta() if dates else 0):
        raise InputError(f"a length of time must be above 0, not {show(cell)}")
    return duration


def _with_units(cell: str) -> timedelta:
    text = cell.lower()
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    parts = _AMOUNT.findall(text)
    if _AMOUNT.sub("", text) or any(unit not in UNITS for _, unit in parts):
        raise InputError(f"{show(cell)} is not a length of time such as 90, 1h30m or 01:30:00")
    return sum((float(amount) * UNITS[unit] for amount, unit in parts), timedelta())


def later(t: Any, duration: Any, times: int = 1) -> Any:
    """t + times · duration. Decimals add as written, so 0.1 + 0.2 ties with a time of 0.3."""
    if duration == math.inf:
        return math.inf if times else t
    if isinstance(t, float) or isinstance(duration, float):
        return float(Decimal(repr(t)) + times * Decimal(repr(duration)))
    try:
        return t + times * duration
    except OverflowError:
        return math.inf  # past the year 9999, so after every date that a file can hold
