"""Local times, and the offsets that tie them to UTC."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from kcenter_lifetimes.files.values.written_times import DATES, Array, Times
from kcenter_lifetimes.inputs.times import EPOCH

SECOND = 10**6
DAY = 86400 * SECOND
_PLACES = {
    name: place
    for place, names in {
        "America/New_York": "EST EDT",
        "America/Chicago": "CST CDT",
        "America/Denver": "MST MDT",
        "America/Los_Angeles": "PST PDT",
        "Europe/London": "BST",
        "Europe/Lisbon": "WET WEST",
        "Europe/Athens": "EET EEST",
        "Europe/Moscow": "MSK",
        "Pacific/Auckland": "NZST NZDT",
        "Asia/Kolkata": "IST",
        "Asia/Tokyo": "JST",
        "Australia/Sydney": "AEST AEDT",
    }.items()
    for name in names.split()
}
"""For advice only: most of these names are used elsewhere too."""
_NONE = np.iinfo(np.int64).min


class Dates:
    """A column of dates while it is being read."""

    def __init__(self, count: int) -> None:
        self.local = np.zeros(count, np.int64)
        """Microseconds since 1970 on the clock on the wall."""
        self.offsets = np.zeros((2, count), np.int64)
        """Seconds east of UTC. The two differ in an hour that clocks repeat."""
        self.zoned, self.absent, self.unreadable, self.unsettled = np.zeros((4, count), bool)
        self.problems = np.empty(count, object)
        self.families: set[str] = set()
        self.short_years = False
        self.advice = ""
        """The flag that would settle the rows that are `unsettled`."""

    @property
    def good(self) -> Array:
        return ~(self.absent | self.unreadable)

    @property
    def repeated(self) -> Array:
        return self.good & (self.offsets[0] != self.offsets[1])  # type: ignore[no-any-return]

    def set_offsets(self, rows: Any, seconds: Any) -> None:
        self.offsets[:, rows], self.zoned[rows] = seconds, True

    def reject(self, rows: Array, problem: str, advice: str = "") -> None:
        self.unreadable[rows], self.unsettled[rows] = True, bool(advice)
        self.problems[rows] = f"{problem}, as in {advice}" if advice else problem
        self.advice = self.advice or (advice if self.unsettled.any() else "")

    def place_in(self, zone: ZoneInfo | None) -> None:
        """Give an offset to the dates that have none."""
        if zone is not None:
            localise(self, np.flatnonzero(self.good & ~self.zoned), zone)

    def readings(self, row: int) -> list[tuple[int, int]]:
        """Each moment that the row may mean, in UTC, with its offset."""
        return [(int(self.local[row] - o * SECOND), o) for o in self.offsets[:, row].tolist()]

    def times(self, zoned: bool) -> Times:
        offsets = np.where(self.good, self.offsets[0], 0)
        values = (np.where(self.good, self.local, 0) - offsets * SECOND).view(DATES)
        return Times(values, ~self.good, offsets=offsets if zoned else None)


@lru_cache(2**14)
def _offsets(zone: ZoneInfo, local: int, name: str | None) -> tuple[int, int]:
    """Before and after a change of clocks. With a name such as CST, only what is so called."""
    moment: datetime = EPOCH + timedelta(microseconds=local)
    both = [moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    fitting = [m.utcoffset() or timedelta() for m in both if name in (None, m.tzname())]
    seconds = [int(offset.total_seconds()) for offset in fitting] or [_NONE]
    return seconds[0], seconds[-1]


def localise(dates: Dates, rows: Array, zone: ZoneInfo | None, name: str | None = None) -> None:
    """Only the rows of a day on which clocks change are looked up one by one."""
    rows = rows[dates.good[rows]]
    if zone is None:
        advice = f"--timezone {_PLACES.get(name or '', 'Europe/Rome')}"
        dates.reject(rows, f"the zone name {name} is ambiguous; name the place", advice)
        return
    days, index = np.unique(dates.local[rows] // DAY * DAY, return_inverse=True)
    ends = [_offsets(zone, d, name) + _offsets(zone, d + DAY - 1, name) for d in days.tolist()]
    by_day = np.array(ends, np.int64).reshape(-1, 4)
    dates.set_offsets(rows, by_day[index, 0])
    for row in rows[(by_day != by_day[:, :1]).any(axis=1)[index]]:
        dates.offsets[:, row] = _offsets(zone, int(dates.local[row]), name)
    before, after = dates.offsets[:, rows]
    dates.reject(rows[before < after], f"clocks in {zone} skip it")
    dates.reject(rows[before == _NONE], f"clocks in {zone} are not on {name} then; see --timezone")


def settle_repeats(arrivals: Dates, ends: Dates | None, latest: int | None) -> Array:
    """Choose a reading of each time in an hour that clocks repeat. Gives the rows that had one.

    The reading with the shortest lifetime wins, then one that does not go back from the row before.
    `latest` is the arrival before these. A lone time with nothing before it stays as it is.
    """
    repeated = arrivals.good & (arrivals.repeated | (False if ends is None else ends.repeated))
    good = np.flatnonzero(arrivals.good)
    for row in np.flatnonzero(repeated).tolist():
        rank = int(np.searchsorted(good, row))
        before = arrivals.readings(good[rank - 1])[0][0] if rank else latest
        closings = ends.readings(row) if ends is not None and ends.good[row] else []
        if before is None and not closings:
            repeated[row] = False
            continue
        *_, offset, end_offset = min(
            (
                bool(closings) and end < start,
                abs(end - start) if closings else 0,
                before is not None and start < before,
                start,
                offset,
                end_offset,
            )
            for start, offset in arrivals.readings(row)
            for end, end_offset in closings or [(0, 0)]
        )
        arrivals.set_offsets(row, offset)
        if ends is not None and closings:
            ends.set_offsets(row, end_offset)
    return repeated
