"""A lifetime given in place of a deletion time, added to the arrival."""

import math
import sys
from datetime import UTC, date, datetime, timedelta
from typing import Any

LONGEST_DAYS = 10**8
"""NumPy's microseconds overflow a little past this."""


def is_lifetime(value: Any) -> bool:
    return isinstance(value, timedelta) or type(value).__name__ == "timedelta64"


def for_numpy(lifetime: Any) -> Any:
    """A lifetime as a timedelta64."""
    import numpy

    if hasattr(lifetime, "to_timedelta64"):
        return lifetime.to_timedelta64()
    if isinstance(lifetime, timedelta) and abs(lifetime.days) > LONGEST_DAYS:
        return numpy.timedelta64(lifetime.days, "D")
    return numpy.timedelta64(lifetime)


def sum_that_fits(starts: Any, lengths: Any) -> Any:
    """datetime64 plus timedelta64, or None if the sum is past what its unit can hold."""
    try:
        ends = starts + lengths
        rough = starts.astype("M8[s]") + lengths.astype("m8[s]")
    except (OverflowError, TypeError):
        return None
    gap = ends.astype("M8[s]").astype(float) - rough.astype(float)
    return ends if (abs(gap) <= 2).all() else None


def end_of_life(t_arr: Any, t_del: Any) -> Any:
    """t_del as a time, where it is a lifetime that can be added to t_arr.

    A lifetime is elapsed time, also across a change of the clocks. An end past the last time that
    its type can hold never comes.
    """
    if not is_lifetime(t_del) or t_del != t_del or t_arr != t_arr:
        return t_del
    numpy: Any = sys.modules.get("numpy")
    if not isinstance(t_del, timedelta) and numpy.datetime_data(t_del)[0] in ("Y", "M", "generic"):
        return t_del
    if type(t_arr).__name__ == "datetime64":
        end = sum_that_fits(t_arr, for_numpy(t_del))
        return _beyond(t_del) if end is None else end
    if not isinstance(t_arr, date):
        return t_del
    try:
        return _later(t_arr, t_del)
    except (OverflowError, ValueError):
        return _beyond(t_del)


def _beyond(lifetime: Any) -> float:
    return math.inf if lifetime > 0 * lifetime else -math.inf


def _later(start: Any, length: Any) -> Any:
    if not isinstance(length, timedelta) and not hasattr(start, "nanosecond"):
        length = timedelta(microseconds=length.astype("m8[us]").astype("int64").item())
    if not isinstance(start, datetime):
        if not length % timedelta(days=1):
            return start + length
        start = datetime(start.year, start.month, start.day)
    if start.utcoffset() is None:
        return start + length
    return (start.astimezone(UTC) + length).astimezone(start.tzinfo)
