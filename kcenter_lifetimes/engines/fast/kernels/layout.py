"""The arrays that both kernels work on, and the codes by which they talk with Python."""

import ctypes
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.engines.fast.cache import SOURCE_STAMP
from kcenter_lifetimes.engines.fast.kernels.jit import int64, shared

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Indexes: TypeAlias = NDArray[np.uint32]
Records: TypeAlias = NDArray[np.void]

# Why a kernel returned. After FULL, GROW and PAUSED the caller does its part, and resumes it.
DONE, NEW_ANSWER, NO_ANSWER, FULL, GROW, PAUSED = range(6)

# The kinds of step. They are not literals, for each of which Numba would compile a function again.
NO_STEP, DELETION, ARRIVAL = map(int64, range(3))

# A row of input: two times, each as a float and what that float lost, and then the coordinates.
T_ARR, T_ARR_LOW, T_DEL, T_DEL_LOW, X = range(5)

# The two lines of `Store.answer`.
TAGS, SLOTS = range(2)

SLOT_BITS = 28
SLOT_MASK = (1 << SLOT_BITS) - 1
SEQ_MASK = (1 << (63 - SLOT_BITS)) - 1
FREE = -1
"""The tag of a slot that holds no point."""


@shared
def make_tag(seq: int, slot: int) -> int:
    """A point's arrival number above its slot. It tells the point from the slot's later tenants."""
    return ((seq & SEQ_MASK) << SLOT_BITS) | slot


@shared
def slot_in(tag: int) -> int:
    return tag & SLOT_MASK


class Head(ctypes.Structure):
    """The single numbers. Kernels see the same memory, by the same names, as `Store.head[0]`."""

    k: int
    metric: int
    growing: int
    arrivals: int
    smallest: float  # the least positive distance computed
    largest: float

    # Where the call stands.
    row: int  # input rows taken
    query: int  # queries answered
    slot: int  # of the point that is arriving or being deleted
    waiting_step: int  # the kind of step that has begun, and waits for Γ to grow
    nearest: float  # the arriving point's least distance to the table
    work: int  # a rough count of all that was done, apart from distances
    pause_at: int

    # Sizes and counts.
    slots_used: int
    slots_free: int
    table_size: int
    peak_entries: int
    distance_calls: int
    query_distance_calls: int

    # The last answer.
    guess: int  # its position in Γ, or -1 if the next answer must count as new
    center_count: int
    answer_size: int  # centers and witnesses
    exact: int  # the lowest guess gave it, and has merged only duplicates

    # The (2+ε) algorithm only.
    active: int
    centers: int  # of all guesses together

    # The (6+ε) algorithm only.
    next_expiry: float  # no later than the least stored t_del
    longest_r: int
    answer_stands: int  # no set that the last answer rests on has changed


_FIELDS: list[tuple[str, type[ctypes.c_int64 | ctypes.c_double]]] = [
    (name, ctypes.c_int64 if kind is int else ctypes.c_double)
    for name, kind in Head.__annotations__.items()
]
Head._fields_ = _FIELDS
HEAD = np.dtype([*_FIELDS, (f"source_{SOURCE_STAMP}", ctypes.c_int64)])

POINT = np.dtype(
    [("t_arr", "f8"), ("t_del_low", "f8"), ("seq", "i8")]
    + [(name, "i4") for name in ("table_row", "table_uses", "uses", "serving")],
    align=True,
)
"""For the (6+ε) algorithm, `uses` counts the sets that hold it, and `serving` is a passing mark."""

QUERY = np.dtype([("t", "f8"), ("t_low", "f8"), ("after", "i8"), ("wants_answer", "i8")])
"""Move time to t once `after` input rows are taken."""


class Store(NamedTuple):
    head: Records  # HEAD[1]
    reach: Floats  # [guess] 2γ
    point: Records  # POINT[slot]
    tag: Integers  # [slot]
    t_del: Floats  # [slot]
    x: Floats  # [slot, coordinate]
    gap: Floats  # [slot] from the arriving point, for the points in the table
    free: Indexes  # a stack of slots
    table: Indexes  # [row] a slot
    table_x: Floats  # [coordinate, row] for narrow points, with one more line for sums
    answer: Integers  # [TAGS or SLOTS, i] the last answer's centers, then its witnesses
    rows: Floats  # the input
    slots: Integers  # [input row] where it was stored
    queries: Records  # QUERY[j]
