"""Local search on a table of distances: swap centers until every demand is in reach of one.

A demand is a point that must be served, and a site is a point that may be a center. Each step
brings in a site near an unserved demand, and drops the center that is missed least. Demands that
stay unserved gain weight, which leads the search out of local optima.
"""

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.answers.nearest import Indexes
from kcenter_lifetimes.exact.distances import Floats

SITES_TRIED = 24
"""In one step."""


class Swaps:
    """`table[site, demand]` is a distance. `weights` are by demand, and grow in place."""

    def __init__(self, table: Floats, weights: Floats, centers: Indexes, step: int) -> None:
        self.centers, self.step = centers.copy(), step
        self._table, self._weights = table, weights
        self._newest = self._dropped = -1

    def gaps(self) -> Floats:
        """From each demand to its nearest center."""
        return np.asarray(self._table[self.centers].min(axis=0))

    def serve(self, reach: Floats, last_step: int) -> bool:
        """Swap until each demand has a center closer than its `reach`, or steps run out."""
        serves = self._table[self.centers] < reach
        self.step += len(serves) // (4 * SITES_TRIED)  # with many centers, this is steps' worth
        # The sum of the servers' positions names the server wherever there is just one.
        sums = np.array([np.ones(len(serves)), np.arange(len(serves))], np.float32) @ serves
        servers, owner = sums.astype(np.intp)
        while len(unserved := (servers == 0).nonzero()[0]):
            if self.step >= last_step:
                return False
            self.step += 1
            self._weights[unserved] += 1
            sites = self._sites_near(unserved[self.step % len(unserved)], reach)
            if not len(sites):
                continue
            offers = self._table[sites] < reach
            choice, position = self._best_swap(offers, unserved, servers, owner)
            change = offers[choice].astype(np.intp) - serves[position]
            servers += change
            owner += position * change
            serves[position] = offers[choice]
            self._newest, self._dropped = position, self.centers[position]
            self.centers[position] = sites[choice]
        return True

    def _sites_near(self, demand: int, reach: Floats) -> Indexes:
        """An even sample of the sites that would serve it, and another one at each step."""
        near = self._table[:, demand] < reach[demand]
        if self._dropped >= 0:
            near[self._dropped] = False
        sites: Indexes = near.nonzero()[0]
        stride = len(sites) // SITES_TRIED + 1
        return sites[self.step % stride :: stride]

    def _best_swap(
        self, offers: NDArray[np.bool_], unserved: Indexes, servers: Indexes, owner: Indexes
    ) -> tuple[int, int]:
        """The offer, and the position of the center it replaces, that leave least weight unserved.

        Weights are whole numbers, so these sums are exact in any order.
        """
        k, weights = len(self.centers), self._weights
        dependent = servers == 1
        lost = np.bincount(owner[dependent], weights[dependent], k)
        offer, demand = np.divmod((offers & dependent).ravel().nonzero()[0], len(weights))
        kept = np.bincount(offer * k + owner[demand], weights[demand], len(offers) * k)
        won = offers[:, unserved] @ weights[unserved]
        score = kept.reshape(-1, k) + won[:, None] - lost
        if k > 1 and self._newest >= 0:
            score[:, self._newest] = -np.inf
        return divmod(int(score.argmax()), k)
