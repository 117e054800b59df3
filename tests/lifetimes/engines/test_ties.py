"""Tied deletion times take little memory in both engines, also after an old snapshot."""

import gc
import json
import pickle
import weakref

import pytest

from kcenter_invariants.ordering import OrderMeter
from kcenter_lifetimes import Point, SixApprox, restore
from kcenter_lifetimes.storage import snapshots
from kcenter_reference.item import Item
from tests.support.common import fed
from tests.support.ties import as_printed, tied_points

kinds = pytest.mark.parametrize("kind", ["never", "window"])


@kinds
@pytest.mark.parametrize("bounds", [(1, 1500), ()])
def test_every_guess_stays_within_18_points(engine, kind, bounds):
    algo = SixApprox(5, 3, *bounds, engine=engine)
    for point in tied_points(kind, 260):
        algo.update(point)
        if point.id % 7 == 0:
            for sets in algo.state()["guesses"]:
                assert len(sets["attractors"]) + len(sets["representatives"]) <= 18


@kinds
def test_dropped_points_are_freed(engine, kind):
    class Label:
        pass

    algo, alive = SixApprox(5, 6, engine=engine), weakref.WeakSet()
    for point in tied_points(kind, 1000):
        alive.add(label := Label())
        algo.update(Point(point.location, point.t_arr, point.t_del, label))
    gc.collect()
    assert len(alive) <= 128


def saved_by_the_first_release(points, debug):
    """It kept tied orphans, and in debug mode every active point and an H that counts ties."""
    with as_printed():
        saved = fed(SixApprox(2, 6), points)._parts()
    if debug:
        order = saved.state.order = OrderMeter()
        for point in points:
            order.add(point.t_del)
        stored = {item.seq: item for item in saved.state.items}
        saved.state.items = [
            stored.get(p.id) or Item(p.location, p.t_arr, p.t_del, p.id, p) for p in points
        ]
    return saved


@kinds
@pytest.mark.parametrize("saved_in_debug", [False, True])
@pytest.mark.parametrize("debug", [False, True])
def test_an_old_snapshot_goes_on_like_a_new_run(engine, kind, saved_in_debug, debug):
    points = tied_points(kind, 175)
    before, after = points[:90], points[90::5]
    old = json.loads(
        json.dumps(snapshots.encode(saved_by_the_first_release(before, saved_in_debug)))
    )
    assert max(len(sets["representatives"]) for sets in old["guesses"]) >= 40
    algo, new = restore(old, engine=engine, debug=debug), fed(SixApprox(2, 6), before)
    assert algo.state() == pickle.loads(pickle.dumps(algo)).state() == new.state()
    for point in after:
        assert fed(algo, [point]).query() == fed(new, [point]).query()
