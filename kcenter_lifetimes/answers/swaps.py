"""Local search: swap centers until every demand is in reach of one.

A demand is a point that must be served, and a site is a point that may be a center. Each step
brings in a site near an unserved demand, and drops the center that is missed least. Demands that
stay unserved gain weight, which leads the search out of local optima.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.answers.rough_distances import Flags, Indexes, Positions, Ruler
from kcenter_lifetimes.answers.watch import Watch
from kcenter_lifetimes.exact.distances import Floats

SITES_TRIED = 24
"""In one step."""


class Service(Protocol):
    """Which sites serve which demands."""

    def of_sites(self, sites: Indexes) -> Flags: ...

    def of_demand(self, demand: int) -> Flags: ...


class Table(NamedTuple):
    """A site serves a demand if `distances[site, demand]` is below the demand's reach."""

    distances: NDArray[Any]
    reach: NDArray[Any]

    def of_sites(self, sites: Indexes) -> Flags:
        return self.distances[sites] < self.reach

    def of_demand(self, demand: int) -> Flags:
        return np.asarray(self.distances[:, demand] < self.reach[demand])


class Everywhere(NamedTuple):
    """Every point is a site and a demand. A step takes time in proportion to their number."""

    ruler: Ruler
    reach: Floats

    def of_sites(self, sites: Indexes) -> Flags:
        return np.array([row < self.reach for row in self.ruler.rows(sites)])

    def of_demand(self, demand: int) -> Flags:
        return np.asarray(self.ruler.row(demand) < self.reach[demand])


class Swaps:
    """`weights` are by demand, and grow in place. Up to `outliers` demands may stay unserved."""

    def __init__(
        self, centers: Positions, weights: Floats, watch: Watch, outliers: int = 0, step: int = 0
    ) -> None:
        self.centers, self.step = np.array(centers, np.intp), step
        self.pinned = np.zeros(len(centers), bool)
        """Centers that must not be dropped."""
        self.may_undo = True
        """Whether the center dropped last may come back where no other site would serve."""
        self._weights, self._watch, self._outliers = weights, watch, outliers
        self._newest = self._dropped = -1

    def serve(self, service: Service, last_step: int, sites_tried: int = SITES_TRIED) -> bool:
        """Swap until the demands are served, or steps or time run out."""
        serves = service.of_sites(self.centers)
        # The sum of the servers' positions names the server wherever there is just one.
        sums = np.array([np.ones(len(serves)), np.arange(len(serves))], np.float32) @ serves
        servers, owner = sums.astype(np.intp)
        while len(unserved := (servers == 0).nonzero()[0]) > self._outliers:
            if self.step >= last_step or self._watch.over():
                return False
            self.step += 1
            urgent = self._reweighted(unserved)
            sites = self._sites_near(service, urgent[self.step % len(urgent)], sites_tried)
            if not len(sites):
                if self.may_undo:
                    self._dropped = -1
                continue
            offers = service.of_sites(sites)
            choice, position = self._best_swap(offers, unserved, servers, owner)
            change = offers[choice].astype(np.intp) - serves[position]
            servers += change
            owner += position * change
            serves[position] = offers[choice]
            self._newest, self._dropped = position, self.centers[position]
            self.centers[position] = sites[choice]
        return True

    def _reweighted(self, unserved: Indexes) -> Indexes:
        """The demands that gain weight. The heaviest have gone unserved longest: they are outliers.

        With outliers the gain is small, since what counts is how many points a center serves.
        """
        if self._outliers:
            lightest = self._weights[unserved].argsort(kind="stable")[: -self._outliers]
            unserved = np.sort(unserved[lightest])
        self._weights[unserved] += 1 / 16 if self._outliers else 1
        return unserved

    def _sites_near(self, service: Service, demand: int, count: int) -> Indexes:
        """An even sample of the sites that would serve it, and another one at each step."""
        near = service.of_demand(demand)
        if self._dropped >= 0:
            near[self._dropped] = False
        sites: Indexes = near.nonzero()[0]
        stride = len(sites) // count + 1
        return sites[self.step % stride :: stride]

    def _best_swap(
        self, offers: Flags, unserved: Indexes, servers: Indexes, owner: Indexes
    ) -> tuple[int, int]:
        """The offer, and the position of the center it replaces, that leave least weight unserved.

        Weights are whole sixteenths, so these sums are exact in any order.
        """
        k, weights = len(self.centers), self._weights
        dependent = servers == 1
        lost = np.bincount(owner[dependent], weights[dependent], k)
        offer, demand = np.divmod((offers & dependent).ravel().nonzero()[0], len(weights))
        kept = np.bincount(offer * k + owner[demand], weights[demand], len(offers) * k)
        won = offers[:, unserved] @ weights[unserved]
        score = kept.reshape(-1, k) + won[:, None] - lost
        score[:, self.pinned] = -np.inf
        if self._newest >= 0 and k - self.pinned.sum() > 1:
            score[:, self._newest] = -np.inf
        return divmod(int(score.argmax()), k)
