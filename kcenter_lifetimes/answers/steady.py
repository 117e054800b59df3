"""Mending an earlier answer with few changes, and handing its labels on."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

import numpy as np

from kcenter_lifetimes.answers.job import Job
from kcenter_lifetimes.answers.nearest import Cells
from kcenter_lifetimes.answers.rough_distances import BAND, Indexes
from kcenter_lifetimes.answers.swaps import Everywhere, Swaps
from kcenter_lifetimes.answers.watch import StoppedError, Watch
from kcenter_lifetimes.exact.distances import Floats
from kcenter_lifetimes.inputs.times import deletion_of
from kcenter_lifetimes.point import Point, Solution

PATIENCE = 6
"""Swaps among the new centers, before one more of the old ones may go."""
SITES_TRIED = 48
ROUNDS = 10
"""And one more for each center."""
ATTEMPTS = 3
NEWEST = 16
"""Of the points that could be a new center, so many are asked when they expire."""
EXACT_UP_TO = 300
"""Among so many points, the integer program finds the fewest changes."""


class Earlier:
    """An earlier answer, seen from the points of a job."""

    def __init__(self, job: Job, answer: Solution, point: Callable[[int], Point]) -> None:
        self._job, self._labels = job, [int(label) for label in answer.labels]
        self._cells, self.point = Cells(job.base), point
        self.kept: dict[int, int] = {}
        """The label of each center that can stay. Another point at its place stands in for it."""
        places = [job.ruler.space.checked(center.location) for center in answer.centers]
        rows = job.rows_from(places) if places else ()
        for center, label, row in zip(answer.centers, self._labels, rows, strict=True):
            here = np.flatnonzero((row == 0) & (self._cells.gaps > 0)).tolist()
            if here:
                self.kept[_itself(center, here, point)] = label
            self._cells.add(row)

    def labels(self, centers: Sequence[int]) -> list[int]:
        """A new center takes the free label that most of its points had, or else the least one."""
        given = {j: self.kept[i] for j, i in enumerate(centers) if i in self.kept}
        now, before, base = self._job.cells(centers), self._cells, self._job.base
        served = (now.gaps < base) & (before.gaps < base) & ~np.isin(now.owners, list(given))
        shared = Counter(
            zip(now.owners[served].tolist(), before.owners[served].tolist(), strict=True)
        )
        taken = set(given.values())
        for (j, old), _ in shared.most_common():
            if j not in given and self._labels[old] not in taken:
                given[j] = self._labels[old]
                taken.add(given[j])
        free = (label for label in count() if label not in taken)
        return [given[j] if j in given else next(free) for j in range(len(centers))]


def _itself(center: Point, here: list[int], point: Callable[[int], Point]) -> int:
    """Of the points at a center's place: the center, else one with its id, else the newest."""

    def likeness(i: int) -> tuple[bool, bool, bool, int]:
        p = point(i)
        return p is center, _equal(p, center), _equal(p.id, center.id), i

    return max(here, key=likeness) if len(here) > 1 else here[0]


def _equal(a: Any, b: Any) -> bool:
    try:
        return bool(a == b)
    except (TypeError, ValueError):  # an id may be an array
        return False


