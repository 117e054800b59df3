"""The fully dynamic algorithm of Chan, Guerquin and Sozio, written from its description.

It never looks at a deletion time before that time comes. When a center is deleted, its cluster, all
later ones and U are clustered again in random order. NumPy takes the distances from one new center
together, and each is counted.
"""

import heapq
import math

import numpy as np


class Level:
    def __init__(self, gamma):
        self.reach = 2 * gamma
        self.centers = []
        self.clusters = []
        self.unclustered = set()
        self.home = {}


class Chan:
    def __init__(self, k, guesses, seed=0):
        self.k, self.levels = k, [Level(gamma) for gamma in guesses]
        self.rng = np.random.default_rng(seed)
        self.places, self.deletions = {}, []
        self.distance_calls = 0

    def update(self, point):
        self._expire(point.t_arr)
        self.places[point.id] = point.location
        heapq.heappush(self.deletions, (point.t_del, point.id))
        for level in self.levels:
            self._insert(level, point.id)

    def query(self, t):
        self._expire(t)
        return next(level.centers for level in self.levels if not level.unclustered)

    def _expire(self, t):
        while self.deletions and self.deletions[0][0] <= t:
            p = heapq.heappop(self.deletions)[1]
            for level in self.levels:
                level.home.pop(p).remove(p)
                if p in level.centers:
                    self._recluster(level, level.centers.index(p))
            del self.places[p]

    def _insert(self, level, p):
        for center, home in zip(level.centers, level.clusters, strict=True):  # noqa: B007
            self.distance_calls += 1
            if math.dist(self.places[p], self.places[center]) <= level.reach:
                break
        else:
            home = self._open(level, p) if len(level.centers) < self.k else level.unclustered
        self._put(level, [p], home)

    def _open(self, level, center):
        level.centers.append(center)
        level.clusters.append(set())
        return level.clusters[-1]

    def _put(self, level, points, home):
        home.update(points)
        level.home.update(dict.fromkeys(points, home))

    def _recluster(self, level, i):
        loose = self.rng.permutation(sorted(level.unclustered.union(*level.clusters[i:])))
        del level.centers[i:], level.clusters[i:]
        level.unclustered = set()
        x = np.array([self.places[p] for p in loose.tolist()], dtype=float)
        while len(loose) and len(level.centers) < self.k:
            near = np.linalg.norm(x - x[0], axis=1) <= level.reach
            self.distance_calls += len(loose) - 1
            self._put(level, loose[near].tolist(), self._open(level, int(loose[0])))
            loose, x = loose[~near], x[~near]
        self._put(level, loose.tolist(), level.unclustered)
