"""The sets of the compiled (6+ε) algorithm.

Neighbouring guesses are often in the same state. Such a run of guesses is stored and updated once,
under its lowest guess. It splits when a distance tells two of them apart, and runs that have come
to agree are joined again. A point's slot is freed when no run holds it.

R is kept in two parts: the attractors' representatives, and the orphans, whose attractor has gone.
So replacing a representative moves nothing, and only a query puts R in the order of arrival.
"""

from typing import NamedTuple

import numpy as np

from kcenter_lifetimes.engines.fast.kernels.jit import compiled, inlined
from kcenter_lifetimes.engines.fast.kernels.layout import Indexes, Records, Store
from kcenter_lifetimes.engines.fast.kernels.slots import release_slot

RUN = np.dtype(
    [("next_expiry", "f8")]  # no later than the least t_del in A and R
    + [(name, "i4") for name in ("end", "a_size", "orphan_count", "first_to_die")]
)
INSIDE = 0
"""The `end` of a guess that is not the lowest of its run."""


class Six(NamedTuple):
    run: Records  # RUN[guess]; a run is the guesses from this one up to `end`, not included
    A: Indexes  # [guess, i] slots, in arrival order
    rep: Indexes  # [guess, i] the slot of rep(A[i])
    orphans: Indexes  # [guess, i] slots, in arrival order
    R: Indexes  # that of the guess being tried, in arrival order
    chosen: Indexes  # the greedy centers of the guess being tried, and of the one before


@inlined
def hold(S: Store, slot: int) -> None:
    S.point[slot].uses += 1


@inlined
def drop(S: Store, slot: int) -> None:
    S.point[slot].uses -= 1
    if S.point[slot].uses == 0:
        release_slot(S, slot)
        S.free[S.head[0].slots_free] = slot
        S.head[0].slots_free += 1


@compiled
def split(S: Store, T: Six, g: int, at: int) -> None:
    """Give the guesses of g's run from `at` on a copy of its state."""
    run, upper = T.run[g], T.run[at]
    upper.end, upper.next_expiry, upper.first_to_die = run.end, run.next_expiry, run.first_to_die
    upper.a_size, upper.orphan_count = run.a_size, run.orphan_count
    run.end = at
    for i in range(run.a_size):
        T.A[at, i], T.rep[at, i] = T.A[g, i], T.rep[g, i]
        hold(S, T.A[g, i])
        hold(S, T.rep[g, i])
        S.point[T.A[g, i]].table_uses += 1
    for i in range(run.orphan_count):
        T.orphans[at, i] = T.orphans[g, i]
        hold(S, T.orphans[g, i])


@inlined
def _agree(T: Six, g: int, h: int) -> bool:
    run = T.run[g]
    if run.a_size != T.run[h].a_size or run.orphan_count != T.run[h].orphan_count:
        return False
    differences = 0
    for i in range(run.a_size):
        differences |= (T.A[g, i] ^ T.A[h, i]) | (T.rep[g, i] ^ T.rep[h, i])
    for i in range(run.orphan_count):
        differences |= T.orphans[g, i] ^ T.orphans[h, i]
    return not differences


@compiled
def join_runs(S: Store, T: Six) -> None:
    g = 0
    while T.run[g].end < len(S.reach):
        h = T.run[g].end
        if not _agree(T, g, h):
            g = h
            continue
        T.run[g].end, T.run[h].end = T.run[h].end, INSIDE
        for i in range(T.run[g].a_size):
            S.point[T.A[g, i]].uses -= 1
            S.point[T.rep[g, i]].uses -= 1
            S.point[T.A[g, i]].table_uses -= 1
        for i in range(T.run[g].orphan_count):
            S.point[T.orphans[g, i]].uses -= 1
