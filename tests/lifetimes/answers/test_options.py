"""`gap`, `keep`, `outliers` and `fixed`, alone and together, against brute force."""

import copy
import csv
import itertools
import math
import pickle
import random
import threading
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np
import pytest

from kcenter_invariants.weights import check_weights
from kcenter_lifetimes import (
    InputError,
    InvariantViolation,
    Point,
    SixApprox,
    Solution,
    TwoApprox,
    UnsupportedError,
)
from kcenter_lifetimes.answers import refining, watch
from kcenter_lifetimes.exact import optimum
from kcenter_lifetimes.files import ReadOptions, open_stream
from kcenter_lifetimes.fuzzing.searches import judged_search
from kcenter_lifetimes.metrics import METRICS
from tests.support.common import fed, ids


def holding(places, k, make=TwoApprox, **settings):
    algo = make(k, **{"eps": 6, **settings})
    algo.update_many(places, [0] * len(places), None, range(len(places)))
    return algo


def square(n, seed=0):
    return np.random.default_rng(seed).random((n, 2))


@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 200), marks=pytest.mark.slow)])
def test_options_combine_and_agree_with_brute_force(make, seeds):
    for seed in seeds:
        rng = random.Random(seed)
        k, side, metric = rng.randint(1, 3), rng.choice([2, 5, 80]), rng.choice(list(METRICS))
        more = (1.0,) * rng.choice([0, 12]) if metric != "haversine" else ()
        algo, earlier, points = make(k, eps=6, metric=metric, debug=True), None, []

        def place(rng=rng, side=side, more=more):
            return (rng.randint(-side, side) / 10, rng.randint(1, side) * 2.1, *more)

        for t in range(3):
            for _ in range(rng.randint(1, 6)):
                points.append(Point(place(), t, t + rng.randint(1, 3), len(points)))
                algo.update(points[-1])
            gap, z = rng.choice([None, 0, 0.2]), rng.choice([0, 0, 1, 3])
            options = (gap, z) if make is TwoApprox else (None, 0)
            fixed = [place() for _ in range(rng.choice([0, 0, 1, 2]))]
            active = [p for p in points if p.t_del > t]
            earlier = judged_search(algo, active, earlier, 0.3, *options, fixed)


def test_a_gap_comes_with_weights_that_a_few_lines_can_check():
    x = square(400)
    algo = holding(x, 6)
    assert algo.query(refine=True).radius > 1.1 * algo.query(refine=True).lower_bound
    s = algo.query(gap=0.02)
    assert (s.radius <= 1.02 * s.lower_bound, s.certified, s.witness) == (True, True, ())
    places, weights = zip(*[(p.location, w) for p, w in s.weights], strict=True)
    near = np.linalg.norm(x[:, None] - np.array(places), axis=2) < s.lower_bound
    assert 6 * (near @ weights).max() < sum(weights)
    assert s == algo.query(gap=0.02) == pickle.loads(pickle.dumps(s))


def test_only_the_solver_vouches_where_split_centers_would_do():
    """Three centers are needed for two rings of four, or 8/3 if they may be split."""

    def d(a, b):
        return 9 if a // 4 != b // 4 else min((a - b) % 4, (b - a) % 4)

    s = holding(range(8), 3, metric=d, debug=True).query(gap=0)
    assert (s.radius, s.lower_bound, s.certified, s.weights, s.witness) == (2, 2, False, (), ())


def test_an_optimum_between_two_floats_gets_the_one_on_each_side():
    algo = holding([0, 1, 2, 7, 8, 9], 2, metric=lambda a, b: Fraction(abs(a - b), 3), debug=True)
    s = algo.query(gap=0)
    assert s.lower_bound < Fraction(1, 3) < s.radius == math.nextafter(s.lower_bound, 1)


