import importlib
import math
import pickle
import random
import sys
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from river import checks, compose, metrics, preprocessing

from kcenter_lifetimes import InputError
from kcenter_lifetimes.river import KCenter


def blobs(n):
    rng = random.Random(0)
    for i in range(n):
        yield {name: 20 * (i % 3) + rng.random() for name in "abcde"}, i % 3


def places(model):
    return sorted(center["x"] for center in model.centers.values())


def test_river_s_own_checks(algorithm):
    checks.check_estimator(KCenter(algorithm=algorithm))


@pytest.mark.parametrize(
    "name",
    [
        "learn_one",
        "pickling",
        "shuffle_features_no_impact",
        "emerging_features",
        "disappearing_features",
        "radically_disappearing_features",
        "no_state_aliasing_with_input",
        "clone_is_independent",
    ],
)
def test_river_s_checks_that_it_runs_only_on_other_kinds_of_model(name):
    random.seed(0)
    getattr(checks.common, f"check_{name}")(KCenter(3, window=9, eps=9), list(blobs(25)))


@pytest.mark.parametrize("options", [{}, {"algorithm": "six", "refine": True}, {"engine": "fast"}])
def test_numbers_stay_with_their_clusters_in_a_pipeline(options):
    model = compose.Select("a", "b") | preprocessing.MaxAbsScaler() | KCenter(3, 9, **options)
    score = metrics.AdjustedRand()
    for i, (x, y) in enumerate(blobs(60)):
        model.learn_one(x)
        if i > 15:
            score.update(y, model.predict_one(x))
    assert score.get() == 1
    assert pickle.loads(pickle.dumps(model)).predict_one(x) == model.predict_one(x)


def test_a_window_holds_the_last_points():
    model = KCenter(9, window=2)
    assert (model.predict_one({"x": 1}), model.centers) == (0, {})
    for x in (1, 5, 9):
        model.learn_one({"x": x})
    assert places(model) == [5, 9]
    assert model.centers[model.predict_one({"x": 8, "new": True})] == {"x": 9}


@pytest.mark.parametrize("way", ["arguments", "feature", "function"])
def test_each_point_may_have_its_own_lifetime(way):
    start, lives = datetime(2020, 1, 1), {1: timedelta(hours=9), 2: timedelta(hours=1), 3: math.inf}
    rule = {"arguments": None, "feature": "life", "function": lambda x: lives[x["x"]]}[way]
    model = KCenter(9, lifetime=rule, time="at")
    for x, life in lives.items():
        t = start + timedelta(hours=x)
        if way == "arguments":
            model.learn_one({"x": x}, t, life)
        else:
            extra = {"life": life} if way == "feature" else {}
            compose.Pipeline(model).learn_one({"x": x, "at": t} | extra)
    assert sorted(model.centers.values(), key=str) == [{"x": 1}, {"x": 3}]


def test_a_lifetime_is_elapsed_time_when_the_clocks_change():
    rome, model = ZoneInfo("Europe/Rome"), KCenter(9, time="at", lifetime=timedelta(hours=3))
    for x, hour in enumerate([1, 4]):  # two hours apart
        model.learn_one({"x": x, "at": datetime(2025, 3, 30, hour, tzinfo=rome)})
    assert places(model) == [0, 1]


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_the_options_of_a_search(engine):
    model = KCenter(1, gap=0, outliers=1, fixed=[{"x": 100}], steady=True, engine=engine)
    for x in (0, 4, 7, 101, -500):
        model.learn_one({"x": x})
        model.predict_one({"x": x})
    assert (model.centers, model.solution.radius) == ({0: {"x": 4}, 1: {"x": 100}}, 4)
    assert (model.predict_one({"x": 90}), model.clone().outliers) == (1, 1)


def test_steady_centers_stay_while_they_are_good_enough():
    model = KCenter(1, steady=True, slack=1)
    for x in (0, 10, 6, 5):
        model.learn_one({"x": x})
        assert model.centers == {0: {"x": 0}}


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_a_point_replaces_the_earlier_one_with_its_id(engine):
    model = KCenter(9, latest="ship", engine=engine)
    for ship, x in [("a", 1), ("b", 1), ("a", 5), ("a", 8)]:
        model.learn_one({"ship": ship, "x": x})
    with pytest.raises(InputError):
        model.learn_one({"ship": "b", "x": 3}, lifetime=-1)
    model = pickle.loads(pickle.dumps(model))
    model.learn_one({"ship": "a", "x": 9})
    assert {center["ship"]: center["x"] for center in model.centers.values()} == {"a": 9, "b": 1}


def test_angles_between_sparse_vectors():
    model = KCenter(1, metric="angular", refine=True)
    for x in ({"cat": 3}, {"cat": 1, "dog": 1}, {"dog": 9}):
        model.learn_one(x)
    assert model.solution.radius == pytest.approx(math.pi / 4)


def test_places_are_read_by_name_and_a_function_gets_dicts():
    globe = KCenter(1, metric="haversine", refine=True)
    words = KCenter(1, metric=lambda a, b: abs(len(a["w"]) - len(b["w"])), refine=True)
    for i in range(3):
        globe.learn_one({"lon": 100 + i, "lat": 0})
        words.learn_one({"w": "a" * i})
    assert globe.solution.radius == pytest.approx(111.195)
    assert words.centers == {0: {"w": "a"}}


@pytest.mark.parametrize(
    ("options", "arguments", "words"),
    [
        ({}, ({"x": 1, "colour": "red"},), "features .*colour.* not a number"),
        ({}, ({"x": 1}, 5), "needs a lifetime"),
        ({}, ({"x": 1}, 5, timedelta(1)), "does not add"),
        ({}, ({"x": 1}, None, 0), "must come after"),
        ({"engine": "fast"}, ({"y": 1},), "'y' is new"),
    ],
)
def test_a_bad_point_is_named_and_changes_nothing(options, arguments, words):
    model = KCenter(**options)
    model.learn_one({"x": 0})
    with pytest.raises(InputError, match=words):
        model.learn_one(*arguments)
    model.learn_one({"x": 2})
    assert [p.location for p in model.solution.centers] == [(0,), (2,)]


def test_without_the_extra_the_error_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "river", None)
    monkeypatch.delitem(sys.modules, "kcenter_lifetimes.river")
    with pytest.raises(ImportError, match=r"pip install '.\[river\]'"):
        importlib.import_module("kcenter_lifetimes.river")
