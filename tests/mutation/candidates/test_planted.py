"""Real programs: bugs that show only at scale fail, and the programs they were planted in pass."""

import pytest

from kcenter_lifetimes.oracle import campaign, check
from kcenter_lifetimes.oracle.cases.limits import Limits
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.scaling import Meter
from kcenter_lifetimes.oracle.talking.candidates import connect
from tests.mutation.candidates import planted
from tests.mutation.candidates.building import compiled, source_of
from tests.mutation.candidates.mutants import changes, mutants
from tests.mutation.candidates.score import explained


def test_every_planted_bug_still_fits_the_source():
    assert len({planted.source_with(bug) for bug in planted.BUGS} - {source_of("two")}) == 15


def test_every_explained_survivor_is_still_a_mutant():
    assert explained().keys() <= {mutant.name for mutant in mutants()}


def test_only_code_is_mutated():
    line = 'int64_t n = 0;  // n < 2, "a + b"'
    assert [line[:a] + new + line[b : line.index(" //")] for a, b, new in changes(line)] == [
        "int32_t n = 0; ",
        "int16_t n = 0; ",
        "int64_t n = 1; ",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("bug", planted.WRONG_ANSWERS)
def test_a_wrong_answer_fails(bug, monkeypatch):
    """All time goes to the part of the search that finds it, with enough for a busy machine."""
    climbs, touches = bug.startswith("guesses"), bug.startswith("touching")
    shares = {
        "RANDOM": 0,
        "PAIRS": 0,
        "CLIMB": 3 * climbs,
        "TOUCHING": 4 * touches,
        "SIZES": 15 * (not touches),
    }
    for share, value in shares.items():
        monkeypatch.setattr(campaign, f"{share}_SHARE", value)
    found = check([planted.program(bug)], shrink=False).counterexample
    assert found.finding.kind in ("centers", "ratio")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bug", "workload", "words"),
    [("leak-500", "fixed", "bytes an arrival"), ("time-k-squared", "k", "its time grows")],
)
def test_a_wrong_cost_fails_and_the_right_one_passes(bug, workload, words):
    def finding(program):
        candidate, limits = connect([program], with_counts=True), Limits(points=1 << 18)
        return Meter(candidate, workload, "two", Demands(("cost",)), set(), limits).measure()[1]

    assert words in finding(planted.program(bug)).problem
    assert finding(compiled("two", source_of("two"))) is None


@pytest.mark.slow
def test_a_degree_that_is_slightly_off_fails():
    source = source_of("two").replace("3.141592653589793 / 180", "3.141592653589793 / 181")
    found = check([compiled("degree", source)], seconds=0, shrink=False).counterexample
    assert found.case.name == "two-full-circle"
