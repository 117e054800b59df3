"""Algorithms 5, 6 and 8, compiled."""

import math

from kcenter_lifetimes.engines.fast.kernels.answers import close_answer, put_in_answer
from kcenter_lifetimes.engines.fast.kernels.distances import distance, note
from kcenter_lifetimes.engines.fast.kernels.guesses import (
    is_time_to_look,
    look_for_spares,
    outgrown,
)
from kcenter_lifetimes.engines.fast.kernels.jit import compiled, entry, inlined
from kcenter_lifetimes.engines.fast.kernels.layout import (
    ARRIVAL,
    DONE,
    GROW,
    NO_ANSWER,
    NO_SLOT,
    NO_STEP,
    REPACK,
    T_ARR,
    T_ARR_LOW,
    TRIM,
    Indexes,
    Store,
)
from kcenter_lifetimes.engines.fast.kernels.runs import INSIDE, Six, drop, hold, join_runs, split
from kcenter_lifetimes.engines.fast.kernels.slots import (
    dies_before,
    expired,
    has_room,
    is_sparse,
    take_slot,
)
from kcenter_lifetimes.engines.fast.kernels.steps import take_steps
from kcenter_lifetimes.engines.fast.kernels.table import (
    enter_table,
    gap_to,
    leave_table,
    measure_table,
)

JOIN_EVERY = 16


@inlined
def _note_change(S: Store, T: Six, g: int) -> None:
    """An answer rests on its own guess, the one below, and lower ones with at most k attractors."""
    head, run = S.head[0], T.run[g]
    if g <= head.guess and (run.end >= head.guess or run.a_size <= head.k):
        head.answer_stands = False


@inlined
def _entries(T: Six, g: int) -> int:
    """In A and R, for all guesses of the run."""
    run = T.run[g]
    return int((2 * run.a_size + run.orphan_count) * (run.end - g))


@inlined
def _find_first_to_die(S: Store, T: Six, g: int) -> None:
    """Of equals, the first to arrive."""
    A, first = T.A[g], 0
    least = S.t_del[A[0]]
    for i in range(1, T.run[g].a_size):
        if S.t_del[A[i]] <= least and dies_before(S, A[i], A[first]):
            first, least = i, S.t_del[A[i]]
    T.run[g].first_to_die = first


@inlined
def _remove_attractor(S: Store, T: Six, g: int, i: int) -> int:
    """It gives the representative, which is still held."""
    run, A, rep = T.run[g], T.A[g], T.rep[g]
    orphan = rep[i]
    leave_table(S, A[i])
    drop(S, A[i])
    run.a_size -= 1
    for j in range(i, run.a_size):
        A[j], rep[j] = A[j + 1], rep[j + 1]
    return int(orphan)


@inlined
def _put_in_order(S: Store, slots: Indexes, size: int, slot: int) -> None:
    """Add one to the first `size` slots, which are in the order of arrival."""
    while size and S.seq[slots[size - 1]] > S.seq[slot]:
        slots[size] = slots[size - 1]
        size -= 1
    slots[size] = slot


@inlined
def _add_orphan(S: Store, T: Six, g: int, slot: int, t: float, t_low: float) -> None:
    """Unless it ends by t."""
    if expired(S, slot, t, t_low):
        drop(S, slot)
    else:
        _put_in_order(S, T.orphans[g], T.run[g].orphan_count, slot)
        T.run[g].orphan_count += 1


@inlined
def _drop_orphans(S: Store, T: Six, g: int, t: float, t_low: float) -> None:
    """Those that end by t."""
    orphans, kept = T.orphans[g], 0
    for i in range(T.run[g].orphan_count):
        if expired(S, orphans[i], t, t_low):
            drop(S, orphans[i])
        else:
            orphans[kept] = orphans[i]
            kept += 1
    T.run[g].orphan_count = kept


