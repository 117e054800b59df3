"""Each built-in metric agrees with itself in all its forms, and angles are accurate."""

import math
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from kcenter_lifetimes import InputError, Point, SixApprox, TwoApprox
from kcenter_lifetimes.metrics import METRICS, angular


def exact_angle(a, b):
    """Only the last square root and arctangent round."""
    a, b = list(map(Fraction, a)), list(map(Fraction, b))
    dot = sum(p * q for p, q in zip(a, b, strict=True))
    cosine_squared = dot**2 / (sum(p * p for p in a) * sum(q * q for q in b))
    return math.atan2(math.sqrt(1 - cosine_squared), math.sqrt(cosine_squared) * (dot > 0 or -1))


@pytest.mark.parametrize("name", METRICS)
def test_the_form_for_arrays_agrees_with_the_distance(name):
    metric, rows = METRICS[name], np.random.default_rng(0).uniform(-80, 80, (30, 2))
    places = [metric.checked(row) for row in rows]
    assert metric.unchanged(rows).all()
    expected = [metric.distance(x, places[0]) for x in places]
    assert metric.measure(places)(places[0]) == pytest.approx(expected, rel=1e-12, abs=0)
    if metric.sphere:
        u = metric.unit_vectors(rows)
        assert u == pytest.approx(np.array([metric.unit_vector(x) for x in places]), abs=1e-15)
        arcs = 2 * metric.sphere * np.arcsin(np.linalg.norm(u - u[0], axis=1) / 2)
        assert arcs == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("dimension", [2, 3, 100])
@pytest.mark.parametrize("sign", [1, -1])
def test_angles_are_accurate_for_nearly_equal_and_opposite_vectors(dimension, sign):
    rng = random.Random(dimension)
    for noise in (1, 1e-4, 1e-8, 1e-12):
        a, scale = [rng.gauss(0, 1) for _ in range(dimension)], 10 ** rng.uniform(-200, 140)
        b = [sign * scale * (value + noise * rng.gauss(0, 1)) for value in a]
        assert angular(a, b) == angular(b, a) == pytest.approx(exact_angle(a, b), abs=1e-15, rel=0)
        assert METRICS["angular"].measure([a])(b) == pytest.approx(angular(a, b), rel=1e-14, abs=0)


def test_only_the_direction_counts():
    assert angular((1, 2, 3), (7, 14, 21)) == angular((5e-324, 0), (1e150, 0)) == 0
    assert angular((1, 2, 3), (-3, -6, -9)) == angular((1,), (-2,)) == math.pi
    assert angular((1, 0), (1, 1e-200)) == 1e-200


@pytest.mark.parametrize("dimension", [3, 7, 384])
def test_unit_vectors_have_the_same_bits_one_by_one_and_in_rows(dimension):
    metric, rows = METRICS["angular"], np.random.default_rng(1).normal(size=(20, dimension))
    for given in (rows, np.asfortranarray(rows)):
        assert metric.unit_vectors(given).tolist() == [list(metric.unit_vector(x)) for x in rows]


@pytest.mark.parametrize("make", [TwoApprox, SixApprox])
def test_a_zero_vector_is_refused_and_a_center_keeps_its_length(make):
    algo = make(1, metric="angular")
    with pytest.raises(InputError, match=r"row 1.*all zeros"):
        algo.update_many(np.array([[1.0, 2], [0, -0.0]]), [0, 0], [9, 9])
    algo.update(Point((3, 4), 0, 9))
    algo.update(Point((6, 8), 0, 5))
    answer = algo.query()
    assert ([c.location for c in answer.centers], answer.upper_bound) == ([(3, 4)], 0)


def test_cosine_is_explained():
    with pytest.raises(InputError, match=r"triangle inequality.*'angular'"):
        TwoApprox(1, metric="cosine")


def test_a_metric_needs_neither_numpy_nor_numba():
    program = (
        "import sys, kcenter_lifetimes as k; a = k.TwoApprox(1, metric='angular'); "
        "a.update(k.Point((1, 0), 0, 1)); a.update(k.Point((0, 1), 0, 1)); a.query(); "
        "print({'numpy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@pytest.mark.parametrize("name", [name for name, metric in METRICS.items() if metric.sphere])
def test_offsets_keep_the_digits_of_any_map(name):
    """The origin's distances from a pole, the date line and the places are log-uniform."""
    metric, rng = METRICS[name], random.Random(0)

    def near(x):
        north, east = (v + rng.choice([1, -1]) * 10 ** rng.uniform(-13, 2.2) for v in x)
        return metric.checked((max(-90, min(90, north)), east))

    for _ in range(3_000):
        origin = near((rng.choice([-90, 0, 40, 90]), rng.choice([0, 100, 180])))
        a = near(origin)
        b = near(a)
        u, v = metric.offsets(np.array([a, b]), np.array(origin))
        chord = 2 * math.sin(metric.distance(a, b) / metric.sphere / 2)
        allowed = 2e-15 * (math.hypot(*u) + math.hypot(*v))
        assert abs(math.dist(u, v) - chord) <= allowed, (origin, a, b)
