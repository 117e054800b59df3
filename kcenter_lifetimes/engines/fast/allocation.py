"""The arrays that the kernels work on: making them, and repacking them when a kernel asks."""

import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from kcenter_invariants.views import SixView, TwoView
from kcenter_lifetimes.engines.base import StoredGuess
from kcenter_lifetimes.engines.fast.kernels.distances import NARROW
from kcenter_lifetimes.engines.fast.kernels.guesses import Sets
from kcenter_lifetimes.engines.fast.kernels.layout import (
    FREE,
    HEAD,
    MOST_SLOTS,
    NO_SLOT,
    POINT,
    QUERY,
    RUNG,
    SLOTS,
    Floats,
    Head,
    Integers,
    Store,
    X,
)
from kcenter_lifetimes.engines.fast.kernels.table import LANES
from kcenter_lifetimes.engines.fast.resizing import keep_rows, resized
from kcenter_lifetimes.engines.fast.scales import scale_for
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.metrics import Coordinates
from kcenter_reference.item import Item

View = TypeVar("View", TwoView, SixView)

FIRST_CAPACITY = 16
SMALL = 1024
"""The memory of this many points is not worth giving back."""
BLOCK_VALUES = 1 << 16
"""A batch goes to the kernel in blocks of about this many numbers."""
BLOCK_QUERIES = 1 << 13


def _empty_store() -> Store:
    return Store(
        head=np.zeros(1, HEAD),
        reach=np.zeros(0),
        guess=np.zeros(0, RUNG),
        point=np.zeros(0, POINT),
        seq=np.zeros(0, np.int64),
        t_del=np.zeros(0),
        x=np.zeros((0, 0)),
        place=np.zeros((0, 0)),
        gap=np.zeros(0),
        free=np.zeros(0, np.uint32),
        table=np.zeros(0, np.uint32),
        table_x=np.zeros((0, 0)),
        answer=np.zeros((2, 0), np.int64),
        rows=np.zeros((0, 0)),
        slots=np.zeros(0, np.int64),
        queries=np.zeros(BLOCK_QUERIES, QUERY),
    )


