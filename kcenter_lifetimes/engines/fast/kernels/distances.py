"""Distances between stored points. The kernels know three norms, and no metric.

On a sphere the rows are unit vectors, and a distance is their chord. `fast.scales` has the rest.
"""

import math
from typing import NamedTuple

from kcenter_lifetimes.engines.fast.kernels.jit import (
    call_at,
    compiled,
    entry,
    inlined,
    int64,
    uint64,
    vectorized,
)
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Head, Records, Store

NORMS = (2, 1, math.inf)
EUCLIDEAN, MANHATTAN, CHEBYSHEV = map(int64, range(3))

NARROW = 8
"""Below this dimension, vector instructions run across the centers; from it on, along a point."""


class Pair(NamedTuple):
    """Those arrays of a `Store` that a distance needs, for two points."""

    head: Records
    x: Floats
    place: Floats


@vectorized
def _wide_norm(x: Floats, a: int, b: int, norm: int) -> float:
    total = 0.0
    if norm == EUCLIDEAN:
        for j in range(x.shape[1]):
            total += (x[a, j] - x[b, j]) * (x[a, j] - x[b, j])
        return math.sqrt(total)
    if norm == MANHATTAN:
        for j in range(x.shape[1]):
            total += abs(x[a, j] - x[b, j])
        return total
    for j in range(x.shape[1]):
        total = max(total, abs(x[a, j] - x[b, j]))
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
def _again_with_care(S: Store | Pair, a: int, b: int, rough: float) -> float:
    """Squares may have underflowed, or a chord may be too near 0 or 2 to have all its digits."""
    head, x, total = S.head[0], S.x, 0.0
    if rough > head.longest:  # the angle stands in for the chord, and is greater than any
        for j in range(x.shape[1]):
            total += (x[a, j] + x[b, j]) * (x[a, j] + x[b, j])
        return math.pi - 2 * math.asin(math.sqrt(total) / 2)
    if head.short_chord:
        return call_at(head.short_chord, S.place[a], S.place[b], x[a], x[b])
    for j in range(x.shape[1]):
        if x[a, j] != x[b, j]:
            total = math.hypot(total, x[a, j] - x[b, j])
    return total


@inlined
def distance(S: Store | Pair, first: int, second: int) -> float:
    head, x, a, b = S.head[0], S.x, uint64(first), uint64(second)
    if x.shape[1] >= NARROW:
        d = _wide_norm(x, a, b, head.norm)
    else:
        d = 0.0
        for j in range(x.shape[1] & (NARROW - 1)):  # the mask tells LLVM that the loop is short
            d = add_term(d, x[a, j] - x[b, j], head.norm)
        d = math.sqrt(d) if head.norm == EUCLIDEAN else d
    return _again_with_care(S, a, b, d) if is_doubtful(head, d) else d


@entry
def distance_within(pair: Pair) -> float:
    """Rounded as the kernels round it."""
    return distance(pair, 0, 1)


@inlined
def note(head: Head, d: float) -> None:
    """Keep the least positive and the greatest distance."""
    if d < head.smallest and d > 0:
        head.smallest = d
    if d > head.largest:
        head.largest = d
