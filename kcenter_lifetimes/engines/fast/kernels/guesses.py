"""When Γ must change, by the rule of `kcenter_reference.ours.ladder`. Python then changes it."""

import math
from collections.abc import Callable
from typing import TypeVar

from kcenter_lifetimes.engines.fast.kernels.jit import compiled, expanded, inlined
from kcenter_lifetimes.engines.fast.kernels.layout import Store
from kcenter_lifetimes.engines.fast.kernels.slots import next_slot, write_location
from kcenter_lifetimes.engines.fast.kernels.table import measure_table

Sets = TypeVar("Sets")


@inlined
def outgrown(S: Store) -> bool:
    """Whether Γ no longer brackets the distances seen."""
    head = S.head[0]
    return bool(head.smallest <= head.floor or head.largest > head.ceiling)


@compiled
def may_overfill(S: Store) -> bool:
    """Whether the next row comes near the limits on Γ. Nothing is stored, noted or counted."""
    head, slot = S.head[0], next_slot(S)
    write_location(S, slot, head.row)
    least, greatest = measure_table(S, slot)
    least = min(least, min(head.smallest, head.earlier_smallest))
    greatest = max(greatest, max(head.largest, head.earlier_largest))
    return bool(greatest > least * head.widest or least < 1e-299 or greatest > 1e299)


@inlined
def is_time_to_look(S: Store, size: int) -> bool:
    """To be asked after each arrival. `size` is that of the lowest guess."""
    head = S.head[0]
    head.waited += head.growing
    return bool(head.waited >= 16 + size)


@expanded
def look_for_spares(S: Store, T: Sets, agree: Callable[[Store, Sets, int], bool]) -> bool:
    """Mark the guesses to keep, and say whether the others should go.

    `agree` tells whether a guess is in the state of the one before it. That is dear, so it is asked
    only if enough guesses are far from all recent distances.
    """
    head, count, kept = S.head[0], len(S.reach), 2
    for g in range(1, count - 1):
        S.guess[g].keep = head.smallest <= S.reach[g + 1] and S.reach[g - 1] < head.largest
        kept += S.guess[g].keep
    for g in range(1, count - 1):
        if 2 * kept <= count and not S.guess[g].keep:
            S.guess[g].keep = not (agree(S, T, g) and agree(S, T, g + 1))
            kept += S.guess[g].keep
    trim = 2 * kept <= count
    head.earlier_smallest = head.smallest if trim else min(head.smallest, head.earlier_smallest)
    head.earlier_largest = head.largest if trim else max(head.largest, head.earlier_largest)
    head.smallest, head.largest, head.waited = math.inf, 0.0, 0
    return trim
