"""The count of distance calls must be high enough to be true."""

import pytest

from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.calls import CallBudget


def after_five_points(k, places):
    budget = CallBudget(Case("five", "two", k, 2, 1, 9, "euclidean", ()))
    for _ in range(5):
        budget.add_update()
        budget.check(0)  # it may wait for the query
    budget.add_query(1, 5, places=places)
    return budget


@pytest.mark.parametrize(("k", "places", "needed"), [(2, 5, 3), (4, 5, 1), (2, 2, 0), (1, 5, 0)])
def test_each_place_beyond_k_needs_a_distance(k, places, needed):
    after_five_points(k, places).check(needed)
    if needed:
        with pytest.raises(Finding, match="too few"):
            after_five_points(k, places).check(needed - 1)


def test_a_total_cannot_fall():
    budget = after_five_points(2, 5)
    budget.check(9)
    with pytest.raises(Finding, match="fell from 9 to 8"):
        budget.check(8)
