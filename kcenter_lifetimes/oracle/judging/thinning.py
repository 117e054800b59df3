"""Shrinking a planted stream while it is long. Each try is screened, which is quick."""

import time
from collections.abc import Callable, Set
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.oracle.cases.planted import Planted
from kcenter_lifetimes.oracle.findings import WRONG_ANSWERS, Finding
from kcenter_lifetimes.types import IntArray

FEW = 40
"""Of points or queries. From here on the shrinker, which tries far more, is quick enough."""


def _as_window(s: Planted) -> Planted:
    """One arrival at each time, and as many active as ever were."""
    t, life = np.arange(len(s.ids)), s.outline.sizes["active points"]
    return s.with_times(t, t + life, np.maximum(0, s.asked_after - 1))


class Thinner:
    """Takes any part of the stream that fails in the same way."""

    def __init__(
        self,
        stream: Planted,
        finding: Finding,
        attempt: Callable[[Planted], Finding | None],
        deadline: float,
        left_out: Set[str],
    ) -> None:
        self.stream, self._kind, self._attempt = stream.until(finding.step), finding.kind, attempt
        self._deadline, self._left_out = deadline, left_out

    def _takes(self, smaller: Planted) -> bool:
        if time.monotonic() > self._deadline:
            return False
        smaller = _as_window(smaller) if "gaps" in self._left_out else smaller
        found = None if smaller.outline.traits & self._left_out else self._attempt(smaller)
        if found is None or found.kind != self._kind:
            return False
        self.stream = smaller.until(found.step) if found.kind in WRONG_ANSWERS else smaller
        return True

    def _sites(self, s: Planted) -> int:
        """That are active at the end."""
        active = s.t_del > max([s.t_arr[-1], *s.asked_at[-1:]])
        return len(np.unique(s.layout.groupings[1][s.place[active]]))

    def _drops_points(self, kept: NDArray[np.bool_], lower_k: bool = False) -> bool:
        """With `lower_k`, each site that goes takes a center along."""
        s = self.stream
        if not kept.any() or len((fewer := s.only(kept, s.asked_at >= 0)).ids) == len(s.ids):
            return False
        lost = self._sites(s) - self._sites(fewer) if lower_k else 0
        return self._takes(fewer.with_k(max(1, s.head.k - lost)))

    def _drops_queries(self, kept: NDArray[np.bool_]) -> bool:
        return not kept.all() and self._takes(self.stream.only(self.stream.ids >= 0, kept))

    def _bisect(self, count: Callable[[], int], drops: Callable[[NDArray[np.bool_]], bool]) -> None:
        """Ever shorter blocks go, at either end or in the middle. The first and the last stay."""
        size, where = 1 << (count() // 2).bit_length(), [1.0, 0.0, 0.5]
        while size and count() > FEW and time.monotonic() < self._deadline:
            n = count()
            for part in where if size <= n - 2 else ():
                offset = np.arange(n) - 1 - int(part * (n - 2 - size))
                if drops((offset < 0) | (offset >= size)):
                    # If only a little can go, the count matters and not which they are.
                    where, size = ([part], size) if 8 * size < n > 5000 else (where, 2 * size)
                    break
            size //= 2

    def _lower_k(self) -> None:
        size = 1 << self.stream.head.k.bit_length()
        while size := size // 2:
            if self.stream.head.k > size:
                self._takes(self.stream.with_k(self.stream.head.k - size))

    def _merges(self, moved: NDArray[np.bool_], labels: IntArray) -> bool:
        """Of the points that are `moved`, those with one label go to one place."""
        s, place = self.stream, self.stream.place.copy()
        moved = moved & ~np.isin(place, s.layout.ruler)
        _, first, which = np.unique(labels[moved], return_index=True, return_inverse=True)
        place[moved] = place[moved][first][which]
        return bool((place != s.place).any()) and self._takes(replace(s, place=place))

    def _drop_sites(self) -> None:
        """The fullest, one by one."""
        site = self.stream.layout.groupings[1]
        counts = np.bincount(site[self.stream.place])
        for label in np.argsort(-counts, kind="stable")[:4]:
            if counts[label] > FEW:
                self._drops_points(site[self.stream.place] != label, lower_k=True)

    def run(self) -> Planted:
        queries = len(self.stream.asked_at)
        for last in (1, 2):
            if self._drops_queries(np.arange(queries) >= queries - last):
                break
        s = self.stream
        self._drops_points(s.t_del > max([s.t_arr[-1], *s.asked_at[-2:][:1]]))
        s = self.stream
        self._merges(s.ids >= 0, s.layout.groupings[1][s.place])
        s = self.stream
        self._merges(s.t_del <= s.t_arr[-1], 0 * s.ids)
        self._drop_sites()
        if self.stream.head.k > FEW:
            self._bisect(lambda: len(self.stream.ids), lambda kept: self._drops_points(kept, True))
        self._bisect(lambda: len(self.stream.ids), self._drops_points)
        self._bisect(lambda: len(self.stream.asked_at), self._drops_queries)
        self._lower_k()
        return self.stream
