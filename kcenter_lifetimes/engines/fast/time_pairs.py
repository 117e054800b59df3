"""Times as the kernels compare them: a float, and what that float lost."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from kcenter_lifetimes._reals import EXACT
from kcenter_lifetimes.engines.base import StepRefusedError
from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.fast.kernels.layout import Floats
from kcenter_lifetimes.errors import show
from kcenter_lifetimes.inputs.batches import Times

NEAR_1970 = 2**20
"""Within this many microseconds of 0, adding nanoseconds as a float could round twice."""
EXACT_PAIR = 2**106
"""Whole numbers up to this size lose nothing as a pair."""
ADVICE = "use engine='reference', which compares any times exactly"

Pair = tuple[float, float]


def split_time(t: float) -> Pair:
    """A time as two floats whose sum keeps 106 bits, enough for nanoseconds since 1970."""
    if type(t) is float or (type(t) is int and -EXACT <= t <= EXACT):
        return t, 0.0
    try:
        return float(t), float(Fraction(t) - Fraction(float(t)))
    except OverflowError:
        raise StepRefusedError(
            "a time is too large for the fast engine, past 1e308; give t_del=None for a point "
            f"that never expires, or {ADVICE}"
        ) from None


def split_times(times: Times, split: Callable[[float], Pair] = split_time) -> tuple[Floats, Floats]:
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
        high[rows], low[rows] = np.array([split(times.number(i)) for i in rows], float).T
    return high, low


class TimePairs:
    """Splits times, and refuses one that would tie with another only because of rounding."""

    def __init__(self, arrays: AnyArrays) -> None:
        self._arrays = arrays
        self._rounded: dict[Pair, float] = {}
        """The time behind each pair that may have lost something, while it can still matter."""
        self._arrivals = 0

    def split(self, t: float) -> Pair:
        if type(t) is float or (type(t) is int and -EXACT <= t <= EXACT):
            return t, 0.0
        high, low = pair = split_time(t)
        if t == high or (t == int(t) and abs(t) <= EXACT_PAIR):
            return pair
        self._forget_unstored()
        # Floats and small whole numbers are not recorded. These are the pairs that they have.
        like_a_plain_time = not low or (low.is_integer() and abs(high) <= EXACT_PAIR)
        if like_a_plain_time or self._rounded.setdefault(pair, t) != t:
            raise StepRefusedError(
                f"the fast engine compares times to 106 bits, too few for {show(t)}; {ADVICE}"
            )
        return pair

    def split_column(self, times: Times) -> tuple[Floats, Floats]:
        return split_times(times, self.split)

    def _forget_unstored(self) -> None:
        """Only a stored t_del is ever compared again. A call's own times stay while it lasts."""
        arrays = self._arrays
        is_new_call, self._arrivals = arrays.head.arrivals != self._arrivals, arrays.head.arrivals
        if is_new_call and len(self._rounded) > 2 * arrays.head.stored + 16:
            S, slots = arrays.S, arrays.slots_in_use()
            stored = zip(S.t_del[slots].tolist(), S.point["t_del_low"][slots].tolist(), strict=True)
            self._rounded = {pair: self._rounded[pair] for pair in stored if pair in self._rounded}
