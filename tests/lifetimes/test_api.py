import gc
import math
import sys
import warnings
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from types import ModuleType
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kcenter_lifetimes import (
    BrokenInstanceError,
    DistanceRangeError,
    DistanceRangeWarning,
    InputError,
    Point,
    SixApprox,
    TwoApprox,
)
from kcenter_lifetimes.metrics import BUILT_IN, space_of
from kcenter_lifetimes.streams import generate
from kcenter_lifetimes.streams.strategies import streams
from tests.support.common import brute_force, fed, ids, moments, on_a_line, radius


@settings(max_examples=150)
@given(streams(max_size=10), st.integers(1, 4), st.sampled_from([0.5, 1, 3]))
def test_the_ratio_against_brute_force(make, algorithm, stream, k, eps):
    algo, d = make(k, **stream.arguments(algorithm, eps)), space_of(stream.metric).distance
    ratio = (algo.settings.factor + algo.settings.eps) * (1 + 1e-9)
    for t, arrivals, active in moments(stream.points):
        s = fed(algo, arrivals).query(t)
        places = [p.location for p in active]
        best, reached = (
            brute_force(places, k, d),
            radius(places, [c.location for c in s.centers], d),
        )
        assert set(s.centers) <= set(active)
        assert len(s.centers) <= k
        assert s.lower_bound <= best <= reached <= s.upper_bound <= ratio * s.lower_bound


def test_an_empty_set(either):
    algo = either(2, debug=True)
    assert algo.query().centers == algo.query(0).witness == ()
    s = fed(algo, on_a_line((0, 0, 1), (5, 0, 1), (9, 0, 1))).query(1)
    assert (s.centers, s.lower_bound, s.upper_bound) == ((), 0, 0)


@pytest.mark.parametrize("k", [2, 3, 10**12])
def test_k_at_or_above_the_distinct_locations(either, k):
    s = fed(either(k, 0.5, 1, 10, debug=True), on_a_line(*[(0, 0, 5), (1, 0, 5)] * 3)).query(4)
    assert sorted(c.location for c in s.centers) == [(0,), (1,)]
    assert s.upper_bound == 0


def test_points_that_never_expire(either):
    points = [Point((0,), 0), Point((9,), 0, None), Point((5,), 0, math.inf), Point((1,), 0, 7)]
    assert set(fed(either(3, debug=True), points).query(1e300).centers) == set(points[:3])


def test_the_same_point_and_id_may_come_twice(either):
    point = Point((1, 2), 0, 5, "a")
    assert fed(either(2, debug=True), [point, point]).query().centers[0] is point


def test_arrays_and_lists_are_copied(either):
    algo, buffer = either(2), np.zeros((1, 2), np.float32)
    for t, row in enumerate([buffer[0], buffer[0], [0.0, 0.0]]):
        row[0] = 10 * t
        algo.update(Point(row, t, 9))
        row[:] = [-1, -1]
    assert all(c.location[0] in (0, 10, 20) for c in algo.query().centers)
    assert Point(np.array([1.0, 2.0]), 0, 1) in {Point((1, 2), 0, 1)}


def test_unhashable_locations_and_exact_distances(make):
    def jaccard(a, b):
        return 1 - Fraction(len(a & b), len(a | b))

    points = [Point(s, 0, 5, i) for i, s in enumerate([{1, 2}, {1, 2, 3}, {7}, {1, 2}])]
    assert ids(fed(make(2, metric=jaccard, debug=True), points).query().centers) == [0, 2]
    assert len(set(points)) == 4


@pytest.mark.parametrize(
    ("metric", "a", "b", "due"),
    [
        ("euclidean", (0, 0), (3, 4), 5),
        ("manhattan", (0, 0), (3, -4), 7),
        ("chebyshev", (0, 0), (3, -4), 4),
        ("haversine", (0, 0), (90, 0), math.pi / 2 * 6371.0088),
        ("haversine", (10, 20), (-10, -160), math.pi * 6371.0088),
        ("haversine", (0, 179), (0, -179), math.pi / 90 * 6371.0088),
    ],
)
def test_metrics(either, metric, a, b, due):
    assert BUILT_IN[metric](a, b) == pytest.approx(due, rel=1e-12)
    s = fed(either(1, metric=metric), [Point(a, 0), Point(b, 0)]).query()
    assert 2 * s.lower_bound < due <= s.upper_bound