class Mending:
    """Centers must serve each point within its rough limit, and `fits` has the last word."""

    def __init__(
        self,
        job: Job,
        earlier: Earlier,
        limits: Floats,
        fits: Callable[[list[int]], bool],
        watch: Watch,
    ) -> None:
        self._job, self._fits, self._watch = job, fits, watch
        self._kept, self._point = list(earlier.kept), earlier.point
        self._service = Everywhere(job.ruler, job.reach(np.nextafter(limits * (1 + BAND), np.inf)))

    def _new(self, centers: list[int]) -> int:
        return len(set(centers) - set(self._kept))

    def centers(self, fresh: list[int], radius: float | None) -> list[int]:
        """`fresh` fit. `radius` is the limit that all points share, if they do."""
        start = self._job.filled(self._kept) if self._kept else fresh
        if self._fits(start):
            return self._lasting(start)
        best, forced = self._undone(fresh), self._new(start)
        for attempt in range(ATTEMPTS):
            if self._new(best) <= forced + attempt:
                break
            found = self._undone(self._swapped(start, attempt))
            if self._new(found) < self._new(best) and self._fits(found):
                best = found
        if radius is not None and len(self._job) <= EXACT_UP_TO and self._new(best) > forced:
            found = self._solved(radius)
            if self._new(found) < self._new(best) and self._fits(found):
                best = found
        return self._lasting(best)

    def _swapped(self, start: list[int], attempt: int) -> list[int]:
        job, service = self._job, self._service
        swaps = Swaps(start, np.ones(len(job)), self._watch, job.outliers, step=attempt)
        for _ in range(ROUNDS + job.k):
            swaps.pinned = np.isin(swaps.centers, self._kept)
            if not swaps.pinned.all() and swaps.serve(service, swaps.step + PATIENCE, SITES_TRIED):
                break
            swaps.pinned[:] = False
            if swaps.serve(service, swaps.step + 1, SITES_TRIED) or self._watch.over():
                break
        return job.filled(swaps.centers)

    def _lasting(self, centers: list[int]) -> list[int]:
        """Move each new center to a point that expires late, as far as the radius stays."""
        job, found = self._job, np.array(centers, np.intp)
        reach = job.reach(np.full(len(job), math.nextafter(job.rough_radius(centers), math.inf)))
        service = Everywhere(job.ruler, np.minimum(reach, self._service.reach))
        serves = service.of_sites(found)
        servers = serves.sum(axis=0)
        for j in np.flatnonzero(~np.isin(found, self._kept)):
            needy = np.flatnonzero((servers == serves[j]) & serves[j])
            able = service.of_demand(needy[0]) if len(needy) else np.zeros(0, bool)
            while able.any() and not self._watch.over():
                newest = np.flatnonzero(able)[-NEWEST:].tolist()
                site = max(newest, key=lambda i: deletion_of(self._point(i)))
                [offer] = service.of_sites(np.array([site]))
                if not len(missed := needy[~offer[needy]]):
                    servers += offer.astype(int) - serves[j]
                    found[j], serves[j] = site, offer
                    break
                able &= service.of_demand(missed[job.ruler.row(site)[missed].argmax()])
                able[site] = False
        return self._if_it_fits(found, centers)

    def _if_it_fits(self, found: Indexes, otherwise: list[int]) -> list[int]:
        if found.tolist() == otherwise:
            return otherwise
        filled = self._job.filled(found)
        return filled if self._fits(filled) else otherwise

    def _undone(self, centers: list[int]) -> list[int]:
        """Bring back each dropped center that can take the place of a new one."""
        found, service = np.array(centers, np.intp), self._service
        serves = service.of_sites(found)
        servers = serves.sum(axis=0)
        for old in [i for i in self._kept if i not in centers]:
            [offer] = service.of_sites(np.array([old]))
            new = np.flatnonzero(~np.isin(found, self._kept))
            lost = serves[np.ix_(new, (servers == 1) & ~offer)].sum(axis=1)
            if len(new) and lost.min() + ((servers == 0) & ~offer).sum() <= self._job.outliers:
                j = new[lost.argmin()]
                servers += offer.astype(int) - serves[j]
                found[j], serves[j] = old, offer
        return self._if_it_fits(found, centers)

    def _solved(self, radius: float) -> list[int]:
        from kcenter_lifetimes.answers.programs import solved_cover
        from kcenter_lifetimes.answers.set_cover import Demands

        job, found = self._job, None
        with suppress(StoppedError):
            demands = Demands(job, np.nextafter(radius, np.inf), range(len(job)), self._watch)
            found = solved_cover(demands, self._kept)
        return job.filled([*(() if found is None else found.tolist()), *self._kept])
