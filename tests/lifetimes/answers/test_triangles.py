import math
import random
import warnings

import numpy as np
import pytest

from kcenter_lifetimes import NotAMetricWarning, Point, TwoApprox
from kcenter_lifetimes.exact import optimum
from tests.support.common import fed


def cosine(a, b):
    return max(0.0, 1 - sum(np.multiply(a, b)) / math.hypot(*a) / math.hypot(*b))


@pytest.mark.parametrize("t_del", [None, 9])
@pytest.mark.parametrize("bounds", [(), (1e-17, 2)])
def test_three_points_are_enough(make, t_del, bounds):
    places, algo = [(2, 0), (0, 3), (1, 1)], make(1, 0.5, *bounds, metric=cosine)
    with pytest.warns(NotAMetricWarning, match=r"by way of \(1, 1\).*\"angular\"") as caught:
        fed(algo, [Point(x, 0, t_del) for x in places * 3])
    assert [warning.filename.endswith("common.py") for warning in caught] == [True]
    with pytest.warns(NotAMetricWarning):
        make(1, metric=cosine).update_many(places, [0] * 3, [t_del] * 3)


def test_every_false_bound_comes_with_a_warning(make):
    false = 0
    for seed in range(40):
        rng = random.Random(seed)
        places = [(rng.random(), rng.random(), rng.random()) for _ in range(rng.randint(3, 9))]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            algo = fed(make(1, metric=cosine), [Point(x, 0) for x in places])
        if algo.query().lower_bound > optimum(places, 1, cosine).radius:
            false += 1
            assert caught, seed
    assert false >= 3


def test_a_function_that_is_not_symmetric():
    with pytest.warns(NotAMetricWarning, match="not symmetric"):
        algo = TwoApprox(2, metric=lambda a, b: abs(a - b) + (a < b))
        fed(algo, [Point(x, 0) for x in (0, 5, 9, 20)])


def test_a_fault_that_comes_late_is_found():
    algo = TwoApprox(1, eps=4, metric=lambda a, b: abs(a - b) ** (2 if min(a, b) > 300 else 1))
    with pytest.warns(NotAMetricWarning):
        algo.update_many(range(500), range(500), range(4, 504))


@pytest.mark.filterwarnings("error")
def test_a_metric_is_not_accused_and_sees_only_active_points():
    live = {}
    algo = TwoApprox(2, eps=4, metric=lambda a, b: abs(live[a] - live[b]) + (a != b) * 1e-9)
    for t, x in enumerate(np.random.default_rng(0).random(60, np.float32) * 7):
        live[t] = x
        algo.update(Point(t, t, t + 5, t))
        if t % 7 == 0:
            algo.remove(t - 1)
            live[t - 1] = np.float32("nan")
        live[t - 5] = np.float32(1e9 * t)
    assert algo.query().upper_bound < 50
