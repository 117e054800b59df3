"""Local times, and the offsets that tie them to UTC."""

from datetime import datetime, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from kcenter_lifetimes.files.values.arrays import Array
from kcenter_lifetimes.inputs.times import EPOCH

SECOND = 10**6
DAY = 86400 * SECOND
NOT_CALLED_SO = -(10**6)
_LARGE = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Europe/Rome", "Europe/Athens", "Asia/Kolkata", "Australia/Sydney"),
)


def _is_called(moment: datetime, name: str) -> bool:
    """ET stands for both EST and EDT."""
    own = moment.tzname() or ""
    return name in (own, own[:1] + own[2:])


@cache
def zones_called(name: str) -> list[str]:
    """For advice: a zone that uses a name such as CST, and one that uses it all year."""
    seasons = {
        key: [_is_called(datetime(2025, m, 1, tzinfo=ZoneInfo(key)), name) for m in (1, 7)]
        for key in (*_LARGE, *sorted(key for key in available_timezones() if "/" in key))
    }
    found = (next((key for key in seasons if test(seasons[key])), "") for test in (any, all))
    return list(dict.fromkeys(filter(None, found)))


@lru_cache(2**14)
def _offsets(zone: ZoneInfo, local: int, name: str | None) -> tuple[int, int]:
    moment: datetime = EPOCH + timedelta(microseconds=local)
    both = [moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    # For some zones, such as Brazil's BRT, the database has an offset in place of a name.
    if name and (str(both[0].tzname())[0] not in "+-" or zones_called(name)):
        both = [moment for moment in both if _is_called(moment, name)]
    seconds = [int((m.utcoffset() or timedelta()).total_seconds()) for m in both]
    return (seconds[0], seconds[-1]) if seconds else (NOT_CALLED_SO, NOT_CALLED_SO)


def offsets_in(zone: ZoneInfo, local: Array, name: str | None) -> Array:
    """Seconds east of UTC, before and after a change of clocks. A name such as CST must fit.

    Only the times of a day on which clocks change are looked up one by one.
    """
    days, index = np.unique(local // DAY * DAY, return_inverse=True)
    ends = [_offsets(zone, d, name) + _offsets(zone, d + DAY - 1, name) for d in days.tolist()]
    by_day = np.array(ends, np.int64).reshape(-1, 4)
    offsets = by_day[index, :2]
    for row in np.flatnonzero((by_day != by_day[:, :1]).any(axis=1)[index]):
        offsets[row] = _offsets(zone, int(local[row]), name)
    return offsets.T
