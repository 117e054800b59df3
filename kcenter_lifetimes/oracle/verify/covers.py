"""Radii and exact covers where some points may be left out, and some places serve anyway."""

import math
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from kcenter_lifetimes.exact.distances import Distances, Floats
from kcenter_lifetimes.exact.solver import Cover, narrowing, zero_one_solution


class Group(NamedTuple):
    members: Sequence[int]
    wanted: int
    """How many of them may be centers."""


class Covers:
    """Location i of D stands for `counts[i]` points, of which `outliers` in all do not count."""

    def __init__(
        self, D: Distances, counts: Sequence[int], outliers: int, fixed: Sequence[Any]
    ) -> None:
        self._D, self._counts, self._outliers = D, np.array(counts), outliers
        self._to_fixed = reduce(np.minimum, map(D.to, fixed), np.full(len(D), math.inf))

    def gaps(self, centers: Sequence[int]) -> Floats:
        return reduce(np.minimum, map(self._D.row, centers), self._to_fixed).copy()

    def radius(self, centers: Sequence[int]) -> float:
        gaps = self.gaps(centers)
        worst = np.argsort(-gaps)
        return float(gaps[worst[self._counts[worst].cumsum() > self._outliers]].max(initial=0))

    def below(self, groups: Sequence[Group], deadline: float, bound: float) -> Cover | None:
        """Centers from these groups with a radius below `bound`, or None if there are none.

        The solver hears of a point only once some choice has missed it.
        """
        members = np.concatenate([group.members for group in groups])
        owner = np.repeat(np.arange(len(groups)), [len(group.members) for group in groups])
        wanted = [group.wanted for group in groups]
        in_group = owner == np.arange(len(groups))[:, None]
        demand: list[int] = []
        centers: list[int] = []
        while (radius := self.radius(centers)) >= bound:
            gaps = self.gaps(centers)
            missed = gaps >= bound
            missed[demand] = False
            for _ in range(min(sum(wanted) + self._outliers + 1, missed.sum())):
                demand.append(int(np.where(missed, gaps, -1).argmax()))
                missed[demand[-1]], gaps = False, np.minimum(gaps, self._D.row(demand[-1]))
            near = np.array([self._D.row(i)[members] < bound for i in demand])
            patterns = np.packbits(np.vstack([near, in_group]), axis=0)
            sites = np.unique(patterns, axis=1, return_index=True)[1]
            # One variable for each kind of site, then one for each demand that is left out.
            covered = np.hstack([near[:, sites], np.eye(len(demand), dtype=bool)])
            chosen = np.pad(in_group[:, sites], [(0, 0), (0, len(demand))])
            left_out = np.r_[np.zeros(len(sites)), self._counts[demand]][None]
            limits = [(covered, 1, math.inf), (chosen, 0, wanted), (left_out, 0, self._outliers)]
            if (picked := zero_one_solution(limits, deadline)) is None:
                return None
            centers = members[sites[picked[: len(sites)]]].tolist()
        return Cover(radius, tuple(centers))

    def better_choices(self, groups: Sequence[Group], deadline: float) -> Iterator[Cover]:
        """Ever better centers from these groups, down to the best."""
        centers = tuple(i for group in groups for i in group.members[-group.wanted :])
        yield (first := Cover(self.radius(centers), centers))
        yield from narrowing(first, 0, partial(self.below, groups, deadline))
