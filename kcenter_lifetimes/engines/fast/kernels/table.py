"""The table of distinct centers.

Many guesses have the same centers or attractors. The table lists each once, so that an arrival
takes one distance to each, and all guesses read it from `gap`.
"""

import math

import numpy as np

from kcenter_lifetimes.engines.fast.kernels.distances import (
    CHEBYSHEV,
    EUCLIDEAN,
    MANHATTAN,
    add_term,
    distance,
    is_doubtful,
)
from kcenter_lifetimes.engines.fast.kernels.jit import compiled, inlined, int64
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Store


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
def _sum_across(S: Store, p: int, size: int, norm: int) -> None:
    sums = S.table_x[len(S.table_x) - 1]
    for row in range(size):
        sums[row] = 0.0
    for j in range(S.x.shape[1]):
        column, value = S.table_x[j], S.x[p, j]
        for row in range(size):
            sums[row] = add_term(sums[row], column[row] - value, norm)
    if norm == EUCLIDEAN:
        for row in range(size):
            sums[row] = math.sqrt(sums[row])


@compiled
def _measure_rows(S: Store, p: int, every: bool) -> tuple[float, float]:
    """Take each gap, or each doubtful one, on its own."""
    head, least, greatest = S.head[0], math.inf, 0.0
    head.nearest = math.inf
    for row in range(head.table_size):
        slot = int64(S.table[row])
        if every or is_doubtful(head, S.gap[slot]):
            S.gap[slot] = distance(S, slot, p)
        d = S.gap[slot]
        head.nearest, greatest = min(head.nearest, d), max(greatest, d)
        least = min(least, d) if d > 0 else least
    return least, greatest


@compiled
def measure_table(S: Store, p: int) -> tuple[float, float]:
    """Fill `gap` and `nearest` for the arrival p. Give the least gap above 0, and the greatest."""
    head = S.head[0]
    size, sums, wide = head.table_size, S.table_x[len(S.table_x) - 1], len(S.table_x) == 1
    if not wide:
        if head.norm == EUCLIDEAN:  # spelled out, so that each norm gets a loop of its own
            _sum_across(S, p, size, EUCLIDEAN)
        elif head.norm == MANHATTAN:
            _sum_across(S, p, size, MANHATTAN)
        else:
            _sum_across(S, p, size, CHEBYSHEV)
        for row in range(size):
            S.gap[S.table[row]] = sums[row]
        least, greatest = _extremes(sums, size)
        if least > head.shortest and greatest <= head.longest:
            head.nearest = least
            return least, greatest
    return _measure_rows(S, p, wide)


@inlined
def _extremes(values: Floats, size: int) -> tuple[float, float]:
    """The least and greatest value. None is negative, so their bits compare as whole numbers."""
    bits = values.view(np.int64)
    low, high = np.int64(0x7FF0 << 48), np.int64(0)
    for i in range(size):
        low, high = min(low, bits[i]), max(high, bits[i])
    return np.int64(low).view(np.float64), np.int64(high).view(np.float64)
