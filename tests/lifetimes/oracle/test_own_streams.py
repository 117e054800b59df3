"""A user's own points become a legal stream of the protocol."""

import random
from datetime import UTC, datetime

import pytest

from kcenter_lifetimes import Point, SixApprox
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.oracle import check
from kcenter_lifetimes.oracle.cases import own, rounding
from kcenter_lifetimes.oracle.cases.case import Case
from tests.lifetimes.oracle import programs as p


@pytest.mark.parametrize(
    ("spans", "whole"),
    [
        ([(3, 9), (5, None)], [(3, 9), (5, 10)]),
        ([(-1.5, 0.25), (0, 2)], [(0, 1750), (1500, 3500)]),
        ([(0, 1e-9), (1 / 3, 1e300)], [(0, 1), (2, 3)]),
        ([(1, 2**70), (2**60 + 1, 2**60 + 2)], [(0, 3), (1, 2)]),
        ([(datetime(1970, 1, 1, 0, 0, 1, tzinfo=UTC), None)], [(10**6, 10**6 + 1)]),
    ],
)
def test_times_become_whole(spans, whole):
    case = own.own_case([Point(0, *span, "bus") for span in spans], "two", 1, 0.5, None)
    assert [(q.t_arr, q.t_del) for q in case.points] == whole
    assert Case.from_json(case.to_json()) == case


def test_a_metric_of_one_s_own_is_sent_as_a_matrix():
    words = [Point("a" * n, n, n + 4, 10 * n) for n in range(9)]
    report = check(
        SixApprox, level="all", stream=words, k=2, metric=lambda a, b: abs(len(a) - len(b))
    )
    assert (bool(report), report.metrics, report.coverage.ranges["ids"]) == (
        True,
        {"matrix": 1},
        (0, 80),
    )


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev", "haversine"])
def test_the_range_of_many_places_holds(metric, monkeypatch):
    monkeypatch.setattr(own, "MEASURED_PLACES", 10)
    rng = random.Random(0)
    points = [Point((rng.uniform(-90, 90), rng.uniform(-180, 180)), t) for t in range(200)]
    case = own.own_case(points, "two", 3, 0.5, metric)
    distances = [d for block in rounding.distance_blocks(case.places, metric) for d in block]
    assert min(distances) / 2 <= case.d_min <= min(distances) < max(distances) <= case.d_max


def test_a_failure_on_real_numbers_is_shrunk():
    rng = random.Random(0)
    points = [
        Point((rng.random(), rng.random(), 50 * rng.random()), t, t + 40) for t in range(1500)
    ]
    case = check(p.placing(p.Greedy, lambda x: x[:2]), stream=points, k=4).counterexample.case
    assert (len(case.points) <= 3, case.dimension) == (True, 3)


@pytest.mark.parametrize(
    ("points", "words"),
    [([], "no points"), ([Point(0, 5), Point(0, 4)], "point 2"), ([(0, 1)], "holds Points")],
)
def test_bad_points(points, words):
    with pytest.raises(InputError, match=words):
        check(p.Greedy, stream=points, k=1)
