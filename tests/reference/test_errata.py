"""A small input for each entry of proofs_notes/errata.md."""

import math

import pytest

from kcenter_invariants import InvariantViolation
from kcenter_lifetimes import Point, SixApprox, TwoApprox
from kcenter_reference import item, six
from kcenter_reference.two_state import TwoGuess
from proofs_notes.faults import FAULTS, Edit, edited, planted
from tests.support.common import fed, ids, on_a_line, sets_at


def legal(*rows):
    """Points that the paper allows: whole times, one arrival at a time, and no place twice."""
    places, arrivals, deletions = zip(*rows, strict=True)
    assert len(set(places)) == len(set(arrivals)) == len(rows)
    assert all(type(t) is int and t >= 0 for t in arrivals + deletions)
    return on_a_line(*rows)


def all_one_apart(a, b):
    return float(a != b)


def cost_of(algo, call):
    before = algo.counts.operations
    call()
    return algo.counts.operations - before


@pytest.mark.parametrize("rows", [[(0, 1, 5), (0, 2, 5)], [(0, 1, 5), (3, 1, 5)], [(0, 1, 2.5)]])
def test_an_input_that_the_paper_rules_out_is_noticed(rows):
    with pytest.raises(AssertionError):
        legal(*rows)


def test_e1_printed_gamma_misses_radius_zero(make):
    points = legal((0, 0, 5), (1, 1, 5))
    with planted("E1 unrepaired"):
        assert ids(fed(make(2, 1, 1, 1), points).query().centers) == [0]
    answer = fed(make(2, 1, 1, 1), points).query()
    assert (ids(answer.centers), answer.upper_bound) == ([0, 1], 0)


@pytest.mark.parametrize(
    ("k", "rows", "queue"),
    [
        (1, [(0, 0, 9), (1, 1, 9)], []),
        (2, [(0, 0, 3), (2, 1, 9), (4, 2, 9)], [Edit(item.expiry, "p.seq)", "-p.seq)")]),
    ],
    ids=["earliest first", "latest first"],
)
def test_e2_a_vanishing_point_moves_on_a_tie(k, rows, queue):
    def run():
        return fed(TwoApprox(k, 2, 1, 4, debug=True), legal(*rows)).query(9)

    with (
        edited(*FAULTS["E2 unrepaired"], *queue),
        pytest.raises(InvariantViolation, match="had to move"),
    ):
        run()
    assert run().centers == ()


def test_e2_lemma_3_7_fails_on_a_tie(monkeypatch):
    def run():
        return fed(TwoApprox(1, 2, 1, 2, debug=True), legal(*[(i, i, 3) for i in range(3)]))

    assert run().query(3).centers == ()
    monkeypatch.setattr("kcenter_invariants.two_checks.check_moves_persistent", lambda *_: None)
    with planted("E2 unrepaired"), pytest.raises(InvariantViolation, match="3 center deletions"):
        run().query(3)


def test_e2_ties_cost_quadratically_without_the_repair():
    def calls(n):
        algo = fed(TwoApprox(2, 2, 1, n - 1), legal(*[(i, i, n) for i in range(n)]))
        algo.advance(n)
        return algo.counts.by_guess[algo.guesses[-1]].distance_calls

    with planted("E2 unrepaired"):
        assert calls(60) == 60 * 59 // 2
    assert calls(60) <= 3 * 60


def test_e3_reclustering_can_change_ell():
    points = legal((2, 0, 3), (0, 1, 4), (4, 2, 5))
    assert sets_at(fed(TwoApprox(2, 2, 2, 4), points[:2]), 1)["centers"] == [0]
    assert sets_at(fed(TwoApprox(2, 2, 2, 4, debug=True), points), 1)["centers"] == [2, 1]
    with planted("E3 unrepaired"), pytest.raises(InvariantViolation, match="ℓ is 1"):
        fed(TwoApprox(2, 2, 2, 4, debug=True), points)


def test_e4_a_promoted_center_is_in_its_cluster():
    def run():
        algo = fed(TwoApprox(1, 2, 3, 3, debug=True), legal((0, 0, 2), (3, 1, 3)))
        algo.advance(2)
        return sets_at(algo, 1)["clusters"]

    assert run() == [[1]]
    as_printed = "self.move(c, None if c in self.home else self.D[-1])"
    with (
        edited(Edit(TwoGuess.add_center, "self.move(c, self.D[-1])", as_printed)),
        pytest.raises(InvariantViolation, match="missing from its own cluster"),
    ):
        run()


