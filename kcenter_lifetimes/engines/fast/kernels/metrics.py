"""The built-in metrics, between two rows of an array."""

import math
from types import ModuleType

import numpy as np

from kcenter_lifetimes.engines.fast.kernels.jit import compiled, entry, inlined, vectorized
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Head, Records
from kcenter_lifetimes.metrics.globe import great_circle

METRICS = ("euclidean", "manhattan", "chebyshev", "haversine")
EUCLIDEAN, MANHATTAN, CHEBYSHEV, HAVERSINE = range(4)

NARROW = 8
"""Below this dimension, vector instructions run across the centers; from it on, along a point."""
TINY = 1e-145
"""Squares of smaller distances underflow."""


@vectorized
def _wide_distance(x: Floats, a: int, b: int, metric: int) -> float:
    total = 0.0
    if metric == EUCLIDEAN:
        for j in range(x.shape[1]):
            total += (x[a, j] - x[b, j]) ** 2
        return math.sqrt(total)
    if metric == MANHATTAN:
        for j in range(x.shape[1]):
            total += abs(x[a, j] - x[b, j])
        return total
    for j in range(x.shape[1]):
        total = max(total, abs(x[a, j] - x[b, j]))
    return total


@compiled
def _tiny_euclidean(x: Floats, a: int, b: int) -> float:
    length = 0.0
    for j in range(x.shape[1]):
        if x[a, j] != x[b, j]:
            length = math.hypot(length, x[a, j] - x[b, j])
    return length


@inlined
def _hypot(a: float, b: float) -> float:
    """For sides of at most 1. The library's is slower, and needed only against underflow."""
    length = math.sqrt(a * a + b * b)
    return math.hypot(a, b) if length < TINY else length


_FOR_KERNELS = ModuleType("for_kernels")  # the one kind of namespace that Numba can look into
vars(_FOR_KERNELS).update(
    {name: getattr(math, name) for name in ("radians", "sin", "cos", "sqrt")},
    minimum=np.minimum,
    maximum=np.maximum,
    arctan2=math.atan2,
    hypot=_hypot,
)
_great_circle = inlined(great_circle)


@compiled
def _haversine(x: Floats, a: int, b: int) -> float:
    return float(_great_circle((x[a, 0], x[a, 1]), (x[b, 0], x[b, 1]), _FOR_KERNELS))


@inlined
def add_term(total: float, difference: float, metric: int) -> float:
    if metric == EUCLIDEAN:
        return total + difference * difference
    return total + abs(difference) if metric == MANHATTAN else max(total, abs(difference))


@inlined
def distance(x: Floats, a: int, b: int, metric: int) -> float:
    if metric == HAVERSINE:
        return _haversine(x, a, b)
    if x.shape[1] >= NARROW:
        d = _wide_distance(x, a, b, metric)
    else:
        d = 0.0
        for j in range(x.shape[1]):
            d = add_term(d, x[a, j] - x[b, j], metric)
        d = math.sqrt(d) if metric == EUCLIDEAN else d
    return _tiny_euclidean(x, a, b) if d < TINY and metric == EUCLIDEAN else d


@entry
def distance_between(x: Floats, head: Records) -> float:
    """Between the two rows of x, rounded as the kernels round it.

    The type of `head` holds the source stamp, which keeps this out of a stale cache too.
    """
    return distance(x, 0, 1, head[0].metric)


@inlined
def note(head: Head, d: float) -> None:
    """Keep the least positive and the greatest distance."""
    if d < head.smallest and d > 0:
        head.smallest = d
    if d > head.largest:
        head.largest = d
