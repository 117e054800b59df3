"""Algorithms 1 to 4 and 7, compiled."""

import math

import numpy as np

from kcenter_lifetimes.engines.fast.kernels.answers import close_answer, put_in_answer
from kcenter_lifetimes.engines.fast.kernels.bags import (
    Two,
    U,
    compact,
    drain,
    drop_first_chunk,
    first_chunk,
    first_member,
    is_half_stale,
    join,
    prefetch_next_chunk,
    refill,
)
from kcenter_lifetimes.engines.fast.kernels.heap import deleted_first, pop, push
from kcenter_lifetimes.engines.fast.kernels.jit import (
    compiled,
    entry,
    expanded,
    inlined,
    int64,
    prefetch_run,
)
from kcenter_lifetimes.engines.fast.kernels.layout import (
    ARRIVAL,
    DELETION,
    DONE,
    FULL,
    GROW,
    NO_ANSWER,
    NO_STEP,
    PAUSED,
    SLOT_MASK,
    T_ARR,
    T_ARR_LOW,
    Floats,
    Integers,
    Store,
    slot_in,
)
from kcenter_lifetimes.engines.fast.kernels.metrics import NARROW, distance, note
from kcenter_lifetimes.engines.fast.kernels.slots import (
    dies_before,
    expired,
    has_room,
    release_slot,
    take_slot,
)
from kcenter_lifetimes.engines.fast.kernels.steps import is_time_to_pause, outgrown, take_steps
from kcenter_lifetimes.engines.fast.kernels.table import enter_table, leave_table, measure_table

AHEAD = 8
"""How many points ahead of a distance the coordinates are prefetched."""


@compiled
def _add_center(S: Store, T: Two, g: int, slot: int) -> int:
    guess = T.guess[g]
    b = int64(T.order[g, guess.ell])
    T.centers[g, guess.ell] = slot
    T.bags[g, b].center = slot
    guess.ell += 1
    guess.slack = -1
    join(T, g, b, S.tag[slot], False)
    enter_table(S, slot)
    S.head[0].centers += 1
    return b


@inlined
def _leave_unclustered(S: Store, T: Two, g: int, slot: int) -> None:
    if not T.bags[g, U].live or deleted_first(S, int64(T.guess[g].heir), slot):
        T.guess[g].heir = slot
    join(T, g, U, S.tag[slot], False)


@compiled
def _sift(
    chunk: Integers,
    kept: Integers,
    tags: Integers,
    memo_tag: Integers,
    memo: Floats,
    u_tag: int,
    reach: float,
) -> tuple[int, bool]:
    """Copy a chunk's live tags, and say whether all are known to be out of u's reach.

    The loop has no branch, since which tags are stale is too random to predict.
    """
    count, doubt = np.uint64(0), False
    for i in range(len(chunk)):
        tag = chunk[i]
        x = slot_in(tag)
        live = tags[x] == tag
        doubt |= live & ((memo_tag[x] != u_tag) | (memo[x] <= reach))
        kept[count] = tag
        count += np.uint64(live)
    return int64(count), not doubt


@compiled
def _last_to_die(S: Store, count: int, tags: Integers) -> int:
    latest, position, ties = -math.inf, 0, 0
    for i in range(count):
        t_del = S.t_del[slot_in(tags[i])]
        ties += t_del == latest
        position = i if t_del > latest else position
        latest = t_del if t_del > latest else latest
    heir = slot_in(tags[position])
    for i in range(count if ties else 0):
        x = slot_in(tags[i])
        if S.t_del[x] == latest and deleted_first(S, heir, x):
            heir = x
    return heir


@compiled
def _promote(S: Store, T: Two, g: int) -> None:
    """Lines 3.19 to 3.24, or 4.9 to 4.13.

    Neighbouring guesses mostly promote the same point, so its distances are remembered for them.
    """
    head, bag, reach, u = S.head[0], T.bags[g, U], S.reach[g], int64(T.guess[g].heir)
    b, u_tag, count = _add_center(S, T, g, u), S.tag[u], 0
    T.memo_tag[u], T.memo[u] = u_tag, 0.0
    while bag.first:
        prefetch_next_chunk(T, g, bag)
        chunk, kept = T.pool[g, first_chunk(bag)], T.scratch[count:]
        size, far = _sift(chunk, kept, S.tag, T.memo_tag, T.memo, u_tag, reach)
        drop_first_chunk(T, g, bag)
        fetched = 0 if S.x.shape[1] >= NARROW else size
        for i in range(0 if far else size):
            tag = kept[i]
            x = slot_in(tag)
            if T.memo_tag[x] != u_tag:
                for j in range(max(fetched, i), min(i + AHEAD, size)):
                    prefetch_run(S.x, slot_in(kept[j]) * S.x.shape[1], S.x.shape[1])
                fetched = max(fetched, i + AHEAD)
                T.memo_tag[x], T.memo[x] = u_tag, distance(S.x, x, u, head.metric)
                head.distance_calls += 1
                note(head, T.memo[x])
            if T.memo[x] > reach:
                T.scratch[np.uint64(count)] = tag
                count += 1
            elif x != u:
                join(T, g, b, tag, False)
        count += size if far else 0
    refill(T, g, U, count)
    if count:
        T.guess[g].heir = _last_to_die(S, count, T.scratch)


