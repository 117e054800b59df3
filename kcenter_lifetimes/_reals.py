"""Real numbers of any numeric type, as Python's own exact types."""

from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, cast

EXACT = 2**53
"""Whole numbers up to this size are floats too."""


def as_real(value: Any) -> float | None:
    """An int, float or Fraction equal to `value`, or None if it is not a number.

    NumPy scalars are converted, because a float32 would round whatever it is compared with.
    """
    if type(value) is float or type(value) is int:
        return value
    if isinstance(value, bool) or type(value).__name__ == "timedelta64":  # both pass as Integral
        return None
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational) or (isinstance(value, Decimal) and value.is_finite()):
        return cast(float, Fraction(value))  # the algorithms only compare, which is exact
    if isinstance(value, Real | Decimal):
        return float(value)
    return None
