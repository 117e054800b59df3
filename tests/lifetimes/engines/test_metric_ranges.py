"""At the ends of its range, no built-in metric is accused, and the kernels agree with it."""

import math
import random
from itertools import combinations, product

import pytest

from kcenter_invariants.geometry import check_metric
from kcenter_lifetimes import Point, TwoApprox
from kcenter_lifetimes.engines.fast.checked import compiled_distance
from kcenter_lifetimes.metrics import space_of
from kcenter_reference.item import Item


def around(value, limit):
    """It, and floats from one to some thousands of steps away."""
    steps = (0, 1, -1, 6, -6, 4000)
    return [x for n in steps if abs(x := value + n * math.ulp(max(abs(value), 1))) <= limit]


def on_the_globe(latitudes, longitudes):
    latitudes = [x for latitude in latitudes for x in around(latitude, 90)]
    return "haversine", list(product(latitudes, [x for v in longitudes for x in around(v, 360)]))


CORNERS = {
    "date line": on_the_globe([0], [180, -180]),
    "date line, north": on_the_globe([60], [180, -180]),
    "a full turn": on_the_globe([0], [0, 360, -360]),
    "north pole": on_the_globe([90], [0, 77, 180]),
    "both poles": on_the_globe([90, -90], [0, -100]),
    "antipodes": on_the_globe([33, -33], [10, -170]),
    "where chords begin": ("haversine", list(product([48, 48 + 1e-7, 48.0011, 48.0012], repeat=2))),
    "where chords end": ("haversine", list(product([0, 1e-7, 0.66, 0.67], [0, 1e-7, 179.34, 180]))),
    "tiny angles": ("haversine", list(product([0, 1e-290, 3e-290, 1e-160], repeat=2))),
}
for dimension in (2, 9):
    steps = (0, 1e-200, 1e-12, 1e-7, 0.0115, 0.0117, 1)
    places = [(sign, *[step] * (dimension - 1)) for sign in (1, -1) for step in steps]
    places += [(0, *[-1] * (dimension - 1)), (-2, *[3] * (dimension - 1))]
    CORNERS[f"angular, {dimension}"] = "angular", places
for metric, dimension in product(["euclidean", "manhattan", "chebyshev"], [2, 9]):
    for name, values in {
        "tiny": [0, 1e-295, 3e-295, 1e-162, 2e-162, 1e-146],
        "huge": [1e150, math.nextafter(1e150, 0), -1e150, 0],
    }.items():
        places = [(a, *[b] * (dimension - 1)) for a, b in product(values, repeat=2)]
        CORNERS[f"{metric}, {dimension}, {name}"] = metric, places


@pytest.mark.parametrize("corner", CORNERS)
def test_the_axioms_hold_in_both_engines(corner):
    metric, places = CORNERS[corner]
    space, arrays = space_of(metric), TwoApprox(1, metric=metric, engine="fast")._engine.arrays
    places = random.Random(0).sample(places, 16)
    items = [Item(space.checked(x), 0, 1, i) for i, x in enumerate(places)]
    plain = {(p, q): space.distance(p.x, q.x) for p, q in product(items, repeat=2)}
    distance = compiled_distance(arrays)
    compiled = {(p, q): distance(p.x, q.x) for p, q in plain}
    assert compiled == pytest.approx(plain, rel=1e-10 if space.sphere else 1e-14, abs=0)
    for table in (plain, compiled):
        check_metric(items, items, lambda p, q, table=table: table[p, q])
        assert all((table[p, q] == 0) == (p.x == q.x) for p, q in combinations(items, 2))


def test_any_two_places_on_the_globe_keep_ten_digits():
    """Both the distance from a pole and that from the place, or its opposite, are log-uniform."""
    rng, space = random.Random(0), space_of("haversine")
    distance = compiled_distance(TwoApprox(1, metric="haversine", engine="fast")._engine.arrays)

    def small():
        return rng.choice([1, -1]) * 10 ** rng.uniform(-13, 1.9)

    for _ in range(5_000):
        north, east = rng.choice([rng.uniform(-90, 90), 90 - abs(small())]), 180 + small()
        side = rng.choice([1, -1])
        other = max(-90, min(90, side * north + small())), east + small() + 90 * (side - 1)
        a, b = space.checked((north, east)), space.checked(other)
        assert distance(a, b) == pytest.approx(space.distance(a, b), rel=1e-10, abs=0), (a, b)


@pytest.mark.parametrize("corner", list(CORNERS)[:15])
def test_debug_mode_runs_through(either, corner):
    (metric, places), rng = CORNERS[corner], random.Random(1)
    algo = either(2, 1000, metric=metric, debug=True)
    for t in range(6):
        algo.update(Point(rng.choice(places), t, t + rng.randint(2, 6)))
        assert algo.query().centers


def test_three_points_on_the_date_line(either):
    algo = either(1, metric="haversine", debug=True)
    for longitude in (-179.99999999999983, -180, 179.99999999999983):
        algo.update(Point((0, longitude), 0))
    assert 0 < algo.query().lower_bound <= 1.9e-11


def test_distances_that_underflow_are_no_fault_of_the_metric():
    items = [Item((i * 5e-324,) * 2, 0, 1, i) for i in range(3)]
    assert math.dist(items[0].x, items[2].x) > 2 * math.dist(items[0].x, items[1].x)
    check_metric(items, items, lambda p, q: math.dist(p.x, q.x))
