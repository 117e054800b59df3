"""The arrays of the compiled (6+ε) algorithm."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kcenter_invariants.views import SixView
from kcenter_lifetimes.engines.base import StoredGuess
from kcenter_lifetimes.engines.fast.allocation import FIRST_CAPACITY, Arrays
from kcenter_lifetimes.engines.fast.kernels.jit import direct
from kcenter_lifetimes.engines.fast.kernels.layout import ARRIVAL, FREE, Integers
from kcenter_lifetimes.engines.fast.kernels.runs import RUN, Six
from kcenter_lifetimes.engines.fast.kernels.six import kernel
from kcenter_lifetimes.engines.fast.resizing import resized
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_reference.item import Item


class SixArrays(Arrays[Six, SixView]):
    def __init__(self, settings: Settings, gammas: list[float]) -> None:
        super().__init__(settings, gammas)
        self.kernel = direct(kernel, self.S, self.T, 0, 0, False)

    def _empty_guesses(self) -> Six:
        count = len(self.gammas)
        run = np.zeros(count, RUN)
        run["end"][0] = count
        A, rep, orphans, chosen = (np.zeros((n, 0), np.uint32) for n in (count, count, count, 2))
        return Six(run, A, rep, orphans, np.zeros(0, np.uint32), chosen)

    def _spare_slots(self, stored: int) -> int:
        return stored

    def _repack_guesses(self, kept: NDArray[np.intp], new_slot: NDArray[np.uint32]) -> None:
        self.S = self.S._replace(free=np.zeros(self.capacity, np.uint32))
        for slots in (self.T.A, self.T.rep, self.T.orphans):
            new_slot.take(slots, out=slots)
        runs = self.T.run[self._lowest_of_runs()]
        self.head.longest_r = (runs["a_size"] + runs["orphan_count"]).max()
        self._fit_runs()

    def _fit_runs(self) -> None:
        """An attractor's representative is in R, so A is no longer than that."""
        T, count, length = self.T, len(self.gammas), FIRST_CAPACITY
        while self.head.longest_r >= length:
            length *= 2
        width = min(self.settings.k + 1, length)
        self.T = T._replace(
            A=resized(T.A, count, width),
            rep=resized(T.rep, count, width),
            orphans=resized(T.orphans, count, length),
            R=resized(T.R, length),
            chosen=resized(T.chosen, 2, width),
        )

    def _lowest_of_runs(self) -> list[int]:
        """For each guess, the one that stores its state."""
        ends, lowest = self.T.run["end"].tolist(), list[int]()
        while (g := len(lowest)) < len(ends):
            lowest += [g] * (ends[g] - g)
        return lowest

    def _recount_uses(self) -> None:
        """Make each guess a run of its own. The kernel joins them again."""
        T, capacity = self.T, self.capacity
        T.run["end"] = np.arange(len(T.run)) + 1
        sets = (T.A, T.run["a_size"]), (T.rep, T.run["a_size"]), (T.orphans, T.run["orphan_count"])
        attractors, serving, orphans = (
            np.bincount(slots[np.arange(slots.shape[1]) < sizes[:, None]], minlength=capacity)
            for slots, sizes in sets
        )
        self._fill_table(attractors)
        self.S.point["uses"] = attractors + serving + orphans
        self.head.entries = self.S.point["uses"].sum()

    def copy_guesses(self, sources: Integers) -> None:
        T, rows = self.T, np.array(self._lowest_of_runs())[sources]
        self.T = T._replace(run=T.run[rows], A=T.A[rows], rep=T.rep[rows], orphans=T.orphans[rows])
        self._recount_uses()
        if self.head.waiting_step == ARRIVAL:  # the kernel holds that point too
            self.S.point["uses"][self.head.slot] += 1

    def load_guesses(self, views: Sequence[SixView], slot_of: dict[Item, int]) -> None:
        self.head.longest_r = max(len(view.representatives) for view in views)
        self._fit_runs()
        T = self.T
        for g, view in enumerate(views):
            A, serving = view.attractors, set(view.rep.values())
            orphans = [slot_of[r] for r in view.representatives if r not in serving]
            T.A[g, : len(A)] = [slot_of[a] for a in A]
            T.rep[g, : len(A)] = [slot_of[view.rep[a]] for a in A]
            T.orphans[g, : len(orphans)] = orphans
            T.run[g] = (-math.inf, 0, len(A), len(orphans), 0)  # expiring once does the rest
        self.head.next_expiry = -math.inf
        self._recount_uses()
        # A state may list points that no guess stores: debug mode keeps all active ones.
        unused = np.flatnonzero(self.S.point["uses"][: len(slot_of)] == 0)
        self.S.seq[unused] = FREE
        self.S.free[: len(unused)], self.head.slots_free = unused, len(unused)
        self.head.stored -= len(unused)

    def _representatives(self, g: int) -> NDArray[np.uint32]:
        """R, in the order of arrival."""
        T, run = self.T, self.T.run[g]
        parts = T.orphans[g, : run["orphan_count"]], T.rep[g, : run["a_size"]]
        slots: NDArray[np.uint32] = np.concatenate(parts)
        return slots.take(self.S.seq[slots].argsort())

    def views(self, items: dict[int, Item]) -> list[SixView]:
        T, views = self.T, []
        for gamma, g in zip(self.gammas, self._lowest_of_runs(), strict=True):
            a_size = T.run["a_size"][g]
            A, rep, R = (
                [items[slot] for slot in slots.tolist()]
                for slots in (T.A[g, :a_size], T.rep[g, :a_size], self._representatives(g))
            )
            views.append(SixView(gamma, A, dict(zip(A, rep, strict=True)), R))
        return views

    def stored_guesses(self, position_of: NDArray[np.intp]) -> list[StoredGuess]:
        T, lowest = self.T, self._lowest_of_runs()
        R = {g: position_of[self._representatives(g)] for g in set(lowest)}
        covers = (T.run["a_size"] <= self.head.k).tolist()
        pairs = zip(self.gammas, lowest, strict=True)
        return [StoredGuess(gamma, R[g], covers[g]) for gamma, g in pairs]

    def entries(self) -> int:
        return self.head.entries
