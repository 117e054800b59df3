"""Times as the kernels compare them: a float, and what that float lost."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.errors import UnsupportedError
from kcenter_lifetimes.inputs.batches import Times
from kcenter_lifetimes.inputs.numbers import EXACT

NEAR_1970 = 2**20
"""Within this many microseconds of 0, adding nanoseconds as a float could round twice."""


def split_time(t: Any) -> tuple[float, float]:
    """A time as two floats whose sum keeps 106 bits, enough for nanoseconds since 1970."""
    if type(t) is float or (type(t) is int and -EXACT <= t <= EXACT):
        return t, 0.0
    try:
        return float(t), float(Fraction(t) - Fraction(float(t)))
    except OverflowError:
        raise UnsupportedError("a time is too large for the fast engine, past 1e308") from None


def split_times(times: Times) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Bit for bit what `split_time` gives for each, so that equal times tie on both paths."""
    ticks = times.ticks
    high, low = np.zeros(len(ticks)), np.zeros(len(ticks))
    by_row = np.full(len(ticks), ticks.dtype.kind == "O")
    if ticks.dtype.kind == "f":
        high[:] = ticks
    elif times.nanoseconds:
        whole, rest = np.divmod(ticks, 1000)
        high = whole + rest / 1000
        low = ((whole - high) * 1000 + rest) / 1000
        by_row = (abs(whole) < NEAR_1970) | (abs(whole) >= EXACT)
    elif ticks.dtype.kind == "i":
        upper, lower = (ticks >> 32 << 32).astype(float), (ticks & 0xFFFFFFFF).astype(float)
        high = upper + lower
        low = (upper - high) + lower
    if times.never is not None:
        high[times.never], low[times.never], by_row[times.never] = math.inf, 0, False
    rows = np.flatnonzero(by_row).tolist()
    if rows:
        high[rows], low[rows] = np.array([split_time(times.number(i)) for i in rows], float).T
    return high, low
