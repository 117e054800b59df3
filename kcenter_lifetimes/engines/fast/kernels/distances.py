"""Distances between stored points. The kernels know three norms, and one kind of chord.

On a sphere a distance is a chord: between unit vectors, or between rows of degrees. `fast.scales`
has the rest.
"""

import math

from kcenter_lifetimes.engines.fast.kernels.jit import (
    compiled,
    entry,
    expanded,
    inlined,
    vectorized,
)
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Head, Store

NORMS = (2, 1, math.inf)
EUCLIDEAN, MANHATTAN, CHEBYSHEV, DEGREES = range(4)
WIDTH, LATITUDE, LONGITUDE = range(3)
"""A row of DEGREES. The width is the square root of the latitude's cosine."""

NARROW = 8
"""Below this dimension, vector instructions run across the centers; from it on, along a point."""

S1, S3, S5, S7, S9, S11, S13, S15, S17 = (
    math.pow(math.pi / 360, n) / math.factorial(n) * 2 for n in range(1, 18, 2)
)


@inlined
def _chord(degrees: float) -> float:
    """2 sin(degrees / 2), to 13 digits up to 180. Unlike a call of `sin`, a series vectorizes."""
    s = -degrees * degrees
    high = S11 + s * (S13 + s * (S15 + s * S17))
    return degrees * (S1 + s * (S3 + s * (S5 + s * (S7 + s * (S9 + s * high)))))


@inlined
def _turn(a: float, b: float) -> float:
    """Between two longitudes. Each subtraction is exact where the result is small."""
    return min(abs(a - b), (180 - abs(a)) + (180 - abs(b)))


@inlined
def _chord_between(width: float, latitude: float, longitude: float, b: Floats) -> float:
    """The haversine formula. It starts from differences, so near places lose no digits."""
    north = _chord(latitude - b[LATITUDE])
    east = _chord(_turn(longitude, b[LONGITUDE])) * (width * b[WIDTH])
    return math.sqrt(north * north + east * east)


@expanded
def _add_term(total: float, difference: float, norm: int) -> float:
    """LLVM makes a copy of the loop around it for each norm."""
    if norm == EUCLIDEAN:
        return total + difference * difference
    return total + abs(difference) if norm == MANHATTAN else max(total, abs(difference))


@vectorized
def wide_distance(a: Floats, b: Floats, norm: int) -> float:
    total = 0.0
    for j in range(len(a)):
        total = _add_term(total, a[j] - b[j], norm)
    return math.sqrt(total) if norm == EUCLIDEAN else total


@compiled
def measure_across(columns: Floats, p: Floats, gaps: Floats, size: int, norm: int) -> None:
    """From a narrow point to the first `size` points, of which each coordinate is a line."""
    if norm == DEGREES:
        widths, latitudes, longitudes = columns[WIDTH], columns[LATITUDE], columns[LONGITUDE]
        for i in range(size):
            gaps[i] = _chord_between(widths[i], latitudes[i], longitudes[i], p)
        return
    for j in range(len(p)):
        column, value = columns[j], p[j]
        for i in range(size):
            gaps[i] = _add_term(gaps[i] if j else 0.0, column[i] - value, norm)
    for i in range(size if norm == EUCLIDEAN else 0):
        gaps[i] = math.sqrt(gaps[i])


@compiled
def _again_with_care(a: Floats, b: Floats, norm: int, opposite: bool) -> float:
    """Squares may have underflowed, or a chord may be too near 2 to have all its digits.

    Then the chord to the opposite point gives the angle, which is greater than any chord.
    """
    total, sign = 0.0, -1.0 if opposite else 1.0
    if norm == DEGREES:
        turn = _turn(a[LONGITUDE], b[LONGITUDE])
        east = _chord(180 - turn if opposite else turn) * (a[WIDTH] * b[WIDTH])
        total = math.hypot(_chord(a[LATITUDE] - sign * b[LATITUDE]), east)
    else:
        for j in range(len(a)):
            if a[j] != sign * b[j]:
                total = math.hypot(total, a[j] - sign * b[j])
    return math.pi - 2 * math.asin(total / 2) if opposite else total


@inlined
def mended(head: Head, a: Floats, b: Floats, d: float) -> float:
    doubtful = d < head.shortest or d > head.longest
    return _again_with_care(a, b, head.norm, d > head.longest) if doubtful else d


@inlined
def distance(head: Head, a: Floats, b: Floats) -> float:
    if head.norm == DEGREES:
        d = _chord_between(a[WIDTH], a[LATITUDE], a[LONGITUDE], b)
    elif len(a) >= NARROW:
        d = wide_distance(a, b, head.norm)
    else:
        d = 0.0
        for j in range(len(a) & (NARROW - 1)):  # the mask tells LLVM that the loop is short
            d = _add_term(d, a[j] - b[j], head.norm)
        d = math.sqrt(d) if head.norm == EUCLIDEAN else d
    return mended(head, a, b, d)


@entry
def distance_within(S: Store) -> float:
    """Between the first two slots, rounded as the kernels round it."""
    return distance(S.head[0], S.x[0], S.x[1])


@inlined
def note(head: Head, d: float) -> None:
    """Keep the least positive and the greatest distance."""
    if d < head.smallest and d > 0:
        head.smallest = d
    if d > head.largest:
        head.largest = d
