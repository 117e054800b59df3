"""Q of the compiled (2+ε) algorithm: a binary heap in the order of deletions."""

from kcenter_lifetimes.engines.fast.kernels.bags import Two
from kcenter_lifetimes.engines.fast.kernels.jit import inlined, int64, prefetch, prefetch_run
from kcenter_lifetimes.engines.fast.kernels.layout import Store
from kcenter_lifetimes.engines.fast.kernels.slots import dies_before


@inlined
def deleted_first(S: Store, a: int, b: int) -> bool:
    """The order of deletions: t_del, then arrival (E2)."""
    if S.t_del[a] != S.t_del[b] or S.point[a].t_del_low != S.point[b].t_del_low:
        return dies_before(S, a, b)
    return bool(S.point[a].seq < S.point[b].seq)


@inlined
def _is_above(S: Store, T: Two, i: int, j: int) -> bool:
    """Whether heap entry i is deleted before entry j."""
    if T.heap_t_del[i] != T.heap_t_del[j]:
        return bool(T.heap_t_del[i] < T.heap_t_del[j])
    return deleted_first(S, int64(T.heap[i]), int64(T.heap[j]))


@inlined
def _swap(T: Two, i: int, j: int) -> None:
    T.heap[i], T.heap[j] = T.heap[j], T.heap[i]
    T.heap_t_del[i], T.heap_t_del[j] = T.heap_t_del[j], T.heap_t_del[i]


@inlined
def push(S: Store, T: Two, slot: int) -> None:
    i = S.head[0].active
    S.head[0].active += 1
    T.heap[i], T.heap_t_del[i] = slot, S.t_del[slot]
    while i and _is_above(S, T, i, (i - 1) >> 1):
        _swap(T, i, (i - 1) >> 1)
        i = (i - 1) >> 1


@inlined
def pop(S: Store, T: Two) -> int:
    S.head[0].active -= 1
    size, top, i = S.head[0].active, int64(T.heap[0]), int64(0)
    _swap(T, i, size)
    while 2 * i + 1 < size:
        child = 2 * i + 1
        child += child + 1 < size and _is_above(S, T, child + 1, child)
        if _is_above(S, T, i, child):
            break
        _swap(T, i, child)
        i = child
    following = int64(T.heap[0])  # the next deletion reads its labels, and an arrival reuses it
    prefetch_run(T.label, following * T.label.shape[1], T.label.shape[1])
    prefetch_run(S.x, following * S.x.shape[1], S.x.shape[1])
    prefetch(S.point, following)
    return top
