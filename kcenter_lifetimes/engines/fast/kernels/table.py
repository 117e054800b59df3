"""Measuring one point against many, and the table of distinct centers.

Many guesses have the same centers or attractors. The table lists each once, so that an arrival
takes one distance to each, and all guesses read it by `gap_to`.
"""

import math

from kcenter_lifetimes.engines.fast.kernels.distances import (
    CHEBYSHEV,
    DEGREES,
    EUCLIDEAN,
    LATITUDE,
    LONGITUDE,
    MANHATTAN,
    WIDTH,
    add_term,
    chord_between,
    distance,
    is_doubtful,
)
from kcenter_lifetimes.engines.fast.kernels.jit import compiled, inlined, prefetch_all, same_bits
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Indexes, Store

LANES = 8
"""Vector instructions take this many points at once, so the arrays have room for whole groups."""
AHEAD = 8
"""How many points ahead of a distance the coordinates are prefetched."""


@inlined
def enter_table(S: Store, slot: int) -> None:
    point, head = S.point[slot], S.head[0]
    point.table_uses += 1
    if point.table_uses == 1:
        point.table_row = head.table_size
        S.table[head.table_size] = slot
        for j in range(len(S.table_x)):
            S.table_x[j, head.table_size] = S.x[slot, j]
        head.table_size += 1


@inlined
def leave_table(S: Store, slot: int) -> None:
    point, head = S.point[slot], S.head[0]
    point.table_uses -= 1
    if point.table_uses == 0:
        head.table_size -= 1
        row, last = point.table_row, head.table_size
        S.table[row], S.gap[row] = S.table[last], S.gap[last]
        S.point[S.table[row]].table_row = row
        for j in range(len(S.table_x)):
            S.table_x[j, row] = S.table_x[j, last]


@inlined
def gap_to(S: Store, slot: int) -> float:
    """From the arriving point to one that was in the table when it came."""
    return float(S.gap[S.point[slot].table_row])


@inlined
def _sum_across(columns: Floats, p: Floats, sums: Floats, size: int, norm: int) -> None:
    for row in range(size):
        sums[row] = add_term(0.0, columns[0, row] - p[0], norm)
    for j in range(1, len(columns)):
        column, value = columns[j], p[j]
        for row in range(size):
            sums[row] = add_term(sums[row], column[row] - value, norm)


@compiled
def _measure_across(columns: Floats, p: Floats, gaps: Floats, size: int, norm: int) -> None:
    if norm == DEGREES:
        for i in range(size):
            gaps[i] = chord_between(
                columns[WIDTH, i], columns[LATITUDE, i], columns[LONGITUDE, i], p
            )
    elif norm == EUCLIDEAN:  # spelled out, so that each norm gets a loop of its own
        _sum_across(columns, p, gaps, size, EUCLIDEAN)
        for i in range(size):
            gaps[i] = math.sqrt(gaps[i])
    elif norm == MANHATTAN:
        _sum_across(columns, p, gaps, size, MANHATTAN)
    else:
        _sum_across(columns, p, gaps, size, CHEBYSHEV)


@compiled
def measure(
    S: Store, p: int, slots: Indexes, columns: Floats, gaps: Floats, size: int
) -> tuple[float, float, float]:
    """Fill `gaps` from p to the first `slots`, whose coordinates are in `columns` if narrow.

    It gives the least gap, the least above 0, and the greatest.
    """
    head, wide = S.head[0], len(columns) == 0
    if not wide:
        _measure_across(columns, S.x[p], gaps, size + -size % LANES, head.norm)
        low, high = same_bits(math.inf), 0
        for i in range(size):  # none is negative, so their bits compare as whole numbers
            low, high = min(low, same_bits(gaps[i])), max(high, same_bits(gaps[i]))
        if same_bits(low) > head.shortest and same_bits(high) <= head.longest:
            return same_bits(low), same_bits(low), same_bits(high)
    nearest, least, greatest = math.inf, math.inf, 0.0
    for i in range(size):
        if wide and i + AHEAD < size:
            prefetch_all(S.x[slots[i + AHEAD]], 8)
        if wide or is_doubtful(head, gaps[i]):
            gaps[i] = distance(head, S.x[slots[i]], S.x[p])
        nearest, greatest = min(nearest, gaps[i]), max(greatest, gaps[i])
        least = min(least, gaps[i]) if gaps[i] > 0 else least
    return nearest, least, greatest


@inlined
def measure_table(S: Store, p: int) -> tuple[float, float]:
    """Fill `gap` and `nearest` for the arrival p. Give the least gap above 0, and the greatest."""
    head = S.head[0]
    head.nearest, least, greatest = measure(S, p, S.table, S.table_x, S.gap, head.table_size)
    return least, greatest
