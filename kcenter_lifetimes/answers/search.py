"""Better centers for a set of locations, for a fixed amount of work.

The swaps see only a table of some sites against some demands. After each round their best centers
are measured on all locations, and the worst-served of those join the demands. So only a fixed
multiple of k passes go over all locations, and the search is linear in their number.
"""

import numpy as np

from kcenter_lifetimes.answers.nearest import Cells, Indexes, Places
from kcenter_lifetimes.answers.swaps import Swaps
from kcenter_lifetimes.exact.distances import Distances, Floats
from kcenter_lifetimes.metrics import MetricFunction

ROUNDS = 20
SPREAD_FOR_EACH_CENTER = 10
"""So many points, chosen farthest-first, are the first sites and the first demands."""
SAMPLE = 1000
"""Further sites, taken evenly from the neighbourhoods of those."""
STEPS, STEPS_FOR_EACH_CENTER = 100, 15
STEPS_FOR_EACH_SITE, MAX_STEPS = 2, 2000
"""Caps, for small sets and for many centers."""
AIM = 0.85
"""A round ends once the demands are served within this share of the best radius so far."""
STRIDE = 0.99
"""On a large set, whose distances lie close together, each gain must reach this share."""
STRAYS = 10
"""A round adds the worst-served point of each cluster to the demands, and about so many others."""
MAX_SIDE = 4000
"""Of the table, which keeps it under 128 MB. From half as many centers on, no swap is tried."""


class Search:
    """Starts from the given centers, filled up to k farthest-first. Points are positions in `x`.

    Each location must stay closer to a center than its entry in `limits`, as it is at the start.
    """

    def __init__(
        self, x: Places, metric: str | MetricFunction, k: int, start: list[int], limits: Floats
    ) -> None:
        self._x, self._k, self._limits = x, k, limits
        self._all = Distances(x, metric)
        count = min(SPREAD_FOR_EACH_CENTER * (k + 1), MAX_SIDE // 2)
        self._small = len(x) <= count + SAMPLE
        spread, cells = self._farthest_first(start, max(count, k))
        self.filled = spread[:k]
        self.spread = spread if len(spread) > k else []
        """The first sites and demands; none if there is nothing to search for."""
        self._sites = np.concatenate([spread, _even_sample(cells)])
        self._some = self._all if self._small else Distances(x[self._sites], metric)
        room = min(len(x), MAX_SIDE, len(spread) + ROUNDS * (k + STRAYS)) if self.spread else 0
        self._table = np.empty((len(self._sites), room))
        self._demands: list[int] = []
        self._demand(self.spread)

    def _farthest_first(self, start: list[int], count: int) -> tuple[list[int], Cells]:
        """Up to `count` points at different places."""
        chosen, cells = list[int](), Cells(len(self._x))
        while len(chosen) < count:
            i = start[len(chosen)] if len(chosen) < len(start) else int(cells.gaps.argmax())
            if len(chosen) >= len(start) and not cells.gaps[i]:
                break
            chosen.append(i)
            cells.add(self._all.row(i) if self._small else self._all.to(self._x[i]))
            cells.gaps[i] = 0  # even if a faulty function says otherwise
        return chosen, cells

    def _demand(self, points: list[int]) -> None:
        for i in points[: self._table.shape[1] - len(self._demands)]:
            column = self._all.row(i)[self._sites] if self._small else self._some.to(self._x[i])
            self._table[:, len(self._demands)] = column
            self._demands.append(i)

    def spread_distances(self) -> Floats:
        """Between all pairs of `spread`."""
        return self._table[: len(self.spread), : len(self.spread)]

    def _cells(self, centers: Indexes) -> Cells:
        cells = Cells(len(self._x))
        for i in self._sites[centers].tolist():
            cells.add(self._all.row(i))
        return cells

    def best_centers(self) -> list[int]:
        if not self.spread:
            return self.filled
        best = current = np.arange(self._k)
        radius = self._cells(best).gaps.max()
        steps = min(
            STEPS + STEPS_FOR_EACH_CENTER * self._k,
            STEPS_FOR_EACH_SITE * len(self._sites),
            MAX_STEPS,
        )
        weights, step = np.ones(self._table.shape[1]), 0
        stride = 1 if self._small else STRIDE
        for rounds in range(1, ROUNDS + 1):
            count, limits = len(self._demands), self._limits[self._demands]
            swaps = Swaps(self._table[:, :count], weights[:count], current, step)
            goal, found, last_step = radius, None, steps * rounds // ROUNDS
            while goal > AIM * radius and swaps.serve(np.minimum(stride * goal, limits), last_step):
                found, goal = swaps.centers.copy(), swaps.gaps().max()
            step, current = swaps.step, swaps.centers if found is None else found
            if found is not None:
                cells = self._cells(found)
                if cells.gaps.max() < radius and (cells.gaps < self._limits).all():
                    best, radius = found, cells.gaps.max()
                self._demand(self._badly_served(cells, goal))
        centers: list[int] = self._sites[best].tolist()
        return centers

    def _badly_served(self, cells: Cells, goal: float) -> list[int]:
        """Some of the points that lie beyond their limit, or beyond the demands' radius."""
        beyond_limit = cells.gaps >= self._limits
        over = np.flatnonzero(beyond_limit | (cells.gaps > goal))
        over = over[np.lexsort((-cells.gaps[over], ~beyond_limit[over]))]
        _, worst_of_each = np.unique(cells.owners[over], return_index=True)
        strays = over[:: len(over) // STRAYS + 1]
        return list(dict.fromkeys([*over[worst_of_each].tolist(), *strays.tolist()]))


def _even_sample(cells: Cells) -> Indexes:
    """One point from each cell in turn, so that sparse regions get as many sites as dense ones."""
    others = np.flatnonzero(cells.gaps)
    others = others[np.argsort(cells.owners[others], kind="stable")]
    owners = cells.owners[others]
    turn = np.arange(len(others)) - np.searchsorted(owners, owners)
    return others[np.argsort(turn, kind="stable")[:SAMPLE]]
