"""The clusters and U of the compiled (2+ε) algorithm.

A bag is a chain of chunks that hold tags in the order of joining. A deleted point's tag is left
where it is, and is known to be stale because its slot has another tag by then. So an insertion or a
deletion touches no other point's memory. A bag is compacted once over half of it is stale.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.engines.fast.kernels.jit import compiled, inlined, prefetch_run
from kcenter_lifetimes.engines.fast.kernels.layout import (
    Floats,
    Indexes,
    Integers,
    Records,
    Store,
    slot_in,
)

CHUNK = 64
SPARE = 16
"""Stale tags that a bag may hold beyond one for each live point."""
NO_CENTER = 2**32 - 1
U = 0
"""The bag of unclustered points. Clusters have the other numbers, in no fixed order."""

GUESS = np.dtype(
    [("ell", "i4"), ("slack", "i4"), ("heir", "u4"), ("free_chunk", "u4"), ("chunks_used", "u4")]
)
"""`slack` steps can pass before Equation 2 could hold. `heir` is U's last point to be deleted."""
BAG = np.dtype(
    [
        (name, "u4")
        for name in ("center", "live", "persistent", "entries", "first", "start", "last", "filled")
    ]
)


class Two(NamedTuple):
    guess: Records  # GUESS[guess]
    centers: Indexes  # [guess, i] the slot of c_i
    order: Indexes  # [guess, i] the bag of D_i; the bags past ℓ are unused
    bags: Records  # BAG[guess, bag]
    pool: Integers  # [guess, position] tags, by chunks; chunk 0 is never used
    link: NDArray[np.int32]  # [guess, chunk] the next chunk of its bag, or of the free ones
    label: Indexes  # [slot, guess] twice the point's bag, plus 1 if it is persistent
    heap: Indexes  # Q, as slots
    heap_t_del: Floats  # their t_del, beside them so that sifting touches less memory
    pending: Indexes  # twice a guess, plus 1 if the point of this step is or becomes its center
    scratch: Integers  # tags taken out of bags
    memo_tag: Integers  # [slot] the last new center that this point was measured against
    memo: Floats  # [slot] and the distance to it


def chunks_needed(capacity: int, bags: int) -> int:
    """For one guess: two tags for each point, and each bag's spares and part-filled chunks."""
    return (2 * capacity + bags * SPARE) // CHUNK + 2 * bags + 2


@inlined
def _extend(T: Two, g: int, bag: np.record) -> None:
    guess = T.guess[g]
    chunk = guess.free_chunk
    if chunk:
        guess.free_chunk = T.link[g, chunk]
    else:
        guess.chunks_used += 1
        chunk = guess.chunks_used
    if bag.first:
        T.link[g, bag.last] = chunk
    else:
        bag.first = chunk
    bag.last, bag.filled = chunk, 0


@inlined
def first_chunk(bag: np.record) -> slice:
    base, stop = bag.first * CHUNK, np.int64(bag.filled) if bag.first == bag.last else CHUNK
    return slice(base + bag.start, base + stop)


@inlined
def prefetch_next_chunk(T: Two, g: int, bag: np.record) -> None:
    """A long bag's chunks lie anywhere in a pool that outgrows the caches."""
    prefetch_run(T.pool, g * T.pool.shape[1] + T.link[g, bag.first] * CHUNK, CHUNK)


@inlined
def drop_first_chunk(T: Two, g: int, bag: np.record) -> None:
    chunk = bag.first
    bag.first = 0 if chunk == bag.last else T.link[g, chunk]
    bag.start = 0
    T.link[g, chunk] = T.guess[g].free_chunk
    T.guess[g].free_chunk = chunk


@inlined
def join(T: Two, g: int, b: int, tag: int, persistent: bool) -> None:
    bag = T.bags[g, b]
    if bag.filled == CHUNK or not bag.first:
        _extend(T, g, bag)
    T.pool[g, np.uint64(bag.last * CHUNK + bag.filled)] = tag
    bag.filled += 1
    bag.entries += 1
    bag.live += 1
    bag.persistent += persistent
    T.label[slot_in(tag), g] = 2 * b + persistent


@compiled
def drain(S: Store, T: Two, g: int, b: int) -> int:
    """Empty a bag into `scratch`, and give the count of its live tags."""
    bag, count = T.bags[g, b], 0
    while bag.first:
        prefetch_next_chunk(T, g, bag)
        chunk = T.pool[g, first_chunk(bag)]
        for i in range(len(chunk)):
            tag = chunk[i]
            T.scratch[np.uint64(count)] = tag
            count += S.tag[slot_in(tag)] == tag
        drop_first_chunk(T, g, bag)
    bag.entries = bag.live = bag.persistent = 0
    return count


@compiled
def refill(T: Two, g: int, b: int, count: int) -> None:
    """Put the first `count` tags of `scratch` in an empty bag. Their labels are left alone."""
    bag = T.bags[g, b]
    for done in range(0, count, CHUNK):
        _extend(T, g, bag)
        bag.filled = min(CHUNK, count - done)
        source, target = T.scratch[done:], T.pool[g, bag.last * CHUNK :]
        for i in range(bag.filled):
            target[i] = source[i]
    bag.entries = bag.live = count


@inlined
def is_half_stale(bag: np.record) -> bool:
    return bool(bag.entries > 2 * bag.live + SPARE)


@compiled
def compact(S: Store, T: Two, g: int, b: int) -> None:
    persistent = T.bags[g, b].persistent
    refill(T, g, b, drain(S, T, g, b))
    T.bags[g, b].persistent = persistent


@inlined
def first_member(S: Store, T: Two, g: int, b: int) -> int:
    """The slot of the earliest member of a bag that has one."""
    bag = T.bags[g, b]
    while True:
        tag = T.pool[g, bag.first * CHUNK + bag.start]
        if S.tag[slot_in(tag)] == tag:
            return slot_in(tag)
        bag.start += 1
        bag.entries -= 1
        if bag.start == CHUNK:
            drop_first_chunk(T, g, bag)
