"""A true upper bound on the radius, from the points that an engine stores.

(2+ε) stores every active point, so the radius is simply measured. (6+ε) does not. But a guess γ
with at most k attractors has every active point within 4γ of its R (Lemma 4.1, case 1), so the
radius over that R, plus 4γ, bounds the true one. With k+1 attractors, R may have dropped points
that are still active, and it proves nothing.
"""

import math

import numpy as np

from kcenter_lifetimes.answers.job import Job
from kcenter_lifetimes.answers.nearest import assigned
from kcenter_lifetimes.answers.rough_distances import Indexes
from kcenter_lifetimes.engines.base import StoredPoints
from kcenter_lifetimes.exact.distances import Floats

Cover = tuple[float, Indexes]
"""A margin, and stored points that have every active point within it."""


def covers(stored: StoredPoints, smallest: float) -> list[Cover]:
    """By rising margin. The lowest guess has none if it merged only repeated places."""
    lowest = stored.guesses[0].gamma
    return [
        (0.0 if gamma == lowest and 2 * gamma < smallest else 4 * gamma, representatives)
        for gamma, representatives, complete in stored.guesses
        if complete
    ]


class Coverage:
    """`smallest` is the least positive distance seen, and `gamma` the guess that answered."""

    def __init__(self, job: Job, stored: StoredPoints, smallest: float, gamma: float) -> None:
        self.job, self._guesses, self._gamma = job, stored.guesses, gamma
        self._covers = covers(stored, smallest) if stored.guesses else []
        self.exact = not self._covers or self._covers[0][0] == 0
        """Whether the upper bound is the radius."""

    def _best_cover(self, centers: list[int]) -> tuple[float, Cover]:
        bound, best, places = math.inf, self._covers[0], self.job.locations(centers)
        for margin, points in self._covers:
            if margin < bound:
                found = assigned(self.job.ruler.among(points), places).distances.max() + margin
                if found < bound:
                    bound, best = float(found), (margin, points)
        return bound, best

    def upper_bound(self, centers: list[int]) -> float:
        return self._best_cover(centers)[0] if self._covers else self.job.radius(centers)

    def limits(self) -> Floats:
        """While the answering guess's R stays within 2γ, the bound stays within 6γ."""
        limits = np.full(len(self.job), math.inf)
        for gamma, representatives, _ in self._guesses:
            if gamma == self._gamma:
                reach = self.job.ruler.rough(2 * gamma) * (1 + 1e-12 * bool(self.job.ruler.sphere))
                limits[representatives] = math.nextafter(reach, math.inf)
        return limits

    def limits_within(self, most: float, fresh: list[int], slack: float) -> tuple[Floats, bool]:
        """Rough limits that keep the bound within `most`, and whether they are just that."""
        job, rough = self.job, self.job.ruler.rough
        if not self._covers:
            return np.full(len(job), rough(most)), True
        limits = np.full(len(job), job.ruler.scaled(job.rough_radius(fresh), 1 + slack))
        margin, points = self._best_cover(fresh)[1]
        limits[points] = np.minimum(limits[points], rough(most - margin))
        return limits, False
