"""Writing a query's answer, and noticing when it is the one before."""

from kcenter_lifetimes.engines.fast.kernels.jit import inlined
from kcenter_lifetimes.engines.fast.kernels.layout import DONE, NEW_ANSWER, SEQS, SLOTS, Store


@inlined
def put_in_answer(S: Store, position: int, slot: int) -> bool:
    """Say whether this changes the answer."""
    changed = S.answer[SEQS, position] != S.seq[slot]
    S.answer[SEQS, position], S.answer[SLOTS, position] = S.seq[slot], slot
    return bool(changed)


@inlined
def close_answer(S: Store, g: int, centers: int, size: int, changed: bool) -> int:
    head = S.head[0]
    exact = g == 0 and min(head.smallest, head.earlier_smallest) > S.reach[0]
    same = head.guess == g and head.center_count == centers and head.exact == exact
    head.guess, head.center_count, head.answer_size, head.exact = g, centers, size, exact
    return DONE if same and not changed else NEW_ANSWER
