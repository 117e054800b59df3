"""Distances between stored points. The kernels know three norms, and one kind of chord.

On a sphere a distance is a chord: between unit vectors, or between rows of degrees. `fast.scales`
has the rest.
"""

import math
from typing import NamedTuple

from kcenter_lifetimes.engines.fast.kernels.jit import compiled, entry, inlined, vectorized
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Head, Records

NORMS = (2, 1, math.inf)
EUCLIDEAN, MANHATTAN, CHEBYSHEV, DEGREES = range(4)
WIDTH, LATITUDE, LONGITUDE = range(3)
"""A row of DEGREES. The width is the square root of the latitude's cosine."""

NARROW = 8
"""Below this dimension, vector instructions run across the centers; from it on, along a point."""

S1, S3, S5, S7, S9, S11, S13, S15, S17 = (
    math.pow(math.pi / 360, n) / math.factorial(n) * 2 for n in range(1, 18, 2)
)


class Pair(NamedTuple):
    """Those arrays of a `Store` that a distance needs, for two points."""

    head: Records
    x: Floats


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
def chord_between(width: float, latitude: float, longitude: float, b: Floats) -> float:
    """The haversine formula. It starts from differences, so near places lose no digits."""
    north = _chord(latitude - b[LATITUDE])
    east = _chord(_turn(longitude, b[LONGITUDE])) * (width * b[WIDTH])
    return math.sqrt(north * north + east * east)


@vectorized
def _wide_norm(a: Floats, b: Floats, norm: int) -> float:
    total = 0.0
    if norm == EUCLIDEAN:
        for j in range(len(a)):
            total += (a[j] - b[j]) * (a[j] - b[j])
        return math.sqrt(total)
    if norm == MANHATTAN:
        for j in range(len(a)):
            total += abs(a[j] - b[j])
        return total
    for j in range(len(a)):
        total = max(total, abs(a[j] - b[j]))
    return total


@inlined
def add_term(total: float, difference: float, norm: int) -> float:
    if norm == EUCLIDEAN:
        return total + difference * difference
    return total + abs(difference) if norm == MANHATTAN else max(total, abs(difference))


@inlined
def is_doubtful(head: Head, d: float) -> bool:
    return d < head.shortest or d > head.longest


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
def distance(head: Head, a: Floats, b: Floats) -> float:
    if len(a) >= NARROW:
        d = _wide_norm(a, b, head.norm)
    elif head.norm == DEGREES:
        d = chord_between(a[WIDTH], a[LATITUDE], a[LONGITUDE], b)
    else:
        d = 0.0
        for j in range(len(a) & (NARROW - 1)):  # the mask tells LLVM that the loop is short
            d = add_term(d, a[j] - b[j], head.norm)
        d = math.sqrt(d) if head.norm == EUCLIDEAN else d
    return _again_with_care(a, b, head.norm, d > head.longest) if is_doubtful(head, d) else d


@entry
def distance_within(pair: Pair) -> float:
    """Rounded as the kernels round it."""
    return distance(pair.head[0], pair.x[0], pair.x[1])


@inlined
def note(head: Head, d: float) -> None:
    """Keep the least positive and the greatest distance."""
    if d < head.smallest and d > 0:
        head.smallest = d
    if d > head.largest:
        head.largest = d
