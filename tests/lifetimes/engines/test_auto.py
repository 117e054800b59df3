"""`engine="auto"` gives the reference's answers, whenever it changes over."""

import pickle
import sys
from fractions import Fraction

import numpy as np
import pytest

from kcenter_lifetimes import Point, TwoApprox, restore
from kcenter_lifetimes.engines import auto
from tests.support.common import fed

POINTS = [Point((i * i % 31,), i, i + 9, i) for i in range(60)]


@pytest.fixture(autouse=True)
def _low_thresholds(monkeypatch):
    monkeypatch.setattr(auto, "WORTH_LOADING", 20)
    monkeypatch.setattr(auto, "WORTH_COMPILING", 20)


def test_it_changes_over_in_mid_stream(make):
    algo, reference, chosen = make(2, engine="auto"), make(2), []
    for point in POINTS:
        assert fed(algo, [point]).query(refine=True) == fed(reference, [point]).query(refine=True)
        chosen.append(algo._engine.chosen)
    assert (chosen[0], chosen[-1], algo.state()) == ("reference", "fast", reference.state())
    for twin in (restore(algo.snapshot()), pickle.loads(pickle.dumps(algo))):
        assert twin.query() == reference.query()
        assert (twin.settings.engine, twin._engine.chosen) == ("auto", "fast")


def test_a_long_batch_never_goes_to_the_reference():
    algo, t = TwoApprox(2, engine="auto"), np.arange(99)
    algo.update_many(t % 7, t, t + 9, ids=t)
    assert (algo._engine.chosen, algo.counts.moves, algo.remove(98)) == ("fast", 0, 1)


@pytest.mark.parametrize(("on_disk", "engine"), [(True, "fast"), (False, "reference")])
def test_a_middling_stream_is_not_worth_compiling_for(monkeypatch, on_disk, engine):
    monkeypatch.setattr(auto, "WORTH_COMPILING", 999)
    monkeypatch.setattr(auto, "is_compiled", lambda _: on_disk)
    assert fed(TwoApprox(2, engine="auto"), POINTS)._engine.chosen == engine


@pytest.mark.parametrize(
    "options",
    [{"debug": True}, {"reclustering": False}, {"metric": lambda a, b: abs(a[0] - b[0])}, {}],
    ids=["debug", "no reclustering", "function", "no Numba"],
)
def test_what_needs_the_reference_stays_there(monkeypatch, options):
    if not options:
        monkeypatch.setitem(sys.modules, "kcenter_lifetimes.engines.fast.two", None)
    algo = fed(TwoApprox(2, engine="auto", **options), POINTS)
    assert algo._engine.chosen == "reference"
    assert algo.query() == fed(TwoApprox(2, **options), POINTS).query()


@pytest.mark.parametrize("position", [1, 58])
def test_a_time_that_the_fast_engine_cannot_hold_sends_it_back(make, position):
    """Thirds lose digits in the fast engine, and must still expire on time afterwards."""
    points = [Point(p.location, p.t_arr, p.t_del + Fraction(p.id % 3, 3)) for p in POINTS]
    points[position] = Point((5,), position, 10**400)
    algo, reference = (fed(make(12, engine=engine), points) for engine in ("auto", "reference"))
    assert algo._engine.chosen == "reference"
    for thirds in range(3 * 60, 3 * 70):
        assert algo.query(Fraction(thirds, 3)) == reference.query(Fraction(thirds, 3))
