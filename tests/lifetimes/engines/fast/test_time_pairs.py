"""Any time either works in the fast engine, or is refused with nothing changed."""

from decimal import Decimal
from fractions import Fraction

import pytest

from kcenter_lifetimes import Point, UnsupportedError, restore
from tests.support.common import fed, ids

HUGE = 10**400
REFUSED = {
    "t_del": lambda algo: algo.update(Point(5, 3, HUGE)),
    "t_arr": lambda algo: algo.update(Point(5, HUGE)),
    "a Decimal": lambda algo: algo.update(Point(5, 3, Decimal("1e400"))),
    "query": lambda algo: algo.query(HUGE),
    "advance": lambda algo: algo.advance(Fraction(HUGE, 3)),
    "a later row": lambda algo: algo.update_many([5, 6], [3, 4], [9, HUGE]),
    "a later query": lambda algo: algo.update_and_query([5], [3], [9], after=[1, 1], at=[3, HUGE]),
    "a life too short": lambda algo: algo.update(Point(5, 3, 3 + Fraction(1, HUGE))),
    "a life too short, late": lambda algo: algo.update(Point(5, 10**40, 10**40 + 1)),
}


@pytest.mark.parametrize("debug", [False, True])
@pytest.mark.parametrize("call", REFUSED)
def test_a_refusal_changes_nothing(make, call, debug):
    algo = make(2, 3, engine="fast", debug=debug)
    for points in ([], [Point(0, 0, 9, "a")]):
        before = fed(algo, points).snapshot()
        with pytest.raises(UnsupportedError, match="engine='reference'"):
            REFUSED[call](algo)
        assert algo.snapshot() == before
    assert ids(fed(algo, [Point(7, 1, 9, "b")]).query().centers) == ["a", "b"]
    REFUSED[call](restore(before, engine="reference"))


@pytest.mark.parametrize("point", [Point(0, -HUGE, 1), Point(0, 0, HUGE)])
def test_a_snapshot_with_such_a_time_is_refused(make, point):
    with pytest.raises(UnsupportedError, match="past 1e308"):
        restore(fed(make(1), [point]).snapshot(), engine="fast")


def test_a_time_that_would_tie_with_a_stored_one(make):
    algo = fed(make(1, engine="fast"), [Point(0, 0, 10**40 + 1, "a")])
    fed(algo, [Point(0, Fraction(i, 7), Fraction(i + 1, 7)) for i in range(200)])
    assert len(algo._engine.times._rounded) < 50
    with pytest.raises(UnsupportedError, match="106 bits"):
        algo.query(10**40)
    assert ids(algo.query(10**39).centers) == ["a"]
    assert algo.query(10**40 + 1).centers == ()


@pytest.mark.parametrize(
    ("start", "step"),
    [(2**200, 1), (10**30, 1), (0, 10**100), (0, Fraction(1, 3)), (1_700_000_000, Decimal("1e-9"))],
)
def test_times_that_no_float_holds(make, start, step):
    points = [
        Point(i * i % 17, start + i * step, start + (i + 1 + i % 4) * step) for i in range(25)
    ]
    reference, fast = make(2, 3, 1, 17), make(2, 3, 1, 17, engine="fast")
    for point in points:
        assert fed(fast, [point]).query() == fed(reference, [point]).query()


def test_a_huge_k_and_a_huge_range(either):
    algo = fed(either(HUGE, 18, 1e299, 1e300), [Point(0, 0)])
    assert algo.guesses[-1] >= 1e300
    assert len(algo.query().centers) == 1
