"""Slots: each stored point has one, which holds its place and times until it is released."""

from kcenter_lifetimes.engines.fast.kernels.jit import compiled, inlined
from kcenter_lifetimes.engines.fast.kernels.layout import FREE, T_ARR, T_DEL, T_DEL_LOW, Store, X


@inlined
def dies_before(S: Store, a: int, b: int) -> bool:
    """t_del(a) < t_del(b)."""
    s, t = S.t_del[a], S.t_del[b]
    return bool(s <= t and (s < t or S.point[a].t_del_low < S.point[b].t_del_low))


@inlined
def expired(S: Store, a: int, t: float, t_low: float) -> bool:
    return bool(S.t_del[a] <= t and (S.t_del[a] < t or S.point[a].t_del_low <= t_low))


@inlined
def has_room(S: Store) -> bool:
    return bool(S.head[0].slots_free > 0 or S.head[0].slots_used < len(S.seq))


@inlined
def is_sparse(S: Store) -> bool:
    return bool(S.head[0].stored < S.head[0].sparse_below)


@inlined
def next_slot(S: Store) -> int:
    head = S.head[0]
    return int(S.free[head.slots_free - 1] if head.slots_free else head.slots_used)


@compiled
def write_location(S: Store, slot: int, row: int) -> None:
    given, x, place = S.rows[row], S.x[slot], S.place[slot]
    for j in range(len(x)):
        x[j] = given[X + j]
    for j in range(len(place)):
        place[j] = given[X + len(x) + j]


@inlined
def take_slot(S: Store, row: int) -> int:
    head, slot = S.head[0], next_slot(S)
    if head.slots_free:
        head.slots_free -= 1
    else:
        head.slots_used += 1
    point = S.point[slot]
    point.t_arr, point.t_del_low = S.rows[row, T_ARR], S.rows[row, T_DEL_LOW]
    S.seq[slot], S.t_del[slot], S.slots[row] = head.arrivals, S.rows[row, T_DEL], slot
    write_location(S, slot, row)
    head.stored += 1
    head.arrivals += 1
    return slot


@inlined
def release_slot(S: Store, slot: int) -> None:
    S.seq[slot] = FREE
    S.head[0].stored -= 1
