"""Both engines take the same random calls. Every size and habit of a stream is drawn afresh."""

import json
import math
import pickle
import random
from collections import Counter

import numpy as np
import pytest

from kcenter_lifetimes import DistanceRangeError, Point, SixApprox, TwoApprox, restore
from kcenter_lifetimes.engines.fast import allocation, engine, resizing, two
from kcenter_lifetimes.metrics import METRICS
from tests.support.common import fed


def on_log_scale(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def places(rng, metric):
    """Clouds that change in size, with repeats, near repeats and, on a sphere, opposites."""
    dimension = (
        2 if metric == "haversine" else int(on_log_scale(rng, 1, 20)) + (metric == "angular")
    )
    sphere, odd, whole = METRICS[metric].sphere, on_log_scale(rng, 0.003, 0.2), rng.random() < 0.2
    x = middle = [rng.uniform(-80, 80) for _ in range(dimension)]
    spread = on_log_scale(rng, 1e-6, 100)
    while True:
        habit = rng.randrange(4) if rng.random() < odd else None
        if habit is None and whole and not sphere:
            x = [float(rng.randrange(6)) for _ in x]
        elif habit is None:
            x = [value + rng.gauss(0, spread) for value in middle]
        elif habit == 0:
            x = [value + rng.gauss(0, on_log_scale(rng, 1e-11, 1e-3)) for value in x]
        elif habit == 1:
            x = [-x[0], x[1] + 180] if metric == "haversine" else [-1000 * value for value in x]
            x = x if max(map(abs, x)) < 1e9 else middle
        elif habit == 2:
            spread = on_log_scale(rng, 1e-6, 100)
        if metric == "haversine":
            x = [max(-90.0, min(90.0, x[0])), x[1] % 360 - 180 * (x[1] > 720)]
        yield tuple(x)


def points(rng, metric):
    t, life, ships = 0, on_log_scale(rng, 2, 150), int(on_log_scale(rng, 3, 300))
    mixed, whole = rng.random() < 0.7, rng.random() < 0.5
    for x in places(rng, metric):
        t += rng.randrange(3) if whole else rng.expovariate(1)
        span = life * (rng.uniform(0.01, 2) if mixed else 1)
        yield Point(x, t, t + (math.ceil(span) if whole else span), rng.randrange(ships))


def outcome(call, algo):
    try:
        return call(algo)
    except DistanceRangeError as error:
        return type(error)


def random_call(rng, stream, removals):
    if rng.random() < removals:
        label = int(on_log_scale(rng, 1, 300)) - 1
        return lambda algo: algo.remove(label)
    if rng.random() < 0.7:
        point = next(stream)
        return lambda algo: algo.update(point)
    rows = [next(stream) for _ in range(int(on_log_scale(rng, 1, 30)))]
    fields = ("location", "t_arr", "t_del", "id")
    columns = [np.array([getattr(p, field) for p in rows]) for field in fields]
    after = sorted(rng.choices(range(1, len(rows) + 1), k=rng.randrange(4)))
    return lambda algo: algo.update_and_query(*columns, after=after)


def reborn(rng, pair):
    """Each engine goes on from the snapshot or the pickle of either."""
    if rng.random() < 0.3:
        return [pickle.loads(pickle.dumps(algo)) for algo in pair]
    saved = [json.loads(json.dumps(rng.choice(pair).snapshot())) for _ in pair]
    return [restore(saved[0], engine="reference"), restore(saved[1], engine="fast")]


def compare(seed, make, metric, calls):
    """It counts what happened, so that a test can tell that its streams were not too tame."""
    rng, happened = random.Random(f"{seed} {make.__name__} {metric}"), Counter()
    k, eps = int(on_log_scale(rng, 1, 20)), on_log_scale(rng, 1, 12) * (1 + 2 * (make is SixApprox))
    pair = [make(k, eps, metric=metric, engine=name) for name in ("reference", "fast")]
    removals = rng.choice([0, 0.1, 0.5]) if make is TwoApprox else 0
    stream, queries = points(rng, metric), rng.choice([0.02, 0.3, 1])
    for _ in range(calls):
        before, call = len(pair[0].guesses), random_call(rng, stream, removals)
        expected, found = (outcome(call, algo) for algo in pair)
        assert found == expected
        happened["removed"] += type(found) is int and found
        if rng.random() < queries:
            assert pair[1].query() == pair[0].query()
        assert pair[1].guesses == pair[0].guesses
        happened["trimmed"] += len(pair[0].guesses) < before
        if rng.random() < 0.02:
            assert pair[1].state() == pair[0].state()
            pair = reborn(rng, pair)
            happened["restored"] += 1
    return happened


@pytest.fixture
def _cramped(monkeypatch):
    """Short streams then meet all that long ones do: blocks, repacking, and giving memory back."""
    monkeypatch.setattr(allocation, "BLOCK_VALUES", 64)
    monkeypatch.setattr(resizing, "BLOCK_BYTES", 64)
    monkeypatch.setattr(two, "SPARE_BYTES", 0)
    monkeypatch.setattr(two, "BATCH", 8)
    monkeypatch.setattr(allocation, "SMALL", 3)
    monkeypatch.setattr(allocation, "FIRST_CAPACITY", 2)


@pytest.mark.usefixtures("_cramped")
@pytest.mark.parametrize("metric", METRICS)
def test_the_engines_agree_on_every_answer_guess_and_set(make, metric):
    assert compare(0, make, metric, 100).total()


@pytest.mark.slow
@pytest.mark.parametrize("cramped", [False, True])
def test_more_streams(make, cramped, request):
    if cramped:
        request.getfixturevalue("_cramped")
    runs = [compare((seed, cramped), make, metric, 150) for seed in range(4) for metric in METRICS]
    happened = sum(runs, Counter())
    assert min(happened["restored"], happened["trimmed"]) > 5
    assert happened["removed"] or make is SixApprox


@pytest.mark.slow
def test_labels_that_outgrow_sixteen_bits(monkeypatch):
    monkeypatch.setattr(two, "MOST_SHORT_LABELS", 20)
    pair = [TwoApprox(30, 4, engine=name) for name in ("reference", "fast")]
    for point in (Point((t * t % 101,), t, t + 60, t) for t in range(150)):
        assert fed(pair[0], [point]).query() == fed(pair[1], [point]).query()
    assert pair[1]._engine.arrays.T.label.dtype == np.uint32


def test_an_engine_that_never_drops_a_guess_is_caught(make, monkeypatch):
    monkeypatch.setattr(engine, "trim", lambda arrays: None)
    with pytest.raises(AssertionError):
        sum((compare(seed, make, "euclidean", 100) for seed in range(20)), Counter())
