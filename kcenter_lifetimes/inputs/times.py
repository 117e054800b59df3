"""Times as users give them, turned into the numbers that the algorithms compare."""

import math
from datetime import MAXYEAR, MINYEAR, UTC, date, datetime, timedelta
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias, cast

from kcenter_lifetimes._lifetimes import is_lifetime
from kcenter_lifetimes._reals import as_real
from kcenter_lifetimes.errors import InputError, InputTypeError, show
from kcenter_lifetimes.point import Point

Kind: TypeAlias = Literal["number", "datetime without a zone", "datetime with a zone"]

PLAIN = (int, float)
EPOCH = datetime(1970, 1, 1)
MICROSECOND = timedelta(microseconds=1)


def in_microseconds(microseconds: int, nanoseconds: int) -> float:
    return cast(float, microseconds + Fraction(nanoseconds, 1000)) if nanoseconds else microseconds


def _is_not_a_time(value: Any) -> bool:
    name = type(value).__name__
    if name in ("datetime64", "timedelta64"):
        return bool(value != value)
    return name in ("NaTType", "NAType")


def is_never(t_del: Any) -> bool:
    return t_del is None or _is_not_a_time(t_del) or as_real(t_del) == math.inf


def measure(value: Any, name: str) -> tuple[float, Kind]:
    """A time as a number, and its kind. Datetimes become microseconds since 1970, exactly."""
    number = as_real(value)
    if number != number or _is_not_a_time(value):
        hint = "; a point that never expires has t_del=None" if name == "t_del" else ""
        raise InputError(f"{name} is {value}, which is not a time{hint}")
    if number is not None:
        return number, "number"
    if isinstance(value, datetime):
        aware = value.utcoffset() is not None
        if MINYEAR <= value.year <= MAXYEAR:
            since = datetime.__sub__(value, EPOCH.replace(tzinfo=UTC) if aware else EPOCH)
            number = in_microseconds(since // MICROSECOND, getattr(value, "nanosecond", 0))
        else:  # only a pandas Timestamp gets this far
            number = measure(cast(Any, value).to_datetime64(), name)[0]
        return number, "datetime with a zone" if aware else "datetime without a zone"
    if isinstance(value, date):
        return measure(datetime(value.year, value.month, value.day), name)
    if type(value).__name__ == "datetime64":
        if value.dtype.str.endswith(("[Y]", "[M]", "[W]", "[D]", "[h]", "[m]", "[s]")):
            seconds = value.astype("datetime64[s]").astype("int64")  # µs could overflow
            return int(seconds) * 10**6, "datetime without a zone"
        whole = value.astype("datetime64[us]")
        rest = int((value - whole).astype("timedelta64[ns]").astype("int64"))
        return in_microseconds(int(whole.astype("int64")), rest), "datetime without a zone"
    raise InputTypeError(f"{name} must be a number or a datetime, not {show(value)}")


class Clock(NamedTuple):
    """The latest time seen. Its methods check a new time, and give the clock that would follow."""

    now: float = -math.inf
    given: Any = None
    """`now` as the user wrote it."""
    kind: Kind | None = None

    def at(self, value: Any, name: str) -> "Clock":
        if type(value) in PLAIN and self.kind == "number" and self.now <= value < math.inf:
            return self if value is self.given else Clock(value, value, "number")
        t, kind = measure(value, name)
        if t in (math.inf, -math.inf):
            raise InputError(f"{name} must be finite, not {value}")
        if self.kind not in (None, kind):
            raise InputTypeError(f"{name} is a {kind}, but each earlier time was a {self.kind}")
        if t < self.now:
            raise InputError(f"time cannot go back: {name} is {value}, after time {self.given}")
        return Clock(t, value, kind)

    def deletion(self, value: Any) -> float:
        """The t_del of a point that arrives now."""
        if type(value) in PLAIN and self.kind == "number" and value > self.now:
            return value  # type: ignore[no-any-return]
        if is_never(value):
            return math.inf
        if is_lifetime(value):  # Point has added each one that can be added
            raise InputTypeError(
                f"the lifetime {show(value)} cannot be added to t_arr, a {self.kind}; it needs a "
                "fixed length and a datetime, or else give t_del as a time"
            )
        t, kind = measure(value, "t_del")
        if kind != self.kind:
            raise InputTypeError(f"t_del is a {kind}, but t_arr is a {self.kind}")
        if t <= self.now:
            raise InputError(f"t_del must come after t_arr, but {value} is not after {self.given}")
        return t


def deletion_of(point: Point) -> float:
    """When a checked point expires, on the scale of `Clock.now`."""
    return math.inf if is_never(point.t_del) else measure(point.t_del, "t_del")[0]
