"""The verdicts of `scaling`, on programs whose use of time and memory the tests decide."""

import pickle
import sys
from types import SimpleNamespace

import pytest

from kcenter_lifetimes import Point
from kcenter_lifetimes.oracle import check, replay
from kcenter_lifetimes.oracle.cases.limits import Limits
from kcenter_lifetimes.oracle.judging import scaling, timing
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.scaling import Measurement, Meter
from kcenter_lifetimes.oracle.judging.timing import MB, Stopwatch
from kcenter_lifetimes.oracle.judging.workloads import WORKLOADS
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.talking.candidates import InProcess, connect
from kcenter_lifetimes.oracle.talking.process import encoded
from kcenter_lifetimes.oracle.talking.script import Script
from kcenter_lifetimes.oracle.talking.usage import Usage


@pytest.fixture
def spending(monkeypatch):
    """Makes a program for which `ms` and `mb` give an update's time and the memory after it.

    They are told the arrival `n`, the stream's `k`, `window` and `length`, the `process`,
    and whether that is `cold`.
    """
    spent = SimpleNamespace(seconds=0, memory=0, collected=False, process=0, warm=None)
    monkeypatch.setattr(InProcess, "usage", lambda _: Usage(*list(vars(spent).values())[:3]))
    monkeypatch.setattr(InProcess, "close", lambda _: setattr(spent, "process", spent.process + 1))
    monkeypatch.setattr(timing, "LOOK_EVERY", 0)
    monkeypatch.setattr(scaling, "WATCHED", (1000,))
    monkeypatch.setattr(scaling, "COLLECTORS_SHARE", 500 * MB)
    for name, sizes in ("fixed", 3), ("active", 3), ("k", 6), ("crowded", 3):
        fewer = WORKLOADS[name]._replace(sizes=WORKLOADS[name].sizes[:sizes], span=16)
        monkeypatch.setitem(WORKLOADS, name, fewer)

    def make(ms=lambda _: 1, mb=lambda _: 50, collected=False):
        class Spending:
            def __init__(self, k, metric, window=None, length=None):
                self.sizes, self.last = {"k": k, "window": window, "length": length}, {}

            def update(self, point):
                now = SimpleNamespace(n=point.id, process=spent.process, **self.sizes)
                now.cold, spent.warm = spent.warm != spent.process, spent.process
                spent.seconds += ms(now) / 1000
                spent.memory, spent.collected = int(mb(now) * MB), collected
                self.last = {**dict(list(self.last.items())[-2:]), point.id: point.t_del}

            def query(self, t):
                return [label for label, t_del in self.last.items() if t < t_del]

        return Spending

    return make


def measured(program, workload, algorithm="two", level="cost", left_out=(), limits=None):
    candidate = connect(program, with_counts=False)
    return Meter(candidate, workload, algorithm, Demands((level,)), {*left_out}, limits).measure()


@pytest.mark.parametrize(
    ("workload", "habits"),
    [
        ("fixed", {"ms": lambda s: s.n.bit_length() / 8}),
        ("fixed", {"ms": lambda s: 50 if s.length > 1000 and s.process < 3 else 1}),  # a busy spell
        ("fixed", {"ms": lambda s: 0.3 if s.process < 2 and s.length < 1000 else 1.5}),
        ("fixed", {"ms": lambda s: 1 + 3000 * s.cold}),  # a slow start
        ("fixed", {"mb": lambda s: min(s.n / 3, 200)}),  # a cache fills
        ("fixed", {"mb": lambda s: 50 + 200 * (s.n > 500)}),
        ("fixed", {"mb": lambda s: s.n / 3, "collected": True}),
        ("active", {"mb": lambda s: s.n / 10}),
        ("k", {"ms": lambda s: s.k * s.k.bit_length() / 20}),
    ],
)
def test_no_accusation(spending, workload, habits):
    found, finding = measured(spending(**habits), workload)
    assert (finding, found.allowed is not None) == (None, True), found


@pytest.mark.parametrize(
    ("workload", "algorithm", "habits", "words", "at_every_level"),
    [
        ("fixed", "two", {"ms": lambda s: s.n / 50}, "its time", True),
        ("fixed", "two", {"mb": lambda s: s.n / 32}, "about 32,768 bytes an arrival", True),
        ("fixed", "six", {"mb": lambda s: s.n, "collected": True}, "its memory", True),
        ("active", "two", {"ms": lambda s: s.window / 16}, "more active points", False),
        ("active", "six", {"mb": lambda s: min(s.n, s.window) / 32}, "its memory", False),
        ("k", "two", {"ms": lambda s: s.k**2 / 50}, "more centers", False),
        ("crowded", "two", {"ms": lambda s: s.length / 16}, "a larger crowd", False),
    ],
)
def test_an_excess_fails_at_its_level(spending, workload, algorithm, habits, words, at_every_level):
    assert words in measured(spending(**habits), workload, algorithm)[1].problem
    found, finding = measured(spending(**habits), workload, algorithm, "guarantee")
    assert (bool(finding), bool(found.growth > 3 or found.rise)) == (at_every_level, True)


