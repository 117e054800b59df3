"""`gap`, `keep`, `outliers` and `fixed`, alone and together, against brute force."""

import math
import random
from itertools import combinations

import pytest

from kcenter_lifetimes import Point, TwoApprox


def radius_of(places, centers, z, d):
    gaps = sorted(min((d(x, c) for c in centers), default=math.inf) for x in places)
    return gaps[-1 - z] if z < len(gaps) else 0


def test_options_combine_and_agree_with_brute_force(rounds=60):
    for seed in range(rounds):
        rng = random.Random(seed)
        k, side = rng.randint(1, 3), rng.choice([2, 5, 80])
        metric = rng.choice(["euclidean", "manhattan", "chebyshev", "haversine"])
        algo, earlier = TwoApprox(k, eps=2, metric=metric, debug=True), None
        d, points = algo.settings.space.distance, []

        def place(rng=rng, side=side):
            return (float(rng.randint(-side, side)), float(rng.randint(0, side)))

        for t in range(3):
            for _ in range(rng.randint(1, 6)):
                points.append(Point(place(), t, t + rng.randint(1, 3), len(points)))
                algo.update(points[-1])
            places = [p.location for p in points if p.t_del > t]
            z, fixed = rng.choice([0, 0, 1, 3]), [place() for _ in range(rng.choice([0, 0, 1, 2]))]
            options = {"gap": rng.choice([None, 0, 0.2]), "outliers": z, "fixed": fixed}
            fresh, s = algo.query(**options), algo.query(**options, keep=earlier, slack=0.3)
            radii = {
                centers: radius_of(places, [*centers, *fixed], z, d)
                for centers in combinations(set(places) - set(fixed), len(s.centers))
            }
            best = min(radii.values())
            assert s.lower_bound <= best <= s.radius <= 1.3 * fresh.radius, seed
            assert s.radius == radius_of(places, [c.location for c in s.all_centers], z, d), seed
            gap = 3 if options["gap"] is None else options["gap"]
            assert s.radius <= (1 + gap) * s.lower_bound, seed
            if earlier:
                old = {c.location: n for c, n in zip(earlier.centers, earlier.labels, strict=True)}
                new = {c.location: n for c, n in zip(s.centers, s.labels, strict=True)}
                assert all(old.get(x, label) == label for x, label in new.items()), seed
                most = min(1.3 * fresh.radius, (1 + gap) * s.lower_bound, algo.query().upper_bound)
                fewest = min(len(set(c) - set(old)) for c, r in radii.items() if r <= most)
                assert len(set(new) - set(old)) == fewest, seed
            earlier = s


@pytest.mark.slow
def test_options_agree_with_brute_force_on_many_more():
    test_options_combine_and_agree_with_brute_force(600)
