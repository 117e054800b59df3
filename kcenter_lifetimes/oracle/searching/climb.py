"""Changing a small stream again and again, toward the worst ratio that the program gives."""

import math
import random
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.exact.solver import brute_force
from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.oracle.cases.case import Case, plain, with_queries
from kcenter_lifetimes.oracle.cases.rounding import MARGIN
from kcenter_lifetimes.oracle.judging.judge import Answer
from kcenter_lifetimes.point import Point
from kcenter_reference.guesses import guess, least_exponent

BETAS = (1, 0.5, 0.25, 0.25, 0.1, 0.05, 0.02, 0.005)
STARTS, PATIENCE, MAX_POINTS = 25, 80, 10
JUST = 4 * MARGIN


class Measured(NamedTuple):
    ratio: float = 0
    optimum: float = 0
    worst: complex = 0
    center: complex = 0
    """The worst-served place, and its center."""


def measured(case: Case, answers: Sequence[Answer]) -> Measured:
    """Of the worst of its answers, all of which the judge has passed."""
    found = Measured()
    for position, centers in answers:
        arrived = [s for s in case.steps[:position] if isinstance(s, Point)]
        active = [p for p in arrived if p.t_del > case.steps[position].t]  # type: ignore[union-attr]
        if len(active) <= case.k:
            continue
        D = Distances([p.location for p in active], case.metric)
        chosen = [i for i, p in enumerate(active) if p.id in centers]
        gaps, optimum = D.rows(chosen), brute_force(D, case.k).radius
        worst = int(gaps.min(axis=0).argmax())
        ends = (complex(*active[i].location) for i in (worst, chosen[gaps[:, worst].argmin()]))
        if optimum and (ratio := float(gaps[:, worst].min()) / optimum) > found.ratio:
            found = Measured(ratio, optimum, *ends)
    return found


class Spot(NamedTuple):
    x: complex
    end: float
    """Arrivals take the time from 0 to 1, and the query follows. Under 1, it is gone by then."""


