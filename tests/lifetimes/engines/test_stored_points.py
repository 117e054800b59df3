"""`Engine.stored` against the plain state, which is built another way."""

import pytest

from kcenter_lifetimes import Point
from kcenter_lifetimes.streams import generate
from tests.support.common import fed, ids


@pytest.mark.parametrize("debug", [False, True])
@pytest.mark.parametrize("ranged", [False, True])
def test_it_gives_the_state_and_leaves_it_alone(either, algorithm, debug, ranged):
    stream = generate("grid", 40, span=15, size=9)
    algo = either(2, 3, *((1, 20) if ranged else ()), debug=debug)
    for start in (0, 0, 1, 20):
        answer = algo.query()
        before, stored, guesses = algo.snapshot(), algo._engine.stored(), algo.state()["guesses"]
        points = [stored.point(i) for i in range(len(stored.x))]
        assert stored.x.tolist() == [list(p.location) for p in points]
        assert tuple(points[i] for i in stored.centers) == answer.centers
        if algorithm == "two":
            held = set(guesses[0]["unclustered"]).union(*guesses[0]["clusters"])
            assert not stored.guesses
        else:
            held = {i for g in guesses for i in g["attractors"] + g["representatives"]}
            found = [(ids(points[i] for i in g.representatives), g.covers) for g in stored.guesses]
            assert found == [(g["representatives"], len(g["attractors"]) <= 2) for g in guesses]
            assert [g.gamma for g in stored.guesses] == algo._engine.gammas()
        assert ids(points) == sorted(held)
        assert algo.snapshot() == before
        fed(algo, stream.points[before["arrivals"] : 2 * start + 1])


def test_locations_of_a_function_stay_whole(make):
    algo = fed(make(2, metric=lambda a, b: int(a != b)), [Point((1, 2), 0), Point((3, 4), 0)])
    assert algo._engine.stored().x.tolist() == [(1, 2), (3, 4)]
