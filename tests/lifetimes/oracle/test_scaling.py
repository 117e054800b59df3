"""The verdicts of `scaling`, on programs whose use of time and memory the tests decide."""

import sys

import pytest

from kcenter_lifetimes import Point
from kcenter_lifetimes.oracle import check, replay
from kcenter_lifetimes.oracle.judging import scaling
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.talking.candidates import InProcess, connect
from kcenter_lifetimes.oracle.talking.usage import Usage
from tests.lifetimes.oracle.programs import Greedy


@pytest.fixture
def spending(monkeypatch):
    """Makes a program whose n-th update takes `seconds(n, long runs)`, and leaves `memory(n)`."""
    spent = {"seconds": 0, "memory": 0, "long runs": 0}
    monkeypatch.setattr(InProcess, "usage", lambda _: Usage(spent["seconds"], spent["memory"]))
    monkeypatch.setattr(scaling, "SIZES", (60,))

    def make(seconds=lambda n, _: 0.01, memory=lambda n: 50 << 20):
        class Spending(Greedy):
            def update(self, point):
                spent["long runs"] += point.id == 100
                spent["seconds"] += seconds(point.id, spent["long runs"])
                spent["memory"] = memory(point.id)
                super().update(point)

        return Spending

    return make


def measured(program, algorithm="two", **options):
    return check(program, algorithm, stream=[Point(0, 0)], k=1, scaling=True, **options)


@pytest.mark.parametrize(
    "habits",
    [
        {},
        {"seconds": lambda n, long_runs: 0.01 + 100 * (n == 300 and long_runs % 2)},  # noise
        {"seconds": lambda n, _: 0.01 * n.bit_length()},
        {"memory": lambda n: min(20 + n, 500) << 20},  # a collector fills its share
    ],
)
def test_no_accusation(spending, habits):
    report = measured(spending(**habits))
    assert (report.verdict, str(report).count("for 60 and 600 points")) == ("pass", 2), report


@pytest.mark.parametrize(
    ("habits", "words"),
    [
        ({"seconds": lambda n, _: n / 1000}, "its time"),
        ({"memory": lambda n: n << 20}, "its memory"),
    ],
)
def test_a_gross_and_repeated_excess_fails_and_replays(spending, habits, words, tmp_path):
    saved = Counterexample.load(measured(spending(**habits), out=tmp_path).saved_as)
    assert (saved.finding.kind, words in saved.finding.problem) == ("scaling", True)
    assert words in str(replay.run_again(saved, spending(**habits), 10))
    assert replay.run_again(saved, spending(), 10)


def test_what_cannot_be_measured_is_inconclusive(spending):
    assert "could not be measured" in str(
        measured(spending(), without="euclidean,ties", metric="manhattan")
    )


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
