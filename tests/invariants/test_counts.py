import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcenter_invariants.ordering import least_h
from kcenter_lifetimes import TwoApprox
from kcenter_lifetimes.streams import generate
from tests.support.common import fed, on_a_line


@pytest.mark.parametrize("bounds", [(1, 400), (None, None)])
def test_distance_calls_equal_the_calls_of_a_counting_metric(make, bounds):
    calls = []

    def metric(a, b):
        calls.append(None)
        return abs(a[0] - b[0])

    algo = make(3, 1, *bounds, metric)
    for point in generate("line", 200, span=30).points:
        algo.update(point)
        algo.query()
    counts = algo.counts
    assert counts.distance_calls == len(calls) > 0
    assert sum(t.distance_calls for t in counts.by_guess.values()) == len(calls)
    assert sum(t.operations for t in counts.by_procedure.values()) == counts.operations


def test_debug_mode_adds_nothing_to_the_counts(make):
    points = generate("ties", 60, size=9).points
    assert fed(make(2, 2, debug=True), points).counts == fed(make(2, 2), points).counts


def test_a_count_worked_out_on_paper():
    """Three guesses, and two points at one place. Each guess measures the second once."""
    algo = fed(TwoApprox(1, 2, 1, 1), on_a_line((0, 0, 9), (0, 1, 5)))
    before = algo.counts
    assert (before.distance_calls, before.moves, before.heap_operations) == (3, 6, 2)
    assert before.stored_points == 2 + 3 * (1 + 2)
    algo.advance(9)
    assert (algo.counts.heap_operations, algo.counts.heap_levels) == (4, 1 + 2 + 2 + 1)
    assert (algo.counts.stored_points, algo.counts.peak_stored_points) == (0, 11)
    assert before.heap_operations == 2


@given(st.lists(st.integers(0, 9), max_size=12), st.booleans())
def test_least_h_against_definition_4_3(deletions, count_ties):
    def is_ordered(h):
        return all(
            earlier < later or (earlier == later and not count_ties)
            for q, later in enumerate(deletions)
            for p, earlier in enumerate(deletions[:q])
            if q - p - 1 >= h
        )

    due = next(h for h in range(13) if is_ordered(h))
    assert least_h(deletions, count_ties=count_ties) == due


def test_ties_raise_h_unless_told_not_to():
    assert (least_h([5, 5, 5]), least_h([5, 5, 5], count_ties=False)) == (2, 0)
