"""The table of distinct centers.

Many guesses have the same centers or attractors. The table lists each once, so that an arrival
takes one distance to each, and all guesses read it from `gap`.
"""

import math

import numpy as np

from kcenter_lifetimes.engines.fast.kernels.jit import inlined
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Store
from kcenter_lifetimes.engines.fast.kernels.metrics import (
    CHEBYSHEV,
    EUCLIDEAN,
    MANHATTAN,
    TINY,
    add_term,
    distance,
)


@inlined
def enter_table(S: Store, slot: int) -> None:
    point, head = S.point[slot], S.head[0]
    point.table_uses += 1
    if point.table_uses == 1:
        point.table_row = head.table_size
        S.table[head.table_size] = slot
        for j in range(len(S.table_x) - 1):
            S.table_x[j, head.table_size] = S.x[slot, j]
        head.table_size += 1


@inlined
def leave_table(S: Store, slot: int) -> None:
    point, head = S.point[slot], S.head[0]
    point.table_uses -= 1
    if point.table_uses == 0:
        head.table_size -= 1
        last = S.table[head.table_size]
        S.table[point.table_row] = last
        S.point[last].table_row = point.table_row
        for j in range(len(S.table_x) - 1):
            S.table_x[j, point.table_row] = S.table_x[j, head.table_size]


@inlined
def _sum_across(S: Store, p: int, size: int, metric: int) -> None:
    sums = S.table_x[len(S.table_x) - 1]
    for row in range(size):
        sums[row] = 0.0
    for j in range(S.x.shape[1]):
        column, value = S.table_x[j], S.x[p, j]
        for row in range(size):
            sums[row] = add_term(sums[row], column[row] - value, metric)
    if metric == EUCLIDEAN:
        for row in range(size):
            sums[row] = math.sqrt(sums[row])


@inlined
def measure_table(S: Store, p: int) -> float:
    """Fill `gap` and `nearest` for the arrival p, note the greatest gap, and give the least > 0."""
    head = S.head[0]
    size, metric, sums = head.table_size, head.metric, S.table_x[len(S.table_x) - 1]
    head.distance_calls += size
    if len(S.table_x) == 1:
        for row in range(size):
            sums[row] = distance(S.x, S.table[row], p, metric)
    elif metric == EUCLIDEAN:  # spelled out, so that each metric gets a loop of its own
        _sum_across(S, p, size, EUCLIDEAN)
    elif metric == MANHATTAN:
        _sum_across(S, p, size, MANHATTAN)
    else:
        _sum_across(S, p, size, CHEBYSHEV)
    for row in range(size):
        S.gap[S.table[row]] = sums[row]
    nearest, farthest = _extremes(sums, size)
    least = nearest
    if nearest < TINY:
        nearest = least = math.inf
        for row in range(size):
            d = distance(S.x, S.table[row], p, metric) if sums[row] < TINY else sums[row]
            S.gap[S.table[row]] = d
            nearest, farthest = min(nearest, d), max(farthest, d)
            least = min(least, d) if d > 0 else least
    head.nearest, head.largest = nearest, max(head.largest, farthest)
    return least


@inlined
def _extremes(values: Floats, size: int) -> tuple[float, float]:
    """The least and greatest value. None is negative, so their bits compare as whole numbers."""
    bits = values.view(np.int64)
    low, high = np.int64(0x7FF0 << 48), np.int64(0)
    for i in range(size):
        low, high = min(low, bits[i]), max(high, bits[i])
    return np.int64(low).view(np.float64), np.int64(high).view(np.float64)
