"""The mirror against a second implementation, Equation 2's definition, and pinned counts."""

import dataclasses
from collections import Counter
from itertools import product

import pytest

from kcenter_invariants.counts import Counter as CountingObserver
from kcenter_lifetimes import DistanceRangeError, Point, TwoApprox
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.streams import generate
from kcenter_reference.heap import Queue
from kcenter_reference.item import Item
from kcenter_reference.observer import Observer
from kcenter_reference.six_state import Rejection, SixGuess, SixState
from kcenter_reference.two import first_unbalanced
from kcenter_reference.two_state import Cluster, TwoGuess, TwoState
from tests.support.common import fed, ids, on_a_line, sets_at
from tests.support.variants import variant

STREAMS = [
    (generate(family, 50, seed, span=14, size=8), k)
    for family in ("boundary", "threshold", "ties", "window")
    for seed, k in enumerate((1, 2, 3, 4, 6))
]


def eps_of(algorithm):
    return 2 if algorithm == "two" else 6


def drop_tied_orphans(other):
    """That implementation follows line 6.6 as printed (E11)."""
    for g in other.levels:
        if len(g["A"]) > other.k:
            t_min, serving = min(a.t_del for a, _ in g["A"]), [r.id for _, r in g["A"]]
            g["R"] = [r for r in g["R"] if r.t_del > t_min or r.id in serving]


def test_same_sets_as_an_independent_implementation(make, algorithm):
    for stream, k in STREAMS:
        algo = make(k, **stream.arguments(algorithm, eps_of(algorithm)))
        other = variant(algorithm)(k, 0, 0, 0, algo.guesses, space_of(stream.metric).distance)
        for point in stream.points:
            algo.update(point)
            other.update(point)
            if algorithm == "six":
                drop_tied_orphans(other)
            assert ids(algo.query().centers) == other.query(point.t_arr)
            for ours, theirs in zip(algo.state()["guesses"], other.state()["guesses"], strict=True):
                assert {name: ours[name] for name in theirs} == theirs


def test_every_invariant_holds(make, algorithm):
    for stream, k in STREAMS[1::3]:
        algo = make(k, **stream.arguments(algorithm, eps_of(algorithm)), debug=True)
        for point in stream.points:
            algo.update(point)
            assert algo.query().centers
        assert algo.query(10**6).centers == ()


PINNED = {
    "six": {
        "update_begins": 21618,
        "enter": 16276,
        "scanned": 97706,
        "moved": 9558,
        "inserted": 5850,
        "update_ends": 1000,
        "rejected": 1802,
        "evicted": 728,
        "measured": 15818,
    },
    "two": {
        "update_begins": 21618,
        "enter": 24710,
        "moved": 20337,
        "scanned": 44112,
        "inserted": 5850,
        "heap_used": 18324,
        "update_ends": 1000,
        "dequeued": 788,
        "center_expires": 3096,
        "deleted": 4564,
        "reclustering_from": 663,
        "promoted": 366,
        "reassigning": 523,
        "measured": 15610,
    },
}


def test_counts_and_events_are_pinned(make, algorithm, monkeypatch):
    """A change here changes the unit of cost or an event, so constants.md needs another look."""
    events, calls = Counter(), 0

    def spy(name, original):
        def method(self, *arguments):
            events[name] += 1 + sum(a for a in arguments if type(a) is int)
            return original(self, *arguments)

        return method

    for name in [name for name in vars(Observer) if not name.startswith("_")]:
        monkeypatch.setattr(CountingObserver, name, spy(name, getattr(CountingObserver, name)))
    for stream, k in STREAMS:
        algo = make(k, **stream.arguments(algorithm, eps_of(algorithm)))
        for point in stream.points:
            algo.update(point)
            algo.query(point.t_arr)
        calls += algo.counts.distance_calls
    assert events["measured"] == calls
    assert dict(events) == PINNED[algorithm]


def test_size_balance_against_its_definition():
    for length in range(4):
        for sizes, U in product(product(range(3), repeat=2 * length), range(3)):
            P, V = sizes[:length], sizes[length:]
            due = [h for h in range(length) if sum(P[h:]) > U + sum(V[h:])]
            assert first_unbalanced(P, V, U) == min(due, default=None)


def test_reclustering_can_be_switched_off():
    points = on_a_line((0, 0, 1), (0, 0, 2), (0, 0, 3))
    assert ids(fed(TwoApprox(1, 2, 1, 1), points).query().centers) == [2]
    assert ids(fed(TwoApprox(1, 2, 1, 1, reclustering=False), points).query().centers) == [0]


@pytest.mark.filterwarnings("ignore::kcenter_lifetimes.DistanceRangeWarning")
def test_no_guess_may_be_able_to_answer(make):
    with pytest.raises(DistanceRangeError, match="raise d_max"):
        fed(make(1, 1, 1, 2), on_a_line((0, 0, 5), (99, 0, 5))).query()


def test_k_beyond_the_small_integers_that_python_shares(make, algorithm):
    """Comparing sizes with `is` would pass every other test."""
    k = 258
    points = on_a_line(*((3 * i, 0, 2 + i) for i in range(k + 2)))
    algo = fed(make(k, eps_of(algorithm), 3, 1000), points)
    sets = sets_at(algo, 1)
    if algorithm == "two":
        assert sets["unclustered"] == [k, k + 1]
        fed(algo, [Point((0,), 0, 3, "heir")]).advance(2)
        assert sets_at(algo, 1)["unclustered"] == [k, "heir"]
    else:
        assert sets["attractors"] == sets["representatives"] == list(range(1, k + 2))


def test_items_are_frozen_and_slim_and_structures_compare_by_identity():
    item = Item(0, 0, 1, 0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        item.t_del = 2
    assert not hasattr(item, "__dict__")
    for kind in (Item, Cluster, TwoGuess, Queue, TwoState, SixGuess, SixState, Rejection):
        assert kind.__eq__ is object.__eq__


def test_a_new_guess_is_empty():
    g = TwoGuess(1, Observer())
    assert (g.ell, g.U.persistent, g.U.vanishing) == (0, 0, 0)