def test_one_place_spelled_in_two_ways(either):
    places = [(5, 180), (5, -180), (90, 1), (90, 2), (0, 350), (0, -10)]
    algo = fed(either(3, metric="haversine"), [Point(x, 0) for x in places])
    assert algo.query().upper_bound == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *(({"k": k}, "k must") for k in (0, -1, 1.5, "2", True, None)),
        *(({"eps": eps}, "eps must") for eps in (0, -1, math.nan, math.inf, "1")),
        ({"d_min": 0, "d_max": 1}, "d_min must be above 0"),
        ({"d_min": 2, "d_max": 1}, "is above d_max"),
        ({"d_min": 1, "d_max": math.inf}, "d_max must lie"),
        ({"d_min": 1}, "both"),
        ({"eps": 1e-9, "d_min": 1, "d_max": 2}, "limit is 50,000"),
        ({"eps": 1e-30}, "limit is 50,000"),
        ({"metric": "taxicab"}, "metric must be euclidean"),
        ({"metric": 3}, "metric must be"),
        ({"engine": "turbo"}, "engine must be"),
    ],
)
def test_bad_arguments(make, arguments, words):
    with pytest.raises(InputError, match=words):
        make(**{"k": 1, **arguments})


@pytest.mark.parametrize(
    ("point", "words"),
    [
        (Point((math.nan, 0.0), 9, 10, "a"), "point 'a': coordinate 0 .* NaN"),
        (Point((0.0, math.inf), 9, 10), "coordinate 1 .* finite"),
        (Point((1, 2, 3), 9, 10), "dimension 3, but earlier points have 2"),
        (Point((91.0, 0.0), 9, 10), "latitude 91"),
        (Point((0, 400), 9, 10), "longitude 400"),
        (Point("12", 9, 10), "sequence of numbers"),
        (Point(("1", "2"), 9, 10), "not a number"),
        (Point((), 9, 10), "at least one coordinate"),
        (Point((0, 0), 9, 9), "t_del must come after"),
        (Point((0, 0), 9, math.nan), "t_del is nan"),
        (Point((0, 0), math.inf), "must be finite"),
        (Point((0, 0), 4, 10), "cannot go back"),
        (Point((0, 0), "9", 10), "number or a datetime"),
        (Point((0, 0), datetime(2020, 1, 1)), "each earlier time was a number"),
        (Point((0, 0), 9, datetime(2020, 1, 1)), "t_arr is a number"),
        (((0, 0), 9, 10), "takes a Point"),
    ],
)
def test_a_bad_point_changes_nothing(either, point, words):
    algo = fed(either(1, metric="haversine"), [Point((0, 0), 5, 7)])
    before = algo.snapshot()
    with pytest.raises(InputError, match=words):
        algo.update(point)
    assert algo.snapshot() == before
    assert len(algo.query(6).centers) == 1