@compiled
def _recluster(S: Store, T: Two, g: int, first: int) -> None:
    guess, head = T.guess[g], S.head[0]
    for i in range(first, guess.ell):
        for position in range(drain(S, T, g, int64(T.order[g, i]))):
            _leave_unclustered(S, T, g, slot_in(T.scratch[position]))
        leave_table(S, int64(T.centers[g, i]))
    head.centers -= guess.ell - first
    guess.ell = first
    while T.bags[g, U].live and guess.ell < head.k:
        _promote(S, T, g)


@inlined
def _first_unbalanced(T: Two, g: int) -> int:
    """Equation 2, or -1. A step moves each sum by 1 at most, so `slack` of them need no look."""
    guess, order, bags = T.guess[g], T.order[g], T.bags[g]
    unclustered, first, surplus, worst = int64(bags[U].live), -1, 0, -SLOT_MASK
    for i in range(guess.ell - 1, -1, -1):
        bag = bags[order[i]]
        surplus += 2 * bag.persistent - bag.live
        worst = max(worst, surplus)
        first = i if surplus > unclustered else first
    guess.slack = unclustered - worst
    return first


@compiled
def _insert_all(S: Store, T: Two, start: int, stop: int) -> int:
    """Algorithm 2 up to line 8. Guesses with more to do go on `pending`; gives their count.

    Those that need a new center are put off too, so that this loop makes no call and stays tight.
    """
    head = S.head[0]
    # The mask changes nothing, but tells the compiler that p is not negative.
    p, nearest, k, pending = head.slot & SLOT_MASK, head.nearest, head.k, 0
    tag, t_del = S.tag[p], S.t_del[p]
    for g in range(max(start, 0), stop):
        guess, reach, centers = T.guess[g], S.reach[g], T.centers[g]
        ell = int64(guess.ell)
        i = 0 if nearest <= reach else ell
        while i < ell and S.gap[centers[np.uint64(i)]] > reach:
            i += 1
        if i < ell:
            center = int64(centers[np.uint64(i)])
            note(head, S.gap[center])
            persistent = t_del > S.t_del[center]
            if t_del == S.t_del[center]:
                persistent = not dies_before(S, p, center)
            join(T, g, int64(T.order[g, np.uint64(i)]), tag, persistent)
            guess.slack -= persistent
            if guess.slack < 0:
                T.pending[pending] = 2 * g
                pending += 1
        elif ell == k:
            _leave_unclustered(S, T, g, p)
            guess.slack += 1
        else:
            T.pending[pending] = 2 * g + 1
            pending += 1
    return pending


@compiled
def _delete_all(S: Store, T: Two, start: int, stop: int) -> int:
    """Lines 3.1 and 3.2. Guesses with more to do go on `pending`; gives their count."""
    p, pending = S.head[0].slot & SLOT_MASK, np.uint64(0)
    labels = T.label[p]
    for g in range(max(start, 0), stop):
        guess, bag, persistent = T.guess[g], T.bags[g, labels[g] >> 1], labels[g] & 1
        bag.live -= 1
        bag.persistent -= persistent
        guess.slack -= 1 - persistent
        T.pending[pending] = 2 * g + (bag.center == p)
        pending += np.uint64((bag.center == p) | (guess.slack < 0) | is_half_stale(bag))
    return int64(pending)


