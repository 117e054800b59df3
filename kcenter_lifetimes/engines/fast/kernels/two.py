"""Algorithms 1 to 4 and 7, compiled."""

import math

from kcenter_lifetimes.engines.fast.kernels.answers import close_answer, put_in_answer
from kcenter_lifetimes.engines.fast.kernels.bags import (
    GONE,
    NOBODY,
    Two,
    U,
    are_equal,
    drain,
    first_member,
    join,
    refill,
)
from kcenter_lifetimes.engines.fast.kernels.distances import note
from kcenter_lifetimes.engines.fast.kernels.guesses import (
    is_time_to_look,
    look_for_spares,
    outgrown,
)
from kcenter_lifetimes.engines.fast.kernels.heap import deleted_first, pop, push
from kcenter_lifetimes.engines.fast.kernels.jit import compiled, entry, inlined
from kcenter_lifetimes.engines.fast.kernels.layout import (
    ARRIVAL,
    DELETION,
    DONE,
    GROW,
    MOST_SLOTS,
    NO_ANSWER,
    NO_SLOT,
    NO_STEP,
    PAUSED,
    REPACK,
    T_ARR,
    T_ARR_LOW,
    TRIM,
    Store,
)
from kcenter_lifetimes.engines.fast.kernels.slots import (
    dies_before,
    expired,
    has_room,
    is_sparse,
    release_slot,
    take_slot,
)
from kcenter_lifetimes.engines.fast.kernels.steps import is_time_to_pause, take_steps
from kcenter_lifetimes.engines.fast.kernels.table import (
    enter_table,
    gap_to,
    leave_table,
    measure,
    measure_table,
)


@compiled
def _add_center(S: Store, T: Two, g: int, slot: int) -> int:
    guess = T.guess[g]
    b = T.order[g, guess.ell]
    T.centers[g, guess.ell] = slot
    T.bags[g, b].center = slot
    guess.ell += 1
    guess.slack = -1
    join(T, g, b, slot, False)
    enter_table(S, slot)
    S.head[0].centers += 1
    return int(b)


@inlined
def _outlasts(S: Store, slot: int, heir: int, latest: float) -> bool:
    if S.t_del[slot] != latest:
        return bool(S.t_del[slot] > latest)
    return heir != GONE and deleted_first(S, heir, slot)


@inlined
def _leave_unclustered(S: Store, T: Two, g: int, slot: int) -> None:
    guess = T.guess[g]
    if not T.bags[g, U].live or _outlasts(S, slot, guess.heir, guess.latest):
        guess.heir, guess.latest = slot, S.t_del[slot]
    join(T, g, U, slot, False)


@inlined
def _empty(T: Two, g: int, b: int) -> int:
    """Move a bag's members to `scratch`, and give their count."""
    T.bags[g, b].live = T.bags[g, b].persistent = 0
    return drain(T, g, b, 0)


@compiled
def _leave_all(S: Store, T: Two, g: int, count: int) -> None:
    for i in range(count):
        _leave_unclustered(S, T, g, T.scratch[i])


@compiled
def _measure(S: Store, T: Two, start: int, count: int, center: int) -> None:
    """Fill `memo` for a batch of the first `count` points of `scratch`, from `start` on."""
    head, size = S.head[0], 0
    for i in range(start, min(count, start + len(T.batch))):
        T.batch[size] = x = T.scratch[i]
        size += T.partner[x] != center
    for j in range(len(S.table_x)):
        for i in range(size):
            T.batch_x[j, i] = S.x[T.batch[i], j]
    _, least, greatest = measure(S, center, T.batch, T.batch_x, T.batch_gap, size)
    head.smallest, head.largest = min(head.smallest, least), max(head.largest, greatest)
    head.distance_calls += size
    for i in range(size):
        T.partner[T.batch[i]], T.memo[T.batch[i]] = center, T.batch_gap[i]


@compiled
def _gather(S: Store, T: Two, g: int, b: int, count: int) -> int:
    """Those first points of `scratch` that its center reaches join bag b. The rest stay in order.

    It gives their count. Neighbouring guesses mostly ask for the same distances.
    """
    center, reach, kept = T.bags[g, b].center, S.reach[g], 0
    for i in range(count):
        x = T.scratch[i]
        if T.partner[x] != center:
            _measure(S, T, i, count, center)
        if T.memo[x] > reach:
            T.scratch[kept] = x
            kept += 1
        elif x != center:
            join(T, g, b, x, deleted_first(S, center, x))
    return kept


