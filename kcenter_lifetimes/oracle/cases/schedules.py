"""The times of a planted stream: who arrives when, at which site, for how long, and when we ask.

A stream has three kinds of points. A *visitor* is alone at its site, so every answer must name it.
Visitors follow each other in *lanes*, whose lifetimes run from one step to the whole stream. A
*crowd* fills the program's tables, and its last survivors must be named when the stream drains. A
*storm* is k+1 far points that stay for one query, and make the optimum jump.
"""

import random
from collections.abc import Set
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from kcenter_lifetimes.types import FloatArray, IntArray

Order: TypeAlias = Literal[
    "first out", "last out", "shuffled", "together", "sliding", "waves", "mixed", "brief"
]
PILES: tuple[Order, ...] = ("first out", "first out", "last out", "shuffled")
"""Ways to leave, for a crowd that is all there at once."""
ORDERS: tuple[Order, ...] = (*PILES, "together", "sliding", "waves", "mixed", "brief")

RULER, STORM = -1, -2
"""Sites with a shape of their own. A ruler is three points that hold the optimum above 0. Further
storms count down from the first."""


class Crowd(NamedTuple):
    size: int
    order: Order
    spots: int = 1
    """Different places at each of its sites."""
    sites: int = 1
    waits: bool = False
    """It comes when all centers are taken, and outlives the eldest visitor. If it has one place,
    that is as far away as a storm's beacon, so it is owed a center all along."""
    stays: bool = False
    """It comes before all visitors, and leaves after them."""
    led: bool = False
    """Its first point comes before all others, and leaves as soon as the rest are there."""
    paired: bool = False
    """Every other point stays only until the next has come."""


@dataclass(frozen=True)
class Recipe:
    k: int
    visitors: int
    """Beyond the first of each lane."""
    crowds: tuple[Crowd, ...] = ()
    queries: int = 0
    """At random times. 0 asks after 1, 2, 4, ... updates, in any order."""
    sites: int = 3
    """That the fastest lane goes through."""
    dimension: int = 2
    jump: int = 0
    """In guesses."""
    metric: str = "euclidean"
    varied: bool = False
    """Also what costs more, or tells less: a smaller eps, and other scales."""
    relabelled: bool = False
    """Its times and ids may be large, and may skip."""
    tied: bool = False
    """Time moves only when a point expires."""
    touching: bool = False
    """It is a scene with a turn for each visitor, and with heaps as large as its crowd."""

    @property
    def arrivals(self) -> int:
        """At most."""
        others = (2 + 3 * bool(self.jump)) * self.k + 7
        return self.visitors + sum(crowd.size for crowd in self.crowds) + others

    def scaled(self, part: float) -> "Recipe":
        """Each size above 8 is lowered alike, and by at least 1."""

        def less(size: int) -> int:
            return max(min(size, 8), int(size * part))

        sizes = ("k", "visitors", "queries", "sites", "dimension", "jump")
        crowds = (
            c._replace(size=less(c.size), spots=less(c.spots), sites=less(c.sites))
            for c in self.crowds
        )
        lowered: dict[str, Any] = {name: less(getattr(self, name)) for name in sizes}
        return replace(self, crowds=tuple(crowds), **lowered)


@dataclass
class Schedule:
    """Point i arrives at time i, at the place `spot` of `site`."""

    site: IntArray
    spot: IntArray
    t_del: IntArray
    asked: list[IntArray] = field(default_factory=list)
    """Times with a query after the arrival."""
    asked_before: list[int] = field(default_factory=list)
    sudden: bool = False
    """It has a storm that ends all at once, between two queries."""


def _ranks(labels: IntArray) -> IntArray:
    """For each entry, how many before it are the same."""
    order = np.argsort(labels, kind="stable")
    ranks: IntArray = np.empty_like(order)
    ranks[order] = np.arange(len(order)) - np.searchsorted(labels[order], labels[order])
    return ranks


def _lane_sites(lane: IntArray, lanes: int, pool: int) -> tuple[IntArray, int]:
    """Lane 0 keeps site 0, lane 1 goes through the pool, and the others have two sites each."""
    sizes = np.array([1, pool, *[2] * lanes])[:lanes]
    return (np.cumsum(sizes) - sizes)[lane] + _ranks(lane) % sizes[lane], int(sizes.sum())