def test_e5_only_one_attractor_gets_the_new_representative():
    points = legal((0, 0, 10), (3, 1, 11), (1.5, 2, 20))
    sets = sets_at(fed(SixApprox(2, 6, 1.5, 3, debug=True), points), 1)
    assert (sets["attractors"], sets["rep"]) == ([0, 1], [2, 1])


@pytest.mark.parametrize("m", [2, 200])
def test_e6_one_insertion_and_one_deletion_can_scan_everything(m):
    *points, last = legal((0, 0, m), *[(i, i, m + i) for i in range(1, m + 1)])
    algo = fed(TwoApprox(1, 2, 1, 1, all_one_apart), points)
    assert len(sets_at(algo, 0.25)["unclustered"]) == m - 1
    assert cost_of(algo, lambda: algo.update(last)) >= 2 * m
    assert (len(algo.guesses), len(sets_at(algo, 1)["clusters"][0])) == (3, m)


@pytest.mark.parametrize("m", [2, 60])
@pytest.mark.parametrize("call", ["update", "query"])
def test_e7_a_call_pays_for_what_was_active_before_it(m, call):
    """k = 1, and one or two points are active after the call, yet its cost grows with m."""
    rows = [(t, t, 2 * m + t if t % 2 else t + 2) for t in range(2 * m)]
    *points, last = legal(*rows, (2 * m, 4 * m - 2, 4 * m))
    algo = fed(SixApprox(1, 6, 1, 1, all_one_apart, debug=True), points)
    assert len(sets_at(algo, 1)["representatives"]) == m
    action = {"update": lambda: algo.update(last), "query": lambda: algo.query(4 * m - 2)}[call]
    assert cost_of(algo, action) >= 2 * m
    assert len(algo.guesses) == 3 > len(sets_at(algo, 1)["representatives"])


@pytest.mark.parametrize(("k", "growth"), [(1, 2), (2, 4)])
def test_e8_remark_3_1_needs_two_centers(k, growth):
    def moves(n):
        """The remark's own stream and distances, for γ = 2."""

        def d(a, b):
            return 0 if a == b else (5, 3, 0.2)[(1 < a <= n) + (1 < b <= n)]

        lives = [n + 1, *[2 * n - 1] * (n - 1), *[2] * n]
        points = [Point(t, t, t + life) for t, life in enumerate(lives, 1)]
        return fed(TwoApprox(k, 2, 0.2, 5, d, reclustering=False), points).counts.by_guess[2].moves

    assert round(moves(100) / moves(50)) == growth


def test_e9_the_promotion_scans_points_that_were_not_in_u():
    algo = fed(TwoApprox(1, 2, 1, 1), legal((0, 0, 2), (1, 1, 3)))
    assert sets_at(algo, 1)["unclustered"] == []
    assert ids(algo.query(2).centers) == [1]
    assert algo.counts.cells["delete", 1].moves == 3  # into U, the old center out, out of U


def test_e10_a_point_evicted_on_arrival_can_stay_in_r():
    def sets():
        found = sets_at(fed(SixApprox(1, 6, 3, 6), legal((0, 0, 3), (3, 1, 3), (6, 2, 3))), 1)
        return found["attractors"], found["representatives"]

    with edited(Edit(six.cleanup, "min(g.A, key", "min(g.A[::-1], key")):
        assert sets() == ([0, 1], [0, 1])
        with planted("E11 unrepaired"):
            assert sets() == ([0, 1], [0, 1, 2])


@pytest.mark.parametrize("n", [3, 40])
@pytest.mark.parametrize(
    "times",
    [lambda i, n: (i, n), lambda i, n: (i, math.inf), lambda i, n: (0, 10)],
    ids=["one deletion time", "never deleted", "a window with one timestamp"],
)
def test_e11_tied_orphans_fill_r(n, times):
    def run():
        points = on_a_line(*[(3 * i, *times(i, n)) for i in range(n)])
        algo = fed(SixApprox(1, 6, 3, 3 * n), points)
        return sets_at(algo, 1)["representatives"], algo.query()

    with planted("E11 unrepaired"):
        kept, answer = run()
    assert kept == list(range(n))
    assert run() == ([n - 2, n - 1], answer)
