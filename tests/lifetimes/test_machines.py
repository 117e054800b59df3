from collections import Counter

import pytest
from hypothesis import Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from kcenter_invariants import InvariantViolation
from kcenter_invariants.six_audit import SixAuditor
from kcenter_invariants.two_audit import TwoAuditor
from kcenter_lifetimes.fuzzing import SixMachine, TwoMachine
from kcenter_lifetimes.fuzzing.rounds import run_round
from kcenter_lifetimes.streams.spaces import Space
from kcenter_reference import two
from proofs_notes.faults import Edit, edited, planted


def orphans(auditor, gamma, p):
    g = auditor.guess(gamma)
    return "orphans" if len(g.R) > len(g.A) else None


BRANCHES = {
    TwoMachine: (
        TwoAuditor,
        {
            "center_expires": lambda a, _, i, ell: f"center dies, ℓ{'=' if ell == a.k else '<'}k",
            "reassigning": lambda *_: "a member moves",
            "promoted": lambda *_: "promotion",
            "reclustering_from": lambda _, g, i, x: f"reclustering, {'inner' if i else 'first'}",
            "copying": lambda *_: "Γ grows",
        },
        7,
    ),
    SixMachine: (
        SixAuditor,
        {
            "evicted": lambda a, _, p: "evicted at once" if p.seq == a.arrivals - 1 else "evicted",
            "inserted": orphans,
            "copying": lambda *_: "Γ grows",
        },
        4,
    ),
}


@pytest.mark.parametrize("machine", BRANCHES)
def test_the_machine_passes_and_reaches_the_hard_branches(machine, monkeypatch):
    auditor, namers, count = BRANCHES[machine]
    reached = Counter()

    def spy(original, name):
        def method(*arguments):
            reached[name(*arguments)] += 1
            original(*arguments)

        return method

    for event, name in namers.items():
        monkeypatch.setattr(auditor, event, spy(getattr(auditor, event), name))
    run_round(machine, 0, examples=60)
    del reached[None]
    assert len(reached) == count, reached
    assert min(reached.values()) >= 10, reached


@pytest.mark.parametrize("machine", BRANCHES)
def test_lingering_makes_the_guesses_shrink(machine):
    run = machine()
    run.space, run.k, run.eps = Space([(0,), (1,), (60,)], "euclidean", 1, 60), 1, 3
    run.on_start()
    run.arrive([(place, 0, 5) for place in range(3)])
    before = len(run.originals[1].guesses)
    run.linger(0)
    assert len(run.originals[1].guesses) < before
    run.arrive([(place, 0, 5) for place in range(3)])
    run.query(0)


def test_fuzz_passes(kcenter, tmp_path):
    status, out, _ = kcenter("fuzz", "--seconds", 0.1, "--seed", 3, "--algorithm", "two")
    assert (status, "PASS" in out, list(tmp_path.iterdir())) == (0, True, [])


@pytest.mark.parametrize(
    ("machine", "fault"),
    [(TwoMachine, "no promotion"), (TwoMachine, "E1 unrepaired"), (SixMachine, "orphans dropped")],
)
def test_the_machines_catch_faults(machine, fault):
    unshrunk = settings(phases=[Phase.generate], report_multiple_bugs=False)
    with planted(fault), pytest.raises((InvariantViolation, AssertionError)):
        run_state_machine_as_test(machine, settings=unshrunk)


def test_fuzz_says_how_to_repeat_a_failure(kcenter, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.fuzzing.rounds.STEPS", 2)  # less to shrink
    with edited(Edit(two.insert, "g.ell += 1", "pass")):
        status, out, _ = kcenter("fuzz", "--seconds", 60, "--seed", 1)
        again = kcenter(*out.split("To reproduce: kcenter ")[1].split())
    assert (status, "ℓ is 0" in out, "state.arrive(" in out) == (1, True, True)
    assert again[1].split("FAIL")[1] == out.split("FAIL")[1]
