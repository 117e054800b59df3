"""Programs that are not the paper's: right ones of many habits, and ones wrong in one range."""

import math
import random
from dataclasses import replace
from itertools import combinations

import numpy as np


class Farthest:
    """Gonzalez's centers, from scratch. It always gives k of them, needed or not."""

    def __init__(self, k, distance):
        self.k, self.d, self.points = k, distance, []

    def update(self, point):
        self.points.append(point)

    def query(self, t):
        self.points = [p for p in self.points if p.t_del > t]
        return [p.id for p in self.solve(self.points)] if self.points else []

    def solve(self, points):
        gaps, centers = [math.inf] * len(points), []
        for _ in range(min(self.k, len(points))):
            i = max(range(len(points)), key=gaps.__getitem__)
            centers.append(points[i])
            x, gaps[i] = points[i].location, -1
            gaps = [min(gap, self.d(x, p.location)) for gap, p in zip(gaps, points, strict=True)]
        return centers


class Greedy(Farthest):
    """The first of init's guesses at which one greedy pass needs at most k centers."""

    def __init__(self, k, distance, guesses):
        super().__init__(k, distance)
        self.guesses = guesses

    def solve(self, points):
        for gamma in self.guesses:
            centers = []
            for p in points:
                if all(self.d(p.location, c.location) > 2 * gamma for c in centers):
                    centers.append(p)
                    if len(centers) > self.k:
                        break
            else:
                break
        return centers[: self.k]


def seeing(base, **changes):
    """A program that takes in each field of a point through a function."""

    class Changed(base):
        def update(self, point):
            fields = {name: change(getattr(point, name)) for name, change in changes.items()}
            super().update(replace(point, **fields))

    return Changed


def placing(base, change):
    return seeing(base, location=lambda x: x if isinstance(x, int) else tuple(change(x)))


def each_coordinate(base, change):
    return placing(base, lambda x: map(change, x))


def measuring(base, change):
    """One that computes `change(true distance)`."""

    class Changed(base):
        def solve(self, points):
            self.true = getattr(self, "true", self.d)
            self.d = lambda a, b: change(self.true(a, b))
            return super().solve(points)

    return Changed


def choosing(base, keep):
    """One that looks only at `keep(active points)`."""
    return type("Changed", (base,), {"solve": lambda self, points: base.solve(self, keep(points))})


def with_k(base, change):
    class Changed(base):
        def solve(self, points):
            self.k = change(self.k)
            return super().solve(points)

    return Changed


def stopping_after(base, count):
    class Changed(base):
        taken = 0

        def update(self, point):
            self.taken += 1
            if self.taken <= count:
                super().update(point)

    return Changed


def numbering(base):
    class Changed(base):
        taken = 0

        def update(self, point):
            super().update(replace(point, id=self.taken))
            self.taken += 1

    return Changed


def int32(n):
    return (n + 2**31) % 2**32 - 2**31


def on_the_globe(formula):
    return lambda k, distance, metric: Farthest(k, formula if metric == "haversine" else distance)


class OwnEps(Greedy):
    """Its guesses grow by a tenth, whatever eps is."""

    def __init__(self, k, distance, d_min, d_max):
        count = math.ceil(math.log(3 * d_max / d_min, 1.1)) + 1
        super().__init__(k, distance, [d_min / 3 * 1.1**i for i in range(count)])


class ByCoordinates(Farthest):
    """It takes places that are written differently to be apart."""

    def __init__(self, k, distance, d_max):
        super().__init__(k, lambda a, b: 0 if a == b else distance(a, b) or d_max)


def haversine(a, b, real=float):
    """As the textbooks have it."""
    (p, q), (r, s) = (np.radians(np.array(x, dtype=real)) for x in (a, b))
    h = np.sin((r - p) / 2) ** 2 + np.cos(p) * np.cos(r) * np.sin((s - q) / 2) ** 2
    return real(2 * 6371.0088) * np.arcsin(np.sqrt(min(max(h, real(0)), real(1))))


def _in_32_bits(metric):
    def gaps(a, b):
        return np.abs(np.array(a, dtype=np.float32) - np.array(b, dtype=np.float32))

    if callable(metric):
        return lambda a, b: np.float32(metric(a, b))
    return {
        "euclidean": lambda a, b: np.sqrt(np.cumsum(gaps(a, b) ** 2)[-1]),
        "manhattan": lambda a, b: np.cumsum(gaps(a, b))[-1],
        "chebyshev": lambda a, b: gaps(a, b).max(),
        "haversine": lambda a, b: haversine(a, b, np.float32),
    }[metric]


def single_precision(base):
    """For a class that takes k, distance and guesses. It compares with 2γ in 32 bits too."""

    def make(k, metric, guesses):
        return base(k, _in_32_bits(metric), [np.float32(gamma) for gamma in guesses])

    return make


class EverySubset(Farthest):
    """Tries one center, then two, and so on: right, and hopeless for a large k."""

    def solve(self, points):
        places = list({p.location: p for p in points}.values())
        subsets = (C for size in range(1, self.k + 1) for C in combinations(places, size))
        return min(
            subsets,
            key=lambda C: max(min(self.d(p.location, c.location) for c in C) for p in places),
        )


class Window(Farthest):
    """For the latest points in the plane, and nothing else. It does not read the traits."""

    def update(self, point):
        first = self.first = getattr(self, "first", point)
        self.count = getattr(self, "count", -1) + 1
        self.size = first.t_del - first.t_arr
        due = first.t_arr + self.count, first.t_del + self.count
        if np.shape(point.location) != (2,) or (point.t_arr, point.t_del) != due:
            raise NotImplementedError
        self.points = [*self.points, point][-self.size :]

    def query(self, t):
        if not self.points or t != self.points[-1].t_arr:
            raise NotImplementedError
        return [p.id for p in self.solve(self.points)]


class Dynamic(Farthest):
    """It has no code for expiry."""

    def delete(self, point):
        self.points.remove(point)

    def query(self, t):
        return [p.id for p in self.solve(self.points)]


def unlucky(chance, rng=None):
    """At times it leaves out its last center. Its luck goes on from stream to stream."""
    rng = rng or random.Random(0)

    class Unlucky(Farthest):
        def solve(self, points):
            centers = super().solve(points)
            return centers[:-1] if len(centers) > 1 and rng.random() < chance else centers

    return Unlucky
