"""Planted streams are legal and fair, and their screen agrees with the judge."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.oracle.cases import layouts
from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.cases.limits import Limits
from kcenter_lifetimes.oracle.cases.planted import planted
from kcenter_lifetimes.oracle.cases.schedules import Crowd, Recipe
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST, TRAITS
from kcenter_lifetimes.oracle.explaining.confirming import confirmed
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.guarantee import check_guarantee
from kcenter_lifetimes.oracle.judging.screen import Key, screened, script_of
from kcenter_lifetimes.oracle.searching.ladders import AIMS, Ladders, Touching
from kcenter_lifetimes.oracle.talking.candidates import connect
from kcenter_lifetimes.oracle.talking.process import encoded
from kcenter_lifetimes.oracle.talking.script import Script
from kcenter_lifetimes.oracle.talking.server import construct
from tests.lifetimes.oracle import programs as p

METRICS = ["euclidean", "manhattan", "chebyshev", "matrix", "haversine"]


def drawn(seed, count, kind, most=120):
    """As a check draws them, with any traits left out."""
    rng, ladders = random.Random(seed), kind(seed, 1, Limits(k=40, dimensions=40, points=most))
    for index in range(count):
        left_out = ON_REQUEST | set(rng.sample(sorted(TRAITS), rng.choice((0, 0, 1, 3, 6))))
        _, recipe = ladders.next(1, left_out, METRICS)
        algorithm, ratio = rng.choice(("two", "six")), rng.choice((None, None, 1, 2, 30))
        stream = planted(f"{seed}-{index}", algorithm, recipe, ratio, left_out, most)
        ladders.passed(0.001)
        if stream:
            yield stream, ratio, left_out


def answers_at(case, rng):
    """For some queries: the active points, and centers that are good, nearly so, or by chance."""
    queries = [i for i, step in enumerate(case.steps) if isinstance(step, Query)]
    for number in rng.sample(range(len(queries)), min(4, len(queries))):
        t, arrived = case.steps[queries[number]].t, case.steps[: queries[number]]
        points = [s for s in arrived if not isinstance(s, Query) and s.t_del > t]
        good = [c.id for c in p.Farthest(case.k, case.settings.space.distance).solve(points)]
        active = {point.id: point.location for point in points}
        other = rng.sample(sorted(active), min(case.k, len(active)))
        for centers in (good, good[1:], other, [*good[1:], case.points[-1].id]):
            yield number, active, centers


def is_faulted(check, *arguments):
    try:
        check(*arguments)
    except Finding:
        return True
    return False


@pytest.mark.parametrize(("seed", "count"), [(0, 60), pytest.param(1, 900, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", [Ladders, Touching])
def test_they_are_legal_and_fair_and_the_screen_suspects_no_right_answer(seed, count, kind):
    rng, made, suspected = random.Random(seed), 0, 0
    count //= 3 if kind is Touching else 1
    for stream, ratio, left_out in drawn(seed, count, kind):
        case, key, deletes = stream.case(), Key(stream), rng.random() < 0.5
        assert Case.from_json(case.to_json()).steps == case.steps
        assert case.is_fair() and not case.traits & left_out and len(case.points) <= 120
        assert case.outline.sizes == stream.outline.sizes
        assert script_of(stream, deletes)[0] == list(map(encoded, Script(case, deletes=deletes)))
        allowed = Demands(ratio=ratio).ratio_for(case)
        for number, active, centers in answers_at(case, rng):
            if is_faulted(key.check, number, centers):
                suspected += 1
                assert is_faulted(check_guarantee, centers, active, case.k, case.metric, allowed)
        made += 1
    assert made > 0.7 * count and suspected > 3 * made


@pytest.mark.parametrize("norm", [1, 2, np.inf])
def test_the_quick_look_at_rounding_misses_no_pair(norm):
    draw, metric, verdicts = np.random.default_rng(0), METRICS[[2, 1, np.inf].index(norm)], set()
    for _ in range(30):
        plane = draw.integers(9000, size=(12, 2)).astype(float)
        head = Case("", "two", 2, 0.02, 1, 20_000, metric, ())
        found = layouts._announced(head, plane, 0, norm)
        assert not found or found.is_fair(list(map(tuple, plane)))
        verdicts.add((bool(found), head.is_fair(list(map(tuple, plane)))))
    assert (False, False) in verdicts and (norm != np.inf or (True, True) in verdicts)


def test_a_distance_that_is_twice_a_guess_does_not_hide_one_that_nearly_is():
    head = Case("", "two", 2, 2, 1, 1, "euclidean", ())
    assert layouts._announced(head, np.array([[0.0, 0], [256, 0]]), 0, 2)
    assert not layouts._announced(head, np.array([[0.0, 0], [256, 0], [256, 1]]), 0, 2)


def inner_sets(algorithm, aim):
    """After each step, the reference's sets at its lowest guess."""
    stream = planted(aim, algorithm, AIMS[aim][1](70, 3, random.Random(0)), None, ON_REQUEST)
    case = stream.case()
    algo = construct(ALGORITHMS[algorithm], case.settings)
    for step in case.steps:
        algo.query(step.t) if isinstance(step, Query) else algo.update(step)
        yield algo.state()["guesses"][0]


