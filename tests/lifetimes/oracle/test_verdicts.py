"""The oracle catches wrong implementations, and accuses no right one."""

import random
import re
from itertools import islice

import pytest
from hypothesis import Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from kcenter_lifetimes import SixApprox, TwoApprox
from kcenter_lifetimes.exact import UndecidedError, gonzalez, optimum
from kcenter_lifetimes.oracle import CandidateMachine, check, checks, parametrize_with_checks
from kcenter_lifetimes.oracle.cases.generated import FAMILIES, generated_cases
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.guarantee import check_guarantee
from kcenter_lifetimes.oracle.judging.judge import Demands, run_case
from kcenter_lifetimes.oracle.talking.candidates import connect
from tests.support.common import brute_force, radius
from tests.support.variants import variant


@pytest.mark.parametrize(
    ("algorithm", "bug", "level"),
    [
        ("two", "printed Γ", "guarantee"),
        ("two", "no promotion", "guarantee"),
        ("two", "< for ≤", "exact"),
        ("two", "t_del-only ties", "exact"),
        ("two", "nearest cluster", "state"),
        ("six", "dropped orphans", "guarantee"),
        ("six", "the oldest is evicted", "exact"),
    ],
)
def test_generated_streams_alone_find_bugs_too(algorithm, bug, level):
    report = check(variant(algorithm, bug), level=level, seconds=60, vectors=False)
    assert len(report.counterexample.case.points) <= 8


class FromScratch:
    def __init__(self, k, metric):
        self.k, self.metric, self.points = k, metric, []

    def update(self, point):
        self.points.append(point)

    def query(self, t):
        self.points = [p for p in self.points if p.t_del > t]
        random.Random(t).shuffle(self.points)
        return [self.points[i] for i in self.solve([p.location for p in self.points]).centers]

    def solve(self, places):
        return gonzalez(places, self.k, self.metric)


class Exact(FromScratch):
    def solve(self, places):
        return optimum(places, self.k, self.metric)


DEAR = "many-guesses,small-scale,high-dimension,large-k"
"""Left to the tests of `kcenter serve`, which sends them to the reference at every level."""
RIGHT = [
    (FromScratch, "two", "guarantee", 2),
    (FromScratch, "six", "guarantee", None),
    (Exact, "two", "guarantee", 1),
    (TwoApprox, "two", "all", None),
    (SixApprox, "six", "all", None),
    (variant("two"), "two", "all", None),
    (variant("six"), "six", "all", None),  # line 6.6 as printed
    (variant("six", "tied orphans go"), "six", "all", None),
    (variant("two", "members move last first"), "two", "state,cost", None),
    (variant("two", "Equation 2 without U"), "two", "state", None),
    (variant("six", "the last attractor takes it"), "six", "state,cost", None),
    (variant("six", "ties evict the newest"), "six", "state,cost", None),
    (variant("six", "R is scanned backwards"), "six", "state,cost", None),
]


@pytest.mark.parametrize(("right", "algorithm", "level", "ratio"), RIGHT)
def test_no_false_accusation(right, algorithm, level, ratio):
    candidate, demands = connect(right, with_counts=True), Demands.of(level, ratio)
    assert check(right, algorithm, level, ratio=ratio, seconds=0, without=DEAR)
    for case in islice(generated_cases(algorithm, len(level)), len(FAMILIES)):
        if len(case.points) > 100:
            continue
        finding, tally = run_case(candidate, case, demands)
        assert (finding, tally["undecided"], tally["queries"] > 0) == (None, 0, True)


def test_a_costly_candidate_is_told_why():
    report = check(variant("two", "t_del-only ties"), level="cost", seconds=0)
    assert (report.counterexample.finding.kind, "E2" in str(report)) == ("cost", True)


def test_a_tighter_ratio_is_held_to():
    assert check(FromScratch, ratio=1.2, seconds=60).counterexample.finding.kind == "ratio"


@pytest.mark.parametrize("tiny", [True, False])
def test_the_guarantee_agrees_with_brute_force(monkeypatch, tiny):
    monkeypatch.setattr("kcenter_lifetimes.exact.solver.is_tiny", lambda n, k: tiny)
    rng, verdicts = random.Random(0), set()

    def d(a, b):
        return abs(a[0] - b[0]) + abs(a[1] - b[1])

    for _ in range(150):
        places = [(rng.randint(0, 9), rng.randint(0, 9)) for _ in range(9)]
        k, ratio = rng.randint(1, 3), rng.choice([1, 1.5, 2])
        centers = rng.sample(range(9), k)
        due = radius(places, [places[i] for i in centers], d) <= ratio * brute_force(places, k, d)
        try:
            check_guarantee(centers, dict(enumerate(places)), k, "manhattan", ratio)
        except Finding:
            assert not due
        else:
            assert due
        verdicts.add(due)
    assert verdicts == {True, False}


def test_the_same_seed_gives_the_same_fair_streams(algorithm):
    first, again, other = (list(islice(generated_cases(algorithm, s), 20)) for s in (5, 5, 6))
    assert first == again != other
    assert all(case.is_fair() for case in first)


@pytest.mark.parametrize(("level", "words"), [("state", "its state"), ("cost", "distance_calls")])
def test_what_cannot_be_judged_is_inconclusive(level, words):
    report = check(FromScratch, level=level, seconds=0)
    assert (report.verdict, bool(report), words in str(report)) == ("inconclusive", False, True)
    assert b"<error" in report.to_junit()


def test_an_undecided_query_is_no_pass(monkeypatch):
    def give_up(*_):
        raise UndecidedError

    monkeypatch.setattr("kcenter_lifetimes.oracle.judging.guarantee._better_cover", give_up)
    assert check(FromScratch, seconds=0).verdict == "inconclusive"


def test_a_crash_comes_with_its_traceback():
    class Crashes(FromScratch):
        def update(self, point):
            self.points.append(1 / (2 - len(self.points)) and point)

    report = check(Crashes)
    assert (len(report.counterexample.case.points), "in update" in str(report)) == (3, True)


@parametrize_with_checks(TwoApprox, level="exact", streams=2, without=f"long,{DEAR}")
def test_the_pytest_helper(check):
    assert re.fullmatch(r"[\w-]+", check.id)
    check()


def test_a_failed_check_reads_well():
    with pytest.raises(AssertionError, match="center 0 is not active"):
        next(checks(variant("two", "late expiry")))()


class Machine(CandidateMachine):
    implementation, algorithm, level = variant("six"), "six", "all"


TestMachine = Machine.TestCase
TestMachine.settings = settings(max_examples=15)


def test_a_users_machine_finds_a_bug():
    wrong = type("Wrong", (Machine,), {"implementation": variant("six", "late expiry")})
    with pytest.raises(AssertionError, match="not active"):
        run_state_machine_as_test(wrong, settings=settings(phases=[Phase.generate]))
