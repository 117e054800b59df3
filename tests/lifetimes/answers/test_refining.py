import copy
import csv
import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from kcenter_lifetimes import (
    BrokenInstanceError,
    DistanceRangeWarning,
    InvariantViolation,
    Point,
    SixApprox,
    TwoApprox,
)
from kcenter_lifetimes.answers import refining, search, upper_bound
from kcenter_lifetimes.answers.job import Job
from kcenter_lifetimes.answers.rough_distances import Ruler
from kcenter_lifetimes.answers.watch import Watch
from kcenter_lifetimes.exact import gonzalez, optimum
from kcenter_lifetimes.files import ReadOptions, open_stream
from kcenter_lifetimes.metrics import BUILT_IN
from tests.support.common import fed, ids, on_a_line, radius


def scattered(n, seed=0, life=60):
    rng = np.random.default_rng(seed)
    places = (rng.normal(size=(n, 2)) * 20).clip(-89, 89).tolist()
    return [Point(tuple(x), i, i + int(rng.integers(1, life)), i) for i, x in enumerate(places)]


def assert_certified(s, plain, active, k, d):
    true = radius([p.location for p in active], [c.location for c in s.centers], d)
    assert set(s.centers) | set(s.witness) <= set(active)
    assert plain.lower_bound <= s.lower_bound <= true <= s.upper_bound <= plain.upper_bound
    assert s.radius is None or s.radius == true == s.upper_bound
    assert len(s.witness) == (k + 1 if s.lower_bound else 0)
    assert all(d(a.location, b.location) > 2 * s.lower_bound for a, b in combinations(s.witness, 2))


@pytest.mark.parametrize("metric", BUILT_IN)
def test_both_engines_give_one_certified_answer(make, metric):
    points, k = scattered(120), 4
    algos = [make(k, eps=3, metric=metric, engine=engine) for engine in ("reference", "fast")]
    for t in (39, 79, 119):
        reference, fast = (fed(algo, points[t - 39 : t + 1]).query(refine=True) for algo in algos)
        active = [p for p in points if p.t_arr <= t < p.t_del]
        assert reference == fast
        assert len(fast.centers) == k
        assert (fast.radius is None) == (make is SixApprox)
        assert_certified(fast, algos[0].query(), active, k, BUILT_IN[metric])


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_refining_leaves_the_state_as_a_plain_query_does(make, engine):
    points = scattered(80)
    refined, plain = (fed(make(3, eps=2, engine=engine), points[:50]) for _ in range(2))
    first = refined.query(50, refine=True)
    assert first != plain.query(50)
    assert (refined.snapshot(), refined.counts) == (plain.snapshot(), plain.counts)
    assert refined.query(refine=True) == first == copy.deepcopy(plain).query(refine=True)
    assert refined.query() == plain.query()
    assert fed(refined, points[50:]).query() == fed(plain, points[50:]).query()


def test_it_finds_the_optimum_that_the_plain_answer_misses():
    algo = fed(TwoApprox(2, debug=True), on_a_line(*[(x, 0, 9) for x in (0, 1, 2, 10, 13, 16)]))
    plain, s = algo.query(), algo.query(refine=True)
    assert (ids(plain.centers), plain.radius) == ([2, 5], None)
    assert (s.centers[1].id, s.radius, s.upper_bound, s.gamma) == (4, 3, 3, plain.gamma)
    assert plain.lower_bound < s.lower_bound == pytest.approx(3)
    assert s.lower_bound < 3


def test_nearest_center_follows_the_last_query():
    algo = fed(TwoApprox(1), on_a_line((0, 0, 9), (5, 0, 9), (10, 0, 9)))
    assert algo.query(refine=True).centers == (algo.nearest_center(0).center,)
    assert algo.nearest_center(0).distance == 5
    algo.advance(1)
    assert algo.nearest_center(0).distance == 10


def test_exact_and_empty_answers_have_radius_zero(make):
    algo = make(3, debug=True)
    assert algo.query(refine=True) == replace(algo.query(), radius=0)
    s = fed(algo, on_a_line((1, 0, 5), (1, 0, 6), (4, 0, 6))).query(refine=True)
    assert (len(s.centers), s.radius, s.upper_bound, s.witness) == (2, 0, 0, ())