@inlined
def _promote(S: Store, T: Two, g: int) -> None:
    """Lines 3.19 to 3.24, or 4.9 to 4.13."""
    guess, count = T.guess[g], _empty(T, g, U)
    heir, latest = guess.heir, guess.latest
    if heir == GONE:
        latest = -math.inf
        for i in range(count - 1, -1, -1):  # it is mostly a late one
            if _outlasts(S, T.scratch[i], heir, latest):
                heir, latest = T.scratch[i], S.t_del[T.scratch[i]]
    guess.heir, guess.latest = GONE, latest
    T.bags[g, U].live = _gather(S, T, g, _add_center(S, T, g, heir), count)
    refill(T, g, U, 0)


@inlined
def _first_unbalanced(T: Two, g: int) -> int:
    """Equation 2, or ℓ. A step moves each sum by 1 at most, so `slack` of them need no look."""
    guess, order, bags = T.guess[g], T.order[g], T.bags[g]
    unclustered, first, surplus, worst = bags[U].live, guess.ell, 0, -MOST_SLOTS
    for i in range(guess.ell - 1, -1, -1):
        bag = bags[order[i]]
        surplus += 2 * bag.persistent - bag.live
        worst = max(worst, surplus)
        first = i if surplus > unclustered else first
    guess.slack = unclustered - worst
    return int(first)


@inlined
def _mend(S: Store, T: Two, g: int) -> bool:
    """Do one piece of what a step has left undone, and say whether there was any.

    That is to fill a free place among the centers from U, or else lines 4.1 to 4.4. Equation 2 is
    false after a reclustering, so it does no harm to look at it again then.
    """
    guess, head = T.guess[g], S.head[0]
    if guess.ell < head.k and T.bags[g, U].live:
        _promote(S, T, g)
        return True
    first = _first_unbalanced(T, g)
    dissolved = guess.ell - first
    for i in range(first, guess.ell):
        _leave_all(S, T, g, _empty(T, g, T.order[g, i]))
        leave_table(S, T.centers[g, i])
    head.centers -= dissolved
    guess.ell = first
    return bool(dissolved > 0)


@compiled
def _note_gaps(S: Store, T: Two, start: int, stop: int) -> None:
    """Of an arrival's distances to the table, only those count that Algorithm 2 would take."""
    for g in range(start, stop):
        for i in range(T.guess[g].ell):
            note(S.head[0], gap_to(S, T.centers[g, i]))
            if gap_to(S, T.centers[g, i]) <= S.reach[g]:
                break


@compiled
def _insert(S: Store, T: Two, start: int, stop: int) -> int:
    """Algorithm 2 up to line 8. Guesses with more to do go on `pending`; gives their count."""
    head = S.head[0]
    p, nearest, k, pending = head.slot, head.nearest, head.k, 0
    t_del = S.t_del[p]
    for g in range(start, stop):
        guess, reach, centers = T.guess[g], S.reach[g], T.centers[g]
        ell = guess.ell
        i = 0 if nearest <= reach else ell
        while i < ell and gap_to(S, centers[i]) > reach:
            i += 1
        if i < ell:
            center = centers[i]
            persistent = t_del > S.t_del[center]
            if t_del == S.t_del[center]:
                persistent = not dies_before(S, p, center)
            join(T, g, T.order[g, i], p, persistent)
            guess.slack -= persistent
        elif ell == k:
            _leave_unclustered(S, T, g, p)
            guess.slack += 1
        else:
            _add_center(S, T, g, p)
        if guess.slack < 0:
            T.pending[pending] = g
            pending += 1
    return pending


@compiled
def _delete_center(S: Store, T: Two, g: int, p: int, b: int) -> None:
    """Lines 3.4 to 3.17."""
    head, guess, centers, order = S.head[0], T.guess[g], T.centers[g], T.order[g]
    i = 0
    while centers[i] != p:
        i += 1
    count, j = _empty(T, g, b), i + 1
    while count and j < head.k:  # center by center, which ends as point by point would
        if j == guess.ell:
            _add_center(S, T, g, T.scratch[0])
        count = _gather(S, T, g, order[j], count)
        j += 1
    _leave_all(S, T, g, count)
    guess.ell -= 1
    for j in range(i, guess.ell):
        centers[j], order[j] = centers[j + 1], order[j + 1]
    order[guess.ell] = b
    leave_table(S, p)
    head.centers -= 1
    guess.slack = -1


@compiled
def _delete(S: Store, T: Two, start: int, stop: int) -> int:
    """Algorithm 3 up to line 17. Guesses with more to do go on `pending`; gives their count."""
    p, pending = S.head[0].slot, 0
    labels = T.label[p]
    for g in range(start, stop):
        guess, b, persistent = T.guess[g], labels[g] >> 1, labels[g] & 1
        bag = T.bags[g, b]
        bag.live -= 1
        bag.persistent -= persistent
        guess.slack -= 1 - persistent
        if guess.heir == p:
            guess.heir = GONE
        if bag.center == p:
            _delete_center(S, T, g, p, b)
        if guess.slack < 0:
            T.pending[pending] = g
            pending += 1
    return pending


