"""The search past the fixed streams: its sizes, its climb, and what it takes for a failure."""

import itertools
import json
import math
import random
import subprocess
import time
from collections import Counter

import pytest

from kcenter_lifetimes import InputError, Point
from kcenter_lifetimes.oracle import Report, check, checks
from kcenter_lifetimes.oracle.campaign import Campaign
from kcenter_lifetimes.oracle.cases.generated import pair_case
from kcenter_lifetimes.oracle.cases.limits import Limits
from kcenter_lifetimes.oracle.cases.planted import planted
from kcenter_lifetimes.oracle.cases.schedules import Recipe
from kcenter_lifetimes.oracle.cases.traits import COSTLY, ON_REQUEST
from kcenter_lifetimes.oracle.cases.vector import window_case
from kcenter_lifetimes.oracle.explaining.cliffs import Cliff
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.judging.screen import screened
from kcenter_lifetimes.oracle.reporting.coverage import Coverage
from kcenter_lifetimes.oracle.searching.ladders import AIMS, NORMS, Ladders, on_log_scale
from kcenter_lifetimes.oracle.talking.candidates import connect
from tests.lifetimes.oracle import programs as p
from tests.lifetimes.oracle.programs import Farthest, Greedy
from tests.lifetimes.oracle.test_processes import GONZALEZ, python
from tests.support.common import KCENTER

LONG = planted("long", "two", Recipe(3, 1500, queries=40), None, ON_REQUEST)


@pytest.fixture
def paced(monkeypatch):
    """The clock moves by the program's work alone, so a search is the same on any machine."""
    work = Counter()
    monkeypatch.setattr(time, "monotonic", lambda: work.total() / 20_000)

    def on_the_clock(base):
        class Paced(base):
            def update(self, point):
                work["updates"] += 1
                super().update(point)

            def query(self, t):
                work["queries"] += 10 + len(self.points) * min(self.k, len(self.points)) / 20
                return super().query(t)

        return Paced

    return on_the_clock


def campaign_for(implementation, timeout=20, left_out=ON_REQUEST):
    candidate = connect(implementation, with_counts=False, timeout=timeout)
    report = Report(candidate.name, "two", Demands(), 0, coverage=Coverage(left_out))
    return Campaign(candidate, report, "two"), report, candidate


def after_the_long_stream(code, times=1):
    campaign, report, candidate = campaign_for(python(code))
    try:
        outcomes = [campaign._screen(LONG, math.inf) for _ in range(times)]
    finally:
        candidate.close()
    return outcomes, report


def at_each_request(line):
    return GONZALEZ.replace("    reply: dict", f"    {line}\n    reply: dict")


def test_sizes_are_drawn_on_a_log_scale_and_just_past_powers_of_two():
    rng = random.Random(0)
    sizes = Counter(on_log_scale(rng, 2**18 + 2) for _ in range(5000))
    assert all(sizes[2**power + 1] > 20 for power in range(18))
    octaves = Counter(size.bit_length() for size in sizes.elements())
    assert all(200 < octaves[bits] < 400 for bits in range(4, 19))


@pytest.mark.parametrize("higher", [0, 1])
def test_a_fast_program_gets_to_the_top_of_every_ladder(higher):
    ladders, most = Ladders(0, 36, Limits(), higher), Counter()
    for _ in range(600):
        _, r = ladders.next(36, ON_REQUEST, [*NORMS, "matrix", "haversine"])
        crowd = max((crowd.size for crowd in r.crowds), default=0)
        most |= Counter(arrivals=r.arrivals, active=crowd, k=r.k, axes=r.dimension, jump=r.jump)
        ladders.passed(0.01)
    tops = {"arrivals": 18, "active": 17, "k": 11, "axes": 12, "jump": 11}
    assert [name for name, top in tops.items() if most[name] <= 2 ** (top + higher)] == []
    assert all(ladders._ladders[name].reached == top + higher for name, (top, _) in AIMS.items())


def test_a_slow_program_is_told_what_it_did_not_reach(paced):
    report = check(paced(Farthest), seconds=0.2, vectors=False)
    arrivals = report.to_json()["reached"]["arrivals"]
    assert report and 20 < arrivals < 2**14
    assert f"Reached    {arrivals:,} arrivals" in str(report)
    assert "Short of   262,144 arrivals" in str(report)


@pytest.mark.slow
def test_a_long_failure_reads_like_a_short_one(paced):
    report = check(paced(p.stopping_after(Farthest, 700)), seconds=4, vectors=False)
    assert "passes with 700 arrivals, and fails with 701" in report.counterexample.threshold
    assert len(str(report).splitlines()) < 25


