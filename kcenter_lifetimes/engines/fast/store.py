"""What both kernels share: slots for points, the metrics, and the table of distinct centers.

Many guesses have the same centers or attractors. The table lists each once, so that an arrival
takes one distance to each, and all guesses read it from `gap`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from kcenter_lifetimes.engines.fast.cache import SOURCE_STAMP
from kcenter_lifetimes.engines.fast.jit import compiled, entry, inlined, vectorized
from kcenter_lifetimes.metrics import EARTH_RADIUS_KM

METRICS = ("euclidean", "manhattan", "chebyshev", "haversine")
EUCLIDEAN, MANHATTAN, CHEBYSHEV, HAVERSINE = range(4)

# What a kernel returns. After FULL or GROW, the caller makes room and calls it again.
DONE, FULL, GROW, SAME_ANSWER, NO_ANSWER = range(5)

# A row of input: two times, each as a float and what that float lost, and then the coordinates.
T_ARR, T_ARR_LOW, T_DEL, T_DEL_LOW, X = range(5)

NARROW = 8
"""Below this dimension, vector instructions run across the centers; from it on, along a point."""
TINY = 1e-145
"""Squares of smaller distances underflow."""
SLOT_BITS = 28
SLOT_MASK = (1 << SLOT_BITS) - 1

HEAD = np.dtype(
    [(name, "f8") for name in ("smallest", "largest", "nearest", "next_expiry")]
    + [
        (name, "i8")
        for name in (
            *("k", "metric", "growing", "arrivals", "row", "half_done", "slot"),
            *("slots_used", "slots_free", "table_size", "active", "entries", "peak_entries"),
            "longest_r",
            *("distance_calls", "query_distance_calls", "guess", "center_count", "answer_size"),
            f"source_{SOURCE_STAMP}",
        )
    ]
)
POINT = np.dtype(
    [(name, "f8") for name in ("t_arr", "t_del_low")]
    + [("seq", "i8")]
    + [(name, "i4") for name in ("table_row", "table_uses", "uses", "serving")],
    align=True,
)


class Store(NamedTuple):
    head: Any  # HEAD[1]
    reach: Any  # [guess] 2γ
    point: Any  # POINT[slot]
    tag: Any  # [slot] the arrival number and the slot in one word, or -1 for a free slot
    t_del: Any  # [slot]
    x: Any  # [slot, coordinate]
    gap: Any  # [slot] from the arriving point, for the points in the table
    free: Any  # a stack of slots
    table: Any  # [row] a slot
    table_x: Any  # [coordinate, row] for narrow points, with one more line for sums
    answer: Any  # the tags of the last answer's centers, then its witnesses
    rows: Any  # the input
    slots: Any  # [input row] where it was stored


@vectorized
def _wide_distance(x: Any, a: int, b: int, metric: int) -> float:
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
def _tiny_euclidean(x: Any, a: int, b: int) -> float:
    length = 0.0
    for j in range(x.shape[1]):
        if x[a, j] != x[b, j]:
            length = math.hypot(length, x[a, j] - x[b, j])
    return length


@compiled
def _haversine(x: Any, a: int, b: int) -> float:
    cosines = math.cos(math.radians(x[a, 0])) * math.cos(math.radians(x[b, 0]))
    half_turn = math.radians(abs(x[a, 1] - x[b, 1])) / 2
    near = math.sin(math.radians(abs(x[a, 0] - x[b, 0])) / 2) ** 2
    near += cosines * math.sin(half_turn) ** 2
    far = math.sin(math.radians(x[a, 0] + x[b, 0]) / 2) ** 2 + cosines * math.cos(half_turn) ** 2
    return 2 * EARTH_RADIUS_KM * math.atan2(math.sqrt(near), math.sqrt(far))


@inlined
def _add_term(total: float, difference: float, metric: int) -> float:
    if metric == EUCLIDEAN:
        return total + difference * difference
    return total + abs(difference) if metric == MANHATTAN else max(total, abs(difference))


@inlined
def distance(x: Any, a: int, b: int, metric: int) -> float:
    if metric == HAVERSINE:
        return _haversine(x, a, b)
    if x.shape[1] >= NARROW:
        d = _wide_distance(x, a, b, metric)
    else:
        d = 0.0
        for j in range(x.shape[1]):
            d = _add_term(d, x[a, j] - x[b, j], metric)
        d = math.sqrt(d) if metric == EUCLIDEAN else d
    return _tiny_euclidean(x, a, b) if d < TINY and metric == EUCLIDEAN else d


@entry
def distance_between(x: Any, metric: int) -> float:
    """Between the two rows of x, rounded as the kernels round it."""
    return distance(x, 0, 1, metric)


@inlined
def note(head: Any, d: float) -> None:
    """Keep the least positive and the greatest distance."""
    if d < head.smallest and d > 0:
        head.smallest = d
    if d > head.largest:
        head.largest = d


@inlined
def outgrown(S: Store) -> bool:
    """Whether a growing Γ no longer brackets the distances seen."""
    head = S.head[0]
    if not head.growing or head.smallest == math.inf:
        return False
    return bool(head.smallest <= S.reach[1] or head.largest > S.reach[len(S.reach) - 2])


@inlined
def dies_before(S: Store, a: int, b: int) -> bool:
    """t_del(a) < t_del(b)."""
    if S.t_del[a] != S.t_del[b]:
        return bool(S.t_del[a] < S.t_del[b])
    return bool(S.point[a].t_del_low < S.point[b].t_del_low)


@inlined
def expired(S: Store, a: int, t: float, t_low: float) -> bool:
    return bool(S.t_del[a] < t or (S.t_del[a] == t and S.point[a].t_del_low <= t_low))


@inlined
def has_room(S: Store) -> bool:
    return bool(S.head[0].slots_free > 0 or S.head[0].slots_used < len(S.tag))


@inlined
def take_slot(S: Store, row: int) -> int:
    head = S.head[0]
    if head.slots_free:
        head.slots_free -= 1
        slot = np.int64(S.free[head.slots_free])
    else:
        slot = head.slots_used
        head.slots_used += 1
    point = S.point[slot]
    point.t_arr, point.t_del_low = S.rows[row, T_ARR], S.rows[row, T_DEL_LOW]
    point.seq = head.arrivals
    S.tag[slot] = (head.arrivals & ((1 << 63 - SLOT_BITS) - 1)) << SLOT_BITS | slot
    S.t_del[slot] = S.rows[row, T_DEL]
    for j in range(S.x.shape[1]):
        S.x[slot, j] = S.rows[row, X + j]
    S.slots[row] = slot
    head.arrivals += 1
    return int(slot)


@inlined
def release_slot(S: Store, slot: int) -> None:
    S.tag[slot] = -1
    S.free[S.head[0].slots_free] = slot
    S.head[0].slots_free += 1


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
            sums[row] = _add_term(sums[row], column[row] - value, metric)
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
def _extremes(values: Any, size: int) -> tuple[float, float]:
    """The least and greatest value. None is negative, so their bits compare as whole numbers."""
    bits = values.view(np.int64)
    low, high = np.int64(0x7FF0 << 48), np.int64(0)
    for i in range(size):
        low, high = min(low, bits[i]), max(high, bits[i])
    return np.int64(low).view(np.float64), np.int64(high).view(np.float64)


@inlined
def put_in_answer(S: Store, position: int, slot: int) -> bool:
    """Say whether this changes the answer."""
    changed = S.answer[position] != S.tag[slot]
    S.answer[position] = S.tag[slot]
    return bool(changed)


@inlined
def close_answer(S: Store, g: int, centers: int, size: int, changed: bool) -> int:
    head = S.head[0]
    same = head.guess == g and head.center_count == centers and head.answer_size == size
    head.guess, head.center_count, head.answer_size = g, centers, size
    return SAME_ANSWER if same and not changed and g > 0 else DONE
