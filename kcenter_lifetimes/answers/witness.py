"""Lower bounds, and the simplest proof of one: points so far apart that no center serves two."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kcenter_invariants.geometry import TOLERANCE
from kcenter_lifetimes.answers.job import Job
from kcenter_lifetimes.answers.nearest import measured
from kcenter_lifetimes.answers.rough_distances import BAND
from kcenter_lifetimes.exact.distances import Floats

STARTS = 4
MOVES = 20
"""For each start."""


class Bound(NamedTuple):
    """A lower bound with its proof. The plain bound and 0 come with none."""

    value: float
    witness: Sequence[int] = ()
    weights: Sequence[tuple[int, int]] = ()
    certified: bool = True


def far_apart(table: Floats, count: int, first: int) -> tuple[float, list[int]]:
    """The spacing and the positions of `count` points of a square table, chosen farthest-first.

    Then one of the closest pair moves to the point farthest from the rest, while that helps.
    """
    chosen, gaps = [first], table[first].copy()
    while len(chosen) < count:
        chosen.append(int(gaps.argmax()))
        np.minimum(gaps, table[chosen[-1]], out=gaps)
    for moves in range(MOVES + 1):
        rows = table[chosen]
        pairs = rows[:, chosen] + np.diag(np.full(count, np.inf))
        spacing, closest = float(pairs.min()), divmod(int(pairs.argmin()), count)
        room = np.array([np.delete(rows, leaving, axis=0).min(axis=0) for leaving in closest])
        which, target = divmod(int(room.argmax()), len(table))
        if room[which, target] <= spacing or moves == MOVES:
            break
        chosen[closest[which]] = target
    return spacing, chosen


def best_witness(job: Job, spread: list[int], table: Floats) -> Bound:
    """From the rough distances between some points at different places, none of them fixed.

    The bound keeps a margin below half the spacing, so that it survives any other rounding of
    the same distances.
    """
    count = job.k + job.outliers + 1
    if len(spread) < count:
        return Bound(0.0)
    usable = table
    if job.fixed:  # a witness must be as far from those as the bound, which is half the spacing
        room = 2 * job.base[spread]
        usable = np.minimum(table, np.minimum.outer(room, room))
    starts = range(count - 1, min(count - 1 + STARTS, len(spread)))
    _, chosen = max(far_apart(usable, count, first) for first in starts)
    points = np.array(spread)[chosen]
    pairs = table[np.ix_(chosen, chosen)] + np.diag(np.full(count, np.inf))
    closest = np.argwhere(np.triu(pairs <= pairs.min() * (1 + BAND)) | (pairs == pairs.min()))
    half = min(job.ruler.exact(i, j) for i, j in points[closest].tolist()) / 2
    if job.fixed:
        base = job.base[points]
        half = min(half, *measured(job.ruler, points[base <= base.min() * (1 + BAND)], job.fixed))
    return Bound(math.nextafter(half * (1 - TOLERANCE), 0), witness=sorted(points.tolist()))
