"""Better centers for a set of locations, for a fixed amount of work.

The swaps see only a table of some sites against some demands. After each round their best centers
are measured on all locations, and the worst-served of those join the demands. So only a fixed
multiple of k passes go over all locations, and the search is linear in their number.
"""

import numpy as np

from kcenter_lifetimes.answers.job import Job
from kcenter_lifetimes.answers.nearest import Cells
from kcenter_lifetimes.answers.rough_distances import BAND, Indexes
from kcenter_lifetimes.answers.swaps import Everywhere, Swaps, Table
from kcenter_lifetimes.answers.watch import Watch
from kcenter_lifetimes.exact.distances import Floats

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


def _steps(k: int, sites: int) -> int:
    return min(STEPS + STEPS_FOR_EACH_CENTER * k, STEPS_FOR_EACH_SITE * sites, MAX_STEPS)


class Search:
    """Starts from the given centers, filled up to k farthest-first.

    Each point must stay closer to a center than its rough limit, as it is at the start.
    """

    def __init__(self, job: Job, start: list[int], limits: Floats, watch: Watch) -> None:
        self._job, self._limits, self._watch = job, limits, watch
        k, ruler = job.k, job.ruler
        count = min(SPREAD_FOR_EACH_CENTER * (k + 1) + job.outliers, MAX_SIDE // 2)
        self._small = len(job) <= count + SAMPLE
        self._noise = BAND if ruler.by_products else 0
        """Products round one distance differently each time, which must not pass for a change."""
        self._stride = 1 - self._noise if self._small else STRIDE
        spread, cells = job.farthest_first(start, max(count, k), remember=self._small)
        self.filled = spread[:k]
        self.spread = spread if len(spread) > k else []
        """The first sites and demands; none if there is nothing to search for."""
        self._sites = np.concatenate([np.array(spread, np.intp), _even_sample(cells)])
        self._some = ruler if self._small or not self.spread else ruler.among(self._sites)
        room = min(len(job), MAX_SIDE, len(spread) + ROUNDS * (k + STRAYS)) if self.spread else 0
        self._table = np.empty((len(self._sites), room))
        self._demands: list[int] = []
        self._demand(self.spread)

    def _demand(self, points: list[int]) -> None:
        points, ruler = points[: self._table.shape[1] - len(self._demands)], self._job.ruler
        columns = ruler.rows(points) if self._small else self._some.each(ruler, points)
        for i, column in zip(points, columns, strict=True):
            self._table[:, len(self._demands)] = column[self._sites] if self._small else column
            self._demands.append(i)

    def spread_distances(self) -> Floats:
        """Between all pairs of `spread`."""
        return self._table[: len(self.spread), : len(self.spread)]

    def best_centers(self) -> list[int]:
        if not self.spread:
            return self.filled
        return self._with_outliers() if self._job.outliers else self._by_table()

    def _by_table(self) -> list[int]:
        job, scaled = self._job, self._job.ruler.scaled
        best = current = np.arange(job.k)
        radius, steps = job.rough_radius(self.filled), _steps(job.k, len(self._sites))
        weights, step = np.ones(self._table.shape[1]), 0
        stride = self._stride
        for rounds in range(1, ROUNDS + 1):
            table, base = self._table[:, : len(self._demands)], job.base[self._demands]
            limits = self._limits[self._demands]
            swaps = Swaps(current, weights[: len(base)], self._watch, step=step)
            swaps.may_undo = False  # the next round lets it back
            goal, found, last_step = radius, None, steps * rounds // ROUNDS
            while goal > scaled(radius, AIM):
                swaps.step += job.k // 96  # with many centers, starting to serve is steps' worth
                reach = np.minimum(scaled(goal, stride), limits)
                if not swaps.serve(Table(table, np.where(base < reach, np.inf, reach)), last_step):
                    break
                found = swaps.centers.copy()
                goal = np.minimum(table[found].min(axis=0), base).max()
            step, current = swaps.step, swaps.centers if found is None else found
            if found is not None:
                cells = job.cells(self._sites[found])
                better = cells.gaps.max() < radius * (1 - self._noise)
                if better and (cells.gaps < self._limits).all():
                    best, radius = found, cells.gaps.max()
                self._demand(self._badly_served(cells, goal))
            if self._watch.over():
                break
        centers: list[int] = self._sites[best].tolist()
        return centers

    def _with_outliers(self) -> list[int]:
        """Which points are outliers depends on how many stand together, so all are demands."""
        job = self._job
        best = min(self.filled, job.filled([]), key=job.rough_radius)
        swaps = Swaps(best, np.ones(len(job)), self._watch, job.outliers)
        stride, steps = self._stride, _steps(job.k, 2 * len(job))
        while radius := job.rough_radius(best):
            swaps.step += job.k // 96
            reach = job.reach(np.full(len(job), job.ruler.scaled(radius, stride) * (1 - BAND)))
            if not swaps.serve(Everywhere(job.ruler, reach), steps):
                break
            best = swaps.centers.tolist()
        return best

    def _badly_served(self, cells: Cells, goal: float) -> list[int]:
        """Some of the points that lie beyond their limit, or beyond the demands' radius."""
        beyond_limit = cells.gaps >= self._limits
        over = np.flatnonzero(beyond_limit | (cells.gaps > goal * (1 + self._noise)))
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
