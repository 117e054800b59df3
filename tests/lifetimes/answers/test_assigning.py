import copy
import dataclasses
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from kcenter_lifetimes import InputError, Point, SixApprox, Solution, TwoApprox, UnsupportedError
from kcenter_lifetimes.answers import assign
from kcenter_lifetimes.metrics import METRICS, haversine
from tests.support.common import fed, ids, on_a_line

LINE = on_a_line((0, 0, 9), (1, 0, 5), (20, 0, 9), (22, 0, 7), (21, 0, 3))


def lists(assignment):
    return [column.tolist() for column in assignment]


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_every_answer_can_assign(make, engine):
    algo = make(2, engine=engine)
    [early] = algo.update_and_query([0, 20], [0, 0], [9, 9], after=[2])
    for s in (early, algo.query(), algo.query(refine=True)):
        assert lists(s.assign([19, -3, 10])) == [[1, 0, 0], [1, 3, 10]]
        assert lists(s.assign([])) == [[], []]
        assert s.assign(np.array([[1]])).labels.dtype.kind == "i"


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_frames_are_read_by_name(frame):
    s = fed(TwoApprox(2, metric="haversine"), [Point((10, 50), 0), Point((50, 10), 0)]).query()
    labels, distances = s.assign(frame({"lon": [11.0, 50.0], "lat": [50.0, 10.0]}))
    assert labels.tolist() == [1, 0]
    assert distances.tolist() == [haversine((50, 11), (50, 10)), 0]


def test_a_function_takes_any_locations():
    algo = TwoApprox(2, metric=lambda a, b: len(a ^ b))
    s = fed(algo, [Point({1, 2}, 0), Point({7}, 0)]).query()
    assert lists(s.assign([{7, 8}, {1, 2}])) == [[1, 0], [1, 0]]


def test_bad_locations_are_named():
    s = fed(TwoApprox(2), LINE).query()
    with pytest.raises(InputError, match=r"row 1: .* dimension 2"):
        s.assign([(1,), (1, 2)])
    with pytest.raises(InputError, match=r"row 0: .*NaN"):
        s.assign(np.array([[np.nan]]))
    with pytest.raises(InputError, match="no center"):
        TwoApprox(2).query().assign([1])


def test_copies_and_pickles_keep_what_they_can():
    built_in = fed(TwoApprox(2), LINE).query(refine=True)
    function = fed(TwoApprox(2, metric=lambda a, b: abs(a[0] - b[0])), LINE).query(refine=True)
    loaded = [pickle.loads(pickle.dumps(s)) for s in (built_in, function)]
    assert loaded == [built_in, function]
    for s in (loaded[0], copy.copy(function), copy.deepcopy(function)):
        assert lists(s.assign([(23,)])) == [[1], [2]]
    with pytest.raises(UnsupportedError, match=r"answers\.assign"):
        loaded[1].assign([(23,)])
    assert lists(assign(loaded[1].centers, [23], "euclidean")) == [[1], [2]]


def test_a_plain_answer_is_its_five_fields():
    s = fed(TwoApprox(2), LINE).query()
    same = Solution(s.centers, s.gamma, s.upper_bound, s.lower_bound, s.witness)
    assert (same, hash(same), same.radius) == (s, hash(s), None)
    assert list(dataclasses.asdict(s))[5] == "radius"
    with pytest.raises(dataclasses.FrozenInstanceError):
        s.radius = 1


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_clusters_list_each_active_point_under_its_nearest_center(engine):
    algo = TwoApprox(2, engine=engine)
    assert algo.clusters(algo.query()) == []
    s = fed(algo, LINE).query(refine=True)
    assert list(map(ids, algo.clusters(s))) == [[0, 1], [2, 3, 4]]
    assert copy.deepcopy(algo).clusters(pickle.loads(pickle.dumps(s))) == algo.clusters(s)
    assert list(map(ids, algo.clusters(algo.query(5)))) == [[0], [2, 3]]


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_a_stale_answer_is_taken_only_while_it_is_true(engine):
    algo = fed(TwoApprox(2, engine=engine), LINE)
    s = algo.query(refine=True)
    algo.update(Point((20.5,), 1, 9, "near"))
    assert ids(algo.clusters(s)[1]) == [2, 3, 4, "near"]
    algo.update(Point((40,), 1, 2, "far"))
    with pytest.raises(InputError, match=r"'far'.* beyond its upper bound"):
        algo.clusters(s)
    algo.advance(3)
    with pytest.raises(InputError, match=r"its center .*id=4"):
        algo.clusters(s)


def test_clusters_says_what_to_do_instead():
    six = fed(SixApprox(2), LINE)
    with pytest.raises(UnsupportedError, match=r"solution\.assign.*TwoApprox"):
        six.clusters(six.query())
    with pytest.raises(TypeError, match="Solution"):
        TwoApprox(2).clusters(None)


@pytest.mark.parametrize("metric", ["haversine", "angular"])
@pytest.mark.parametrize("step", [1e-12, 1e-7, 1e-4, 1, 15])
def test_a_sphere_is_as_exact_for_close_and_opposite_places_as_for_others(metric, step):
    """On a lattice many places lie halfway between two centers. 1e-7 degrees are a centimetre."""
    rng, d = np.random.default_rng(0), METRICS[metric].distance
    here, opposite = ((30, 10), (-30, -170)) if metric == "haversine" else ((70, 10), (-70, -10))
    x = np.repeat([here, opposite], 40, axis=0) + step * rng.integers(-3, 4, (80, 2))
    labels, distances = assign([Point(c, 0) for c in x[:6]], x, metric)
    table = np.array([[d(a, c) for c in x[:6].tolist()] for a in x.tolist()])
    exact = pytest.approx(table.min(axis=1), rel=1e-9, abs=0)
    assert (distances, table[range(80), labels]) == (exact, exact)
    assert distances.max() == table.min(axis=1).max()
