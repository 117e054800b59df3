"""A plain answer, made better with what the engine stores, and certified again.

One search serves all options. It finds fresh centers and a witness, narrows the gap if that is
asked for, and then mends the earlier answer until it is nearly as good as the fresh one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kcenter_lifetimes.answers.job import Job
from kcenter_lifetimes.answers.options import Options
from kcenter_lifetimes.answers.rough_distances import Ruler, as_places
from kcenter_lifetimes.answers.search import Search
from kcenter_lifetimes.answers.steady import Earlier, Mending
from kcenter_lifetimes.answers.upper_bound import Coverage
from kcenter_lifetimes.answers.watch import Watch
from kcenter_lifetimes.answers.witness import Bound, best_witness
from kcenter_lifetimes.engines.base import Engine
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.point import Point, Solution

if TYPE_CHECKING:
    from kcenter_lifetimes.answers.gap import Narrowing


class Refining:
    """The state of one search: `centers`, their `upper` bound, and the lower `bound`."""

    def __init__(
        self, plain: Solution, engine: Engine, settings: Settings, options: Options
    ) -> None:
        self._plain, self._settings, self._options = plain, settings, options
        self._watch = Watch(options.time_limit, options.progress)
        self._stored = stored = engine.stored()
        self._point: Callable[[int], Point] = stored.point
        self._job = Job(
            Ruler(stored.x, settings.metric), settings.k, options.outliers, options.fixed
        )
        self._coverage = Coverage(self._job, stored, engine.seen()[0], plain.gamma)
        self._narrowing: Narrowing | None = None
        self.centers, self.upper = stored.centers, plain.upper_bound
        self.bound = Bound(0.0 if options.changes_the_problem else plain.lower_bound)
        self._watch.bounds = (self.bound.value, self.upper)

    def search(self) -> None:
        job, start = self._job, self._stored.centers
        if job.fixed and not self._stored.guesses:  # the plain centers may crowd the fixed ones
            start = min(job.filled(start), job.filled([]), key=job.rough_radius)
        search = Search(job, start, self._coverage.limits(), self._watch)
        if search.spread:
            witness = best_witness(job, search.spread, search.spread_distances())
            self.bound = max(self.bound, witness, key=lambda bound: bound.value)
            self._watch.bounds = (self.bound.value, self.upper)
        self.centers = search.best_centers()
        if len(self.centers) > len(set(self.centers)) or self._options.changes_the_problem:
            self.centers = job.filled(self.centers)
        self.upper = self._coverage.upper_bound(self.centers)
        if (
            self.upper > self._plain.upper_bound
        ):  # by rounding only; that holds for more centers too
            self.centers = job.filled(self._stored.centers)
            self.upper = min(self._plain.upper_bound, self._coverage.upper_bound(self.centers))
        self._watch.bounds = (self.bound.value, self.upper)

    def _narrowed(self) -> "Narrowing":
        from kcenter_lifetimes.answers.gap import Narrowing  # SciPy and HiGHS load slowly

        if self._narrowing is None:
            self._narrowing = Narrowing(self._job, self.centers, self.bound, self._watch)
        return self._narrowing

    def narrow(self, gap: float) -> None:
        if self.upper > (1 + gap) * self.bound.value:
            found = self._narrowed()
            found.close(gap)
            self.centers, self.upper, self.bound = found.centers, found.radius, found.bound

    def _recall(self, centers: Sequence[Point]) -> None:
        """Make sites of the active centers that the (6+ε) algorithm has forgotten."""
        job, stored, metric = self._job, self._stored, self._settings.metric
        places = [job.ruler.space.checked(center.location) for center in centers]
        rows = job.rows_from(places)
        gone = [j for j, row in enumerate(rows) if row.all()]
        if gone:
            x = np.concatenate([stored.x, as_places([places[j] for j in gone], metric)])
            self._job = Job(Ruler(x, metric), job.k, fixed=job.fixed)
            self._coverage.job = self._job
            self._point = lambda i: stored.point(i) if i < len(job) else centers[gone[i - len(job)]]

    def mend(self, answer: Solution, active: Sequence[Point], gap: float | None) -> list[int]:
        """Change few of the answer's centers, and give the new ones' labels."""
        if active:
            self._recall(active)
        job, coverage, fresh, least = self._job, self._coverage, self.centers, self.upper
        earlier = Earlier(job, answer, self._point)

        def mend_within(most: float) -> None:
            most = max(most, least)
            limits, shared = coverage.limits_within(most, fresh, self._options.slack)
            fits = lambda centers: coverage.upper_bound(centers) <= most  # noqa: E731
            mending = Mending(job, earlier, limits, fits, self._watch)
            self.centers = mending.centers(fresh, most if shared else None)
            self.upper = least if self.centers is fresh else coverage.upper_bound(self.centers)

        most = min((1 + self._options.slack) * least, self._plain.upper_bound)
        mend_within(most if gap is None else min(most, (1 + gap) * least))
        if gap is not None and self.upper > (1 + gap) * self.bound.value:
            from kcenter_lifetimes.answers.gap import needed

            self._narrowed().raise_bound(needed(self.upper, gap))  # a higher bound saves changes
            self.bound = self._narrowed().bound
            if self.upper > (1 + gap) * self.bound.value:
                mend_within((1 + gap) * self.bound.value)
        return earlier.labels(self.centers)

    def solution(self, labels: Sequence[int] | None) -> Solution:
        point, bound, job = self._point, self.bound, self._job
        centers = sorted(self.centers)
        if labels is not None:
            centers = [i for _, i in sorted(zip(labels, self.centers, strict=True))]
        witness = tuple(map(point, bound.witness))
        if bound == Bound(self._plain.lower_bound):
            witness = self._plain.witness
        worst: list[int] = []
        if job.outliers:
            gaps = job.assignment(centers).distances
            worst = [
                i for i in gaps.argsort(kind="stable")[::-1][: job.outliers].tolist() if gaps[i]
            ]
        return Solution(
            tuple(map(point, centers)),
            self._plain.gamma,
            self.upper,
            bound.value,
            witness,
            self.upper if self._coverage.exact else None,
            weights=tuple((point(i), weight) for i, weight in bound.weights),
            certified=bound.certified,
            labels=None if labels is None else tuple(sorted(labels)),
            outliers=tuple(map(point, worst)),
            fixed=self._options.fixed,
        )


def refined(
    plain: Solution,
    engine: Engine,
    settings: Settings,
    options: Options,
    active: Sequence[Point] = (),
) -> Solution:
    """`plain` must be the answer that the engine has just given.

    `active` are centers of `options.keep` that are active even if the engine no longer has them.
    """
    if not plain.centers or not (plain.upper_bound or options.fixed or options.keep):
        return replace(plain, radius=0.0, fixed=options.fixed)
    refining, gap = Refining(plain, engine, settings, options), options.gap
    if options.changes_the_problem and settings.algorithm == "two":  # keep the plain promise
        gap = min(1 + settings.eps, math.inf if gap is None else gap)
    refining.search()
    if gap is not None:
        refining.narrow(gap)
    return refining.solution(refining.mend(options.keep, active, gap) if options.keep else None)
