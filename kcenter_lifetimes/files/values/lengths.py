"""Lengths of time, and what numbers that are times may count."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.values.numerals import is_never, is_number, rough_numbers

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
_DAY = r"(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
PACKED_DATE = re.compile(
    rf"((1[89]|20)\d\d{_DAY}(([01]\d|2[0-3])([0-5]\d){{0,2}})?|(09|1[0-2])\d{_DAY})(\.0)?"
)
TAIWAN = 1911
"""Years of three digits are counted from this one."""
_AMOUNT = re.compile(r"\s*(\d{1,99}(?:\.\d{1,99})?)\s*([a-zµμ]+)")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_PERIOD = re.compile(r"p((?:[\d.]+[wd])*)(?:t((?:[\d.]+[hms])+))?")


class UnitError(AdvisedError):
    """A length means nothing until a flag says what it counts, or what the times do."""


def has_unit(length: str | None) -> bool:
    return length is not None and not is_number(length) and not is_never(length)


def are_packed_dates(cells: Sequence[str]) -> bool:
    """Whether most are like 20240131, perhaps with a time of day, or like Taiwan's 1130131."""
    fitting = [cell.removesuffix(".0") for cell in cells if PACKED_DATE.fullmatch(cell)]
    if fitting and len(fitting[0]) == 7:  # a count that passes a million may look so for a while
        return len(fitting) > 0.9 * len(cells) and len({cell[:5] for cell in fitting}) > 1
    return 2 * len(fitting) > len(cells)


def unit_since_1970(cells: Sequence[str]) -> str | None:
    """The unit in which these numbers are recent times, but for a few strays."""
    sizes = sorted(map(abs, rough_numbers(cells))) or [0]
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
