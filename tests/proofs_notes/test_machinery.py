"""The proofs run under `make proofs`. These show that their machinery cannot pass by accident."""

import subprocess
import sys
from itertools import product

import pytest
import z3

from kcenter_lifetimes import TwoApprox
from kcenter_lifetimes.streams import generate
from kcenter_reference import two
from kcenter_reference.item import Item
from proofs_notes.closure import product as small_streams
from proofs_notes.closure.search import Graph, on_every_graph
from proofs_notes.closure.two import TwoSystem
from proofs_notes.faults import Edit, edited
from proofs_notes.induction import prove
from proofs_notes.induction.obligation import Obligation
from tests.support.common import ROOT, sets_at

UNPROVED = '''
from proofs_notes.symbolic.prove import confirm

def impossible(x: int) -> bool:
    """
    pre: x != x
    post: _
    """
    return True

def endless(xs: list[int]) -> bool:
    """
    post: _
    """
    return all(x == x for x in xs)

def no_contract(x: int) -> bool:
    return True

print(*[confirm(f, seconds=1).status for f in (impossible, endless, no_contract)])
'''


def test_crosshair_s_other_results_are_no_proof(tmp_path):
    (tmp_path / "unproved.py").write_text(UNPROVED)
    command = [sys.executable, tmp_path / "unproved.py"]
    done = subprocess.run(command, env={"PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
    assert done.stdout.split() == ["unknown"] * 3, done.stderr


def test_contradictory_premises_are_no_proof(monkeypatch):
    empty = Obligation("empty", [z3.BoolVal(False)], z3.BoolVal(False))
    monkeypatch.setitem(prove.MODELS, "empty", lambda *_: [empty])
    assert prove.prove("empty").status == "unknown"


def test_every_graph_is_tried_once():
    a, b, c = (Item(None, 0, 1, i) for i in range(3))

    def compare(graph: Graph):
        return tuple(graph.d(p, q) <= 4 for p, q in ((a, b), (b, c), (a, c), (b, a)))

    assert sorted(on_every_graph(compare)) == [(*g, g[0]) for g in product((False, True), repeat=3)]


def test_the_closure_holds_the_states_of_real_streams():
    system, known = TwoSystem(2, 4, with_charges=False), {TwoSystem.start}
    waiting = list(known)
    for state in waiting:
        for event in system.events(state):
            found = set(on_every_graph(lambda graph: system.step(state, event, graph)))  # noqa: B023
            waiting += found - known
            known |= found
    shapes, seen = {state.sets for state in known}, set()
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


def test_every_order_of_events_is_listed_once():
    def pattern(deletions):
        gaps = [-(-t // 3) for t in deletions]
        return (*gaps, *(sorted(set(deletions)).index(t) for t in deletions))

    every = product(*(range(3 * i + 1, 10) for i in range(3)))
    assert sorted(map(pattern, small_streams.orders(3))) == sorted(set(map(pattern, every)))


def test_a_fault_that_no_longer_fits_the_code_is_an_error():
    with pytest.raises(LookupError), edited(Edit(two.insert, "no such text", "")):
        pass
