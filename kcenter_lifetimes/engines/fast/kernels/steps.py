"""The loop that both kernels run: arrivals, with queries among them."""

from collections.abc import Callable

from kcenter_lifetimes.engines.fast.kernels.guesses import Sets, may_overfill
from kcenter_lifetimes.engines.fast.kernels.jit import expanded, inlined
from kcenter_lifetimes.engines.fast.kernels.layout import (
    DONE,
    NEW_ANSWER,
    PAUSED,
    REPACK,
    TRIM,
    TRY,
    Store,
)
from kcenter_lifetimes.engines.fast.kernels.slots import has_room

WORK_BETWEEN_PAUSES = 1 << 25
"""Well under a second. Python sees Ctrl-C only when a kernel returns."""


@inlined
def _all_work(S: Store) -> int:
    head = S.head[0]
    return int(head.work + (head.distance_calls + head.query_distance_calls) * (len(S.x[0]) + 8))


@inlined
def is_time_to_pause(S: Store) -> bool:
    """To be asked after each step, which it counts."""
    head = S.head[0]
    head.work += len(S.reach) * (1 + min(head.k, head.table_size))
    return bool(_all_work(S) > head.pause_at)


@expanded
def take_steps(
    S: Store,
    T: Sets,
    rows: int,
    queries: int,
    resume: bool,
    arrive: Callable[[Store, Sets], int],
    ask: Callable[[Store, Sets, float, float, bool], int],
) -> int:
    """Take the first `rows` of the input and the first `queries`, until Python is needed."""
    head = S.head[0]
    if not resume:
        head.row = head.query = head.tried = 0
    head.pause_at = _all_work(S) + WORK_BETWEEN_PAUSES
    while head.row < rows or head.query < queries:
        if head.query < queries and S.queries[head.query].after == head.row:
            query = S.queries[head.query]
            status = ask(S, T, query.t, query.t_low, query.wants_answer != 0)
            head.query += status in (DONE, NEW_ANSWER)
        elif head.widest and not head.tried:
            head.tried = has_room(S)
            status = REPACK if not head.tried else TRY if may_overfill(S) else DONE
        else:
            status = arrive(S, T)
            if status in (DONE, TRIM):
                head.row, head.tried = head.row + 1, False
        if status != DONE:
            return status
        if is_time_to_pause(S):
            return PAUSED
    return DONE
