"""The closure tries every case, keeps every state apart, and proves only what it has seen."""

from itertools import product

import pytest

from kcenter_invariants.views import view_two
from kcenter_lifetimes import TwoApprox
from kcenter_lifetimes.streams import generate
from kcenter_reference import six, two
from kcenter_reference.item import Item
from kcenter_reference.observer import Observer
from kcenter_reference.two_state import Queue
from proofs_notes.closure import search
from proofs_notes.closure.frozen import thaw
from proofs_notes.closure.opaque import Seq, World, in_every_world, old_point
from proofs_notes.closure.scope import Scope
from proofs_notes.closure.search import close, reachable
from proofs_notes.closure.six import SixSystem
from proofs_notes.closure.two import TwoSystem
from proofs_notes.faults import Edit, edited, planted
from tests.support.common import sets_at

A, B, C = (Item(None, 0, 1, i) for i in range(3))


def test_every_graph_is_tried_once():
    def compare(world):
        return tuple(world.d(p, q) <= 4 for p, q in ((A, B), (B, C), (A, C), (B, A)))

    assert sorted(in_every_world(compare)) == [(*g, g[0]) for g in product((False, True), repeat=3)]


def test_a_distance_is_tried_on_and_between_the_numbers_that_it_meets():
    def compare(d):
        return d <= 4, d < 4, d > 8, d == 0

    found = in_every_world(lambda world: compare(world.d(A, B)))
    assert sorted(found) == sorted(map(compare, (0, 3, 4, 5, 9)))


@pytest.mark.parametrize(("groups", "due"), [((4, 4), [True]), ((4, 8), [True, False])])
def test_an_order_of_arrival_that_the_state_lacks_is_tried_both_ways(groups, due):
    def compare(world):
        return Seq(world, 0, groups[0]) < Seq(world, 1, groups[1])

    assert list(in_every_world(compare)) == due


def test_calls_come_at_and_past_each_deletion_with_every_lifetime():
    due = {0: [2, 4, 6, 8, 10], 4: [6, 8, 10], 5: [6, 8, 10], 8: [10], 9: [10]}
    calls = {(t, t_del) for t in due for t_del in [None, *due[t]]}
    assert set(Scope(1, 3).calls([4, 8])) == calls
    assert set(Scope(1, 2).calls([4, 8])) == calls - {(0, t_del) for t_del in due[0]}


def test_the_closure_holds_the_states_of_real_streams():
    def shape(state):
        points = [old_point(t, Seq(World([]), i)) for i, t in enumerate(state.deletions)]
        view = view_two(thaw(state.frozen, points, None, Observer()).Gamma[0])
        return tuple(tuple(map(points.index, s)) for s in [*view.clusters, view.unclustered])

    shapes = set(map(shape, reachable(TwoSystem(Scope(2, 4, any_call=False, ties=False)))))
    seen = set()
    for seed in range(40):
        stream = generate("threshold", 60, seed, span=6, size=8)
        algo = TwoApprox(2, **stream.arguments("two", 2))
        for i, point in enumerate(stream.points):
            active = [p for p in stream.points[: i + 1] if p.t_del > point.t_arr]
            if len(active) > 4:
                break
            algo.update(point)
            ranks = [p.id for p in sorted(active, key=lambda p: p.t_del)]
            g = sets_at(algo, 2)
            seen.add(tuple(tuple(map(ranks.index, s)) for s in [*g["clusters"], g["unclustered"]]))
    assert len(seen) > 30
    assert seen <= shapes


@pytest.mark.parametrize(
    ("system", "fault"),
    [
        (TwoSystem, "== in line 1.1"),
        (TwoSystem, "newest promoted"),
        (TwoSystem, "push only appends"),
        (SixSystem, "== for expired representatives"),
        (SixSystem, "no line 5.2"),
        (SixSystem, "line 5.3 skips the next to be evicted"),
    ],
)
def test_wrong_code_is_refuted(system, fault):
    with planted(fault):
        assert close(system(Scope(1, 3))).status == "refuted"


@pytest.mark.parametrize(
    "edit",
    [
        Edit(two.update, "t_del <= t", "t_del - t <= 0"),
        Edit(two.update, "t_del <= t", "t_del <= t != 1000"),
        Edit(two.insert, "if g.ell < S.k", "if g.ell < S.k and p.seq != 1000"),
        Edit(two.delete, "max(g.U,", "max([x for x in g.home if x in g.U.members],"),
    ],
    ids=lambda edit: edit.new,
)
def test_code_that_reads_more_than_a_state_records_is_not_proved(edit):
    with edited(edit):
        assert close(TwoSystem(Scope(1, 2))).status == "unknown"


def test_a_hidden_count_is_part_of_the_state(monkeypatch):
    push = "self.pushes = getattr(self, 'pushes', 0) + 1\n    self.pushes == 50 or heapq.heappush("
    with edited(Edit(Queue.push, "heapq.heappush(", push)):
        assert close(TwoSystem(Scope(1, 1))).status == "refuted"
        monkeypatch.setattr(search, "MOST_STATES", 20)
        assert close(TwoSystem(Scope(1, 1))).status == "unknown"


def test_a_scope_that_never_evicts_is_no_proof():
    scope = Scope(1, 2, any_call=False)
    assert close(SixSystem(scope), every_line=True) == ("unknown", "never ran line 6.2, 6.3")
    assert close(SixSystem(scope, one_more=True), every_line=True).status == "proved"


def test_a_crash_is_a_refutation():
    with edited(Edit(six.update, "E_prime[0]", "E_prime[1]")):
        assert close(SixSystem(Scope(1, 2))) == ("refuted", "it raises IndexError")
