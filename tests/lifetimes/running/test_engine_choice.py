import sys
from pathlib import Path

import pytest

from kcenter_lifetimes import Point, TwoApprox
from kcenter_lifetimes.engines import auto, choice
from kcenter_lifetimes.engines.fast.cache import announce_compiling
from kcenter_lifetimes.storage import envelope
from tests.lifetimes.running.logs import HEADER, SMALL, answers, in_batches
from tests.support.common import fed

LONG = HEADER + "".join(f"{i},{i + 9},{i * i % 31}\n" for i in range(100))


@pytest.fixture(autouse=True)
def _low_thresholds(monkeypatch):
    monkeypatch.setattr(auto, "WORTH_LOADING", 20)
    monkeypatch.setattr(auto, "WORTH_COMPILING", 30)


@pytest.fixture
def run(kcenter):
    def on_file(text, *flags):
        Path("in.csv").write_text(text)
        status, out, err = kcenter("run", "in.csv", "-k2", *flags)
        assert status == 0, err
        return "fast" if "fast engine" in out else "reference", err

    return on_file


@pytest.mark.parametrize(
    ("text", "flags", "engine"),
    [
        (SMALL, [], "reference"),
        (LONG, [], "fast"),
        (SMALL, ["--every=0.05"], "fast"),
        (SMALL, ["--engine=fast"], "fast"),
        (LONG, ["--engine=reference"], "reference"),
        (LONG, ["--debug"], "reference"),
        ("100 99 2\n" + "".join(f"{i} {i + 1} 1\n" for i in range(1, 100)), [], "reference"),
    ],
    ids=["short", "long", "many queries", "fast", "reference", "debug", "graph"],
)
def test_the_choice(run, text, flags, engine):
    assert run(text, *flags)[0] == engine


@pytest.mark.parametrize(("compiled", "engine"), [(True, "fast"), (False, "reference")])
def test_a_middling_input_is_not_worth_compiling_for(run, monkeypatch, compiled, engine):
    monkeypatch.setattr(auto, "WORTH_COMPILING", 999)
    monkeypatch.setattr(auto, "is_compiled", lambda _: compiled)
    assert run(LONG)[0] == engine


def test_a_resumed_run_chooses_afresh(run):
    run(HEADER + "-1,5,3\n", "--save=s")
    assert run(LONG, "--resume=s", "--save=s")[0] == "fast"
    assert run(HEADER + "200,300,3\n", "--resume=s")[0] == "reference"


def test_a_pipe_changes_over_when_it_gets_long(kcenter):
    with in_batches(5):
        assert "fast engine" in kcenter("run", "-k2", stdin=LONG)[1]
        found = answers(kcenter("run", "-k2", "--json", stdin=LONG))
    assert found == answers(kcenter("run", "-k2", "--json", "--engine=reference", stdin=LONG))


def test_a_time_that_the_fast_engine_cannot_hold(run, kcenter):
    envelope.write_json("s", fed(TwoApprox(2), [Point((5,), 0, 10**400)]).snapshot())
    assert run(LONG, "--resume=s")[0] == "reference"
    status, _, err = kcenter("run", "in.csv", "--resume=s", "--engine=fast")
    assert (status, "too large for the fast engine" in err) == (2, True), err


@pytest.mark.parametrize("module", ["numba", "kcenter_lifetimes.engines.fast.two"])
def test_a_long_input_says_how_to_install_what_is_missing(run, monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    assert run(HEADER + "0,4,0\n") == ("reference", "")
    engine, err = run(LONG)
    assert (engine, err.count("pip install '.[fast]'")) == ("reference", 1)


def test_compiling_is_announced(run, monkeypatch):
    make = choice._make_fast
    monkeypatch.setattr(choice, "_make_fast", lambda *a: announce_compiling() or make(*a))
    assert run(LONG)[1].count("compiling") == 1
