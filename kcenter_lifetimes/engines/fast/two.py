"""The arrays of the compiled (2+ε) algorithm."""

from collections.abc import Sequence

import numpy as np

from kcenter_invariants.two_checks import outlives
from kcenter_invariants.views import TwoView
from kcenter_lifetimes.engines.fast.allocation import Arrays, resized
from kcenter_lifetimes.engines.fast.kernels.bags import (
    BAG,
    CHUNK,
    GUESS,
    NO_CENTER,
    Two,
    U,
    chunks_needed,
)
from kcenter_lifetimes.engines.fast.kernels.layout import SLOT_MASK, Integers
from kcenter_lifetimes.engines.fast.kernels.two import kernel
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_reference.item import Item, expiry

BY_GUESS = ("guess", "centers", "order", "bags", "pool", "link", "pending")


class TwoArrays(Arrays[Two, TwoView]):
    def __init__(self, settings: Settings, gammas: list[float]) -> None:
        super().__init__(settings, gammas, kernel)

    def _empty_guesses(self) -> Two:
        count = len(self.gammas)
        return Two(
            guess=np.zeros(count, GUESS),
            centers=np.zeros((count, 0), np.uint32),
            order=np.zeros((count, 0), np.uint32),
            bags=np.zeros((count, 0), BAG),
            pool=np.zeros((count, 0), np.int64),
            link=np.zeros((count, 0), np.int32),
            label=np.zeros((0, count), np.uint32),
            heap=np.zeros(0, np.uint32),
            heap_t_del=np.zeros(0),
            pending=np.zeros(count, np.uint32),
            scratch=np.zeros(0, np.int64),
            memo_tag=np.zeros(0, np.int64),
            memo=np.zeros(0),
        )

    def _enlarge_guesses(self) -> None:
        T, count, capacity = self.T, len(self.gammas), self.capacity
        # While a center is being deleted, it and all other active points may be centers.
        old_width, width = T.order.shape[1], min(self.settings.k, capacity)
        chunks = chunks_needed(capacity, width + 1)
        self.T = T._replace(
            centers=resized(T.centers, count, width),
            order=resized(T.order, count, width),
            bags=resized(T.bags, count, width + 1),
            pool=resized(T.pool, count, chunks * CHUNK),
            link=resized(T.link, count, chunks),
            label=resized(T.label, capacity, count),
            heap=resized(T.heap, capacity),
            heap_t_del=resized(T.heap_t_del, capacity),
            scratch=resized(T.scratch, capacity + 1),
            memo_tag=np.full(capacity, -1, np.int64),
            memo=np.zeros(capacity),
        )
        self.T.order[:, old_width:] = np.arange(old_width, width) + 1
        self.T.bags["center"][:, U] = NO_CENTER

    def _recount_centers(self) -> None:
        T = self.T
        centers = T.centers[np.arange(T.centers.shape[1]) < T.guess["ell"][:, None]]
        self.head.centers = len(centers)
        self._fill_table(np.bincount(centers, minlength=self.capacity))

    def copy_guesses(self, sources: Integers) -> None:
        copies = {name: getattr(self.T, name)[sources] for name in BY_GUESS}
        self.T = self.T._replace(label=self.T.label.take(sources, axis=1), **copies)
        self._recount_centers()

    def load_guesses(self, views: Sequence[TwoView], slot_of: dict[Item, int]) -> None:
        T = self.T
        self.head.active = len(slot_of)
        T.heap[: len(slot_of)] = [slot_of[x] for x in sorted(slot_of, key=expiry)]
        T.heap_t_del[:] = self.S.t_del[T.heap]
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
                T.pool[g, first * CHUNK :][:size] = self.S.tag[slots]
                T.link[g, first:used] = np.arange(first, used) + 1
                T.label[slots, g] = 2 * b + persistent
                center_slot, fill = slot_of[center] if center else NO_CENTER, (size - 1) % CHUNK + 1
                T.bags[g, b] = (center_slot, size, persistent.sum(), size, first, 0, used, fill)
            heir = slot_of[max(view.unclustered, key=expiry)] if view.unclustered else 0
            T.guess[g] = (len(view.centers), -1, heir, 0, used)
        self._recount_centers()

    def _members(self, g: int, b: int) -> list[int]:
        bag, chunks = self.T.bags[g, b], []
        chunk = int(bag["first"])
        while chunk:
            chunks.append(chunk)
            chunk = 0 if chunk == bag["last"] else int(self.T.link[g, chunk])
        tags = self.T.pool[g].reshape(-1, CHUNK)[chunks].ravel()[bag["start"] :][: bag["entries"]]
        slots = tags & SLOT_MASK
        members: list[int] = slots[self.S.tag[slots] == tags].tolist()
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
        return self.head.centers + self.head.active * (len(self.gammas) + 1)
