"""Times that have been read, as a column."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from functools import cache
from typing import Any, Self, TypeAlias

import numpy as np

from kcenter_lifetimes.files.values.lengths import later
from kcenter_lifetimes.inputs.columns import dated
from kcenter_lifetimes.inputs.times import MICROSECOND, measure

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

EXACT = 2**53
"""Floats hold every whole number below this."""
DATES = np.dtype("datetime64[us]")
LAST_DATE = np.datetime64(datetime.max)
LONGEST = 2**62
"""Whole times and lengths below this can be added in 64 bits."""
_MOST_DECIMALS = 9


@cache
def _zone(seconds: int) -> timezone:
    return timezone(timedelta(seconds=seconds))


def _decimal_sum(a: Array, b: Array) -> Array:
    """a + b as decimals add, so that 0.1 + 0.2 ties with a time of 0.3."""
    total, rest = a + b, np.arange(len(a))
    for decimals in range(_MOST_DECIMALS + 1):
        scale, x, y = 10.0**decimals, a[rest], b[rest]
        with np.errstate(over="ignore", invalid="ignore"):
            m, n = np.rint(x * scale), np.rint(y * scale)
            # Up to 15 digits, a float stands for one decimal only.
            fits = (m / scale == x) & (n / scale == y) & (np.maximum(abs(m), abs(n)) < 2e15)
        total[rest[fits]] = (m[fits] + n[fits]) / scale
        rest = rest[~fits]
    pairs = zip(a[rest].tolist(), b[rest].tolist(), strict=True)
    total[rest] = [later(x, y) for x, y in pairs]
    return total


@dataclass(frozen=True)
class Times:
    """A column of times, with all that it takes to give each one back as it was written."""

    values: Array
    """int64, float64 or datetime64[us], which is UTC if the dates have a zone. Whole numbers that
    neither kind of number can hold exactly make it an array of Python objects."""
    absent: Array
    """Where there is no time. The value there means nothing."""
    whole: Array | None = None
    """Which of the floats were written as whole numbers."""
    offsets: Array | None = None
    """Seconds east of UTC, for dates with a zone."""

    @classmethod
    def plain(cls, values: Array) -> Self:
        return cls(values, np.zeros(len(values), bool))

    @classmethod
    def of(cls, times: Sequence[Any]) -> Self:
        """From Python's numbers or datetimes, all of one kind. None and infinity are absent."""
        absent = np.array([t is None or t == math.inf for t in times], bool)
        filler = 0 if absent.all() else times[int(absent.argmin())]
        times = [filler if gone else t for t, gone in zip(times, absent.tolist(), strict=True)]
        if isinstance(filler, datetime):
            values = np.array([measure(t, "t")[0] for t in times], np.int64).view(DATES)
            if filler.tzinfo is None:
                return cls(values, absent)
            offsets = np.array([t.utcoffset().total_seconds() for t in times], np.int64)
            return cls(values, absent, offsets=offsets)
        whole = np.array([type(t) is int for t in times], bool)
        largest = max((abs(t) for t in times if type(t) is int), default=0)
        if largest >= (LONGEST if whole.all() else EXACT):
            return cls(np.array(times, object), absent)
        if whole.all():
            return cls(np.array(times, np.int64), absent)
        return cls(np.array(times, float), absent, whole)

    @classmethod
    def joined(cls, parts: Sequence["Times"]) -> Self:
        kinds = {part.values.dtype.kind for part in parts}
        if "O" in kinds or (len(kinds) > 1 and max(abs(p.values).max() for p in parts) >= EXACT):
            return cls.of([t for part in parts for t in part.tolist()])
        offsets = [part.offsets for part in parts if part.offsets is not None]
        return cls(
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.absent for part in parts]),
            np.concatenate([part.written_whole() for part in parts]) if "f" in kinds else None,
            np.concatenate(offsets) if offsets else None,
        )

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Any) -> Self:
        parts = (getattr(self, field.name) for field in fields(self))
        return type(self)(*(None if part is None else part[rows] for part in parts))  # type: ignore[arg-type]

    @property
    def dated(self) -> bool:
        return self.values.dtype.kind == "M"

    def written_whole(self) -> Array:
        if self.whole is not None:
            return self.whole
        return np.full(len(self), self.values.dtype.kind == "i")

    def item(self, i: int) -> Any:
        return self[i : i + 1 or None].tolist()[0]

    def tolist(self, absent: Any = None) -> list[Any]:
        """As ints, floats or datetimes, each with the offset that it was written with."""
        times: list[Any]
        if self.offsets is not None:
            local = (self.values + self.offsets.astype("timedelta64[s]")).tolist()
            zones = map(_zone, self.offsets.tolist())
            times = [t and t.replace(tzinfo=zone) for t, zone in zip(local, zones, strict=True)]
        else:
            times = self.values.tolist()
        if self.whole is not None:
            for i in np.flatnonzero(self.whole).tolist():
                times[i] = int(times[i])
        for i in np.flatnonzero(self.absent).tolist():
            times[i] = absent
        return times

    def column(self) -> Any:
        """In a form that `update_many` takes as a whole. An absent time is never."""
        values = self.values
        if self.offsets is not None:
            return dated(replace(self, offsets=None).column(), "UTC", "time")
        if not self.absent.any():
            return values
        if self.dated:
            return np.where(self.absent, np.datetime64("NaT", "us"), values)
        if values.dtype.kind == "i" and abs(values).max() >= EXACT:
            return np.ma.masked_array(values, self.absent)
        return np.where(self.absent, math.inf, values)

    def scaled(self, factor: Fraction, to_whole: bool) -> "Times":
        """Lengths of time in another unit."""
        if factor == 1 and not to_whole:
            return self
        with np.errstate(over="ignore"):
            values = self.values.astype(float) * factor.numerator / factor.denominator
            values = np.clip(values, -LONGEST, LONGEST).round(0 if to_whole else 9)
        if (whole := values == np.rint(values)).all():
            return Times(values.astype(np.int64), self.absent)
        return Times(values, self.absent, whole)

    def after(self, length: Any) -> Self:
        """Each time, one length of time later: a number, a timedelta or infinity."""
        if length == math.inf:
            return replace(self, absent=np.ones(len(self), bool))
        if isinstance(length, timedelta):
            longest = datetime.max - datetime.min
            lengths = Times.plain(np.array([min(length, longest) // MICROSECOND]))
        else:
            lengths = Times.of([length])
        return self.plus(lengths[np.zeros(len(self), int)])

    def plus(self, lengths: "Times") -> Self:
        """Row by row. For dates the lengths are microseconds. An absent length has no end."""
        a, b, absent = self.values, lengths.values, self.absent | lengths.absent
        if self.dated:
            total = a + b.astype("timedelta64[us]")
            absent = absent | (total > LAST_DATE)
            return replace(self, values=np.where(absent, a, total), absent=absent)
        kinds = a.dtype.kind + b.dtype.kind
        largest = 0 if "O" in kinds else abs(a).max(initial=0) + abs(b).max(initial=0)
        if "O" in kinds or largest >= (LONGEST if kinds == "ii" else EXACT):
            pairs = zip(self.tolist(0), lengths.tolist(math.inf), strict=True)
            return self.of([later(t, length) for t, length in pairs])
        if kinds == "ii":
            return type(self)(a + b, absent)
        whole = self.written_whole() & lengths.written_whole()
        return type(self)(_decimal_sum(a.astype(float), b.astype(float)), absent, whole)