@compiled
def _mend_all(S: Store, T: Two, count: int) -> None:
    """The guesses take turns, so that neighbours promote the same point one after the other."""
    while count:
        waiting, count = count, 0
        for position in range(waiting):
            g = T.pending[position]
            if _mend(S, T, g):
                T.pending[count] = g
                count += 1


@compiled
def _finish(S: Store, T: Two, step: int) -> bool:
    """Run a step on the guesses that have not taken it. False means that Γ must grow first.

    A distance may fall in a gap of Γ. The twin above the gap is then still there to be copied.
    """
    head = S.head[0]
    head.waiting_step = step
    while head.next_guess < len(S.reach):
        start, stop = head.next_guess, S.guess[head.next_guess].stretch_end
        if step == ARRIVAL and head.sets_record:
            _note_gaps(S, T, start, stop)
        count = _insert(S, T, start, stop) if step == ARRIVAL else _delete(S, T, start, stop)
        if count:
            _mend_all(S, T, count)
        head.next_guess = stop
        if outgrown(S):
            return False
    head.waiting_step, head.next_guess = NO_STEP, 0
    return True


@compiled
def _agree(S: Store, T: Two, g: int) -> bool:
    ell, same = T.guess[g].ell, T.guess[g].ell == T.guess[g - 1].ell
    for i in range(ell):
        same = same and T.centers[g, i] == T.centers[g - 1, i]
        same = same and are_equal(T, g, T.order[g, i], g - 1, T.order[g - 1, i])
    return bool(same and are_equal(T, g, U, g - 1, U))


@compiled
def _look(S: Store, T: Two) -> bool:
    """Remembered distances are forgotten, since from now on they must be noted again."""
    for slot in range(S.head[0].slots_used):
        T.partner[slot] = GONE if T.partner[slot] == GONE else NOBODY
    return look_for_spares(S, T, _agree)


@inlined
def _next_to_leave(S: Store, T: Two, t: float, t_low: float) -> int:
    """A point that is being removed, or one that has expired. Removed ones stay in Q till due."""
    head = S.head[0]
    slot, head.removing = head.removing, NO_SLOT
    while slot == NO_SLOT and head.queued and expired(S, T.heap[0], t, t_low):
        slot = pop(S, T)
        slot = NO_SLOT if T.partner[slot] == GONE else slot
    return int(slot)


@compiled
def _expire(S: Store, T: Two, t: float, t_low: float) -> int:
    head = S.head[0]
    while True:
        if head.waiting_step == NO_STEP:
            head.slot = _next_to_leave(S, T, t, t_low)
            if head.slot == NO_SLOT:
                return REPACK if is_sparse(S) else DONE
            release_slot(S, head.slot)
            T.partner[head.slot] = GONE
        if not _finish(S, T, DELETION):
            return GROW
        if is_time_to_pause(S):
            return PAUSED


@inlined
def _arrive(S: Store, T: Two) -> int:
    """Algorithm 1, for the next input row."""
    head = S.head[0]
    if head.waiting_step != ARRIVAL:
        status = _expire(S, T, S.rows[head.row, T_ARR], S.rows[head.row, T_ARR_LOW])
        if status != DONE:
            return status
        if not has_room(S):
            return REPACK
        head.slot = take_slot(S, head.row)
        least, greatest = measure_table(S, head.slot)
        head.distance_calls += head.table_size
        head.sets_record = least < head.smallest or greatest > head.largest
    if not _finish(S, T, ARRIVAL):
        return GROW
    push(S, T, head.slot)
    entries = head.centers + head.stored * (len(S.reach) + 1)
    head.peak_entries = max(head.peak_entries, entries)
    return TRIM if is_time_to_look(S, head.stored) and _look(S, T) else DONE


@compiled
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
    size, changed = T.guess[g].ell, False
    for i in range(size):
        changed |= put_in_answer(S, i, T.centers[g, i])
    if g:
        k = S.head[0].k
        for i in range(k):
            changed |= put_in_answer(S, size + i, T.centers[g - 1, i])
        changed |= put_in_answer(S, size + k, first_member(T, g - 1, U))
        size += k + 1
    return close_answer(S, g, T.guess[g].ell, size, changed)


@entry
def kernel(S: Store, T: Two, rows: int, queries: int, resume: bool) -> int:
    return take_steps(S, T, rows, queries, resume, _arrive, _ask)