def test_a_small_rise_is_reported_even_after_a_slow_start(spending):
    found, finding = measured(
        spending(ms=lambda s: 1 + 3000 * s.cold, mb=lambda s: s.n / 1000), "fixed"
    )
    assert (finding, "it rose by 0.8 MB in 1,000 arrivals" in str(found)) == (None, True)


def test_a_failure_is_saved_and_replays(spending, tmp_path):
    leaking = spending(mb=lambda s: s.n / 32)
    report = check(leaking, stream=[Point(0, 0)], k=1, ratio=400, scaling=True, out=tmp_path)
    saved = Counterexample.load(report.saved_as)
    assert (saved.finding.kind, report.pages[0].exists()) == ("scaling", True)
    assert "its memory" in str(replay.run_again(saved, leaking, 10))
    assert replay.run_again(saved, spending(), 10)


def test_a_crash_comes_with_its_stream_and_step(spending, monkeypatch):
    monkeypatch.setattr(scaling, "SAVED_ARRIVALS", 0)
    candidate = connect(spending(ms=lambda s: 1 + 0 / (s.n - 700)), with_counts=False)
    meter = Meter(candidate, "fixed", "two", Demands(deletes=True), set())
    finding = meter.measure()[1]
    assert (finding.kind, meter.case.steps[finding.step].id) == ("crash", 700)


def test_limits_and_traits_end_the_sizes(spending):
    def largest(**options):
        found = measured(spending(ms=lambda s: 0.5), "k", **options)[0]
        return found.missing or found.size * found.factor

    assert (largest(), largest(limits=Limits(k=40)), largest(left_out=["large-k"])) == (128, 32, 8)
    assert largest(limits=Limits(dimensions=1)) == "it needs a higher limit on dimensions"


def test_what_cannot_be_measured_is_inconclusive(spending):
    options = {"without": "euclidean", "metric": "manhattan", "scaling": True}
    assert "could not be measured" in str(check(spending(), stream=[Point(0, 0)], k=1, **options))


def test_a_measurement_of_the_last_release_still_reads():
    old = Measurement("fixed", 60, (0.06, 1.2))
    for name in ("factor", "size", "allowed", "rise", "watched"):
        del vars(old)[name]
    assert "at 60 arrivals, and 2.0 times that at 600" in str(pickle.loads(pickle.dumps(old)))


@pytest.mark.parametrize("deletes", [False, True])
@pytest.mark.parametrize("name", WORKLOADS)
def test_what_is_sent_is_the_case_and_keeps_the_protocol_s_promises(name, deletes):
    for size in WORKLOADS[name].sizes[:3]:
        load = WORKLOADS[name].make("two", size)
        assert list(load.lines(deletes)) == list(map(encoded, Script(load.case(), deletes=deletes)))
    assert load.case(200).is_fair()


ONE_AT_A_TIME = """
import os
while line := os.read(0, 1 << 20):
    os.write(1, b'{"ok":true,"centers":[]}\\n' if line.count(b"\\n") == 1 else b"too many\\n")
"""


def test_a_program_that_cannot_take_requests_ahead_is_timed_all_the_same(monkeypatch):
    monkeypatch.setattr(timing, "LEAST_SECONDS", 0)
    candidate = connect([sys.executable, "-c", ONE_AT_A_TIME], with_counts=False)
    monkeypatch.setattr(timing, "LOOK_EVERY", 1000)
    run = Stopwatch(candidate, Demands()).timed(WORKLOADS["fixed"].make("two", 64))
    candidate.close()
    assert (run.arrivals, run.stopped) == (64, False)


@pytest.mark.parametrize("batch", [False, True])
def test_the_time_of_a_command_s_children_counts(batch):
    work = "import time\nwhile time.process_time() < 0.2: pass\n"
    work += "print('{}', flush=True); input(); input()"
    candidate = connect(
        ["sh", "-c", '"$0" -c "$1"; true', sys.executable, work], with_counts=False, batch=batch
    )
    candidate.begin([{"op": "init"}])
    candidate.ask({"op": "init"})
    used = candidate.usage()
    candidate.close()
    assert (used.seconds >= 0.17, used.memory > 1 << 20) == (True, not batch)