class Arrays(ABC, Generic[Sets, View]):
    """S, which is the same for both algorithms, and T, which a subclass makes and reads."""

    kernel: Callable[[Store, Sets, int, int, bool], int]

    def __init__(self, settings: Settings, gammas: list[float]) -> None:
        self.settings, self.dimension, self.S = settings, 0, _empty_store()
        self.head = head = Head.from_buffer(self.S.head.data)
        head.k, head.growing = min(settings.k, MOST_SLOTS), settings.growing
        head.smallest = head.earlier_smallest = head.ceiling = math.inf
        head.removing = NO_SLOT
        self.scale = scale_for(settings.space, head)
        self.set_gammas(gammas)
        self.T = self._empty_guesses()
        self.repack()

    @abstractmethod
    def _empty_guesses(self) -> Sets: ...

    @abstractmethod
    def _spare_slots(self, stored: int) -> int:
        """How many to have beside those in use."""

    @abstractmethod
    def _repack_guesses(self, kept: NDArray[np.intp], new_slot: NDArray[np.uint32]) -> None:
        """Do for T what `repack` has done for S."""

    @abstractmethod
    def copy_guesses(self, sources: Integers) -> None:
        """Rebuild the guesses so that the i-th is in the state of the old `sources[i]`."""

    @abstractmethod
    def load_guesses(self, views: Sequence[View], slot_of: dict[Item, int]) -> None: ...

    @abstractmethod
    def views(self, items: dict[int, Item]) -> list[View]:
        """The plain state of each guess, given the item in each slot in use."""

    @abstractmethod
    def entries(self) -> int:
        """In all of the sets that the reference would hold."""

    def stored_guesses(self, position_of: NDArray[np.intp]) -> list[StoredGuess]:
        return []

    @property
    def capacity(self) -> int:
        return len(self.S.seq)

    def set_gammas(self, gammas: list[float]) -> None:
        self.gammas, self.head.guess = gammas, -1
        reach, guess = np.array(gammas) * 2, np.zeros(len(gammas), RUNG)
        gaps = reach[1:] > reach[:-1] * (1 + 1.5 * self.settings.beta)
        ends = np.flatnonzero(np.append(gaps, True)) + 1
        guess["stretch_end"] = ends.repeat(np.diff(ends, prepend=0))
        self.S = self.S._replace(
            reach=np.array(list(map(self.scale.key, reach.tolist()))), guess=guess
        )

    def seen(self) -> tuple[float, float]:
        """The least positive and the greatest distance."""
        head, distance = self.head, self.scale.distance
        smallest = min(head.smallest, head.earlier_smallest)
        return distance(smallest), distance(max(head.largest, head.earlier_largest))

    def slots_in_use(self) -> NDArray[np.intp]:
        """In arrival order."""
        slots = np.flatnonzero(self.S.seq != FREE)
        return slots[self.S.seq[slots].argsort(kind="stable")]

    @property
    def locations(self) -> Floats:
        """By slot, as they were checked."""
        return self.S.place if self.S.place.shape[1] else self.S.x[:, -self.dimension :]

    def repack(self, coming: int = 0) -> NDArray[np.intp]:
        """Move the stored points to the first slots, and fit all arrays to their number.

        It gives the slots that they had. `coming` more are about to be loaded.
        """
        S, head, kept = self.S, self.head, np.flatnonzero(self.S.seq != FREE)
        count, needed = len(kept), len(kept) + coming
        capacity = needed + max(FIRST_CAPACITY, self._spare_slots(needed))
        if capacity > MOST_SLOTS:
            raise MemoryError(f"the fast engine cannot store more than {needed:,} points")
        new_slot = np.full(self.capacity + 1, count, np.uint32)  # the gone get a free one
        new_slot[kept] = np.arange(count, dtype=np.uint32)
        for array in (S.point, S.seq, S.t_del, S.x, S.place):
            keep_rows(array, kept, capacity)
        S.seq[count:], S.point[count:] = FREE, 0
        S.slots[: head.row] = new_slot[S.slots[: head.row]]
        S.answer[SLOTS] = new_slot[S.answer[SLOTS]]
        self.S = S._replace(answer=resized(S.answer, 2, 2 * min(self.settings.k, capacity) + 1))
        self._set_table(new_slot[S.table[: head.table_size]], S.gap[: head.table_size])
        head.slots_used, head.slots_free = count, 0
        head.sparse_below = needed // 3 if needed > SMALL else 0
        self._repack_guesses(kept, new_slot)
        return kept

    def set_dimension(self, first: Coordinates) -> None:
        """By the first location, before any is stored."""
        self.dimension, width = len(first), len(self.scale.row(first))
        normed = width - len(first) * self.scale.has_place
        block = max(1, BLOCK_VALUES // (X + width))
        self.S = self.S._replace(
            x=np.zeros((self.capacity, normed)),
            place=np.zeros((self.capacity, width - normed)),
            table_x=np.zeros((normed if normed < NARROW else 0, len(self.S.gap))),
            rows=np.zeros((block, X + width)),
            slots=np.zeros(block, np.int64),
        )
        row = struct.Struct(f"{X + width}d")
        self.write_first_row = partial(row.pack_into, self.S.rows.data, 0)

    def _fill_table(self, uses: NDArray[np.intp]) -> None:
        """Set the table from how often each slot is a center or an attractor."""
        S, slots = self.S, np.flatnonzero(uses)
        S.point["table_uses"] = uses
        self._set_table(slots, S.gap[S.point["table_row"][slots]])

    def _set_table(self, slots: NDArray[Any], gaps: Floats) -> None:
        """The gaps are kept, since an arrival may be waiting for Γ to grow."""
        S, lines = self.S, len(self.S.table_x)
        rows = min(self.capacity, len(self.gammas) * (self.head.k + 1)) + LANES
        S.point["table_row"][slots], self.head.table_size = np.arange(len(slots)), len(slots)
        self.S = S._replace(
            gap=resized(gaps, rows),
            table=resized(slots.astype(np.uint32), rows),
            table_x=resized(S.x[slots, :lines].T, lines, rows),
        )


AnyArrays: TypeAlias = Arrays[Any, Any]
"""Those of either algorithm."""
