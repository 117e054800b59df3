"""The problem that every part of the search works on. Points are positions in the ruler's `x`."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from kcenter_lifetimes.answers.nearest import Cells, assigned, worst_but
from kcenter_lifetimes.answers.rough_distances import Indexes, Positions, Ruler
from kcenter_lifetimes.exact.distances import Floats
from kcenter_lifetimes.point import Assignment


class Job:
    """k of the points, with the `fixed` locations, must serve all points but `outliers`."""

    def __init__(self, ruler: Ruler, k: int, outliers: int = 0, fixed: Sequence[Any] = ()) -> None:
        self.ruler, self.k, self.outliers, self.fixed = ruler, k, outliers, fixed
        self.base = np.full(len(ruler), np.inf)
        """The rough distance from each point to its nearest fixed location."""
        if fixed:
            self.base = Cells(self.base, self.rows_from(fixed)).gaps

    def __len__(self) -> int:
        return len(self.ruler)

    @cached_property
    def stand_ins(self) -> Indexes:
        """For each point, the first one with the same coordinates."""
        if not self.ruler.space.built_in:
            return np.arange(len(self))
        _, first, which = np.unique(self.ruler.x, axis=0, return_index=True, return_inverse=True)
        return first[which.ravel()]

    def rows_from(self, locations: Sequence[Any]) -> Iterator[Floats]:
        """For each of at least one checked location, its rough distances to the points."""
        return self.ruler.each(self.ruler.beside(locations))

    def cells(self, centers: Positions) -> Cells:
        return Cells(self.base, self.ruler.rows(centers))

    def rough_radius(self, centers: Positions) -> float:
        return worst_but(self.cells(centers).gaps, self.outliers)

    def locations(self, centers: Positions) -> list[Any]:
        """Of all that serve: these centers, then the fixed ones."""
        return [*map(self.ruler.place, centers), *self.fixed]

    def assignment(self, centers: Positions) -> Assignment:
        return assigned(self.ruler, self.locations(centers), self.outliers)

    def radius(self, centers: Positions) -> float:
        """The true one."""
        return worst_but(self.assignment(centers).distances, self.outliers)

    def reach(self, limits: Floats) -> Floats:
        """How close to each point a center must be. A fixed one within its limit will do."""
        return np.where(self.base < limits, np.inf, limits)

    def farthest_first(
        self, start: Positions, count: int, outliers: int = 0, remember: bool = True
    ) -> tuple[list[int], Cells]:
        """Up to `count` new places: `start`, then each time the worst-served but `outliers`."""
        chosen, cells, ruler = list[int](), Cells(self.base), self.ruler

        def take(i: int, row: Floats) -> None:
            if cells.gaps[i] and len(chosen) < count:
                chosen.append(int(i))
                cells.add(row)
                cells.gaps[i] = 0  # even if a faulty function says otherwise

        for i, row in zip(start, ruler.rows(start), strict=True):
            take(i, row)
        while len(chosen) < count and cells.gaps[i := int(cells.gaps.argmax())]:
            if outliers and (radius := worst_but(cells.gaps, outliers)):
                i = int((cells.gaps == radius).argmax())
            if ruler.block == 1 and not remember:
                take(i, next(ruler.each(ruler, [i])))
                continue
            if 1 < ruler.block < len(self) and not ruler.has_row(i):  # these are likely to be next
                list(ruler.rows(np.argpartition(cells.gaps, -ruler.block)[-ruler.block :]))
            take(i, ruler.row(i))
        return chosen, cells

    def filled(self, start: Positions) -> list[int]:
        """k centers, or one for each place that no fixed location is at."""
        return self.farthest_first(start, self.k, self.outliers)[0]