@compiled
def _expire_run(S: Store, T: Six, g: int, t: float, t_low: float) -> None:
    """A representative never ends before its attractor, so only orphans can expire in R."""
    run, before = T.run[g], _entries(T, g)
    _drop_orphans(S, T, g, t, t_low)
    for i in range(run.a_size - 1, -1, -1):
        if expired(S, T.A[g, i], t, t_low):
            _add_orphan(S, T, g, _remove_attractor(S, T, g, i), t, t_low)
    run.next_expiry = math.inf
    if run.a_size:
        _find_first_to_die(S, T, g)
        run.next_expiry = S.t_del[T.A[g, run.first_to_die]]
    for i in range(run.orphan_count):
        run.next_expiry = min(run.next_expiry, S.t_del[T.orphans[g, i]])
    S.head[0].entries += _entries(T, g) - before
    _note_change(S, T, g)


@inlined
def _expire(S: Store, T: Six, t: float, t_low: float) -> None:
    head = S.head[0]
    if t < head.next_expiry:
        return
    g, head.next_expiry = 0, math.inf
    while g < len(S.reach):
        if T.run[g].next_expiry <= t:
            _expire_run(S, T, g, t, t_low)
        head.next_expiry = min(head.next_expiry, T.run[g].next_expiry)
        g = T.run[g].end


@inlined
def _add_attractor(S: Store, T: Six, g: int, p: int) -> None:
    """Lines 5.5 to 5.8. With k+1 attractors, p is known to live as long as one of them."""
    run, head, before = T.run[g], S.head[0], _entries(T, g)
    orphan = _remove_attractor(S, T, g, run.first_to_die) if run.a_size > head.k else NO_SLOT
    T.A[g, run.a_size] = T.rep[g, run.a_size] = p
    run.a_size += 1
    S.point[p].uses += 2
    enter_table(S, p)
    _find_first_to_die(S, T, g)
    a_min = T.A[g, run.first_to_die]
    t_min, t_min_low = S.t_del[a_min], S.point[a_min].t_del_low
    run.next_expiry = t_min if run.a_size > head.k else min(run.next_expiry, t_min)
    if run.a_size > head.k:  # lines 6.5 and 6.6
        _drop_orphans(S, T, g, t_min, t_min_low)
        if orphan != NO_SLOT:
            _add_orphan(S, T, g, orphan, t_min, t_min_low)
    head.entries += _entries(T, g) - before
    head.longest_r = max(head.longest_r, run.a_size + run.orphan_count)


@inlined
def _changes_nothing(S: Store, T: Six, g: int, p: int) -> bool:
    """A quick test, which a short life mostly passes. It may fail on a tie."""
    run, A, rep, t_del = T.run[g], T.A[g], T.rep[g], S.t_del[p]
    if run.a_size > S.head[0].k and t_del < run.next_expiry:
        return True
    closest, top = math.inf, S.reach[run.end - 1]
    for i in range(run.a_size):
        gap = gap_to(S, A[i])
        closest = min(closest, gap)
        if max(gap - top, S.t_del[rep[i]] - t_del) <= 0:  # one rare branch, not two random ones
            return False
    return bool(closest <= S.reach[g] and run.a_size)


@inlined
def _update_run(S: Store, T: Six, g: int, p: int) -> None:
    run, A, reach = T.run[g], T.A[g], S.reach[g]
    if run.a_size > S.head[0].k and dies_before(S, p, A[run.first_to_die]):
        return  # p outlives no representative, and Cleanup would drop it as an attractor
    attracted, taker, top = False, -1, S.reach[run.end - 1]
    beyond = math.inf  # the least gap that the lowest guess finds too far, and another may not
    if S.head[0].nearest <= top:
        for i in range(run.a_size):
            gap = gap_to(S, A[i])
            if gap > top:
                continue
            if gap > reach:
                beyond = min(beyond, gap)
            elif dies_before(S, T.rep[g, i], p):
                taker = i
                break
            else:
                attracted = True
    if beyond < math.inf:
        at = g + 1
        while S.reach[at] < beyond:
            at += 1
        split(S, T, g, at)
    if taker >= 0:
        _note_change(S, T, g)
        drop(S, T.rep[g, taker])
        hold(S, p)
        T.rep[g, taker] = p
    elif not attracted:
        _note_change(S, T, g)
        _add_attractor(S, T, g, p)


@inlined
def _agree(S: Store, T: Six, g: int) -> bool:
    return bool(T.run[g].end == INSIDE)


@compiled
def _look(S: Store, T: Six) -> bool:
    """The next query is not skipped, since from now on its distances must be noted again."""
    S.head[0].answer_stands = False
    join_runs(S, T)
    return look_for_spares(S, T, _agree)


