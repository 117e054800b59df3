"""The set cover as a linear program, whose dual is a certificate, and as an integer program."""

from collections.abc import Sequence
from threading import Event, Thread
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array, eye, hstack, vstack

from kcenter_lifetimes.answers.rough_distances import Indexes, Positions
from kcenter_lifetimes.answers.set_cover import Demands
from kcenter_lifetimes.answers.watch import REPORT_EVERY, StoppedError, Watch
from kcenter_lifetimes.exact.distances import Floats

ROUNDING = 1e-6
SCALES = [1, 2, 3, 6, *(2**power for power in range(4, 31))]
NO_GUESSING = {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}
"""Swaps have looked for a cover already, and these searches of HiGHS cannot be interrupted."""
INFINITY = highspy.kHighsInf
SOLVED, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible


class Model:
    """HiGHS, which starts each solve from the last one's basis."""

    def __init__(self, watch: Watch, **options: object) -> None:
        self.highs, self._watch = highspy.Highs(), watch
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            self.highs.setOptionValue(name, value)

    def add_columns(self, costs: Floats, most: float, entries: Any) -> None:
        a, n = csc_array(entries), len(costs)
        bounds = np.zeros(n), np.full(n, most)
        self.highs.addCols(n, costs, *bounds, a.nnz, a.indptr[:-1], a.indices, a.data)

    def add_rows(self, least: float, most: float, entries: Any) -> None:
        a = csr_array(entries)
        bounds = np.full(a.shape[0], least, float), np.full(a.shape[0], most, float)
        self.highs.addRows(a.shape[0], *bounds, a.nnz, a.indptr[:-1], a.indices, a.data)

    def solve(self, polled: Any) -> Any:
        """None if there is no solution. `polled` is the callback through which to stop.

        HiGHS can go for many seconds without calling that. So it works in a thread, which is left
        to end by itself when the search stops.
        """
        self._watch.check()
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self._watch.left())
        given_up = Event()

        def run() -> None:
            polled.subscribe(lambda event: event.interrupt(given_up.is_set()))
            self.highs.run()
            polled.clear()

        thread = Thread(target=run)
        try:
            thread.start()
            while thread.is_alive():
                thread.join(REPORT_EVERY)
                self._watch.check()
        finally:
            given_up.set()
        if (status := self.highs.getModelStatus()) not in (SOLVED, INFEASIBLE):
            raise StoppedError
        return self.highs.getSolution() if status == SOLVED else None


def _certificate(demands: Demands, duals: Floats, matrix: Any) -> list[tuple[int, int]]:
    """The smallest multiple of the duals that is a proof when it is rounded, if any is.

    A demand shares its dual among the points that it stands for. The sums are exact.
    """
    job, used = demands.job, np.flatnonzero(duals)
    counts, matrix = demands.counts()[used].astype(np.int64), matrix[used].astype(np.int64)
    shares = duals[used] / counts

    def rounded(scale: int) -> Any:
        return np.round(shares / shares.max() * scale).astype(np.int64)

    def proves(scale: int) -> bool:
        weights = rounded(scale)
        left_out = np.sort(weights.repeat(counts))[::-1][: job.outliers].sum()
        most = ((weights * counts) @ matrix).max()
        return job.k * int(most) + int(left_out) < int(weights @ counts)

    if not proves(SCALES[-1]):
        return []
    weights = rounded(next(filter(proves, SCALES))).tolist()
    by_demand = {demands.points[i]: w for i, w in zip(used, weights, strict=True) if w}
    points = np.flatnonzero(np.isin(job.stand_ins, list(by_demand))) if job.outliers else by_demand
    return sorted((int(i), by_demand[job.stand_ins[i]]) for i in points)


