"""Measuring one point against many, and the table of distinct centers.

Many guesses have the same centers or attractors. The table lists each once, so that an arrival
takes one distance to each, and all guesses read it by `gap_to`.
"""

import math

from kcenter_lifetimes.engines.fast.kernels.distances import measure_across, mended, wide_distance
from kcenter_lifetimes.engines.fast.kernels.jit import compiled, inlined, prefetch, same_bits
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


@compiled
def measure(
    S: Store, p: int, slots: Indexes, columns: Floats, gaps: Floats, size: int
) -> tuple[float, float, float]:
    """Fill `gaps` from p to the first `slots`, whose coordinates are in `columns` if narrow.

    It gives the least gap, the least above 0, and the greatest.
    """
    head, x = S.head[0], S.x
    if len(S.table_x):
        measure_across(columns, x[p], gaps, size + -size % LANES, head.norm)
    else:
        for i in range(size):
            prefetch(x[slots[min(i + AHEAD, size - 1)]], 0)
            gaps[i] = wide_distance(x[slots[i]], x[p], head.norm)
    low, high = same_bits(math.inf), 0
    for i in range(size):  # none is negative, so their bits compare as whole numbers
        low, high = min(low, same_bits(gaps[i])), max(high, same_bits(gaps[i]))
    if same_bits(low) > head.shortest and same_bits(high) <= head.longest:
        return same_bits(low), same_bits(low), same_bits(high)
    nearest, least, greatest = math.inf, math.inf, 0.0
    for i in range(size):
        d = gaps[i] = mended(head, x[slots[i]], x[p], gaps[i])
        nearest, least, greatest = min(nearest, d), min(least, d or least), max(greatest, d)
    return nearest, least, greatest


@inlined
def measure_table(S: Store, p: int) -> tuple[float, float]:
    """Fill `gap` and `nearest` for the arrival p. Give the least gap above 0, and the greatest."""
    head = S.head[0]
    head.nearest, least, greatest = measure(S, p, S.table, S.table_x, S.gap, head.table_size)
    return least, greatest