@compiled
def _arrive(S: Store, T: Six) -> int:
    """Algorithm 5, for the next input row."""
    head = S.head[0]
    if head.waiting_step != ARRIVAL:
        _expire(S, T, S.rows[head.row, T_ARR], S.rows[head.row, T_ARR_LOW])
        if not has_room(S) or is_sparse(S) or head.longest_r >= len(T.R):
            return REPACK
        head.slot = take_slot(S, head.row)
        hold(S, head.slot)
        least, greatest = measure_table(S, head.slot)
        head.distance_calls += head.table_size
        head.smallest, head.largest = min(head.smallest, least), max(head.largest, greatest)
        if outgrown(S):
            head.waiting_step = ARRIVAL
            return GROW
    p, g = head.slot, 0
    short_lived = S.t_del[p] < T.run[0].next_expiry
    while g < len(S.reach):
        if not (short_lived and _changes_nothing(S, T, g, p)):
            _update_run(S, T, g, p)
        g = T.run[g].end
    head.next_expiry = min(head.next_expiry, S.t_del[p])
    drop(S, p)
    if head.arrivals % JOIN_EVERY == 0:
        join_runs(S, T)
    head.peak_entries = max(head.peak_entries, head.entries)
    head.waiting_step = NO_STEP
    lowest_size = 2 * T.run[0].a_size + T.run[0].orphan_count
    return TRIM if is_time_to_look(S, lowest_size) and _look(S, T) else DONE


@compiled
def _list_representatives(S: Store, T: Six, g: int) -> int:
    """Fill `T.R`, and give its size."""
    run = T.run[g]
    for i in range(run.orphan_count):
        T.R[i] = T.orphans[g, i]
    for i in range(run.a_size):
        _put_in_order(S, T.R, run.orphan_count + i, T.rep[g, i])
    return int(run.orphan_count + run.a_size)


@compiled
def _greedy(S: Store, R: Indexes, count: int, reach: float, chosen: Indexes) -> tuple[int, float]:
    """Lines 8.4 to 8.7: the count of centers, and the least distance found to be over `reach`."""
    head, size, beyond = S.head[0], 0, math.inf
    for i in range(count):
        for j in range(size):
            d = distance(head, S.x[R[i]], S.x[chosen[j]])
            head.query_distance_calls += 1
            note(head, d)
            if d <= reach:
                break
            beyond = min(beyond, d)
        else:
            chosen[size] = R[i]
            size += 1
            if size > head.k:
                break
    return size, beyond


@compiled
def _ask(S: Store, T: Six, t: float, t_low: float, wants_answer: bool) -> int:
    """Drop what has expired by t. Then, if an answer is wanted, the rest of Algorithm 8."""
    _expire(S, T, t, t_low)
    if is_sparse(S):
        return REPACK
    if not wants_answer or (S.head[0].answer_stands and S.head[0].guess > 0):
        return DONE
    k, g, lowest, tries = S.head[0].k, 0, 0, 0
    witness, count = T.A[0], 0
    while g < len(S.reach):
        if g == T.run[lowest].end:
            lowest = g
        if T.run[lowest].a_size > k:
            witness, g = T.A[lowest], T.run[lowest].end
            continue
        if g == lowest:
            count = _list_representatives(S, T, g)
        chosen = T.chosen[tries & 1]
        size, beyond = _greedy(S, T.R, count, S.reach[g], chosen)
        if outgrown(S):
            return GROW
        if size <= k:
            changed = False
            for i in range(size):
                changed |= put_in_answer(S, i, chosen[i])
            for i in range(k + 1 if g else 0):
                changed |= put_in_answer(S, size + i, witness[i])
            S.head[0].answer_stands = True
            return close_answer(S, g, size, size + k + 1 if g else size, changed)
        witness, tries = chosen, tries + 1
        while g < T.run[lowest].end and S.reach[g] < beyond:
            g += 1  # these would make the same choices, and fail too
    return NO_ANSWER


@entry
def kernel(S: Store, T: Six, rows: int, queries: int, resume: bool) -> int:
    return take_steps(S, T, rows, queries, resume, _arrive, _ask)
