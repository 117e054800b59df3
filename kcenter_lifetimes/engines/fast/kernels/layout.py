"""The arrays that both kernels work on, and the codes by which they talk with Python."""

import ctypes
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Indexes: TypeAlias = NDArray[np.uint32]
Records: TypeAlias = NDArray[np.void]

# Why a kernel returned. After any but the first three, the caller does its part, and resumes it.
DONE, NEW_ANSWER, NO_ANSWER, REPACK, GROW, TRIM, TRY, PAUSED = range(8)

# The kinds of step.
NO_STEP, DELETION, ARRIVAL = range(3)

# A row of input: two times, each as a float and what that float lost, then `x` and `place`.
T_ARR, T_ARR_LOW, T_DEL, T_DEL_LOW, X = range(5)

# The two lines of `Store.answer`.
SEQS, SLOTS = range(2)

MOST_SLOTS = 2**29 - 1
NO_SLOT = -1
FREE = -1
"""The arrival number in a slot that holds no point."""


class Head(ctypes.Structure):
    """The single numbers. Kernels see the same memory, by the same names, as `Store.head[0]`."""

    k: int
    growing: int
    arrivals: int

    # The least positive and the greatest distance, since the last look at Γ and before it.
    smallest: float
    largest: float
    earlier_smallest: float
    earlier_largest: float

    # When Γ changes.
    floor: float  # it grows unless all distances are above this
    ceiling: float  # and at most this
    widest: float  # if not 0, arrivals are tried first, and may take this ratio of distances safely
    tried: int  # the next row has been
    waited: int  # arrivals since the last look

    # How to measure.
    norm: int
    shortest: float  # a distance outside these two is taken again, with care
    longest: float

    # Where the call stands.
    row: int  # input rows taken
    query: int  # queries answered
    slot: int  # of the point that is arriving or being deleted
    waiting_step: int  # the kind of step that has begun, and waits for Γ to grow
    next_guess: int  # the lowest that has not taken that step
    nearest: float  # the arriving point's least distance to the table
    work: int  # a rough count of all that was done, apart from distances
    pause_at: int

    # Sizes and counts.
    slots_used: int
    slots_free: int
    stored: int
    sparse_below: int  # with fewer points stored, memory is given back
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
    queued: int
    removing: int  # the slot of a point that must leave before its time, or NO_SLOT
    sets_record: int  # the arriving point may have a new least or greatest distance
    centers: int  # of all guesses together

    # The (6+ε) algorithm only.
    next_expiry: float  # no later than the least stored t_del
    entries: int  # in A and R of all guesses together
    longest_r: int  # since the last repacking
    answer_stands: int  # no set that the last answer rests on has changed


_FIELDS: list[tuple[str, type[ctypes.c_int64 | ctypes.c_double]]] = [
    (name, ctypes.c_int64 if kind is int else ctypes.c_double)
    for name, kind in Head.__annotations__.items()
]
Head._fields_ = _FIELDS
HEAD = np.dtype(_FIELDS)

POINT = np.dtype(
    [("t_arr", "f8"), ("t_del_low", "f8")]
    + [(name, "i4") for name in ("table_row", "table_uses", "uses")],
    align=True,
)
"""For the (6+ε) algorithm, `uses` counts the sets that hold it."""

RUNG = np.dtype([("stretch_end", "i4"), ("keep", "i4")])
"""No power of 1+β is missing from this guess up to `stretch_end`, not included."""

QUERY = np.dtype([("t", "f8"), ("t_low", "f8"), ("after", "i8"), ("wants_answer", "i8")])
"""Move time to t once `after` input rows are taken."""


class Store(NamedTuple):
    head: Records  # HEAD[1]
    reach: Floats  # [guess] 2γ
    guess: Records  # RUNG[guess]
    point: Records  # POINT[slot]
    seq: Integers  # [slot] the arrival number, or FREE
    t_del: Floats  # [slot]
    x: Floats  # [slot, coordinate] what the norm is taken of
    place: Floats  # [slot, coordinate] the location, if x is its unit vector; else no columns
    gap: Floats  # [row] from the arriving point
    free: Indexes  # a stack of slots, for the (6+ε) algorithm
    table: Indexes  # [row] a slot
    table_x: Floats  # [coordinate, row] for narrow points; else no lines
    answer: Integers  # [SEQS or SLOTS, i] the last answer's centers, then its witnesses
    rows: Floats  # the input
    slots: Integers  # [input row] where it was stored
    queries: Records  # QUERY[j]
