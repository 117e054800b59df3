"""A better lower bound: k+1 points far apart, of which no center can serve two."""

import math

import numpy as np

from kcenter_invariants.geometry import TOLERANCE
from kcenter_lifetimes.exact.distances import Floats

STARTS = 4
MOVES = 20
"""For each start."""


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


def best_witness(table: Floats, k: int) -> tuple[float, list[int]]:
    """A lower bound and its witness, from the distances between more than k different places.

    The bound keeps a margin below half the spacing, so that it survives any other rounding of
    the same distances.
    """
    starts = range(k, min(k + STARTS, len(table)))
    spacing, chosen = max(far_apart(table, k + 1, first) for first in starts)
    return math.nextafter(spacing / 2 * (1 - TOLERANCE), 0), chosen
