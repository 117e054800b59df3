"""With no declared range, answers equal those of a fixed wide one."""

import random

import pytest

from kcenter_lifetimes import DistanceRangeError, InvariantViolation, Point, SixApprox
from kcenter_lifetimes.fuzzing.machines import apart_from_lowest_gamma
from kcenter_reference.ours.ladder import Ladder
from proofs_notes.faults import Edit, edited
from tests.support.common import fed, on_a_line


def drifting(direction):
    rng = random.Random(direction)
    for t in range(150):
        scale = 10 ** (direction * (18 * t / 149 - 9))
        yield Point(
            (scale * rng.randint(1, 9), scale * rng.randint(1, 9)), t, t + rng.randint(1, 12)
        )


def compare(growing, fixed, points):
    for point in points:
        answers = [fed(algo, [point]).query() for algo in (growing, fixed)]
        assert len({apart_from_lowest_gamma(answer) for answer in answers}) == 1
        wide = {g["gamma"]: g for g in fixed.state()["guesses"]}
        assert all(g == wide[g["gamma"]] for g in growing.state()["guesses"][1:-1])


@pytest.mark.parametrize("direction", [1, -1])
def test_scales_that_drift_over_eighteen_orders(either, make, direction):
    growing = either(2, 3, debug=True)
    compare(growing, make(2, 3, 1e-14, 1e12), drifting(direction))
    assert growing.guesses[-1] > 1e8 if direction == 1 else growing.guesses[0] < 1e-8


def test_a_guess_copied_after_the_step_is_caught(make):
    late = Edit(Ladder._fill, "self.made[i].copy(", "self.made[i - 1].copy(")
    with edited(late), pytest.raises((AssertionError, InvariantViolation, KeyError)):
        compare(make(2, 3), make(2, 3, 1e-14, 1e12), drifting(-1))


def test_a_query_meets_a_distance_that_no_update_has_seen(engine):
    """The orphan at 0 is compared with the attractor at 1e-6 for the first time in the query."""
    points = on_a_line((0, 0, 1), (0, 0, 9), (1e-6, 1, 9))
    algo = fed(SixApprox(1, engine=engine, debug=True), points)
    assert algo.guesses == ()
    assert algo.query() == fed(SixApprox(1, 0.5, 1e-9, 1), points).query()


def test_distances_whose_squares_underflow(either):
    s = fed(either(1, 6), [Point((0, 0), 0), Point((3e-200, 4e-200), 0)]).query()
    assert 2 * s.lower_bound < 5e-200 <= s.upper_bound


def test_the_limit_on_guesses(either):
    with pytest.raises(DistanceRangeError, match="50,000 guesses; raise eps"):
        fed(either(3, 0.001), on_a_line((0, 0, 9), (1e-100, 0, 9), (1e100, 0, 9))).query()