@pytest.mark.parametrize("seed", range(4))
def test_a_function_that_rounds_the_way_back_differently_is_closed_up_to_rounding(seed):
    x = np.random.default_rng(seed).integers(1, 9, 60) / 10

    def path(a, b):
        return sum(x[a:b] if a < b else x[b:a][::-1])

    s, best = holding(range(60), 4, metric=path).query(gap=0), optimum(range(60), 4, path, 9).radius
    assert (s.lower_bound, s.radius) == pytest.approx((best, best), rel=1e-8)
    for d in (path, lambda a, b: path(b, a)):
        check_weights([(p.id, w) for p, w in s.weights], s.lower_bound, range(60), 4, d)


@pytest.mark.slow
def test_the_published_optima_are_closed(datasets):
    with open(datasets / "optima.csv") as file:
        for row in csv.DictReader(file):
            stream = open_stream(str(datasets / row["file"]), ReadOptions(), print)
            places = [node.location for node in stream.rows]
            s = holding(places, int(row["k"]), metric=stream.metric).query(gap=0)
            assert round(s.lower_bound) == round(s.radius) == int(row["optimum"])
            assert s.lower_bound == s.radius


def test_a_search_that_is_stopped_at_any_report_gives_true_bounds(monkeypatch):
    monkeypatch.setattr(watch, "REPORT_EVERY", 0)
    algo, reports = holding(square(60, seed=3), 5), []
    done = algo.query(gap=0, progress=reports.append)
    lower, upper = (np.array(column) for column in list(zip(*reports, strict=True))[1:])
    assert (np.diff(lower) >= 0).all() and (np.diff(upper) <= 0).all()
    assert len(set(lower)) > 1
    for last in (1, len(reports) // 2, len(reports) - 9, len(reports) - 1):
        calls = itertools.count()
        s = algo.query(gap=0, progress=lambda _, calls=calls, last=last: next(calls) == last)
        assert s.lower_bound <= done.radius <= s.radius == s.assign(square(60, 3)).distances.max()
    s = algo.query(gap=0, time_limit=0)
    assert s.lower_bound < done.radius < s.radius


def test_a_solver_that_does_not_listen_is_left_behind(monkeypatch):
    working, released = threading.Event(), threading.Event()
    monkeypatch.setattr("highspy.Highs.run", lambda _: (working.set(), released.wait(60)))
    algo = holding(square(60, seed=3), 5)
    before = threading.active_count()
    s = algo.query(gap=0, progress=lambda _: np.bool_(working.is_set()))
    assert threading.active_count() > before
    released.set()
    assert s == algo.query(refine=True)


def test_an_interrupt_leaves_the_instance_usable(monkeypatch):
    monkeypatch.setattr(watch, "REPORT_EVERY", 0)
    algo = holding(square(60, seed=3), 5)
    first, done = algo.query(refine=True), algo.query(gap=0)

    def interrupt(progress):
        if progress.lower_bound > first.lower_bound:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        algo.query(gap=0, progress=interrupt)
    assert algo.query(gap=0) == done


def test_outliers_and_fixed_locations_reach_assign_and_clusters():
    algo = holding([0, 1, 2, 900, 20, 21, 22, 50, 52], 2, debug=True)
    s = algo.query(outliers=1, fixed=[51])
    assert (ids(s.centers), ids(s.outliers), s.radius, s.fixed) == ([1, 5], [3], 1, ((51.0,),))
    assert list(map(ids, algo.clusters(s))) == [[0, 1, 2], [4, 5, 6], [7, 8]]
    assert s.assign([60, 19]).labels.tolist() == [2, 1]
    assert algo.nearest_center(60).distance == 9
    assert (algo.query(outliers=99).radius, algo.query(outliers=7).lower_bound) == (0, 0)


def test_fixed_locations_can_serve_everything(make):
    algo = holding([3, 3, 8], 1, make, debug=True)
    s = algo.query(fixed=np.array([8, 3]))
    assert (s.centers, s.lower_bound, s.assign([4]).labels.tolist()) == ((), 0, [1])
    assert make(1).query(fixed=[(1, 2)]).assign([(1, 5)]).distances.tolist() == [3]


def test_the_plain_ratio_holds_with_many_outliers():
    s = holding(square(300), 2, eps=0.5).query(outliers=60)
    assert (len(s.outliers), bool(s.weights)) == (60, True)
    assert s.radius <= 2.5 * s.lower_bound


def test_a_label_follows_its_cluster(make):
    start, day = datetime(2030, 1, 1), timedelta(days=1)
    algo = make(3, debug=True)
    algo.update_many([0, 50, 90], [start] * 3, [day, 9 * day, day], list("abc"))
    first = algo.query(refine=True)
    algo.update_many([91, 1], [start + day] * 2, None, list("CA"))
    s = algo.query(keep=first)
    assert (ids(s.centers), s.labels) == (list("AbC"), (0, 1, 2))
    algo.advance(start + 9 * day)
    rebuilt = Solution(copy.deepcopy(s.centers), 0, 0, 0, (), labels=(7, 1, 4))
    s = algo.query(keep=rebuilt)
    assert (ids(s.centers), s.labels) == (list("CA"), (4, 7))


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 150), marks=pytest.mark.slow)])
def test_a_small_set_gets_the_fewest_changes(seeds):
    for seed in seeds:
        x, z = square(16, seed), seed % 2
        algo = holding(x, 4)
        earlier = Solution(tuple(Point(p, 0, id=i) for i, p in enumerate(x[:4])), 0, 0, 0, ())
        most = min(1.1 * algo.query(refine=True, outliers=z).radius, algo.query().upper_bound)
        choices = np.array(list(itertools.combinations(range(16), 4)))
        gaps = np.linalg.norm(x[:, None] - x, axis=2)[choices].min(axis=1)
        fitting = choices[np.sort(gaps)[:, -1 - z] <= most]
        s = algo.query(keep=earlier, outliers=z)
        assert sum(i >= 4 for i in ids(s.centers)) == (fitting >= 4).sum(axis=1).min(), seed


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_few_centers_change_along_a_stream(make, engine):
    x, algo, s, changes = square(700), make(5, eps=3, engine=engine), None, []
    for start, stop in zip([0, *range(400, 600, 25)], range(400, 601, 25), strict=True):
        algo.update_many(x[start:stop], range(start, stop), range(start + 400, stop + 400))
        earlier, s = s, algo.query(keep=s, refine=True)
        assert s.upper_bound <= 1.1 * algo.query(refine=True).upper_bound
        assert s.assign(x[stop - 400 : stop]).distances.max() <= s.upper_bound
        changes += [len(set(s.centers) - set(earlier.centers))] if earlier else []
    assert np.mean(changes) <= 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gap": -0.1}, "gap must be 0 or more"),
        ({"gap": "5%"}, "gap must be a number"),
        ({"time_limit": math.nan}, "time_limit must be 0 or more"),
        ({"slack": None}, "slack must be a number"),
        ({"outliers": 0.05}, "outliers must be a whole number"),
        ({"outliers": True}, "outliers must be a whole number"),
        ({"fixed": [(1, 2), (1, 2, 3)]}, "fixed: row 1: .* dimension 3"),
        ({"fixed": (1, 2)}, r"fixed: row 0: .* dimension 1"),
        ({"keep": [(0, 0)]}, "keep takes the Solution"),
        ({"keep": Solution((Point(1, 0),), 0, 0, 0, ())}, "keep: .* dimension 1"),
        ({"keep": Solution((), 0, 0, 0, (), labels=(1,))}, "a label of its own"),
        ({"progress": True}, "progress must be a function"),
    ],
)
def test_a_bad_option_changes_nothing(options, words):
    algo = fed(TwoApprox(1), [Point((0, 0), 0, 5)])
    before = algo.snapshot()
    with pytest.raises(InputError, match=words):
        algo.query(9, **options)
    assert algo.snapshot() == before


