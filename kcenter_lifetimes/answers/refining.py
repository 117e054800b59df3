"""A plain answer, made better with what the engine stores, and certified again.

(2+ε) stores every active point, so the new radius is simply measured. (6+ε) does not. But a guess γ
with at most k attractors has every active point within 4γ of its R (Lemma 4.1, case 1), so the
radius over that R, plus 4γ, bounds the true one. With k+1 attractors, R may have dropped points
that are still active, and it proves nothing.
"""

import math
from dataclasses import replace

import numpy as np

from kcenter_lifetimes.answers.nearest import Indexes, radius_over
from kcenter_lifetimes.answers.search import Search
from kcenter_lifetimes.answers.witness import best_witness
from kcenter_lifetimes.engines.base import Engine, StoredPoints
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.point import Solution

Cover = tuple[float, Indexes]
"""A slack, and stored points that have every active point within it."""


def _covers(stored: StoredPoints, engine: Engine, settings: Settings) -> list[Cover]:
    """In increasing order of slack. The lowest guess has none if it merged only repeated places."""
    if settings.algorithm == "two":
        return [(0.0, np.arange(len(stored.x)))]
    lowest, smallest = stored.guesses[0].gamma, engine.seen()[0]
    return [
        (0.0 if gamma == lowest and 2 * gamma < smallest else 4 * gamma, representatives)
        for gamma, representatives, covers in stored.guesses
        if covers
    ]


def _upper_bound(
    stored: StoredPoints, covers: list[Cover], centers: list[int], settings: Settings
) -> float:
    bound, places = math.inf, stored.x[centers].tolist()
    for slack, points in covers:
        if slack < bound:
            bound = min(bound, radius_over(stored.x[points], places, settings.metric) + slack)
    return bound


def refined(plain: Solution, engine: Engine, settings: Settings) -> Solution:
    """`plain` must be the answer that the engine has just given."""
    if plain.upper_bound == 0:
        return replace(plain, radius=0.0)
    stored = engine.stored()
    covers = _covers(stored, engine, settings)
    limits = np.full(len(stored.x), math.inf)
    for guess in stored.guesses:
        if guess.gamma == plain.gamma:  # while its R stays within 2γ, the bound stays within 6γ
            limits[guess.representatives] = math.nextafter(2 * guess.gamma, math.inf)
    search = Search(stored.x, settings.metric, settings.k, stored.centers, limits)
    centers = search.best_centers()
    upper = _upper_bound(stored, covers, centers, settings)
    if upper > plain.upper_bound:  # by rounding only; the plain bound holds for more centers too
        centers = search.filled
        upper = min(plain.upper_bound, _upper_bound(stored, covers, centers, settings))

    lower, witness = plain.lower_bound, plain.witness
    if search.spread:
        bound, chosen = best_witness(search.spread_distances(), settings.k)
        if bound > lower:
            points = sorted(search.spread[j] for j in chosen)
            lower, witness = bound, tuple(map(stored.point, points))
    radius = upper if covers[0][0] == 0 else None
    return Solution(
        tuple(map(stored.point, sorted(centers))), plain.gamma, upper, lower, witness, radius
    )
