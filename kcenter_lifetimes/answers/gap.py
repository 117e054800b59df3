"""Closing the gap between the radius and the lower bound, from both sides.

The linear program raises the bound, with a certificate. Swaps lower the radius. Where neither gets
further, the integer program decides, and a bound that comes from it has no certificate.
"""

import math
from contextlib import suppress

import numpy as np

from kcenter_lifetimes.answers.job import Job
from kcenter_lifetimes.answers.programs import Relaxation, solved_cover
from kcenter_lifetimes.answers.rough_distances import BAND, Indexes
from kcenter_lifetimes.answers.set_cover import Demands
from kcenter_lifetimes.answers.swaps import Everywhere, Swaps, Table
from kcenter_lifetimes.answers.watch import StoppedError, Watch
from kcenter_lifetimes.answers.witness import Bound

LEAP = 1.1
"""A bound that is further off is approached in halves, so that a time limit finds some gain."""
FINE = 1.005
"""Closer bounds are not worth halving."""
STEPS, STEPS_FOR_EACH_CENTER = 200, 40
"""Of the swaps, for one radius."""
EASY = 150
"""With more demands the integer program is slow, so longer runs of swaps go first."""


def needed(radius: float, gap: float) -> float:
    """A lower bound that this radius is within the gap of, however the check is rounded."""
    bound = radius / (1 + gap)
    while (1 + gap) * bound < radius or bound + gap * bound < radius or radius / bound - 1 > gap:
        bound = math.nextafter(bound, math.inf)
    return bound


class Narrowing:
    def __init__(self, job: Job, centers: list[int], bound: Bound, watch: Watch) -> None:
        self._job, self._watch = job, watch
        self.centers, self.radius = centers, job.radius(centers)
        self.bound = bound
        self._floor = bound.value
        """No radius below this is left to find. It is the bound, but for rounding."""
        self._ceiling = math.inf
        """No weights prove this much."""
        self._least_gap = 0.0
        """A function that rounds the way back differently, as sums along a path do, leaves one."""
        self._demands, self._sites = [*bound.witness, *centers], list(centers)
        watch.bounds = (bound.value, self.radius)

    def close(self, gap: float) -> None:
        """Go on until the radius is within the gap, or the watch says to stop."""
        failures = 0
        with suppress(StoppedError):
            while self.radius:
                gap = max(gap, self._least_gap)
                if (aim := needed(self.radius, gap)) <= self._floor:
                    return
                floor, ceiling, radius = self._floor, self._ceiling, self.radius
                enough = min((1 + gap) * floor, radius)
                modest = max(enough, radius / FINE) if gap else radius
                if aim < ceiling:
                    self._weigh(aim if aim < LEAP * floor or not floor else (floor + aim) / 2)
                elif failures < 2:  # a bold try, then a modest one
                    r = modest if failures else max(enough, (ceiling + radius) / 2)
                    failures += not self._swap(r if ceiling * FINE < radius else radius)
                elif FINE * max(floor, radius / 4) < ceiling:
                    self._weigh((floor + ceiling) / 2)
                elif failures < 2 + min(len(self._demands) // EASY, 2):
                    failures += not self._swap(modest, effort=4 ** (failures - 1))
                else:
                    wide = FINE**4 * floor < radius
                    r = max(enough, (floor + radius) / 2) if wide else radius
                    self._solve(min(r, needed(radius, self._least_gap)))
                    if self.radius < radius:
                        failures = 0

    def raise_bound(self, aim: float) -> None:
        """As near to `aim` as weights get."""
        with suppress(StoppedError):
            while self._floor < aim and FINE * max(self._floor, aim / 4) < self._ceiling:
                self._weigh(aim if aim < self._ceiling else (self._floor + self._ceiling) / 2)

    def _prove(self, demands: Demands, bound: Bound) -> None:
        self._floor, self.bound = demands.r, bound
        self._watch.bounds = (bound.value, self.radius)

    def _offer(self, centers: Indexes) -> None:
        filled = self._job.filled(centers)
        if self._job.rough_radius(filled) <= self._job.ruler.rough(self.radius) * FINE:
            radius = self._job.radius(filled)
            if radius < self.radius:
                self.centers, self.radius = filled, radius
                self._watch.bounds = (self.bound.value, radius)

    def _weigh(self, r: float) -> None:
        demands = Demands(self._job, r, self._demands, self._watch)
        relaxation = Relaxation(demands, self._sites)
        weights = relaxation.weights()
        self._demands, self._sites = demands.points, relaxation.used_sites
        if weights is None:
            self._ceiling = r
        else:
            self._prove(demands, Bound(demands.proved, weights=weights))

    def _swap(self, r: float, effort: int = 1) -> bool:
        """Look for a radius below r. Says whether any better one turned up."""
        job, before = self._job, self.radius
        weights, last_step = np.ones(len(job)), effort * (STEPS + STEPS_FOR_EACH_CENTER * job.k)
        if job.outliers:
            reach = job.reach(np.full(len(job), job.ruler.rough(r) * (1 - BAND)))
            swaps = Swaps(self.centers, weights, self._watch, job.outliers)
            if swaps.serve(Everywhere(job.ruler, reach), last_step // 2):
                self._offer(swaps.centers)
            return self.radius < before
        demands = Demands(job, r, self._demands, self._watch)
        centers, step = np.array(self.centers), 0
        self._demands = demands.points
        demands.add_unserved(centers)
        while demands.points and step < last_step:
            sites, table = demands.best_sites()
            start = [table[:, row].sum(axis=1).argmax() for row in demands.served_by(centers)]
            swaps = Swaps(start, weights[: table.shape[1]], self._watch, step=step)
            if not swaps.serve(Table(~table, np.ones(table.shape[1], bool)), last_step):
                break
            step, centers = swaps.step + 1, sites[swaps.centers]
            self._offer(centers)
            if self.radius < r or not demands.add_unserved(centers):
                break
        return self.radius < before

    def _solve(self, r: float) -> None:
        demands = Demands(self._job, r, self._demands, self._watch)
        self._demands = demands.points
        while (centers := solved_cover(demands)) is not None:
            self._offer(centers)
            if self.radius < r:
                return
            if not demands.add_unserved(centers):
                if self._least_gap:
                    raise StoppedError  # a function that is far from symmetric
                self._least_gap = BAND
                return
        self._prove(demands, Bound(demands.proved, certified=False))
