"""The auditors, against faults planted in the running reference."""

import pickle
import subprocess
import sys

import pytest

from kcenter_invariants import InvariantViolation, NotAMetricError, bounds
from kcenter_lifetimes import BrokenInstanceError, Point, SixApprox, TwoApprox
from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.streams import generate, orphans, remark_3_1
from kcenter_reference import six, two
from kcenter_reference.ours.instances import TwoInstance
from kcenter_reference.two_state import Cluster
from proofs_notes.faults import FAULTS, Edit, edited
from tests.support.common import ROOT, fed, on_a_line


def exercise(algorithm, k=2, streams=None):
    for stream in streams or (generate("line", 60, seed, span=15, size=6) for seed in range(9)):
        algo = ALGORITHMS[algorithm](k, **stream.arguments(algorithm, 2), debug=True)
        for point in stream.points:
            algo.query(point.t_arr)
            algo.update(point)
            algo.query()


def slowed(function, line, extra):
    return [Edit(function, line, f"{line}; S.observer.scanned({extra})")]


def entering(procedure):
    return f'S.observer.enter("{procedure}", g.gamma)'


CASES = [
    ("two", "Lemma 3.2", FAULTS["no promotion"]),
    ("two", "Lemma 3.4", FAULTS["shortest-lived promoted"]),
    ("two", "Lemma D.1|Equation 2", FAULTS["shortest-lived in line 4.9"]),
    ("two", "Equation 2", [Edit(two.insert, "reclustering(S, g)", "pass")]),
    ("two", "counters", [Edit(Cluster.count, "self.persistent += change", "pass")]),
    ("two", "queue", [Edit(two.update, "t_del <= t:", "t_del < t:")]),
    ("two", "left Q too early", [Edit(two.update, "t_del <= t:", "t_del <= t + 1:")]),
    ("two", "queue", [Edit(TwoInstance.query, "self.advance(t)", "pass")]),
    ("two", "partition", [Edit(two.update, "insert(S, p, g)", "pass")]),
    ("two", "Theorem 3.3", [Edit(two.query, "list(g.C)", "g.C[:1]")]),
    ("two", "Proposition 3.5", slowed(two.reclustering, entering("reclustering"), 20)),
    ("two", "Proposition 3.6", slowed(two.insert, entering("insert"), 1)),
    ("two", "Proposition 3.8", slowed(two.delete, entering("delete"), 40)),
    ("two", "Theorem 3.9", [Edit(two.update, "push(p)", "push(p); S.observer.heap_used(2**999)")]),
    ("two", "Theorem 3.10", slowed(two.query, entering("query"), 9)),
    ("six", "Lemma 4.1", FAULTS["orphans dropped"]),
    ("six", "representatives", FAULTS["shorter-lived representative"]),
    ("six", "attractors", [Edit(six.update, "cleanup(S, g)", "g.A[S.k + 1 :] or cleanup(S, g)")]),
    ("six", "passed over a guess", [Edit(six.update, "in S.Gamma:", "in list(S.Gamma)[1:]:")]),
    ("six", "Theorem 4.2", [Edit(six.query, "return g.gamma, C", "return g.gamma, C[:1]")]),
    ("six", "Theorem 4.5", slowed(six.update, entering("update"), 9)),
    ("six", "Theorem 4.6", slowed(six.query, "g.remove_expired(t)", 9)),
]


@pytest.mark.parametrize(("algorithm", "words", "edits"), CASES, ids=[case[1] for case in CASES])
def test_a_planted_fault_is_caught(algorithm, words, edits):
    with edited(*edits), pytest.raises(InvariantViolation, match=words) as caught:
        exercise(algorithm)
    assert caught.value.step is not None


