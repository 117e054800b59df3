"""Can k centers have a radius below r? That is a set cover, and a few of its rows settle it.

The rows are the demands. A solver works on those alone, and points that its answer leaves unserved
join them. Gaar and Sinnl do the like in "A scaleable projection-based branch-and-cut algorithm for
the p-center problem".
"""

import math
from collections.abc import Iterator
from functools import reduce
from operator import and_
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from kcenter_lifetimes.answers.job import Job
from kcenter_lifetimes.answers.nearest import measured
from kcenter_lifetimes.answers.rough_distances import BAND, Flags, Indexes, Positions, rounded_up
from kcenter_lifetimes.answers.watch import Watch
from kcenter_lifetimes.exact.distances import Floats

APART = 0.3
"""The demands that join in one round keep this share of r between them."""


class Demands:
    """The points that must have a center closer than `r`. Closer is what the metric itself says.

    One point stands for all at its place.
    """

    def __init__(self, job: Job, r: float, points: Positions, watch: Watch) -> None:
        self.job, self.r, self.watch = job, r, watch
        self.proved = r
        """What no cover proves as a lower bound: r, unless a distance rounds up to it."""
        self._rough = float(job.ruler.rough(r))
        self._near: dict[int, Indexes] = {}
        self.open = job.base >= self._rough
        """The points that no fixed location serves."""
        if len(edge := self._edge(job.base)):
            self.open[edge] = [not self._closer(d) for d in measured(job.ruler, edge, job.fixed)]
        self._counts = np.bincount(job.stand_ins, minlength=len(job)).astype(float)
        if not job.outliers:  # it then makes no difference how many stand at a place
            self._counts = self._counts.clip(max=1)
        self.points: list[int] = []
        self.add(points)

    def counts(self, points: Positions | None = None) -> Floats:
        """For each demand, how many outliers it would take to leave it out."""
        return self._counts[self.points if points is None else points]

    def _edge(self, row: Floats) -> Indexes:
        return np.flatnonzero(abs(row - self._rough) <= self._rough * BAND)

    def _closer(self, distance: float) -> bool:
        if distance < self.r <= rounded_up(distance):
            self.proved = math.nextafter(self.r, 0)
        return rounded_up(distance) < self.r

    def near(self, points: Positions) -> Iterator[Indexes]:
        """For each of these points, those that are closer than r."""
        ruler, new = self.job.ruler, [i for i in points if i not in self._near]
        for i, row in zip(new, ruler.rows(new), strict=True):
            self.watch.check()
            found = np.flatnonzero(row <= self._rough * (1 + BAND))
            sure = row[found] < self._rough * (1 - BAND)
            if not sure.all():
                edge = found[~sure]
                distances = measured(ruler, edge, [ruler.place(i)])
                if not ruler.space.built_in:  # weights must hold whichever way they are checked
                    distances = list(map(min, distances, (ruler.exact(i, j) for j in edge)))
                sure[~sure] = list(map(self._closer, distances))
            self._near[i] = found[sure]
        return (self._near[i] for i in points)

    def matrix(self, points: Positions | None = None) -> Any:
        """Sparse, with a row for each demand, and a 1 for each point that would serve it."""
        rows = [np.zeros(0, np.intp), *self.near(self.points if points is None else points)]
        starts = np.cumsum([len(row) for row in rows])
        shape = (len(rows) - 1, len(self.job))
        return csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), shape)

    def served_by(self, sites: Indexes) -> Flags:
        """For each of these sites, which demands it serves."""
        return np.asarray(self.matrix(sites)[:, self.points].astype(bool).toarray())

    def add(self, points: Positions) -> list[int]:
        known = set(self.points)
        new = [
            i
            for i in dict.fromkeys(self.job.stand_ins[list(points)].tolist())
            if self.open[i] and i not in known
        ]
        self.points += new
        return new

    def add_unserved(self, sites: Indexes, shares: Floats | None = None) -> list[int]:
        """Add some of the points that these centers, or shares of centers, serve worst.

        None are added if only the outliers go short.
        """
        job = self.job
        served = (np.ones(len(sites)) if shares is None else shares) @ self.matrix(sites)
        short = np.where(self.open, np.maximum(1 - served, 0), 0)
        short[(short < 1e-6) | (self._counts == 0)] = 0
        if short @ self._counts <= job.outliers + 1e-6:
            return []
        short[self.points] = 0
        waiting = np.flatnonzero(short)
        gaps = job.cells(sites).gaps[waiting]
        waiting = everyone = waiting[np.lexsort((-gaps, -short[waiting].round(6)))]
        chosen: list[int] = []
        while len(waiting) and len(chosen) < job.k + 10:
            chosen.append(int(waiting[0]))
            waiting = waiting[1:][job.ruler.row(chosen[-1])[waiting[1:]] > APART * self._rough]
        if job.outliers:  # fewer than so many more could all be left out
            chosen += everyone[:: int(self._counts[everyone].sum()) // job.outliers + 1].tolist()
        return self.add(chosen)

    def best_sites(self) -> tuple[Indexes, Flags]:
        """The sites that no other one outdoes, and a table of the demands that they serve."""
        matrix = self.matrix().tocsc()
        sizes, starts = np.diff(matrix.indptr), matrix.indptr.tolist()
        sites: list[int] = []
        servers = [0] * len(self.points)  # for each demand, a bit for each of `sites`
        for site in np.lexsort((-np.arange(len(sizes)), -sizes))[
            : np.count_nonzero(sizes)
        ].tolist():
            self.watch.check()
            served = matrix.indices[starts[site] : starts[site + 1]].tolist()
            if not reduce(and_, map(servers.__getitem__, served)):
                for demand in served:
                    servers[demand] |= 1 << len(sites)
                sites.append(site)
        chosen = np.array(sites, np.intp)
        return chosen, matrix[:, chosen].T.astype(bool).toarray()
