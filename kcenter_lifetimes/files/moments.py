"""Single times and lengths of time, and what has been settled about those of a file."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.numbers import EMPTY, NumberReader, is_number, plain_numbers
from kcenter_lifetimes.files.options import Notify, ReadOptions, ignore_note

NEVER = (*EMPTY, "inf", "+inf", "infinity", "+infinity", "∞", "never")

_UNITS = {
    "nanoseconds": (Fraction(1, 10**9), "ns nanos"),
    "microseconds": (Fraction(1, 10**6), "us µs μs micros"),
    "milliseconds": (Fraction(1, 1000), "ms millis msec"),
    "seconds": (Fraction(1), "s sec secs second"),
    "minutes": (Fraction(60), "m min mins minute"),
    "hours": (Fraction(3600), "h hr hrs hour"),
    "days": (Fraction(86400), "d day"),
    "weeks": (Fraction(604800), "w week"),
}
UNITS = {name: size for unit, (size, short) in _UNITS.items() for name in [unit, *short.split()]}
"""In seconds."""
PACKED = "yyyymmdd"
"""The --time-unit of dates that are written as whole numbers."""

_SINCE_1970 = ("seconds", "milliseconds", "microseconds", "nanoseconds")
_RECENT = (10**8, 10**11)
"""Seconds since 1970, from 1973 on. The range spans a factor of 1,000, so one unit fits at most."""
_PACKED = re.compile(
    r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){0,2})?(\.0)?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?([+-]\d\d:\d\d|Z)?)?")
_AMOUNT = re.compile(r"\s*(\d{1,99}(?:\.\d{1,99})?)\s*([a-zµμ]+)")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_PERIOD = re.compile(r"p((?:[\d.]+[wd])*)(?:t((?:[\d.]+[hms])+))?")


def is_never(cell: str) -> bool:
    return cell.lower() in NEVER


def has_unit(length: str | None) -> bool:
    return length is not None and not is_number(length) and not is_never(length)


def are_packed_dates(cells: Sequence[str]) -> bool:
    """Whether most are like 20240131, perhaps with a time of day."""
    return 2 * sum(bool(_PACKED.fullmatch(cell)) for cell in cells) > len(cells)


def unit_since_1970(cells: Sequence[str]) -> str | None:
    """The unit in which these numbers are recent times, but for a few strays."""
    sizes = []
    for cell in cells:
        with suppress(InputError):
            sizes.append(abs(NumberReader(None, ";", ignore_note).read(cell)))
    sizes = sorted(sizes) or [0]
    low, middle = sizes[len(sizes) // 10], sizes[len(sizes) // 2]
    fitting = (
        u for u in _SINCE_1970 if _RECENT[0] <= low * UNITS[u] <= middle * UNITS[u] < _RECENT[1]
    )
    return next(fitting, None)


def seconds_in(cell: str) -> Fraction:
    """A length with its units, such as 1h30m, 01:30:00 or PT90M."""
    sign, text = (-1, cell[1:].lower()) if cell.startswith("-") else (1, cell.lower())
    if clock := _CLOCK.fullmatch(text):
        text = "{}d{}h{}m{}s".format(*clock.groups("0"))
    elif period := _PERIOD.fullmatch(text):
        text = "".join(period.groups(""))
    parts = _AMOUNT.findall(text)
    if not parts or _AMOUNT.sub("", text) or any(unit not in UNITS for _, unit in parts):
        raise InputError(f"{show(cell)} is not a length of time such as 90, 1h30m or 01:30:00")
    return sign * sum((Fraction(amount) * UNITS[unit] for amount, unit in parts), Fraction())


class TimeReader:
    """What holds for all the times of a file: their kind, their unit and the order in dates."""

    def __init__(
        self, options: ReadOptions, numbers: NumberReader, notify: Notify = ignore_note
    ) -> None:
        self.options, self.notify = options, notify
        self.order = options.date_order
        self.in_doubt = False
        self.packed = options.time_unit == PACKED
        self.unit = options.time_unit if options.time_unit in UNITS else None
        self._unit_note: str | None = None
        self._numbers = numbers
        if options.time_unit not in (None, PACKED, *UNITS):
            raise InputError(f"--time-unit {show(options.time_unit)} is not a unit such as s or ms")
        try:
            self.zone = None if options.timezone is None else ZoneInfo(options.timezone)
        except (KeyError, ValueError, OSError):
            problem = f"--timezone {show(options.timezone)} is not a zone such as Europe/Rome"
            raise InputError(problem) from None

    def recognise(self, cells: Sequence[str], named_unit: str | None, needed: bool) -> None:
        """Tell what numeric times count. `needed` says that some length of time has a unit."""
        if self.options.time_unit is not None or not cells:
            return
        if named_unit is None and are_packed_dates(cells):
            self.packed = needed
            if needed:
                self.notify(f"times such as {cells[0]} are taken as dates; see --time-unit")
            elif self.options.ttl is not None and not is_never(self.options.ttl):
                self.notify(
                    f"times such as {cells[0]} are taken as plain numbers; if they are dates, "
                    "give --ttl a unit, as in 7d"
                )
            return
        self.unit = named_unit or unit_since_1970(cells)
        since = ", as the column's name says" if named_unit else " since 1970"
        self._unit_note = f"the times are taken as {self.unit}{since}; see --time-unit"

    def tick(self, dated: bool) -> Fraction | None:
        """The seconds in one step of the times, if that is known. Dates step by microseconds."""
        if dated or self.unit is None:
            return UNITS["us"] if dated else None
        if self._unit_note is not None:
            self.notify(self._unit_note)
        return UNITS[self.unit]

    def steps(self, seconds: Fraction, dated: bool, cell: str) -> float:
        """A length in the times' own steps."""
        tick = self.tick(dated)
        if tick is None:
            raise InputError(
                f"the times are plain numbers, so {show(cell)} can have no unit; "
                "say what they count, as in --time-unit s"
            )
        steps = seconds / tick
        return round(steps) if steps.denominator == 1 or tick <= UNITS["us"] else float(steps)

    def length(self, text: str, dated: bool) -> Any:
        """A flag's length: a positive number for numeric times, a timedelta, or infinity."""
        if is_never(text) and text not in EMPTY[1:]:
            return math.inf
        unit = self.options.unit
        try:
            if not is_number(text):
                steps = self.steps(seconds_in(text), dated, text)
            elif unit is not None and self.tick(dated) is not None:
                amount = Fraction(Decimal(repr(plain_numbers().read(text))))
                steps = self.steps(amount * UNITS[unit], dated, text)
            elif dated:
                raise InputError(
                    f"the times are dates, so {text} needs a unit, as in {text}s; "
                    "or give --unit s, m, h or d"
                )
            else:
                steps = plain_numbers().read(text)
            if not steps > 0:
                raise InputError(f"a length of time must be above 0, not {show(text)}")
            return timedelta(microseconds=steps) if dated else steps
        except OverflowError:
            raise InputError(f"{show(text)} is too long a time") from None

    def read(self, cell: Any) -> Any:
        """A time from a flag or a log of answers. Dates are read as the file's are."""
        if self.packed and _PACKED.fullmatch(str(cell)):
            cell = str(cell)
        elif not isinstance(cell, str) or not cell or is_number(cell):
            return self._numbers.read(cell)
        if _ISO.fullmatch(cell):  # what a log holds, many times over
            with suppress(ValueError):
                moment = datetime.fromisoformat(cell)
                if moment.tzinfo is not None or self.zone is None:
                    return moment
        from kcenter_lifetimes.files.checking.dates import read_one_date

        return read_one_date(cell, self)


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