def _leaving(order: Order, at: IntArray, end: int, draw: np.random.Generator) -> IntArray:
    n, span = len(at), int(at[-1] - at[0]) + 1
    if order == "sliding":
        return at + span // 2 + 1
    if order == "waves":  # the first half is gone before the second comes
        return np.where(np.arange(n) < n // 2, at[n // 2 - 1] + 1, end + np.arange(n))
    if order == "brief":  # a handful at a time, so its center changes all along
        return at + np.asarray(span / n * 16 ** draw.random(n), np.intp)
    if order == "mixed":
        return at + 1 + np.asarray(span * draw.random(n) ** draw.choice((0.3, 1, 4)), np.intp)
    turns = {
        "first out": np.arange(n),
        "last out": np.arange(n)[::-1],
        "together": np.zeros_like(at),
    }
    return end + (draw.permutation(n) if order == "shuffled" else turns[order])


def _spots(crowd: Crowd, size: int, draw: np.random.Generator) -> IntArray:
    return np.arange(size) if crowd.spots >= size else draw.integers(crowd.spots, size=size)


def _window(recipe: Recipe, draw: np.random.Generator) -> Schedule:
    """All have one lifetime. Each lane has its phase of the window, and a crowd has the rest."""
    crowd = recipe.crowds[0] if recipe.crowds else Crowd(1, "sliding")
    life = crowd.size + recipe.k - 1
    n = max(life, recipe.visitors + sum(crowd.size for crowd in recipe.crowds) + recipe.k)
    phases = np.zeros(life, int)
    phases[draw.choice(life, recipe.k - 1, replace=False)] = np.arange(1, recipe.k)
    site = _lane_sites(np.resize(phases, n), recipe.k, recipe.sites)[0]
    return Schedule(site, _spots(crowd, n, draw) * (site == 0), np.arange(n) + life)


def _moments(crowd: Crowd, rng: random.Random, draw: np.random.Generator) -> FloatArray:
    """Visitors come between 0 and 1."""
    if crowd.led:
        return np.append(-2, np.sort(draw.uniform(0.5, 0.9, crowd.size - 1)))
    spans = ((0, 1), (0, 1), (0, 0.5), (0.5, 1), (0.1, 0.1), (-1, -1))
    start, end = (-1, -1) if crowd.stays else (0, 0.5) if crowd.waits else rng.choice(spans)
    return np.sort(draw.uniform(start, end, crowd.size))


def _past_powers_of_two(times: IntArray) -> IntArray:
    """The 1st, 2nd, 3rd, 4th, 5th, 8th, 9th, ... of these, where a narrow count would wrap."""
    counts = (2 ** np.arange(len(times).bit_length()) + np.array([[0], [1]])).ravel()
    return np.asarray(times[counts[counts <= len(times)] - 1])


def _any_lifetimes(
    recipe: Recipe, rng: random.Random, draw: np.random.Generator, once: bool
) -> Schedule:
    """Each part draws the moments of its points, and their order gives the times."""
    k, crowds = recipe.k, recipe.crowds
    taken = sum(crowd.sites for crowd in crowds if not crowd.waits)
    ruler = recipe.varied and k - taken > 2 and rng.random() < 0.4
    lanes = max(k - taken - ruler, 0 if crowds else 1)
    visitors = recipe.visitors * (lanes > 0)
    rates = np.array([0, 1, *(visitors + 2.0) ** -draw.random(max(0, lanes - 2))])[:lanes]
    rates = rates + (lanes == 1)
    lane = np.r_[
        np.arange(lanes), draw.choice(lanes, visitors, p=rates / rates.sum()) if lanes else []
    ]
    lane = lane.astype(int)
    waiting = any(crowd.waits for crowd in crowds)
    late = rng.choice((0, 0, 0.5)) * (np.arange(lanes) > 1) * (not waiting)
    moments: list[FloatArray] = [np.r_[late * draw.random(lanes), draw.random(visitors)]]
    moments += [_moments(crowd, rng, draw) for crowd in crowds]
    storms = 0 if not recipe.jump else 1 if once else 3
    moments += [np.full(k + 1, rng.random()) for _ in range(storms)]
    moments += [np.full(3, rng.choice((0, rng.random())))] * ruler
    slots = np.argsort(np.argsort(np.concatenate(moments), kind="stable"))
    n, parts = len(slots), iter(np.split(slots, np.cumsum([len(m) for m in moments])))
    s = Schedule(np.zeros(n, int), np.zeros(n, int), np.zeros(n, int), sudden=storms > 0)

    at = next(parts)
    lane, at = lane[np.argsort(at)], np.sort(at)
    # A single lane has no eldest, and moves like the fastest.
    s.site[at], sites = _lane_sites(lane + (lanes == 1), max(2, lanes), recipe.sites)
    visits = at[np.argsort(lane, kind="stable")]
    is_last = np.diff(np.sort(lane), append=-1) != 0
    # Most leave as the next arrives. Some leave a center free, and some keep the next waiting.
    odd = draw.random(len(at)) < rng.choice((0, 0.3 / max(1, lanes)))
    ends = np.roll(visits, -1) + odd * draw.integers(-2, 3, len(at))
    s.t_del[visits] = np.maximum(ends, visits + 1)

    for crowd in crowds:
        at = next(parts)
        s.site[at] = sites + draw.integers(crowd.sites, size=crowd.size)
        s.spot[at], sites = _spots(crowd, crowd.size, draw), sites + crowd.sites
        if crowd.waits and crowd.spots == crowd.sites == 1 and not once:
            s.site[at], s.spot[at] = STORM, k
        end = n if crowd.waits or crowd.stays else rng.choice((n, n + n, int(at[-1]) + 1))
        s.t_del[at] = _leaving(crowd.order, at, end + crowd.waits + crowd.led, draw)
        if crowd.paired:
            s.t_del[at[:-1:2]] = at[1::2] + 1
        s.t_del[at[: crowd.led]] = at[-1] + 1
        last = np.unique(s.t_del[at])[-min(k, 8) - 1 :]
        s.asked += [last - 1, last[-1:], at[-1:]]
        if crowd.waits:
            s.asked.append(_past_powers_of_two(at))
    horizon = max(n, int(s.t_del.max())) + lanes
    s.t_del[visits[is_last]] = draw.integers(n, rng.choice((n + lanes, horizon)) + 1, lanes)
    if waiting:
        s.t_del[visits[is_last][:1]] = n

    for number in range(storms):
        at = next(parts)
        s.site[at], s.spot[at], s.t_del[at] = STORM - number, draw.permutation(k + 1), at[-1] + 1
        s.asked.append(at[-1:])
        s.asked_before += [int(at[0]), int(at[-1]) + 1]
    if ruler:
        at = next(parts)
        s.site[at], s.spot[at], s.t_del[at] = RULER, range(3), rng.randint(at[-1] + 1, horizon)
    return s


def _tight_moments(s: Schedule, k: int) -> IntArray:
    """When the stream has drained to k sites, so that no center is to spare, and then to k/2."""
    ends = np.zeros(s.site.max() - s.site.min() + 1, int)
    np.maximum.at(ends, s.site - s.site.min(), s.t_del)
    moments: IntArray = np.sort(ends)[::-1][[i for i in (k, k // 2) if i < len(ends)]]
    return moments[moments >= len(s.site)]


def _ask(s: Schedule, recipe: Recipe, draw: np.random.Generator, drains: bool) -> None:
    n = len(s.site)
    drain = np.unique(s.t_del[s.t_del >= n])
    if recipe.queries:
        times = np.r_[np.arange(n), drain]
        s.asked.append(draw.choice(times, min(recipe.queries, len(times)), replace=False))
    else:
        gaps = draw.permutation(2 ** np.arange((n + 1).bit_length() - 1))
        s.asked = [np.cumsum(gaps) - 1, *(t[t >= n] for t in s.asked)]
    s.asked.append(_tight_moments(s, recipe.k))
    asked = np.unique(np.concatenate([*s.asked, [n - 1, n], drain[-min(recipe.k, 8) - 1 :]]))
    unready = np.flatnonzero(s.site == RULER)[:2]
    s.asked = [asked[(drains | (asked < n)) & ~np.isin(asked, unready)]]


def schedule_for(recipe: Recipe, rng: random.Random, left_out: Set[str]) -> Schedule:
    draw, distinct = np.random.default_rng(rng.getrandbits(64)), "duplicates" in left_out
    if left_out & {"non-window", "gaps"} or (recipe.varied and rng.random() < 0.1):
        s = _window(recipe, draw)
    else:
        s = _any_lifetimes(recipe, rng, draw, distinct)
    if distinct:
        s.spot = np.where(s.site >= 0, _ranks(s.site), s.spot)
    _ask(s, recipe, draw, "gaps" not in left_out)
    return s
