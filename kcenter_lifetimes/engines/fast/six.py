"""The arrays of the compiled (6+ε) algorithm."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kcenter_invariants.views import SixView
from kcenter_lifetimes.engines.base import StoredGuess
from kcenter_lifetimes.engines.fast import six_kernel
from kcenter_lifetimes.engines.fast.engine import FIRST_CAPACITY, PLACEHOLDER, FastEngine, resized
from kcenter_lifetimes.engines.fast.six_kernel import RUN, Six
from kcenter_reference.item import Item


class FastSix(FastEngine):
    kernels = six_kernel

    def _empty_guesses(self) -> Six:
        count = len(self._gammas)
        run = np.zeros(count, RUN)
        run["end"][0] = count
        A, rep, R, chosen = (np.zeros((rows, 0), np.uint32) for rows in (count, count, count, 2))
        return Six(run, A, rep, R, chosen)

    def _make_room(self) -> None:
        slots_full = not self.head["slots_free"] and self.head["slots_used"] == len(self.S.tag)
        self._enlarge(len(self.S.tag) * (2 if slots_full else 1))

    def _enlarge_guesses(self, capacity: int) -> None:
        T, count = self.T, len(self._gammas)
        length = max(FIRST_CAPACITY, T.R.shape[1])
        while self.head["longest_r"] >= length:
            length *= 2
        width = min(self.settings.k + 1, length)
        self.T = T._replace(
            A=resized(T.A, count, width),
            rep=resized(T.rep, count, width),
            R=resized(T.R, count, length),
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
        T, capacity = self.T, len(self.S.tag)
        T.run["end"] = np.arange(len(T.run)) + 1
        attractors, representatives = (
            np.bincount(slots[np.arange(slots.shape[1]) < sizes[:, None]], minlength=capacity)
            for slots, sizes in ((T.A, T.run["a_size"]), (T.R, T.run["r_size"]))
        )
        self._fill_table(attractors)
        self.S.point["uses"] = attractors + representatives

    def _copy_guesses(self, sources: Any) -> None:
        T, rows = self.T, np.array(self._lowest_of_runs())[sources]
        self.T = T._replace(run=T.run[rows], A=T.A[rows], rep=T.rep[rows], R=T.R[rows])
        self._recount_uses()
        self.S.point["uses"][self.head["slot"]] += self.head["half_done"]  # the arriving point

    def _load_guesses(self, views: Sequence[SixView], slot_of: dict[Item, int]) -> None:
        self.head["longest_r"] = max(len(view.representatives) for view in views)
        self._enlarge_guesses(len(self.S.tag))
        T = self.T
        for g, view in enumerate(views):
            A, R = view.attractors, view.representatives
            T.A[g, : len(A)] = [slot_of[a] for a in A]
            T.rep[g, : len(A)] = [slot_of[view.rep[a]] for a in A]
            T.R[g, : len(R)] = [slot_of[r] for r in R]
            T.run[g] = (-math.inf, 0, len(A), len(R), 0)  # the first expiry pass fills in the rest
        self.head["next_expiry"] = -math.inf
        self._recount_uses()
        # A snapshot from debug mode also lists the active points that no guess stores.
        unused = np.flatnonzero(self.S.point["uses"][: len(slot_of)] == 0)
        self.S.tag[unused] = -1
        self.S.free[: len(unused)], self.head["slots_free"] = unused, len(unused)

    def _views(self, items: dict[int, Item]) -> list[SixView]:
        T, views = self.T, []
        for gamma, g in zip(self._gammas, self._lowest_of_runs(), strict=True):
            a_size, r_size = T.run["a_size"][g], T.run["r_size"][g]
            A, rep, R = (
                [items[slot] for slot in slots.tolist()]
                for slots in (T.A[g, :a_size], T.rep[g, :a_size], T.R[g, :r_size])
            )
            views.append(SixView(gamma, A, dict(zip(A, rep, strict=True)), R))
        return views

    def _stored_guesses(self, position_of: Any) -> list[StoredGuess]:
        T, lowest = self.T, self._lowest_of_runs()
        R = {g: position_of[T.R[g, : T.run["r_size"][g]]] for g in set(lowest)}
        covers = (T.run["a_size"] <= self.head["k"]).tolist()
        pairs = zip(self._gammas, lowest, strict=True)
        return [StoredGuess(gamma, R[g], covers[g]) for gamma, g in pairs if gamma != PLACEHOLDER]

    def _entries(self) -> int:
        runs = self.T.run[self._lowest_of_runs()]
        return int(runs["a_size"].sum() + runs["r_size"].sum())
