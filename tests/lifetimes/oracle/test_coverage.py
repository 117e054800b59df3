"""What a pass says that it covers, and programs that take only some streams."""

import pickle
from itertools import count, islice

import pytest

from kcenter_lifetimes import Point
from kcenter_lifetimes.oracle import check, checks
from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.cases.generated import generated_cases
from kcenter_lifetimes.oracle.cases.narrowing import REWRITES, narrowed
from kcenter_lifetimes.oracle.cases.traits import COSTLY, ON_REQUEST, TRAITS
from kcenter_lifetimes.oracle.cases.vector import window_case
from tests.lifetimes.oracle import programs as p
from tests.lifetimes.oracle.programs import Greedy
from tests.support.common import ROOT

PLAIN = window_case("two", "plain", 2, [(0, 0), (3, 0), (0, 5)])


@pytest.mark.parametrize(
    ("case", "traits"),
    [
        (PLAIN, ""),
        (PLAIN.with_places(lambda x: (x[0], 0)), "duplicates"),
        (PLAIN.with_times(lambda t: 2 * t), "gaps"),
        (PLAIN.with_times(lambda t: min(t, 3)), "non-window ties"),
        (PLAIN.with_places(lambda x: (*x, -0.5)), "fractions high-dimension negative-coordinates"),
        (PLAIN.with_places(lambda x: (x[0] + 1e9, x[1])), "float64 large-scale"),
        (PLAIN.with_ids(count(2**53)), "huge-integers large-ids sparse-ids"),
        (window_case("two", "", 9, [(0,), (1,)]), "large-k one-dimension"),
    ],
)
def test_traits(case, traits):
    assert case.about()["traits"] == traits.split()


def test_a_narrowed_stream_is_legal_and_lacks_the_traits():
    for case in islice(generated_cases("two", 3), 6):
        for left_out in [*({trait} for trait in REWRITES), set(REWRITES)]:
            narrow = narrowed(case, left_out)
            assert not narrow.traits & left_out
            assert Case.from_json(narrow.to_json()) == narrow
            assert any(isinstance(step, Query) for step in narrow.steps)


def test_a_pass_accounts_for_every_trait():
    report = check(Greedy, seconds=0, without="poles,manhattan")
    data = report.to_json()
    assert {*data["traits"], *data["not_judged"]} == {*TRAITS, "manhattan", "angular"}
    assert data["not_judged"] == {
        "long": "not reached",
        "manhattan": "left out",
        "poles": "left out",
        **dict.fromkeys(ON_REQUEST, "sent only on request"),
    }
    assert (data["ranges"]["k"], data["ranges"]["dimensions"]) == ([1, 1000], [1, 128])
    assert "long (not reached)" in str(report)
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def serving(accepts):
    numbers = count()

    def make(k, distance, guesses, metric, length, traits):
        if not accepts(next(numbers), k, metric, length, traits):
            raise NotImplementedError
        return Greedy(k, distance, guesses)

    return make


@pytest.fixture
def quick_to_give_up(monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.oracle.campaign.MAX_IN_VAIN", 10)
    monkeypatch.setattr("kcenter_lifetimes.oracle.campaign.FLOOR_SECONDS", 0.2)


@pytest.mark.parametrize(
    ("accepts", "words"),
    [
        (lambda number, *_: number == 0, "streams: 1 of 10"),
        (lambda number, *_: number < 60, "which it had served before"),
        (lambda _, k, *__: k == 1, "more than k places active: 0 of 15"),
        (lambda _, k, metric, length, traits: length < 6, "points in one stream: 5 of 20"),
    ],
)
def test_too_little_is_inconclusive(accepts, words, quick_to_give_up):
    report = check(serving(accepts), seconds=0)
    assert (report.verdict, words in "; ".join(report.doubts)) == ("inconclusive", True), report


@pytest.mark.parametrize(
    "accepts",
    [
        lambda _, k, metric, *__: metric == "haversine",
        lambda *about: "duplicates" not in about[-1] and "ties" not in about[-1],
    ],
)
def test_declining_a_metric_or_a_trait_is_fair(accepts):
    report = check(serving(accepts), seconds=0)
    assert (report.verdict, report.coverage.declined_without_cause) == ("pass", 0), report


def test_a_sliding_window_program_may_decline_in_mid_stream():
    report = check(p.Window, seconds=0)
    assert report and {"non-window", "gaps"} <= report.to_json()["not_judged"].keys(), report
    wrong = check(p.choosing(p.Window, lambda points: points[:3]), seconds=0).counterexample
    assert (len(wrong.case.points), wrong.case.dimension) == (4, 2)


def test_what_is_left_out_is_never_sent_even_while_shrinking():
    seen = []

    class Watching(p.choosing(Greedy, lambda points: points[:3])):
        def query(self, t):
            seen.append(list(self.points))
            return super().query(t)

    without = ["duplicates", "non-window", "one-dimension", "high-dimension", "gaps"]
    assert len(check(Watching, without=without, vectors=False).counterexample.case.points) == 4
    for points in seen:
        assert {len(q.location) for q in points} == {2}
        assert len({q.location for q in points}) == len(points)
        assert {(q.t_del - q.t_arr) for q in points} == {points[0].t_del - points[0].t_arr}
    assert len(seen) > 20
    assert not any(c.case.traits & {*without} for c in checks(Greedy, without=without, streams=5))


def test_with_deletes_a_program_needs_no_expiry():
    assert check(p.Dynamic, seconds=0, deletes=True)
    assert "not active" in str(check(p.Dynamic, seconds=0))


def test_a_parameter_with_a_value_of_its_own_is_left_alone():
    seen = []

    def make(k, distance, guesses, length=7, dimension=None, window=None):
        seen.append((length, dimension, window))
        return Greedy(k, distance, guesses)

    assert check(make, stream=[Point((1, 2, 3), 0, 5)], k=1)
    assert seen == [(7, 3, 5)]


def test_the_guide_lists_the_traits():
    page = (ROOT / "docs" / "oracle.md").read_text(encoding="utf-8")
    for name, meaning in TRAITS.items():
        marks = " *" * (name in COSTLY) + " †" * (name in ON_REQUEST)
        assert f"| `{name}`{marks} | {meaning} |" in page
