"""Times and lengths of time from flags and logs, in the terms of a file's own times."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.options import Notify, ReadOptions, ignore_note
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.values.lengths import (
    PACKED,
    PACKED_DATE,
    TAIWAN,
    UNITS,
    UnitError,
    seconds_in,
)
from kcenter_lifetimes.files.values.numerals import FOREVER, is_number, number_in

_ISO = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?([+-]\d\d:\d\d|Z)?)?")


@dataclass(eq=False)
class TimeReader:
    """Reads single times and lengths so that they can be compared with the times of a plan."""

    plan: Plan
    options: ReadOptions
    notify: Notify = ignore_note
    language: str = "en"
    """That of the words in the file's dates, as far as they show it."""

    def __post_init__(self) -> None:
        unit, zone = self.options.time_unit, self.options.timezone
        if unit not in (None, PACKED, *UNITS):
            raise InputError(f"--time-unit {show(unit)} is not a unit such as s or ms")
        try:
            self.zone = None if zone is None else ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            town = "/" + str(zone).lower().replace(" ", "_").rpartition("/")[2]
            like = sorted(key for key in available_timezones() if key.lower().endswith(town))
            problem = f"--timezone {show(zone)} is not a zone such as Europe/Rome"
            raise AdvisedError(problem, *(f"--timezone {key}" for key in like)) from None

    def tick(self, dated: bool) -> Fraction | None:
        """The seconds in one step of the times, if that is known. Dates step by microseconds."""
        unit = self.plan.time_unit
        if dated or unit is None:
            return UNITS["us"] if dated else None
        if self.options.time_unit is None:
            since = " since 1970" if self.plan.since_1970 else ", as the column's name says"
            self.notify(f"the times are taken as {unit}{since}; see --time-unit")
        return UNITS[unit]

    def steps(self, cell: str, dated: bool, unit: str | None, mark: str = ".") -> float:
        """A length in the times' own steps. `unit` is that of a bare number."""
        if not is_number(cell):
            seconds = seconds_in(cell)
        elif abs(amount := number_in(cell, mark)) == math.inf:
            raise InputError(f"{show(cell)} is too long a time")
        elif unit is not None and self.tick(dated) is not None:
            seconds = Fraction(repr(amount)) * UNITS[unit]
        elif dated:
            likely = "d" if self.plan.packed in (7, 8) else "s"
            raise UnitError(
                f"the times are dates, so {cell} needs a unit, as in {cell}{likely}; "
                f"or give --unit {likely}, or another of s, m, h and d",
                *(f"--unit {unit}" for unit in dict.fromkeys(likely + "smhd")),
            )
        else:
            return amount
        if (tick := self.tick(dated)) is None:
            likely = self.plan.others.get("times count", ["s"])[0]
            why = " (they look like Excel's day numbers)" * (likely == "d")
            raise UnitError(
                f"the times are plain numbers, so {show(cell)} can have no unit; "
                f"say what they count{why}, as in --time-unit {likely}",
                f"--time-unit {likely}",
            )
        steps = seconds / tick
        return round(steps) if steps.denominator == 1 or tick <= UNITS["us"] else float(steps)

    def length(self, text: str, dated: bool) -> Any:
        """A positive number for numeric times, a timedelta for dates, or infinity."""
        if text.lower() in ("", *FOREVER):
            return math.inf
        try:
            if not (steps := self.steps(text, dated, self.options.unit)) > 0:
                raise InputError(f"a length of time must be above 0, not {show(text)}")
            return timedelta(microseconds=steps) if dated else steps
        except OverflowError:
            raise InputError(f"{show(text)} is too long a time") from None

    def read(self, cell: object) -> Any:
        """A number or a datetime. A date becomes a number if the file writes its dates as such."""
        plan = self.plan
        if plan.dated and plan.packed and PACKED_DATE.fullmatch(str(cell)):
            cell = str(cell)
        elif not isinstance(cell, str) or not cell or is_number(cell):
            return number_in(cell)
        moment = self._date(cell)
        if plan.dated:
            return moment
        if plan.packed == 7:
            return int(f"{moment.year - TAIWAN}{moment:%m%d}")
        if plan.packed:
            return int(f"{moment:%Y%m%d%H%M%S}"[: plan.packed])
        if not (plan.since_1970 and (tick := self.tick(False))):
            return moment
        if moment.tzinfo is None:
            self.notify("a date with no zone is taken as UTC beside these times; see --timezone")
        since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.fromtimestamp(0, UTC)
        steps = since // timedelta(microseconds=1) * UNITS["us"] / tick
        return int(steps) if steps.denominator == 1 else float(steps)

    def _date(self, cell: str) -> datetime:
        if _ISO.fullmatch(cell):  # what a log holds, many times over
            with suppress(ValueError):
                moment = datetime.fromisoformat(cell)
                if moment.tzinfo is not None or self.zone is None:
                    return moment
        from kcenter_lifetimes.files.values.date_orders import read_one_date
        from kcenter_lifetimes.files.values.dates import DateStyle

        style = DateStyle(self.plan.date_order, self.plan.packed > 0, self.language)
        return read_one_date(cell, style, self.zone)
