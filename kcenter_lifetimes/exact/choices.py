"""The best centers when each must come from a given group of points."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.exact.solver import Cover, narrowing, zero_one_solution


class Group(NamedTuple):
    members: Sequence[int]
    wanted: int
    """How many of them are centers."""


def _choice_below(
    D: Distances, groups: Sequence[Group], bound: float, deadline: float, demand: list[int]
) -> Cover | None:
    """As in `cover_below`, a point joins `demand` only once a choice has missed it."""
    members = np.concatenate([group.members for group in groups])
    owner = np.repeat(np.arange(len(groups)), [len(group.members) for group in groups])
    wanted = [group.wanted for group in groups]
    in_group = owner == np.arange(len(groups))[:, None]
    while True:
        covers = np.array([D.row(i)[members] < bound for i in demand])
        picked = zero_one_solution([(covers, 1, math.inf), (in_group, wanted, wanted)], deadline)
        if picked is None:
            return None
        centers = members[picked].tolist()
        gaps = D.to_nearest(centers)
        if gaps.max() < bound:
            return Cover(float(gaps.max()), tuple(centers))
        demand.append(int(gaps.argmax()))


def better_choices(D: Distances, groups: Sequence[Group], deadline: float) -> Iterator[Cover]:
    """Ever better choices, down to the best. Raises UndecidedError at the deadline."""
    centers = [i for group in groups for i in group.members[-group.wanted :]]
    gaps = D.to_nearest(centers)
    demand = [int(gaps.argmax())]
    yield (first := Cover(float(gaps.max()), tuple(centers)))
    yield from narrowing(first, 0, lambda bound: _choice_below(D, groups, bound, deadline, demand))
