"""Q of the compiled (2+ε) algorithm: a binary heap in the order of deletions."""

from kcenter_lifetimes.engines.fast.kernels.bags import Two
from kcenter_lifetimes.engines.fast.kernels.jit import inlined, prefetch, prefetch_all
from kcenter_lifetimes.engines.fast.kernels.layout import Store
from kcenter_lifetimes.engines.fast.kernels.slots import dies_before


@inlined
def deleted_first(S: Store, a: int, b: int) -> bool:
    """The order of deletions: t_del, then arrival (E2)."""
    if S.t_del[a] != S.t_del[b] or S.point[a].t_del_low != S.point[b].t_del_low:
        return dies_before(S, a, b)
    return a < b  # slots are in the order of arrival


@inlined
def _is_above(S: Store, T: Two, i: int, j: int) -> bool:
    """Whether heap entry i is deleted before entry j."""
    first, second = T.heap_t_del[i], T.heap_t_del[j]
    if first != second:
        return bool(first < second)
    return deleted_first(S, T.heap[i], T.heap[j])


@inlined
def _copy(T: Two, source: int, target: int) -> None:
    T.heap[target], T.heap_t_del[target] = T.heap[source], T.heap_t_del[source]


@inlined
def _fill_hole(S: Store, T: Two, hole: int) -> None:
    """With the entry just past the end, after moving the hole up as far as that belongs."""
    end = S.head[0].queued
    while hole and _is_above(S, T, end, (hole - 1) >> 1):
        _copy(T, (hole - 1) >> 1, hole)
        hole = (hole - 1) >> 1
    _copy(T, end, hole)


@inlined
def push(S: Store, T: Two, slot: int) -> None:
    head = S.head[0]
    head.queued += 1
    T.heap[head.queued], T.heap_t_del[head.queued] = slot, S.t_del[slot]
    _fill_hole(S, T, head.queued - 1)


@inlined
def pop(S: Store, T: Two) -> int:
    """The hole goes all the way down first, which takes no branch that is hard to predict."""
    S.head[0].queued -= 1
    size, top, hole = S.head[0].queued, T.heap[0], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1 + _is_above(S, T, 2 * hole + 2, 2 * hole + 1)
        if child == size:
            break
        _copy(T, child, hole)
        hole = child
    _fill_hole(S, T, hole)
    following = T.heap[0]  # the next deletion reads its labels
    prefetch_all(T.label[following], 32)
    prefetch(S.seq, following)
    prefetch(T.partner, following)
    return int(top)