def test_repeated_places_and_one_point_given_twice(make):
    points = on_a_line(*[(x, 0, 9) for x in (0, 1, 2, 50, 51, 52, 90) * 3])
    s = fed(make(3, debug=True), points + points[:5]).query(refine=True)
    assert sorted(c.location[0] // 10 for c in s.centers) == [0, 5, 9]
    assert s.radius == (1 if make is TwoApprox else None)


def test_places_closer_than_d_min_are_told_apart():
    with pytest.warns(DistanceRangeWarning):
        algo = fed(TwoApprox(3, 1, 10, 99, debug=True), on_a_line((0, 0, 9), (1, 0, 9)))
    s = algo.query(refine=True)
    assert (algo.query().upper_bound > 0, len(s.centers), s.radius) == (True, 2, 0)


@pytest.mark.parametrize("unit", [Fraction(1, 3), 2**60 + 1, 1e-290, 1e290])
def test_bounds_hold_exactly_for_any_kind_of_distance(make, unit):
    def d(a, b):
        return abs(len(a) - len(b)) * unit

    points = [Point([None] * x, 0, 9, x) for x in (0, 1, 2, 7, 8, 9, 30)]
    algo = fed(make(3, eps=3, metric=d, debug=True), points)
    s = algo.query(refine=True)
    assert make is SixApprox or ids(s.centers) == [1, 8, 30]
    assert unit <= s.upper_bound
    assert all(d(a.location, b.location) > 2 * s.lower_bound for a, b in combinations(s.witness, 2))
    assert make is SixApprox or s.radius == pytest.approx(float(unit), rel=1e-15, abs=0)


def test_six_searches_only_among_centers_that_keep_its_bound():
    """A search without limits ends above 6γ here, and leaves 4γ + 9 from the plain centers."""
    x = [3, 10, 19, 4, 1, 1, 13, 17, 19, 2, 12]
    y = [0, 18, 0, 1, 19, 7, 16, 0, 9, 0, 0]
    algo = SixApprox(3, eps=1.5, debug=True)
    algo.update_many(np.column_stack([x, y]), [0] * 11, [13, 19, 11, 2, 5, 10, 15, 2, 5, 18, 14])
    s = algo.query(refine=True)
    assert s.upper_bound == 4 * s.gamma + 7


def test_a_large_set_takes_a_linear_number_of_distances():
    calls = []

    def work(n):
        x = np.empty(n, object)
        x[:] = list(map(tuple, np.random.default_rng(0).random((n, 2)).tolist()))
        calls.clear()
        metric = lambda a, b: calls.append(0) or math.dist(a, b)  # noqa: E731
        centers = search.Search(
            Job(Ruler(x, metric), 3), [0], np.full(n, np.inf), Watch()
        ).best_centers()
        assert radius(x, x[centers], math.dist) < 0.8 * gonzalez(x, 3).radius
        return len(calls) / (3 * n)

    assert work(3600) <= work(1200) <= 60


def test_too_many_centers_for_the_table_are_still_filled_up(monkeypatch):
    monkeypatch.setattr(search, "MAX_SIDE", 10)
    s = fed(TwoApprox(6, eps=9, debug=True), scattered(30)).query(refine=True)
    assert len(s.centers) == 6


def test_it_is_near_the_optimum_of_random_points():
    points = [replace(p, t_del=None) for p in scattered(60, seed=1)]
    best = optimum([p.location for p in points], 6).radius
    assert fed(TwoApprox(6, eps=2), points).query(refine=True).radius <= 1.02 * best


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "dimension", "k", "lower", "upper"),
    [
        (611, 3, 58, 0.540284397, 0.814929888),
        (1984, 3, 80, 0.522302768, 0.828751725),
        (1300, 2, 45, 0.33210571, 0.551544383),
        (2666, 20, 25, 3.59704796, 5.677159795),
    ],
)
def test_the_bounds_are_no_looser_than_the_second_release_gave(n, dimension, k, lower, upper):
    algo = TwoApprox(k, eps=6, engine="fast")
    algo.update_many(np.random.default_rng(0).normal(size=(n, dimension)), [0] * n, None)
    s = algo.query(refine=True)
    assert lower - 1e-9 <= s.lower_bound <= s.radius <= upper + 1e-9


def test_it_is_near_the_published_optima(datasets):
    ratios = []
    with open(datasets / "optima.csv") as file:
        for row in list(csv.DictReader(file))[::3]:
            stream = open_stream(str(datasets / row["file"]), ReadOptions(), print)
            algo = TwoApprox(int(row["k"]), eps=4, metric=stream.metric)
            fed(algo, [Point(node.location, 0) for node in stream.rows])
            ratios.append(algo.query(refine=True).radius / float(row["optimum"]))
    assert 0.999 <= min(ratios) <= max(ratios) <= 1.05


EXPIRED = Point((0.0, 0.0), -2, -1)
FAULTS = {
    "is not active": lambda s: replace(s, centers=(EXPIRED, *s.centers[1:])),
    "5 centers": lambda s: replace(s, centers=tuple(dict.fromkeys(s.centers + s.witness))[:5]),
    "stands twice": lambda s: replace(s, centers=s.centers[:1] * 2),
    "past the upper bound": lambda s: replace(s, upper_bound=s.lower_bound),
    "is not the upper bound": lambda s: replace(s, radius=s.lower_bound),
    "the radius is": lambda s: replace(
        s, radius=s.upper_bound + 0.1, upper_bound=s.upper_bound + 0.1
    ),
    "two witnesses": lambda s: replace(s, lower_bound=s.lower_bound * 1.001),
    "needs 5 witnesses": lambda s: replace(s, witness=s.witness[1:]),
    "looser": lambda s: replace(s, lower_bound=s.lower_bound / 100),
}


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_debug_mode_catches_planted_faults(make, engine, monkeypatch):
    sound = fed(make(4, eps=6, debug=True, engine=engine), scattered(25))
    refined = refining.refined
    for problem, fault in FAULTS.items():
        algo = copy.deepcopy(sound)
        monkeypatch.setattr(refining, "refined", lambda *a, fault=fault: fault(refined(*a)))
        with pytest.raises(InvariantViolation, match=problem):
            algo.query(refine=True)
        with pytest.raises(BrokenInstanceError):
            algo.query()


def test_debug_mode_catches_a_six_bound_that_forgets_the_unstored_points(monkeypatch):
    covers = upper_bound.covers
    monkeypatch.setattr(upper_bound, "covers", lambda *a: [(1e-9, R) for _, R in covers(*a)])
    with pytest.raises(InvariantViolation, match="past the upper bound"):
        fed(SixApprox(2, eps=6, debug=True), scattered(25)).query(refine=True)


def test_a_metric_that_fails_while_refining_breaks_nothing():
    budget = [math.inf]

    def d(a, b):
        budget[0] -= 1
        return abs(a[0] - b[0]) if budget[0] > 0 else 1 / 0

    algo = fed(TwoApprox(1, metric=d), on_a_line((0, 0, 9), (5, 0, 9), (10, 0, 9)))
    budget[0] = 2
    with pytest.raises(ZeroDivisionError):
        algo.query(refine=True)
    budget[0] = math.inf
    assert algo.query(refine=True).radius == 5