class Relaxation:
    """The fewest centers that serve the demands, if a center may be split among several sites.

    The program holds only some sites. One joins if the weight near it, by the dual, is above 1.
    """

    def __init__(self, demands: Demands, sites: Positions) -> None:
        self._demands, self._model = demands, Model(demands.watch, presolve="off")
        self._matrix = demands.matrix([])
        self._columns = np.zeros(0, np.intp)
        """The site of each column, or -1 for one that leaves a demand out."""
        self._model.add_rows(-INFINITY, demands.job.outliers, csr_array((1, 0)))
        self._add_sites(np.array(sites, np.intp))
        self._add_demands(demands.points)
        self.used_sites: list[int] = []
        self.weighted: list[int] = []

    def _add_sites(self, sites: Indexes) -> None:
        sites = np.setdiff1d(sites, self._columns)
        entries = vstack([csr_array((1, len(sites))), self._matrix[:, sites]])
        self._model.add_columns(np.ones(len(sites)), INFINITY, entries)
        self._columns = np.append(self._columns, sites)

    def _add_demands(self, points: list[int]) -> None:
        rows, before = self._demands.matrix(points), self._matrix.shape[0]
        self._matrix = vstack([self._matrix, rows], format="csr")
        sites = np.flatnonzero(self._columns >= 0)
        known = rows[:, self._columns[sites]]
        shape = (len(points), len(self._columns))
        self._model.add_rows(
            1, INFINITY, csr_array((known.data, sites[known.indices], known.indptr), shape)
        )
        self._add_sites(np.array(points, np.intp)[np.diff(known.indptr) == 0])
        if self._demands.job.outliers:
            count = len(points)
            entries = vstack(
                [self._demands.counts(points)[None], csr_array((before, count)), eye(count)]
            )
            self._model.add_columns(np.zeros(count), INFINITY, entries)
            self._columns = np.append(self._columns, np.full(count, -1))

    def _heavy_sites(self, duals: Floats) -> Indexes:
        """For each weighted demand, the site in its reach with the most weight near it."""
        loads = duals @ self._matrix
        near = self._demands.near(self.weighted)
        sites = np.array([sites[loads[sites].argmax()] for sites in near if len(sites)], np.intp)
        return np.setdiff1d(sites[loads[sites] > 1 + ROUNDING], self._columns)

    def weights(self) -> list[tuple[int, int]] | None:
        """Weights that rule out every radius below r, or None if split centers reach one."""
        demands, model = self._demands, self._model
        k = demands.job.k
        while True:
            shares, duals = np.zeros(len(self._columns)), np.zeros(0)
            if demands.points:
                if (solution := model.solve(model.highs.cbSimplexInterrupt)) is None:
                    raise StoppedError  # a function that puts a point far from itself
                shares = np.where(self._columns >= 0, solution.col_value, 0)
                duals = np.array(solution.row_dual[1:])
                duals[duals < 1e-9] = 0
            used, count = shares > 1e-9, shares.sum()
            self.used_sites = self._columns[used].tolist()
            self.weighted = [demands.points[i] for i in np.flatnonzero(duals)]
            if count <= k + ROUNDING:
                stretched = shares[used] * max(1, k / max(count, 1))
                if not (new := demands.add_unserved(self._columns[used], stretched)):
                    return None
                self._add_demands(new)
            elif found := _certificate(demands, duals, self._matrix):
                return found
            elif len(sites := self._heavy_sites(duals)):
                self._add_sites(sites)
            else:
                return None


def solved_cover(demands: Demands, free: Sequence[int] | None = None) -> Indexes | None:
    """At most k centers that serve the demands, or None if HiGHS finds that there are none.

    With `free`, as few as can be are not among those.
    """
    job, count = demands.job, len(demands.points)
    sites = np.union1d(demands.best_sites()[0], np.array(free or (), np.intp))
    if not len(sites):
        return sites
    costs = np.ones(len(sites))
    if free is not None:  # of two covers with as many new centers, the smaller leaves room for old
        costs[~np.isin(sites, free)] = job.k + 1
    model = Model(demands.watch, mip_rel_gap=1.0 if free is None else 0.0, **NO_GUESSING)
    model.add_columns(np.append(costs, np.zeros(count)), 1, csc_array((0, len(sites) + count)))
    is_site = np.arange(len(sites) + count) < len(sites)
    model.add_rows(1, INFINITY, hstack([demands.matrix()[:, sites], eye(count)]))
    model.add_rows(0, job.k, is_site[None].astype(float))
    model.add_rows(0, job.outliers, np.append(np.zeros(len(sites)), demands.counts())[None])
    whole = np.full(len(sites), highspy.HighsVarType.kInteger)
    model.highs.changeColsIntegrality(len(sites), np.arange(len(sites)), whole)
    if (solution := model.solve(model.highs.cbMipInterrupt)) is None:
        return None
    chosen: Indexes = sites[np.array(solution.col_value[: len(sites)]) > 0.5]
    return chosen
