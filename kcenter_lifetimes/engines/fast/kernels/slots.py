"""Slots: each stored point has one, which holds its place and times until it is released."""

from kcenter_lifetimes.engines.fast.kernels.jit import inlined, int64
from kcenter_lifetimes.engines.fast.kernels.layout import (
    FREE,
    T_ARR,
    T_DEL,
    T_DEL_LOW,
    Store,
    X,
    make_tag,
)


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
        slot = int64(S.free[head.slots_free])
    else:
        slot = head.slots_used
        head.slots_used += 1
    point = S.point[slot]
    point.t_arr, point.t_del_low = S.rows[row, T_ARR], S.rows[row, T_DEL_LOW]
    point.seq = head.arrivals
    S.tag[slot] = make_tag(head.arrivals, slot)
    S.t_del[slot] = S.rows[row, T_DEL]
    for j in range(S.x.shape[1]):
        S.x[slot, j] = S.rows[row, X + j]
    S.slots[row] = slot
    head.arrivals += 1
    return int(slot)


@inlined
def release_slot(S: Store, slot: int) -> None:
    S.tag[slot] = FREE
    S.free[S.head[0].slots_free] = slot
    S.head[0].slots_free += 1