@dataclass(frozen=True)
class Climber:
    """One climb, in the plane. `scale` is the size of the optimum, in whole numbers."""

    name: str
    algorithm: Algorithm
    beta: float
    allowed: float
    metric: str
    dimension: int
    scale: float
    rng: random.Random

    def _case(self, k: int, spots: Sequence[Spot]) -> Case:
        n, left, low = len(spots), min(s.x.real for s in spots), min(s.x.imag for s in spots)
        points = [
            Point(
                (round(x.real - left), round(x.imag - low))[: self.dimension],
                *(t, max(t + 1, math.ceil(end * n)), t),
            )
            for t, (x, end) in enumerate(spots)
        ]
        eps, steps = (
            plain(round(self.beta * FACTOR[self.algorithm], 9)),
            with_queries(points, [n - 1, n]),
        )
        case = Case(self.name, self.algorithm, k, eps, 1, 1, self.metric, steps).measured()
        # Guesses that a program counts up from d_min must not move along with the points.
        return replace(case, d_min=min(case.d_min, math.ceil(self.scale / 2)))

    def _reach(self, radius: float, up: int = 0) -> float:
        """Twice the first guess that is enough for this radius."""
        return 2 * guess(self.beta, least_exponent(self.beta, radius) + up)

    def _end(self) -> float:
        return self.rng.uniform(0.5, 3)

    def _start(self) -> tuple[int, list[Spot]]:
        """A few points anywhere, or a chain beside three points that fix the optimum.

        A program that hands a point on from link to link ends far from it. The links are as long
        as the guesses allow, or just long enough to break the ratio.
        """
        rng, r = self.rng, self.scale * 2 ** self.rng.random()
        if rng.random() < 0.15:
            spots = [Spot(r * rng.uniform(0, 9), self._end()) for _ in range(rng.randint(3, 8))]
            return rng.randint(1, 3), spots
        if rng.random() < 0.5:
            r = self._reach(r) / 2 * (1 + JUST)
        links = rng.choice((1, 2, 3, max(1, min(4, round(self.allowed / (2 + 2 * self.beta))))))
        link = rng.choice((self._reach(r) * (1 - JUST), self.allowed * r * (1 + 2 * JUST) / links))
        chain = [Spot(i * link, self._end()) for i in range(links + 1 + (rng.random() < 0.2))]
        far = (len(chain) + 1) * max(link, self.allowed * r / 2)
        ruler = [Spot(far + i * r, 3) for i in (0, 2, 1)]
        if (way := rng.random()) < 0.4:  # every other link comes first, and holds its neighbours
            chain = [
                s._replace(end=3 - i / 3 if i % 2 or not i else 1) for i, s in enumerate(chain)
            ]
            chain = chain[::2] + chain[1::2]
        elif way < 0.7:
            rng.shuffle(chain)
        spots = ruler + chain if rng.random() < 0.5 else chain + ruler
        return 1 + sum(s.end > 1 for s in chain), spots

    def _moved(self, k: int, spots: list[Spot], now: Measured) -> tuple[int, list[Spot]]:
        rng, spots = self.rng, list(spots)
        i, j = rng.randrange(len(spots)), rng.randrange(len(spots))
        corner = complex(min(s.x.real for s in spots), min(s.x.imag for s in spots))
        worst, center, r = now.worst + corner, now.center + corner, now.optimum or self.scale
        small = rng.choice((-1, 1)) * 10 ** rng.uniform(-4, 0)
        way = rng.choice((1, -1, 1, -1, np.exp(2j * math.pi * rng.random()).item()))
        way = way if self.dimension > 1 else way.real
        threshold = self._reach(r, rng.choice((-1, 0, 0, 0, 1))) * (1 + rng.choice((-JUST, JUST)))

        def stretched(origin: complex, within: float, factor: float) -> list[Spot]:
            near = [abs(s.x - origin) <= within + 2 for s in spots]
            return [
                s._replace(x=origin + (s.x - origin) * factor) if moves else s
                for s, moves in zip(spots, near, strict=True)
            ]

        match rng.randrange(11):
            case 0:
                spots[i] = spots[i]._replace(x=spots[i].x + way * small * 2 * r)
            case 1:
                spots[i] = spots[i]._replace(x=spots[j].x + way * threshold)
            case 2:
                spots[i] = spots[i]._replace(end=self._end())
                k += rng.choice((0, sum(s.end > 1 for s in spots) - 2 - k))
            case 3:
                spots.insert(j, spots.pop(i))
            case 4 if len(spots) < MAX_POINTS:
                x = rng.choice((spots[i].x + way * threshold, (spots[i].x + spots[j].x) / 2))
                spots.insert(rng.randint(0, len(spots)), Spot(x, self._end()))
                k += rng.randint(0, 1)
            case 5 if len(spots) > 3:
                del spots[i]
                k -= rng.randint(0, 1)
            case 6:  # the worst-served point goes one link on, and leaves a point that expires
                i = min(range(len(spots)), key=lambda i: abs(spots[i].x - worst))
                onward = (worst - center) / (abs(worst - center) or 1) * threshold
                spots.append(Spot(worst + onward, spots[i].end))
                spots[i] = spots[i]._replace(end=rng.choice((1, spots[i].end + 0.5)))
                k, spots = k + (spots[i].end > 1), spots[-MAX_POINTS:]
            case 7:
                spots = stretched(spots[i].x, 2 * r, 1 + small * self.beta / 2)
            case 8:
                spots = stretched(center, abs(worst - center), 1 + abs(small) * self.beta)
            case _:  # straight past the limit, at a scale that may suit the program's own guesses
                factor = self.allowed * (1 + 2 * JUST) / max(1, now.ratio)
                spots = stretched(center, abs(worst - center), factor)
                spots = stretched(0, math.inf, self.scale * 2 ** rng.random() / r)
        return max(1, k), spots

    def climb(self) -> Generator[Case, Measured, None]:
        """Gives streams, and is sent what was measured on each. It ends when nothing is gained."""
        best, now, stale = self._start(), Measured(), -STARTS
        while stale < PATIENCE:
            tried = self._start() if stale < 0 or not now.ratio else self._moved(*best, now)
            found = yield self._case(*tried)
            stale = (
                0 if stale >= 0 and found.ratio > now.ratio * (1 + self.beta / 100) else stale + 1
            )
            if found.ratio >= now.ratio:
                best, now = tried, found
