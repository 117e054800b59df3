"""Large streams whose clusters touch: each site is a copy of a few close places."""

import random
from collections.abc import Set
from dataclasses import replace

import numpy as np

from kcenter_lifetimes.inputs.settings import FACTOR
from kcenter_lifetimes.metrics import METRICS
from kcenter_lifetimes.oracle.cases.case import Case, plain
from kcenter_lifetimes.oracle.cases.layouts import Layout, Motif, by_norm, lattice
from kcenter_lifetimes.oracle.cases.schedules import Recipe, Schedule
from kcenter_lifetimes.types import IntArray

SPOTS = 8
"""Of one site. The screen has a table of 4 to this power."""
MOST_TURNS = 128


def copies_in(recipe: Recipe, rng: random.Random, left_out: Set[str]) -> tuple[int, Schedule]:
    """k, and the times. In each turn all sites get a point, or a heap of them, and a query follows.

    Sites that all do the same leave no center to spare, so a wasted one shows. Sites that differ
    meet many more situations, in any of which a point may be left too far from its center.
    """
    each = min(recipe.k, rng.choice((2, 2, 3, 4)))
    copies, life = recipe.k // each, rng.randint(2 * each, 4 * each)
    draw, kinds = np.random.default_rng(rng.getrandbits(64)), rng.choice((1, copies))
    if "duplicates" in left_out:
        spots, heaps = draw.random((SPOTS, kinds)).argsort(axis=0), np.ones(SPOTS, int)
    else:
        turns = min(max(SPOTS, recipe.visitors // copies), MOST_TURNS)
        spots = draw.integers(SPOTS, size=(turns, kinds))
        heap = max(1, 10 * (recipe.visitors // (turns * copies)) - 9)
        heaps = np.where(draw.permutation(turns) < turns // 10, heap, 1)
        life *= max(1, turns // 40)
    turn, ends = np.repeat(np.arange(len(spots)), copies * heaps), np.cumsum(copies * heaps)
    time = np.arange(len(turn))
    site = time % copies
    if left_out & {"non-window", "gaps"}:
        t_del = time + life * len(turn) // (2 * len(spots))
    else:
        ends = np.r_[ends, ends[-1] + 1 + np.arange(2 * life)]
        t_del = ends[turn + draw.integers(2 * life, size=spots.shape)[turn, site % kinds]]
    asked = ends[ends <= t_del.max() + 1] - 1
    return copies * each, Schedule(site, spots[turn, site % kinds], t_del, [asked])


def copied_layout(
    head: Case, recipe: Recipe, schedule: Schedule, ratio: float | None, rng: random.Random
) -> tuple[Layout, IntArray] | None:
    """Like `layout_for`. Place i is spot i % SPOTS of site i // SPOTS."""
    if recipe.metric == "haversine":
        return None
    norm = 1 if recipe.metric == "matrix" else METRICS[recipe.metric].norm
    beta, columns = rng.choice((0.1, 0.1, 0.15)), min(2, recipe.dimension)
    head = replace(head, eps=plain(round(beta * FACTOR[head.algorithm], 9)))
    ratio = 1.0002 * (ratio or FACTOR[head.algorithm] + head.eps)
    spots = np.zeros((SPOTS, columns))
    spread, high = rng.uniform(1, min(ratio, 8) + 1), rng.choice((0, 0, 0, 2))
    steps = [round(spread ** rng.random()) for _ in range(SPOTS)]
    spots[:, 0] = np.cumsum(steps) - steps[0]
    spots[:, 1:] = [[rng.randint(0, high)] for _ in range(SPOTS)]
    width, unit = int(spots.max()), rng.choice((1, 3, 5, 7))
    apart = round(width * min(ratio, 8) * rng.uniform(0.5, 1))
    corners = (width + apart) * lattice(int(schedule.site.max()) + 1, columns)
    plane = unit * (corners[:, None] + spots).reshape(-1, columns)
    motif = Motif(unit * np.linalg.norm(spots[:, None] - spots, norm, axis=2), unit * apart, ratio)
    place = np.arange(len(plane))
    layout = Layout(head, plane, 0 * place, 0, (), (place, place // SPOTS), place[:0], 0, motif)
    fair = by_norm(layout, recipe.metric, norm)
    return (fair, schedule.site * SPOTS + schedule.spot) if fair else None