def test_a_distance_below_the_range_warns_once_and_the_bounds_stay_true(either):
    algo = either(2, 1, 1, 10, debug=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        s = fed(algo, on_a_line((0, 0, 9), (0.1, 1, 9), (0.2, 2, 9), (50, 3, 9))).query()
    assert [(w.category, w.filename.endswith("common.py")) for w in caught] == [
        (DistanceRangeWarning, True)
    ]
    assert s.lower_bound == 0
    assert s.upper_bound >= 0.2


def test_no_guess_can_answer_for_a_while(either):
    algo = either(1, 1, 1, 2)
    with pytest.warns(DistanceRangeWarning, match="above d_max"):
        fed(algo, on_a_line((0, 0, 9), (99, 0, 5)))
    with pytest.raises(DistanceRangeError, match=r"raise d_max from 2 to at least 99"):
        algo.query()
    assert ids(algo.query(5).centers) == [0]


@pytest.mark.parametrize("failure", [KeyError("x"), KeyboardInterrupt(), -1, math.nan, "far"])
def test_a_metric_that_fails_halfway_stops_the_instance(make, failure):
    calls = []

    def metric(a, b):
        calls.append(None)
        if len(calls) == 5 and isinstance(failure, BaseException):
            raise failure
        return failure if len(calls) == 5 else abs(a - b)

    algo = fed(make(2, 1, 1, 100, metric), [Point(0, 0)])
    with pytest.raises((KeyError, KeyboardInterrupt, InputError)):
        algo.update(Point(50, 1))
    for call in (algo.query, algo.snapshot, lambda: algo.update(Point(1, 2))):
        with pytest.raises(BrokenInstanceError, match="stopped halfway"):
            call()


def bytes_held_by(root):
    """Unlike tracemalloc, this leaves out what the test runner's own threads allocate."""
    found, waiting = {}, [root]
    while waiting:
        item = waiting.pop()
        if id(item) not in found and not callable(item) and not isinstance(item, ModuleType):
            found[id(item)] = item
            waiting += gc.get_referents(item)
    return sum(map(sys.getsizeof, found.values()))


@pytest.mark.parametrize(("make", "flat"), [(SixApprox, True), (TwoApprox, False)])
def test_only_six_keeps_its_memory_flat(engine, make, flat):
    algo = make(2, 6, 1, 64, engine=engine)

    def memory_after(start, stop):
        for t in range(start, stop):
            algo.update(Point((t * 7 % 61,), t, t + 10**6, f"id {t}"))
        return bytes_held_by(algo)

    assert (-memory_after(0, 600) + memory_after(600, 3600) < 3000) == flat


@pytest.mark.parametrize(
    "time",
    [
        lambda i: datetime(2020, 1, 1) + timedelta(microseconds=i),
        lambda i: date(2020, 1, 1 + i),
        lambda i: np.datetime64("2020-01-01T00:00:00.000000000") + i,
        lambda i: pd.Timestamp("2020-01-01", tz="Asia/Tokyo") + pd.Timedelta(i, "ns"),
        lambda i: 1_700_000_000_000_000_000 + i,
        lambda i: Fraction(i, 3),
        lambda i: np.float32(i / 4),
    ],
)
def test_kinds_of_time(either, time):
    rows = [(0, 0, 3), (9, 1, 2), (5, 1, 4)]
    algo = fed(either(3, debug=True), [Point(x, time(a), time(b), x) for x, a, b in rows])
    assert [ids(algo.query(time(t)).centers) for t in (1, 2, 3, 4)] == [[0, 9, 5], [0, 5], [5], []]


def test_zones_compare_by_elapsed_time(either):
    first = datetime(2020, 10, 25, 2, 30, tzinfo=ZoneInfo("Europe/Rome"))
    algo = fed(either(1), [Point(0, first, first.replace(minute=10, fold=1))])
    assert algo.query(datetime(2020, 10, 25, 1, 9, tzinfo=UTC)).centers
    assert not algo.query(datetime(2020, 10, 25, 1, 10, tzinfo=UTC)).centers
    with pytest.raises(TypeError, match="without a zone"):
        algo.query(datetime(2021, 1, 1))


@pytest.mark.parametrize("form", [list, np.array, pd.Series])
def test_update_many_equals_updates(either, form):
    points = generate("grid", 300, span=40, size=9).points
    x = [p.location for p in points]
    x = {list: x, np.array: np.array(x), pd.Series: pd.DataFrame(x, index=range(9, 309))}[form]
    times = [form([getattr(p, name) for p in points]) for name in ("t_arr", "t_del")]
    algo = either(3, 2)
    algo.update_many(x, *times, ids=form(ids(points)))
    algo.update_many([], [], [])
    assert algo.query() == fed(either(3, 2), points).query()
    assert all(type(c.id) is int for c in algo.query().centers)


@pytest.mark.parametrize(
    ("x", "t_arr", "t_del", "words"),
    [
        ([[0], [math.nan]], [1, 2], [9, 9], "row 1: coordinate 0"),
        ([[0], [1]], [2, 1], [9, 9], "row 1: time cannot go back"),
        ([[0], [1]], [-1, 1], [9, 9], "row 0: time cannot go back"),
        ([[0], [1]], [1, 2], [9, 2], "row 1: t_del"),
        ([[0], [1]], [1, 2], [9, math.nan], "row 1: t_del"),
        ([[0, 0]], [1], [9], "row 0: .* dimension"),
        ([[0], [1]], [1], [9, 9], "t_arr has 1 entries"),
    ],
)
def test_one_bad_row_stops_them_all(either, x, t_arr, t_del, words):
    algo = fed(either(1), on_a_line((0, 0, 9)))
    before = algo.snapshot()
    with pytest.raises(InputError, match=words):
        algo.update_many(np.array(x), np.array(t_arr), np.array(t_del))
    assert algo.snapshot() == before


def test_nearest_center(either):
    algo = fed(either(2), on_a_line((0, 0, 5), (10, 0, 3)))
    center, distance = algo.nearest_center((7,))
    assert (center.id, distance) == (1, 3)
    algo.advance(3)
    assert algo.nearest_center(7).center.id == 0
    algo.advance(5)
    with pytest.raises(InputError, match="no point is active"):
        algo.nearest_center(7)