def test_a_fixed_location_that_a_function_refuses_changes_nothing(make):
    algo = fed(make(1, metric=math.dist), [Point("gone", 0, 1)])
    algo.update(Point((0, 0), 1, 20))
    before = algo.snapshot()
    with pytest.raises(ValueError, match="dimensions"):
        algo.query(9, fixed=[(1, 2), (1, 2, 3)])
    assert algo.snapshot() == before
    answers = [algo.query(fixed=np.array([[3.0, x]])) for x in (4, 4, 5)]
    assert answers[0] == answers[1] != answers[2]
    assert len(set(answers)) == 2


def test_remove_refuses_what_is_no_id():
    point = Point(0, 0, id="a")
    algo = fed(TwoApprox(1), [point, Point(5, 0), Point(10, 0)])
    algo.query(refine=True)
    for wrong, words in ((None, "needs an id"), (point, "such as point.id")):
        with pytest.raises(InputError, match=words):
            algo.remove(wrong)
    assert (algo.remove("b"), algo.nearest_center(0).distance, algo.remove("a")) == (0, 5, 1)


def test_six_refuses_what_needs_every_point():
    algo = holding([0, 1], 1, SixApprox)
    for call in (
        lambda: algo.query(9, gap=1),
        lambda: algo.query(9, outliers=1),
        lambda: algo.remove(0),
    ):
        with pytest.raises(UnsupportedError, match="use TwoApprox"):
            call()
    assert (algo.time, algo.query(outliers=0)) == (0, algo.query())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"weights": [(0, 1), (10, 1), (20, 0)]}, "not a positive whole"),
        ({"weights": [(0, 1), (10, 1), (20, 1.0)]}, "not a positive whole"),
        ({"weights": [(0, 1), (10, 1), (25, 1)]}, "not active"),
        ({"weights": [(0, 1), (0, 1), (10, 1), (10, 1)]}, "listed twice"),
        ({"weights": [(0, 1), (10, 1), (20, 2)]}, "do not prove"),
        ({"weights": []}, "do not prove"),
        ({"lower_bound": 5.01, "fixed": []}, "do not prove"),
        ({"lower_bound": math.nan}, "fixed location"),
        ({"outliers": 2}, "do not prove"),
        ({"k": 2}, "do not prove"),
        ({"fixed": [24]}, "fixed location"),
    ],
)
def test_the_checker_of_weights_catches_planted_faults(change, words):
    sound = {"weights": [(0, 1), (10, 1), (20, 1)], "lower_bound": 5, "k": 1, "outliers": 1}
    sound |= {"active": [0, 5, 10, 20], "d": lambda a, b: abs(a - b), "fixed": [25]}
    check_weights(**sound)
    with pytest.raises(InvariantViolation, match=words):
        check_weights(**sound | change)


FAULTS = {
    "do not prove": lambda s: replace(s, weights=s.weights[:2]),
    "needs 6 witnesses": lambda s: replace(s, weights=()),
    "above the upper": lambda s: replace(s, lower_bound=9, certified=False, weights=()),
    "3 outliers": lambda s: replace(s, outliers=(*s.outliers, s.centers[0])),
    "past the upper bound": lambda s: replace(s, outliers=s.outliers[1:]),
    "the labels": lambda s: replace(s, labels=(0, 0, 1)),
}


def test_debug_mode_catches_planted_faults(monkeypatch):
    sound, refined = holding(square(25), 3, debug=True), refining.refined
    for problem, fault in FAULTS.items():
        monkeypatch.setattr(refining, "refined", lambda *a, fault=fault: fault(refined(*a)))
        with pytest.raises(InvariantViolation, match=problem):
            copy.deepcopy(sound).query(gap=0.1, outliers=2, fixed=[(0.5, 0.5)])
