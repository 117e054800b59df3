"""A check that keeps going reports each bug once."""

import pytest

from kcenter_lifetimes.oracle import check
from tests.lifetimes.oracle import programs as p
from tests.support.variants import variant


def kinds(program):
    without = "long,large-k,many-guesses,large-scale,small-scale"
    report = check(program, seconds=0, keep_going=True, without=without)
    return [found.finding.kind for found in report.counterexamples]


@pytest.mark.parametrize(
    "program",
    [
        variant("two", "members die with their center"),
        pytest.param(variant("two", "late expiry"), marks=pytest.mark.slow),
        pytest.param(variant("two", "no promotion"), marks=pytest.mark.slow),
        pytest.param(variant("six", "dropped orphans"), marks=pytest.mark.slow),
        pytest.param(p.measuring(p.Greedy, lambda d: d * d), marks=pytest.mark.slow),
    ],
)
def test_one_bug_with_several_symptoms_is_one_failure(program):
    assert len(kinds(program)) == 1


@pytest.mark.slow
def test_a_bug_in_expiry_does_not_hide_one_in_choosing():
    late = p.seeing(p.Greedy, t_del=lambda t: t + 1)
    assert kinds(p.choosing(late, lambda points: points[:2])) == ["centers", "ratio"]