def test_stated_limits_are_kept_and_reached(paced):
    class Small(Farthest):
        taken = 0

        def update(self, point):
            self.taken += 1
            assert self.k <= 5 and self.taken <= 90
            assert isinstance(point.location, int) or len(point.location) <= 3
            super().update(point)

    report = check(paced(Small), seconds=0.4, max_k=5, max_dimensions=3, max_points=90)
    reached = report.to_json()["reached"]
    assert report and [reached[name] for name in ("centers", "dimensions", "arrivals")] == [
        5,
        3,
        90,
    ]
    assert "Short of" not in str(report) and "k at most 5" in str(report)
    with pytest.raises(InputError, match="past the stated limit on k"):
        check(Small, stream=[Point((0,), 0, 1)], k=6, max_k=5)


class Coarse(Greedy):
    """Its guesses are 1 + 0.55ε apart, where 1 + ε/2 is needed."""

    def __init__(self, k, distance, eps, d_min, d_max):
        step = 1 + 0.55 * eps
        count = math.ceil(math.log(3 * d_max / d_min, step)) + 1
        super().__init__(k, distance, [d_min / 3 * step**i for i in range(count)])


def test_the_climb_finds_a_ratio_that_is_only_just_too_high(paced):
    campaign, report, _ = campaign_for(paced(Coarse))
    report.coverage.judged["euclidean"] = 1
    campaign._climb(0, 1)
    found = report.counterexample
    assert (found.finding.kind, found.case.is_fair()) == ("ratio", True)


@pytest.mark.parametrize("without", [(), ("ties", "one-dimension"), ("non-window", "large-scale")])
def test_the_climb_nears_the_ratio_with_fair_streams_that_lack_what_is_left_out(paced, without):
    campaign, report, _ = campaign_for(paced(Greedy), left_out=ON_REQUEST | set(without))
    report.coverage.judged["euclidean"] = 1
    sent, run = [], campaign.run
    campaign.run = lambda case, *rest: sent.append(case) or run(case, *rest)
    campaign._climb(0, 0.2)
    ratio, allowed = report.coverage.climbed
    assert 0.98 * allowed < ratio <= allowed and len(sent) > 50
    assert all(case.is_fair() and not case.traits & report.coverage.left_out for case in sent)


def test_a_program_may_decline_a_long_stream_in_the_middle():
    declining = GONZALEZ.replace('== "update":', '== "update" and request["id"] < 999:')
    outcomes, report = after_the_long_stream(declining, times=2)
    assert (outcomes, report.counterexamples) == (["unsupported"] * 2, [])


def test_a_program_that_needs_one_request_at_a_time_gets_that():
    """It takes whatever one read gives for one request."""
    naive = GONZALEZ.replace("in sys.stdin:", 'in iter(lambda: os.read(0, 1 << 16), b""):')
    outcomes, report = after_the_long_stream(naive, times=2)
    assert (outcomes[-1], report.counterexamples) == ("passed", [])


def test_a_failure_that_does_not_repeat_is_told_but_does_not_count(tmp_path):
    once = f"if request.get('id') == 999 and not os.path.exists(p := {str(tmp_path / 'once')!r}):"
    _, report = after_the_long_stream(at_each_request(f"{once} open(p, 'w'); k = 1"))
    assert (report.counterexamples, report.tally["unrepeated"]) == ([], 1)