@compiled
def _delete_center(S: Store, T: Two, g: int, p: int, b: int) -> None:
    head, guess, centers, order = S.head[0], T.guess[g], T.centers[g], T.order[g]
    i = 0
    while centers[i] != p:
        i += 1
    for position in range(drain(S, T, g, b)):
        tag = T.scratch[position]
        x = slot_in(tag)
        for j in range(i + 1, guess.ell):
            d = distance(S.x, x, centers[j], head.metric)
            head.distance_calls += 1
            note(head, d)
            if d <= S.reach[g]:
                join(T, g, order[j], tag, deleted_first(S, centers[j], x))
                break
        else:
            if guess.ell < head.k:
                _add_center(S, T, g, x)
            else:
                _leave_unclustered(S, T, g, x)
    guess.ell -= 1
    for j in range(i, guess.ell):
        centers[j], order[j] = centers[j + 1], order[j + 1]
    order[guess.ell] = b
    leave_table(S, p)
    head.centers -= 1
    guess.slack = -1
    if T.bags[g, U].live:
        _promote(S, T, g)


@compiled
def _sweep(S: Store, T: Two, step: int, start: int, stop: int) -> None:
    p = S.head[0].slot
    count = _insert_all(S, T, start, stop) if step == ARRIVAL else _delete_all(S, T, start, stop)
    for position in range(count):
        g, is_center = int64(T.pending[position] >> 1), T.pending[position] & 1
        if step == DELETION:
            b = int64(T.label[p, g] >> 1)
            if is_center:
                _delete_center(S, T, g, p, b)
            elif is_half_stale(T.bags[g, b]):
                compact(S, T, g, b)
        elif is_center:
            _add_center(S, T, g, p)
        if T.guess[g].slack < 0:
            first = _first_unbalanced(T, g)
            if first >= 0:
                _recluster(S, T, g, first)


@expanded
def _finish(S: Store, T: Two, step: int) -> bool:
    """Run a step on all guesses. False means that Γ must grow before the inner ones take it."""
    head, count = S.head[0], len(S.reach)
    if head.growing and head.waiting_step == NO_STEP:
        for g in (0, count - 1):
            _sweep(S, T, step, g, g + 1)
        if outgrown(S):
            head.waiting_step = step
            return False
    head.waiting_step = NO_STEP
    _sweep(S, T, step, head.growing, count - head.growing)
    return True


@expanded
def _expire(S: Store, T: Two, t: float, t_low: float) -> int:
    head = S.head[0]
    while head.waiting_step == DELETION or (head.active and expired(S, T.heap[0], t, t_low)):
        if head.waiting_step == NO_STEP:
            head.slot = pop(S, T)
            release_slot(S, head.slot)
        if not _finish(S, T, DELETION):
            return GROW
        if is_time_to_pause(S):
            return PAUSED
    return DONE


@expanded
def _arrive(S: Store, T: Two) -> int:
    """Algorithm 1, for the next input row."""
    head = S.head[0]
    if head.waiting_step != ARRIVAL:
        status = _expire(S, T, S.rows[head.row, T_ARR], S.rows[head.row, T_ARR_LOW])
        if status != DONE:
            return status
        if not has_room(S):
            return FULL
        head.slot = take_slot(S, head.row)
        T.memo_tag[head.slot] = -1
        least = measure_table(S, head.slot)
        # A gap within the lowest guess's reach counts only if the reference would compute it.
        if least > S.reach[0]:
            head.smallest = min(head.smallest, least)
    if not _finish(S, T, ARRIVAL):
        return GROW
    push(S, T, head.slot)
    stored = head.centers + head.active * (len(S.reach) + 1)
    head.peak_entries = max(head.peak_entries, stored)
    return DONE


@expanded
def _ask(S: Store, T: Two, t: float, t_low: float, wants_answer: bool) -> int:
    """Delete what has expired by t. Then, if an answer is wanted, Algorithm 7."""
    status = _expire(S, T, t, t_low)
    if status != DONE or not wants_answer:
        return status
    g = 0
    while T.bags[g, U].live:
        g += 1
        if g == len(S.reach):
            return NO_ANSWER
    size, changed = int64(T.guess[g].ell), False
    for i in range(size):
        changed |= put_in_answer(S, i, T.centers[g, i])
    if g:
        k = S.head[0].k
        for i in range(k):
            changed |= put_in_answer(S, size + i, T.centers[g - 1, i])
        changed |= put_in_answer(S, size + k, first_member(S, T, g - 1, U))
        size += k + 1
    return close_answer(S, g, T.guess[g].ell, size, changed)


@entry
def kernel(S: Store, T: Two, rows: int, queries: int, resume: bool) -> int:
    return take_steps(S, T, rows, queries, resume, _arrive, _ask)
