"""The smallest input for each entry of proofs_notes/errata.md."""

import pytest

from kcenter_invariants import InvariantViolation
from kcenter_lifetimes import SixApprox, TwoApprox
from kcenter_lifetimes.streams import erratum_e2, remark_3_1
from kcenter_reference import six
from kcenter_reference.two_state import TwoGuess
from proofs_notes.faults import Edit, edited, planted
from tests.support.common import fed, ids, on_a_line, sets_at


def test_e1_printed_gamma_misses_radius_zero(make):
    points = on_a_line((0, 0, 5), (1, 0, 5))
    with planted("E1 unrepaired"):
        assert ids(fed(make(2, 1, 1, 1), points).query().centers) == [0]
    answer = fed(make(2, 1, 1, 1), points).query()
    assert (ids(answer.centers), answer.upper_bound) == ([0, 1], 0)


def test_e2_a_vanishing_point_moves_on_a_tie():
    def run():
        return fed(TwoApprox(1, 2, 1, 1, debug=True), erratum_e2(2).points).query(2)

    with planted("E2 unrepaired"), pytest.raises(InvariantViolation, match="had to move"):
        run()
    assert run().centers == ()


def test_e2_ties_cost_quadratically_without_the_repair():
    def calls(n):
        algo = fed(TwoApprox(2, 2, 1, 1), erratum_e2(n).points)
        algo.advance(n)
        return algo.counts.by_guess[1].distance_calls

    with planted("E2 unrepaired"):
        assert calls(60) == 60 * 59 // 2
    assert calls(60) <= 3 * 60


def test_e3_reclustering_can_change_ell():
    points = on_a_line((2, 0, 1), (0, 0, 2), (4, 0, 3))
    assert sets_at(fed(TwoApprox(2, 2, 2, 4), points[:2]), 1)["centers"] == [0]
    assert sets_at(fed(TwoApprox(2, 2, 2, 4, debug=True), points), 1)["centers"] == [2, 1]
    with planted("E3 unrepaired"), pytest.raises(InvariantViolation, match="ℓ is 1"):
        fed(TwoApprox(2, 2, 2, 4, debug=True), points)


def test_e4_a_promoted_center_is_in_its_cluster():
    def run():
        algo = fed(TwoApprox(1, 2, 3, 3, debug=True), on_a_line((0, 0, 1), (3, 0, 2)))
        algo.advance(1)
        return sets_at(algo, 1)["clusters"]

    assert run() == [[1]]
    as_printed = "self.move(c, None if c in self.home else self.D[-1])"
    with (
        edited(Edit(TwoGuess.add_center, "self.move(c, self.D[-1])", as_printed)),
        pytest.raises(InvariantViolation, match="missing from its own cluster"),
    ):
        run()


def test_e5_only_one_attractor_gets_the_new_representative():
    points = on_a_line((0, 0, 10), (3, 1, 11), (1.5, 2, 20))
    sets = sets_at(fed(SixApprox(2, 6, 1.5, 3, debug=True), points), 1)
    assert (sets["attractors"], sets["rep"]) == ([0, 1], [2, 1])


def cost_of(algo, call):
    before = algo.counts.operations
    call()
    return algo.counts.operations - before


@pytest.mark.parametrize("n", [2, 40])
def test_e6_one_update_can_delete_everything(n):
    algo = fed(TwoApprox(1, 2, 1, 1), erratum_e2(n).points)
    assert cost_of(algo, lambda: algo.advance(n)) >= n * len(algo.guesses)


@pytest.mark.parametrize("n", [2, 40])
@pytest.mark.parametrize("call", ["update", "query"])
def test_e7_a_call_pays_for_what_was_active_before_it(n, call):
    """k = 1, and at most one point is active after the call, yet its cost grows with n."""
    rows = [row for i in range(n) for row in ((0, i, i + 1), (0, i, n + 1))]
    *points, last = on_a_line(*rows, (0, n + 1, n + 2))
    algo = fed(SixApprox(1, 6, 1, 1, debug=True), points)
    action = {"update": lambda: algo.update(last), "query": lambda: algo.query(n + 1)}[call]
    assert cost_of(algo, action) >= n * len(algo.guesses)


@pytest.mark.parametrize(("k", "growth"), [(1, 2), (2, 4)])
def test_e8_remark_3_1_needs_two_centers(k, growth):
    def moves(n):
        algo = fed(TwoApprox(k, 2, 3, 6, reclustering=False), remark_3_1(n).points)
        return algo.counts.by_guess[2].moves

    assert round(moves(100) / moves(50)) == growth


def test_e9_the_promotion_scans_points_that_were_not_in_u():
    algo = fed(TwoApprox(1, 2, 1, 1), on_a_line((0, 0, 1), (0, 0, 2)))
    assert sets_at(algo, 1)["unclustered"] == []
    assert ids(algo.query(1).centers) == [1]
    assert algo.counts.cells["delete", 1].moves == 3  # into U, the old center out, out of U


def test_e10_a_point_evicted_on_arrival_can_stay_in_r():
    def sets():
        found = sets_at(fed(SixApprox(1, 6, 3, 6), on_a_line((0, 0, 1), (3, 0, 1), (6, 0, 1))), 1)
        return found["attractors"], found["representatives"]

    as_printed = Edit(six.cleanup, " or (q.t_del == t_min and q not in serving)", "")
    with edited(as_printed):
        assert sets() == ([1, 2], [0, 1, 2])
    with edited(as_printed, Edit(six.cleanup, "min(g.A, key", "min(g.A[::-1], key")):
        assert sets() == ([0, 1], [0, 1, 2])
