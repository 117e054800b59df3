"""Large streams whose clusters touch: a small random scene, played out among great numbers.

The *scene* is a few points on a short line. Around it stands what makes a program take the paths
of a large stream: *ballast*, which is a far site for each center that the scene does not need.
A point of the scene may come as a *heap*, and the whole scene in copies.

Some of the ballast makes a small slip break the ratio. A *ruler* holds the optimum just above a
guess, and the two places of a *bait* are only just too far apart to share a center then.
"""

import random
from collections.abc import Set
from dataclasses import replace

import numpy as np

from kcenter_lifetimes.inputs.settings import FACTOR
from kcenter_lifetimes.metrics import METRICS
from kcenter_lifetimes.oracle.cases.case import Case, plain
from kcenter_lifetimes.oracle.cases.layouts import Layout, Line, by_norm, lattice
from kcenter_lifetimes.oracle.cases.schedules import Recipe, Schedule
from kcenter_lifetimes.types import IntArray
from kcenter_reference.guesses import guess, least_exponent

RADIUS = 8
"""Of a ruler."""
SPOTS, ACT = 8, 32
"""The scene has so many places at most, and after so many turns it gets others."""


def _scene(turns: int, too_far: int, draw: np.random.Generator) -> IntArray:
    """A spot for each turn. In most acts, a few equal steps lead just too far."""
    acts, act = turns // ACT + 1, np.arange(turns) // ACT
    equal = -(-too_far // draw.choice((2, 3, 4, 4, 5), (acts, 1)))
    steps = np.where(draw.random((acts, 1)) < 0.8, equal, draw.integers(2, 16, (acts, SPOTS)))
    spots = np.cumsum(steps, axis=1) - steps[:, :1]
    return np.asarray(spots[act, draw.integers(draw.integers(5, SPOTS + 1, acts)[act])])


def _ballast(centers: int, too_far: int, rng: random.Random) -> IntArray:
    """The site and spot of each place. The rulers come last, where a large k matters most."""
    bait = centers > 2 and rng.random() < 0.8
    rulers = min(rng.choice((0, 2, 48, 48, 48)), centers - 2 * bait)
    shapes = [[0]] * (centers - rulers - 2 * bait) + [[0, too_far]] * bait
    shapes += [[0, 2 * RADIUS, RADIUS]] * rulers
    places = [(site, spot) for site, spots in enumerate(shapes) for spot in spots]
    return np.array(places, int).reshape(-1, 2)


def _schedule(
    recipe: Recipe, too_far: int, rng: random.Random, left_out: Set[str]
) -> tuple[int, Schedule]:
    """k, and the times. In each turn some ballast is renewed, and then the scene gets a point.

    A scene with few centers shows a wasted one, and one with many shows a point left too far away.
    """
    draw = np.random.default_rng(rng.getrandbits(64))
    window, once = bool(left_out & {"non-window", "gaps"}), "duplicates" in left_out
    each, life = min(recipe.k, rng.choice((2, 2, 3, 6, 6))), rng.randint(8, 24)
    copies = int((recipe.k // each) ** (window or rng.random() * (rng.random() < 0.1)))
    kinds = 1
    if each > 3 and copies == 1 and not (recipe.crowds or once):  # several, each with its own luck
        each, life = 4, life // 2
        copies = kinds = max(1, min(6, recipe.k // 12))
    k = copies * each if window else recipe.k
    ballast = _ballast(k - copies * each, too_far, rng)
    turns, places = SPOTS if once else max(ACT, recipe.visitors * kinds // copies), len(ballast)
    spots = draw.permutation(4 * RADIUS) if once else _scene(turns * kinds, too_far, draw)
    heap = recipe.crowds[0].size if recipe.crowds and not once else 1
    renewed = np.minimum(rng.choice((0.5, 2)) * draw.pareto(1, turns - 1) * (not once), places)
    renewed = np.r_[places, renewed.astype(int)]

    counts = renewed + copies * np.where(draw.random(turns) < 0.3, heap, 1)
    turn, time = np.repeat(np.arange(turns), counts), np.arange(counts.sum())
    starts = np.r_[0, np.cumsum(counts), len(time) + 1 + np.arange(life + 2)]
    nth = time - starts[turn] - renewed[turn]
    role = nth % kinds * turns + turn
    site, spot, lives = nth % copies, spots[role], draw.integers(life, size=len(spots))[role]
    # The first point of a heap outlives it, or the (2+ε) algorithm would rebuild its cluster.
    t_del = starts[turn + 1 + lives + (nth < copies) * (heap > 1)]

    # A point of the ballast stays until the next one at its place comes, or a little longer.
    which = np.r_[:places, draw.integers(places or 1, size=renewed[1:].sum())].astype(int)
    at, which = np.flatnonzero(nth < 0)[np.argsort(which, kind="stable")], np.sort(which)
    site[at], spot[at] = copies + ballast[which, 0], ballast[which, 1]
    until = starts[np.roll(turn[at], -1) + draw.integers(3, size=len(at))]
    t_del[at] = np.where(np.diff(which, append=-1), starts[-1] + draw.permutation(len(at)), until)

    t_del = time + life * len(time) // (4 * turns) if window else np.maximum(t_del, time + 1)
    end = len(time) - 1 if "gaps" in left_out else t_del.max()
    asked = np.r_[starts[1:][starts[1:] <= end] - 1, end]
    before = [] if window else np.intersect1d(starts[:turns], t_del).tolist()
    return k, Schedule(site, spot, t_del, [asked], before)


def touching(
    head: Case, recipe: Recipe, ratio: float | None, rng: random.Random, left_out: Set[str]
) -> tuple[Schedule, tuple[Layout, IntArray] | None]:
    """The times, and what `layout_for` gives."""
    beta, columns = rng.choice((0.1, 0.15, 0.25)), min(2, recipe.dimension)
    eps = plain(round(beta * FACTOR[head.algorithm], 9))
    ratio = 1.0002 * (ratio or FACTOR[head.algorithm] + eps)
    k, schedule = _schedule(recipe, int(min(ratio, 8) * RADIUS) + 1, rng, left_out)
    if recipe.metric == "haversine":
        return schedule, None
    norm = 1 if recipe.metric == "matrix" else METRICS[recipe.metric].norm
    keys, place = np.unique(schedule.site << 32 | schedule.spot, return_inverse=True)
    site, spot = keys >> 32, keys & (2**32 - 1)
    width, sites = int(spot.max()), int(site.max()) + 1
    apart = round(max(width, 8 * RADIUS) * rng.uniform(1, 2)) + 1
    unit = max(
        rng.sample(range(1, 16), 6),
        key=lambda unit: guess(beta, least_exponent(beta, unit * RADIUS)) / unit,
    )
    # Euclidean sites in a row, with the scene across it, make the fewest distinct distances.
    cells = np.arange(sites)[:, None] * [1, 0][:columns] if norm == 2 else lattice(sites, columns)
    plane = (width + apart) * cells[site].astype(float)
    plane[:, -1] += spot
    line = Line(site * (width + apart) + spot, apart, ratio)
    head, groupings = replace(head, k=k, eps=eps), (np.arange(len(keys)), site)
    layout = Layout(head, unit * plane, 0 * site, 0, (), groupings, site[:0], 0, line)
    fair = by_norm(layout, recipe.metric, norm)
    return schedule, (fair, place) if fair else None