def test_a_suspicion_that_there_is_no_time_to_confirm_is_no_pass(monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.oracle.explaining.confirming.CONFIRM_SECONDS", 0)
    _, report = after_the_long_stream(at_each_request("k = 1 if request.get('id') == 999 else k"))
    assert (report.verdict, "time ran out" in report.doubts[-1]) == ("inconclusive", True)


def test_a_missing_flush_shows_though_requests_go_ahead():
    only_ok = GONZALEZ.replace("flush=True", 'flush="ok" in reply')
    candidate = connect(["env", "-u", "PYTHONUNBUFFERED", *python(only_ok)], with_counts=False)
    finding, _ = screened(candidate, LONG, False, patience=0.5)
    assert (finding.kind, finding.step) == ("hang", LONG.query_steps[0])


class Spinning(Farthest):
    """It never ends a query that finds the places 0, 7 and 7."""

    def solve(self, points):
        while [q.location[0] for q in points[-3:]] == [0, 7, 7]:
            pass
        return super().solve(points)


class Crawling(Farthest):
    def solve(self, points):
        while self.k > 8:
            pass
        return super().solve(points)


@pytest.mark.parametrize(("program", "fails"), [(Spinning, True), (Crawling, False)])
def test_an_endless_loop_fails_where_it_needs_nothing_costly(program, fails):
    campaign, report, _ = campaign_for(program, timeout=0.3)
    campaign.run(window_case("two", "costly", 12, [(x, 0, 0) for x in (5, 3, 9, 0, 7, 7)]))
    found = [
        (f.finding.kind, len(f.case.points), f.case.traits & COSTLY) for f in report.counterexamples
    ]
    assert found == [("hang", 3, set())] * fails


def at_the_cliff(is_silent, recipe):
    """The verdict on a program that is instant, or else spins for as long as this says."""

    class Steep(Farthest):
        def solve(self, points):
            firsts = list({q.location: q for q in points}.values())
            end = time.process_time() + is_silent(self.k, firsts)
            while time.process_time() < end:
                pass
            return firsts[: self.k]

    def make(recipe):
        return planted(str(next(draws)), "two", recipe, None, ON_REQUEST)

    draws, candidate = itertools.count(), connect(Steep, with_counts=False, timeout=0.05)
    return Cliff(candidate, False, recipe, make, ON_REQUEST).loop(make(recipe))


@pytest.fixture
def cpu_clock(monkeypatch):
    monkeypatch.setattr(time, "monotonic", time.process_time)
    for name, seconds in {"HASTE": 0.03, "INSTANT": 0.15, "THIN_SECONDS": 1}.items():
        monkeypatch.setattr(f"kcenter_lifetimes.oracle.explaining.cliffs.{name}", seconds)


@pytest.mark.slow
def test_a_loop_from_some_size_on_fails_at_that_size(cpu_clock):
    case, finding = at_the_cliff(lambda k, _: math.inf if k >= 32 else 0, Recipe(100, 9))
    assert (case.k, finding.kind) == (32, "hang")


@pytest.mark.slow
@pytest.mark.parametrize(
    "seconds",
    [
        lambda k, places: k**4 / 1e7,
        lambda k, places: 2.0 ** (k - 40),
        lambda k, places: k**4 / 1e7 * (len(places) >= k),
        lambda k, places: math.inf if any(q.t_arr > 1e5 for q in places) else 0,
    ],
    ids=["steep", "exponential", "short cut", "large times"],
)
def test_a_program_that_is_only_slow_has_no_cliff(cpu_clock, seconds):
    assert at_the_cliff(seconds, Recipe(100, 9, relabelled=True)) is None


def test_a_distance_that_is_a_little_short_shows_in_a_pair_of_places():
    def failures(program):
        candidate = connect(program, with_counts=False)
        return sum(bool(run_case(candidate, case, Demands())[0]) for case in cases)

    cases = [pair_case("six", str(i), metric) for i in range(9) for metric in (*NORMS, "haversine")]
    cases = [case for case in cases if case.is_fair()]
    assert failures(Greedy) == 0 < failures(p.measuring(Greedy, lambda d: 0.9 * d))


def test_angles_are_sent_only_on_request():
    def angular(with_):
        cases = (one.case for one in checks(Farthest, with_=with_, streams=70))
        return [case for case in cases if case.metric == "angular" and len(case.points) < 40]

    def failures(program):
        candidate = connect(program, with_counts=False)
        return sum(bool(run_case(candidate, case, Demands())[0]) for case in cases)

    cases = angular("angular")
    assert (angular("all"), failures(Greedy)) == ([], 0)
    assert failures(lambda k, metric, guesses: Greedy(k, math.dist, guesses)) > 0
    assert failures(p.measuring(Greedy, lambda angle: 1 - math.cos(angle))) > 0


def test_serve_knows_angles():
    requests = [
        {"op": "init", "k": 2, "metric": "angular", "d_min": 0.1, "d_max": 4},
        *(
            {"op": "update", "id": i, "x": x, "t_arr": 0, "t_del": 9}
            for i, x in enumerate([[1, 0], [900, 0], [1, 1]])
        ),
        {"op": "query", "t": 0},
    ]
    lines = "".join(json.dumps(request) + "\n" for request in requests)
    served = subprocess.run([*KCENTER, "serve"], input=lines, capture_output=True, text=True)
    assert sorted(json.loads(served.stdout.splitlines()[-1])["centers"]) in ([0, 2], [1, 2])


def test_some_small_streams_have_small_ids_that_come_again_in_their_low_bits():
    ids = [{q.id for q in one.case.points} for one in checks(Farthest, streams=70)]
    assert any({i, 2**32 + i} <= labels for labels in ids for i in range(8))