def test_crowds_fill_the_sets_that_they_aim_at():
    assert {64, 70} <= {len(g["unclustered"]) for g in inner_sets("two", "unclustered")}
    assert max(len(g["representatives"]) for g in inner_sets("six", "orphans")) > 64
    led = [g["clusters"][0] for g in inner_sets("two", "handover") if g["centers"][:1] == [0]]
    assert len(led[-1]) == 70


@pytest.mark.parametrize(
    ("aim", "size"),
    [
        ("arrivals", "arrivals in one point's life"),
        ("queries", "queries"),
        ("cluster", "active points at one place"),
        ("places", "places"),
        ("expiries", "expiries in one call"),
        ("turnover", "active points"),
        ("jump", "guesses"),
    ],
)
def test_a_recipe_reaches_its_size(aim, size):
    stream = planted(aim, "two", AIMS[aim][1](1030, 3, random.Random(0)), None, ON_REQUEST)
    assert stream.outline.sizes[size] > 1024
    assert stream.asked_at[-1] >= stream.t_del.max()


def is_caught(wrong, recipe):
    stream = planted("any", "two", recipe, None, ON_REQUEST)
    return screened(connect(wrong, with_counts=False), stream, False)[0] is not None


def test_a_slip_at_a_large_k_shows_where_clusters_touch():
    class Chaining(p.Greedy):
        """Past 64 centers, a point also counts as served if a served neighbour is in reach."""

        past = 64

        def solve(self, points):
            places = np.array([q.location for q in points])
            gaps = cdist(places, places)
            for gamma in self.guesses:
                near, served, centers = gaps <= 2 * gamma, np.zeros(len(points), bool), []
                while len(centers) <= self.k and not served.all():
                    centers.append(served.argmin())
                    mine = near[centers[-1]]
                    served |= near[mine].any(axis=0) if len(centers) > self.past else mine
                if len(centers) <= self.k:
                    break
            return [points[i] for i in centers]

    class Right(Chaining):
        past = np.inf

    recipe, candidate = Recipe(100, 64, touching=True), connect(Chaining, with_counts=False)
    for name in "abcdefgh":
        stream = planted(name, "two", recipe, None, ON_REQUEST)
        if suspicion := screened(candidate, stream, False)[0]:
            break
    found = confirmed(candidate, stream, suspicion, Demands(), [], ON_REQUEST, shrink=False)
    assert found.finding.kind == "ratio"
    assert screened(connect(Right, with_counts=False), stream, False)[0] is None


def test_every_axis_matters():
    recipe = AIMS["dimensions"][1](9, 3, random.Random(0))
    assert not is_caught(p.Farthest, recipe)
    for i in range(9):
        assert is_caught(p.placing(p.Farthest, lambda x, i=i: x[:i] + x[i + 1 :]), recipe)


def test_every_visitor_matters():
    def losing(label):
        return p.choosing(p.Greedy, lambda points: [q for q in points if q.id != label])

    recipe = Recipe(3, 12, queries=99)
    assert all(is_caught(losing(label), recipe) for label in range(18))
    assert not is_caught(losing(None), replace(recipe, crowds=(Crowd(9, "shuffled", 4),)))
