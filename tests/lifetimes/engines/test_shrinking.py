"""A Γ that follows the stream gives guesses back, and refuses a point that would overfill it."""

import random

import pytest

from kcenter_lifetimes import DistanceRangeError, InvariantViolation, Point, TwoApprox
from kcenter_lifetimes.fuzzing.machines import apart_from_lowest_gamma
from kcenter_reference.ours.ladder import Ladder
from proofs_notes.faults import Edit, edited
from tests.support.common import fed, on_a_line


def ordinary(rng, start, stop):
    return [Point((rng.uniform(0, 100),), t, t + 20) for t in range(start, stop)]


def with_odd_points(seed):
    """Near-duplicates and far strays come in spells, among ties and mixed lifetimes."""
    rng, x = random.Random(seed), 0.0
    for t in range(160):
        odd = rng.random() if t % 80 < 15 else 1
        x = x + 1e-7 if odd < 0.15 else 1e6 if odd < 0.3 else float(rng.randint(0, 12))
        yield Point((x,), t // 2, t // 2 + rng.choice([1, 2, 5, 9]), t)


def trims_while_equal_to_a_wide_range(growing, fixed, points):
    trims = 0
    for point in points:
        before = len(growing.guesses)
        answers = [fed(algo, [point]).query() for algo in (growing, fixed)]
        trims += len(growing.guesses) < before
        assert len({apart_from_lowest_gamma(answer) for answer in answers}) == 1
        wide = {g["gamma"]: g for g in fixed.state()["guesses"]}
        assert all(g == wide[g["gamma"]] for g in growing.state()["guesses"][1:-1])
    return trims


@pytest.mark.parametrize("odd", [(0.1 + 0.2, 0.3), (1e15, -1e15)])
def test_an_odd_pair_stops_costing_once_it_has_gone(either, odd):
    """With equal lifetimes, the guesses that saw the pair never become twins of γ=0 or γ=∞."""
    rng = random.Random(0)
    pair = [Point((x,), 0, 20) for x in odd]
    algo = fed(either(3), pair + (first := ordinary(rng, 0, 10)))
    swollen = len(algo.guesses)
    usual = len(fed(either(3), first + (later := ordinary(rng, 10, 110))).guesses)
    assert len(fed(algo, later).guesses) <= usual + 8 < swollen / 2


@pytest.mark.parametrize("k", [1, 3])
def test_answers_and_sets_stay_those_of_a_wide_range(either, make, k):
    growing, fixed = either(k, 12, debug=True), make(k, 12, 1e-9, 1e7)
    assert trims_while_equal_to_a_wide_range(growing, fixed, with_odd_points(k))


def test_dropping_a_guess_that_has_one_twin_only_is_caught(engine):
    """A near pair stays, and parts two runs of twins. Later the guesses around it are regrown."""
    points = on_a_line((0, 0, 99), (1e-7, 0, 99), *[(5 + t % 2, t, t + 2) for t in range(60)])
    points += on_a_line((1e-8, 60, 99))
    assert trims_while_equal_to_a_wide_range(
        TwoApprox(5, 3, engine=engine), TwoApprox(5, 3, 1e-9, 1e7), points
    )
    hasty = Edit(Ladder._spare, "g.listing() == upper.listing()", "True")
    with edited(hasty), pytest.raises((AssertionError, InvariantViolation)):
        trims_while_equal_to_a_wide_range(TwoApprox(5, 3), TwoApprox(5, 3, 1e-9, 1e7), points)


def test_both_engines_and_a_restored_instance_trim_alike(make, engine):
    whole, resumed = make(2, 12), make(2, 12, engine=engine)
    for i, point in enumerate(with_odd_points(5)):
        if i % 7 == 0:
            resumed = make.restore(resumed.snapshot(), debug=i % 2 == 0)
        assert fed(whole, [point]).guesses == fed(resumed, [point]).guesses


def test_a_point_past_the_limit_is_left_out_and_the_instance_goes_on(either):
    algo = fed(either(2, 0.002), on_a_line((0, 0, 9), (100, 0, 9)))
    before = algo.query()
    with pytest.raises(DistanceRangeError, match=r"50,000 guesses.*left out"):
        algo.update(Point((1e-30,), 5, 9))
    assert (algo.time, algo.query()) == (0, before)
    assert fed(algo, on_a_line((99, 1, 9))).query().lower_bound > 0


@pytest.mark.parametrize("metric", ["euclidean", "haversine", "angular"])
def test_a_batch_stops_at_a_point_past_the_limit(either, metric):
    """The rows and queries before it count, and the rest of the batch can follow."""
    algo, places = either(2, 0.004, metric=metric), [(1, 0), (0, 1), (1, 1e-60), (1, 1)]
    with pytest.raises(DistanceRangeError, match=r"row 2: .*50,000 guesses") as refusal:
        algo.update_and_query(places, [0, 1, 2, 3], [9] * 4, list("abcd"), after=[1, 2, 4])
    assert [[c.id for c in s.centers] for s in refusal.value.answers] == [["a"], ["a", "b"]]
    assert (algo.time, algo.query()) == (1, refusal.value.answers[-1])
    assert fed(algo, [Point(places[3], 3, 9)]).query().lower_bound > 0
