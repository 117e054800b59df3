"""The arrays of the compiled (2+ε) algorithm."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kcenter_invariants.two_checks import outlives
from kcenter_invariants.views import TwoView
from kcenter_lifetimes.engines.fast.allocation import SMALL, Arrays
from kcenter_lifetimes.engines.fast.kernels.bags import (
    BAG,
    CHUNK,
    GONE,
    GUESS,
    NOBODY,
    Two,
    U,
    chunks_needed,
    renumber,
)
from kcenter_lifetimes.engines.fast.kernels.distances import NARROW
from kcenter_lifetimes.engines.fast.kernels.jit import direct
from kcenter_lifetimes.engines.fast.kernels.layout import FREE, Integers
from kcenter_lifetimes.engines.fast.kernels.two import kernel
from kcenter_lifetimes.engines.fast.resizing import keep_rows, resized, set_length, take_columns
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_reference.item import Item

SPARE_BYTES = 1 << 23
"""Spare slots make repacking rare. They may take this much, or else a seventh of all slots."""
BATCH = 256
"""Points measured against a center at once. It is a multiple of the kernels' LANES."""
MOST_SHORT_LABELS = 2**15 - 1
"""With more clusters than this, a label needs 32 bits, and the kernels are compiled for those."""


class TwoArrays(Arrays[Two, TwoView]):
    def __init__(self, settings: Settings, gammas: list[float]) -> None:
        super().__init__(settings, gammas)
        self._compile()

    def _compile(self) -> None:
        self.kernel = direct(kernel, self.S, self.T, 0, 0, False)
        self._renumber = direct(renumber, self.T)

    def _empty_guesses(self) -> Two:
        count = len(self.gammas)
        return Two(
            guess=np.zeros(count, GUESS),
            centers=np.zeros((count, 0), np.uint32),
            order=np.zeros((count, 0), np.uint32),
            bags=np.zeros((count, 0), BAG),
            pool=np.zeros((0, count, CHUNK), np.uint32),
            link=np.zeros((0, count), np.uint32),
            label=np.zeros((0, count), np.uint16),
            heap=np.zeros(0, np.uint32),
            heap_t_del=np.zeros(0),
            pending=np.zeros(count, np.uint32),
            scratch=np.zeros(0, np.uint32),
            partner=np.zeros(0, np.uint32),
            memo=np.zeros(0),
            batch=np.zeros(BATCH, np.uint32),
            batch_x=np.zeros((NARROW, BATCH)),
            batch_gap=np.zeros(BATCH),
        )

    def _spare_slots(self, stored: int) -> int:
        affordable = SPARE_BYTES // (6 * len(self.gammas) + 16 * self.dimension + 128)
        return max(stored // 6, min(max(2 * stored, SMALL), affordable, 2 * self.capacity))

    def _repack_guesses(self, kept: NDArray[np.intp], new_slot: NDArray[np.uint32]) -> None:
        T, count, capacity = self.T, len(self.gammas), self.capacity
        set_length(T.memo, 0)  # its memory serves the passing copies below
        if len(kept) < len(T.partner) and self.head.arrivals:
            T.partner[:] = GONE
            T.partner[kept] = new_slot[kept]
            self._renumber(T)
        # While a center is being deleted, it and all other active points may be centers.
        old_width, most_centers = T.order.shape[1], min(self.settings.k, capacity)
        width = max(old_width, most_centers)
        keep_rows(T.label, kept, capacity)
        for array in (T.pool, T.link):
            set_length(array, chunks_needed(capacity, most_centers + 1))
        set_length(T.partner, capacity)
        T.partner[:] = NOBODY
        self.T = T._replace(
            centers=resized(T.centers, count, width),
            order=resized(T.order, count, width),
            bags=resized(T.bags, count, width + 1),
            scratch=np.zeros(2 * capacity, np.uint32),
            memo=np.zeros(capacity),
        )
        self.T.order[:, old_width:] = np.arange(old_width, width) + 1
        self.T.bags["center"][:, U] = NOBODY
        if self.head.queued > len(kept):  # Q holds removed points
            self._sort_queue(len(kept))
        else:
            T.heap[: len(kept)] = new_slot[T.heap[: len(kept)]]
        set_length(T.heap, capacity + 1)
        set_length(T.heap_t_del, capacity + 1)
        if old_width <= MOST_SHORT_LABELS < width:
            self.T = self.T._replace(label=T.label.astype(np.uint32))
            self._compile()

    def _sort_queue(self, count: int) -> None:
        """Q becomes the first slots. A sorted array is a heap too."""
        S, T, self.head.queued = self.S, self.T, count
        T.heap[:count] = np.lexsort((S.point["t_del_low"][:count], S.t_del[:count]))
        T.heap_t_del[:count] = S.t_del[T.heap[:count]]

    def _recount_centers(self) -> None:
        T = self.T
        centers = T.centers[np.arange(T.centers.shape[1]) < T.guess["ell"][:, None]]
        self.head.centers = len(centers)
        self._fill_table(np.bincount(centers, minlength=self.capacity))

    def copy_guesses(self, sources: Integers) -> None:
        T = self.T
        for array in (T.pool, T.link, T.label):
            take_columns(array, sources)
        by_guess = ("guess", "centers", "order", "bags", "pending")
        self.T = T._replace(**{name: getattr(T, name)[sources] for name in by_guess})
        self._recount_centers()

    def load_guesses(self, views: Sequence[TwoView], slot_of: dict[Item, int]) -> None:
        self._sort_queue(len(slot_of))
        T = self.T
        for g, view in enumerate(views):
            T.centers[g, : len(view.centers)] = [slot_of[c] for c in view.centers]
            used = 0
            for b, members in enumerate([view.unclustered, *view.clusters]):
                if not members:
                    continue
                center = view.centers[b - 1] if b != U else None
                slots = [slot_of[x] for x in members]
                persistent = np.array([bool(center and outlives(x, center)) for x in members])
                size, first = len(slots), used + 1
                used += -(-size // CHUNK)
                T.pool[first : used + 1, g].flat[:size] = slots
                T.link[first:used, g] = np.arange(first, used) + 1
                T.label[slots, g] = 2 * b + persistent
                center_slot, fill = slot_of[center] if center else NOBODY, (size - 1) % CHUNK + 1
                T.bags[g, b] = (center_slot, size, persistent.sum(), first, 0, used, fill)
            T.guess[g] = (math.inf, GONE, len(view.centers), -1, 0, used)
        self._recount_centers()

    def _members(self, g: int, b: int) -> list[int]:
        bag, chunks = self.T.bags[g, b], []
        chunk = int(bag["first"])
        while chunk:
            chunks.append(chunk)
            chunk = 0 if chunk == bag["last"] else int(self.T.link[chunk, g])
        stop = (len(chunks) - 1) * CHUNK + int(bag["filled"])
        slots = self.T.pool[chunks, g].ravel()[bag["start"] : stop]
        members: list[int] = slots[self.S.seq[slots] != FREE].tolist()
        return members

    def views(self, items: dict[int, Item]) -> list[TwoView]:
        T, views = self.T, []
        for g, gamma in enumerate(self.gammas):
            ell = int(T.guess["ell"][g])
            bags = T.order[g, :ell].tolist()
            unclustered, *clusters = ([items[s] for s in self._members(g, b)] for b in [U, *bags])
            sizes = T.bags[g, bags][["persistent", "live"]].tolist()
            counters = [(persistent, live - persistent) for persistent, live in sizes]
            centers = [items[slot] for slot in T.centers[g, :ell].tolist()]
            views.append(TwoView(gamma, centers, clusters, unclustered, counters, ell))
        return views

    def entries(self) -> int:
        return self.head.centers + self.head.stored * (len(self.gammas) + 1)
