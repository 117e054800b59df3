"""What an answer makes of the active points, and what the best one would."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from kcenter_lifetimes.exact import UndecidedError, solver
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.types import AsGiven, FloatArray, IntArray

MOST_SOLVED = 2_000_000
"""Places times k."""


class Served(NamedTuple):
    """Points are named by their positions among the stream's arrivals."""

    centers: list[int]
    active: IntArray
    nearest: IntArray
    gaps: FloatArray
    """These two have the center of each active point, and the distance to it."""

    @property
    def worst(self) -> int:
        return int(self.active[self.gaps.argmax()])


class Moment:
    """The points that are active at one query. Each place is measured once."""

    def __init__(self, case: Case, active: IntArray) -> None:
        self._case, self._active = case, active
        rows: dict[AsGiven, int] = {}
        points: Sequence[Point] = case.points
        self._row = np.array([rows.setdefault(points[i].location, len(rows)) for i in active])
        self._D = Distances([case.settings.space.checked(x) for x in rows], case.metric)

    def served(self, centers: Sequence[int]) -> Served:
        """There must be a center. One that is no longer active serves all the same."""
        space, points = self._case.settings.space, self._case.points
        nearest, gaps = np.zeros(len(self._D), dtype=int), np.full(len(self._D), np.inf)
        for center in centers:
            row = self._D.to(space.checked(points[center].location))
            nearest[row < gaps] = center
            np.minimum(gaps, row, out=gaps)
        return Served(list(centers), self._active, nearest[self._row], gaps[self._row])

    def best(self, seconds: float) -> tuple[Served, bool]:
        """The best cover found in that time, and whether none is better."""
        D, k = self._D, self._case.k
        cover = solver.brute_force(D, k) if solver.is_tiny(len(D), k) else None
        least = cover is not None
        if cover is None:
            cover = solver.farthest_first(D, k)
            least = cover.radius == 0
        if not least and len(D) * k <= MOST_SOLVED:
            deadline, demand = time.monotonic() + seconds, list(cover.centers)
            with suppress(UndecidedError):
                for better in solver.narrowing(
                    cover, cover.radius / 2, lambda r: solver.cover_below(D, k, r, deadline, demand)
                ):
                    cover = better
                least = True
        first_at = self._active[np.unique(self._row, return_index=True)[1]]
        return self.served(first_at[list(cover.centers)].tolist()), least
