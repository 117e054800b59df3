"""The clusters and U of the compiled (2+ε) algorithm.

A bag is a chain of chunks that hold slots in the order of joining. A deleted point is left where it
is, and its slot is not used again until `renumber` has cleared all bags of such points. So an
insertion or a deletion touches no other point's memory.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.engines.fast.kernels.jit import compiled, entry, inlined, prefetch_all
from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Indexes, Records

CHUNK = 64
NOBODY, GONE = 2**32 - 1, 2**32 - 2
"""In place of a slot: there is none, or its point has been deleted."""
U = 0
"""The bag of unclustered points. Clusters have the other numbers, in no fixed order."""

GUESS = np.dtype(
    [("latest", "f8"), ("heir", "u4"), ("ell", "i4"), ("slack", "i4")]
    + [(name, "u4") for name in ("free_chunk", "chunks_used")],
    align=True,
)
"""`heir` is U's last point to be deleted. It is GONE if it must be found again. No t_del in U is
after `latest`, which is the heir's. `slack` steps can pass before Equation 2 could hold."""
BAG = np.dtype(
    [(name, "u4") for name in ("center", "live", "persistent", "first", "start", "last", "filled")]
)
"""It begins at `start` in the chunk `first`, and has `filled` entries in the chunk `last`."""


class Two(NamedTuple):
    guess: Records  # GUESS[guess]
    centers: Indexes  # [guess, i] the slot of c_i
    order: Indexes  # [guess, i] the bag of D_i; the bags past ℓ are unused
    bags: Records  # BAG[guess, bag]
    pool: Indexes  # [chunk, guess, i] slots; chunk 0 is never used
    link: Indexes  # [chunk, guess] the next chunk of its bag, or of the free ones
    label: NDArray[np.uint16 | np.uint32]  # [slot, guess] twice its bag, plus 1 if it is persistent
    heap: Indexes  # Q, as slots
    heap_t_del: Floats  # their t_del, beside them so that sifting touches less memory
    pending: Indexes  # the guesses that have more to do in this step
    scratch: Indexes  # slots taken out of bags
    partner: Indexes  # [slot] the last center that it was measured against, NOBODY or GONE
    memo: Floats  # [slot] and the distance to that center
    batch: Indexes  # slots that are measured together
    batch_x: Floats  # [coordinate, i] like `Store.table_x`
    batch_gap: Floats


def chunks_needed(capacity: int, bags: int) -> int:
    """For one guess. A slot is in one bag, each bag has a last chunk, and U has a first one too."""
    return capacity // CHUNK + bags + 3


@compiled
def _extend(T: Two, g: int, bag: np.record) -> None:
    guess = T.guess[g]
    chunk = guess.free_chunk
    if chunk:
        guess.free_chunk = T.link[chunk, g]
    else:
        guess.chunks_used += 1
        chunk = guess.chunks_used
    if bag.first:
        T.link[bag.last, g] = chunk
    else:
        bag.first = chunk
    bag.last, bag.filled = chunk, 0
    prefetch_all(T.pool[guess.free_chunk or guess.chunks_used + 1, g], 16)


@inlined
def _drop_first_chunk(T: Two, g: int, bag: np.record) -> None:
    chunk = bag.first
    bag.first = 0 if chunk == bag.last else T.link[chunk, g]
    bag.start = 0
    T.link[chunk, g] = T.guess[g].free_chunk
    T.guess[g].free_chunk = chunk


@inlined
def join(T: Two, g: int, b: int, slot: int, persistent: bool) -> None:
    bag = T.bags[g, b]
    if bag.filled % CHUNK == 0:
        _extend(T, g, bag)
    T.pool[bag.last, g, bag.filled] = slot
    bag.filled += 1
    bag.live += 1
    bag.persistent += persistent
    T.label[slot, g] = 2 * b + persistent


@compiled
def drain(T: Two, g: int, b: int, at: int) -> int:
    """Move a bag's members to `scratch`, from `at` on, and give the position after them.

    The inner loop has no branch, since which points are gone is too random to predict.
    """
    bag, count = T.bags[g, b], at
    while bag.first:
        prefetch_all(T.pool[T.link[bag.first, g], g], 16)
        chunk = T.pool[bag.first, g]
        for i in range(bag.start, bag.filled if bag.first == bag.last else CHUNK):
            slot = chunk[i]
            T.scratch[count] = slot
            count += T.partner[slot] != GONE
        _drop_first_chunk(T, g, bag)
    bag.filled = 0
    return count


@compiled
def refill(T: Two, g: int, b: int, at: int) -> int:
    """The reverse of `drain`, for as many members as the bag counts."""
    bag = T.bags[g, b]
    for done in range(0, bag.live, CHUNK):
        _extend(T, g, bag)
        bag.filled = min(CHUNK, bag.live - done)
        chunk = T.pool[bag.last, g]
        for i in range(bag.filled):
            chunk[i] = T.scratch[at + done + i]
    return int(at + bag.live)


@compiled
def are_equal(T: Two, g: int, b: int, h: int, c: int) -> bool:
    """Whether bag b of guess g has the members of bag c of guess h, in the same order."""
    if T.bags[g, b].live != T.bags[h, c].live:
        return False
    size, differences = drain(T, g, b, 0), 0
    drain(T, h, c, size)
    for i in range(size):
        differences += T.scratch[i] != T.scratch[size + i]
    refill(T, h, c, refill(T, g, b, 0))
    return not differences


@inlined
def first_member(T: Two, g: int, b: int) -> int:
    """The slot of the earliest member of a bag that has one."""
    bag = T.bags[g, b]
    while T.partner[T.pool[bag.first, g, bag.start]] == GONE:
        bag.start += 1
        if bag.start == CHUNK:
            _drop_first_chunk(T, g, bag)
    return int(T.pool[bag.first, g, bag.start])


@entry
def renumber(T: Two) -> None:
    """Give each point the slot that `partner` names, and pack each guess into its first chunks."""
    for g in range(len(T.guess)):
        guess, count = T.guess[g], drain(T, g, U, 0)
        for i in range(guess.ell):
            count = drain(T, g, T.order[g, i], count)
        for i in range(count):
            T.scratch[i] = T.partner[T.scratch[i]]
        guess.free_chunk = guess.chunks_used = 0
        count = refill(T, g, U, 0)
        guess.heir = T.partner[guess.heir] if count and guess.heir != GONE else GONE
        for i in range(guess.ell):
            T.centers[g, i] = T.bags[g, T.order[g, i]].center = T.partner[T.centers[g, i]]
            count = refill(T, g, T.order[g, i], count)