@pytest.mark.parametrize(
    ("algorithm", "bound", "words"),
    [
        ("two", "two_stored_points", "Theorem 3.11"),
        ("two", "two_guess_distance_calls", "Theorem 3.9"),
        ("six", "six_stored_points", "Theorem 4.7"),
        ("six", "six_update_distance_calls", "Theorem 4.5"),
        ("six", "six_query_distance_calls", "Theorem 4.6"),
    ],
)
def test_bounds_that_other_checks_imply_are_enforced_too(monkeypatch, algorithm, bound, words):
    true_bound = getattr(bounds, bound)
    monkeypatch.setattr(bounds, bound, lambda *arguments: true_bound(*arguments) // 10)
    with pytest.raises(InvariantViolation, match=words):
        exercise(algorithm)


def test_lemma_d_1_and_3_7_are_wired_in():
    exercise("two", streams=[generate("line", 60, span=15, size=6)])
    all_points = "g.gamma, i, list(g.home))"
    with (
        edited(Edit(two.reclustering, "g.gamma, i, U_prime)", all_points)),
        pytest.raises(InvariantViolation, match=r"Lemma D\.1"),
    ):
        exercise("two", 3)
    twice = "S.observer.center_expires(g.gamma, i, g.ell)"
    with (
        edited(Edit(two.delete, twice, f"{twice}; {twice}")),
        pytest.raises(InvariantViolation, match=r"Lemma 3\.7"),
    ):
        exercise("two")


def test_lemma_4_4_uses_the_measured_h(monkeypatch):
    exercise("six", streams=[orphans(80, 30)])
    monkeypatch.setattr("kcenter_invariants.ordering.OrderMeter.add", lambda *_: None)
    with pytest.raises(InvariantViolation, match=r"Lemma 4\.4"):
        exercise("six", streams=[orphans(80, 30)])


def test_remark_3_1_breaks_the_bound_without_reclustering():
    def cost(reclustering):
        algo = TwoApprox(2, 2, 3, 6, debug=True, reclustering=reclustering)
        return fed(algo, remark_3_1(60).points).counts.cells["delete", 2].operations

    assert cost(True) <= bounds.delete_operations(120, 2) < cost(False)


def test_a_violation_names_everything_and_stops_the_instance():
    algo = TwoApprox(1, 2, 3, 3, debug=True)
    with edited(*FAULTS["no promotion"]), pytest.raises(InvariantViolation) as caught:
        fed(algo, [Point(0, 0, 1, "a"), Point(3, 0, 2, "b\x1b[2J")]).advance(1)
    violation = caught.value
    assert (violation.lemma, violation.guess, violation.step) == ("Lemma 3.2", 1, 3)
    assert [p.payload.id for p in violation.points] == ["b\x1b[2J"]
    assert "guess 1, step 3" in str(violation)
    assert "\x1b" not in str(violation)
    assert str(pickle.loads(pickle.dumps(violation))) == str(violation)
    with pytest.raises(BrokenInstanceError):
        algo.query()


def test_squared_distances_are_called_no_metric(make):
    algo = make(1, metric=lambda a, b: (a[0] - b[0]) ** 2, debug=True)
    with pytest.raises(NotAMetricError, match="triangle inequality") as caught:
        fed(algo, on_a_line((0, 0, 9), (10, 1, 8), (5, 2, 7))).query()
    assert sorted(p.x for p in caught.value.points) == [(0,), (5,), (10,)]


def test_a_broken_lemma_4_1_is_blamed_on_the_metric_through_an_expired_attractor():
    table = {frozenset("ab"): 1, frozenset("ac"): 1, frozenset("bc"): 9}
    algo = SixApprox(1, 6, 1, 9, lambda p, q: table.get(frozenset(p + q), 0), debug=True)
    with pytest.raises(NotAMetricError) as caught:
        fed(algo, [Point("a", 0, 3), Point("b", 1, 9), Point("c", 2, 8)])
    assert sorted(p.x for p in caught.value.points) == ["a", "b", "c"]


def test_the_environment_turns_it_on_even_under_python_o():
    code = (
        "from proofs_notes.faults import planted; from kcenter_lifetimes import *\n"
        "with planted('no promotion'):\n"
        "    algo = TwoApprox(1); algo.update(Point(0, 0, 1)); algo.update(Point(3, 0, 2))\n"
        "    algo.advance(1)"
    )
    for value, caught in (("1", True), ("0", False)):
        done = subprocess.run(
            [sys.executable, "-O", "-c", code],
            cwd=ROOT,
            env={"KCENTER_DEBUG": value},
            capture_output=True,
            text=True,
        )
        assert ("InvariantViolation: Lemma 3.2" in done.stderr) == caught
