import json
import os
import pty
import signal
import subprocess
import sys

import pytest

from kcenter_lifetimes import Point, TwoApprox
from kcenter_lifetimes.storage import envelope
from proofs_notes.faults import planted
from tests.support.common import FIXTURES, FLIGHTS, KCENTER, fed

HEADER = "t_arr,t_del,x\n"
ROWS = ["0,4,0\n", "0,9,10\n", "2,7,11\n", "2,,30\n", "5,8,31\n", "6,9,2\n"]
SMALL = HEADER + "".join(ROWS)


def answers(result):
    assert result[0] == 0, result
    return [json.loads(line) for line in result[1].splitlines()]


def test_json_is_the_api_s_answer_after_each_distinct_time(kcenter):
    found = answers(kcenter("run", "-", "-k", 2, "--json", stdin=SMALL))
    assert [answer["t"] for answer in found] == [0, 2, 5, 6]
    points = [Point(0, 0, 4, 0), Point(10, 0, 9, 1), Point(11, 2, 7, 2), Point(30, 2, None, 3)]
    s = fed(TwoApprox(2), points).query(2)
    assert found[1] == {
        "t": 2,
        "centers": [p.id for p in s.centers],
        "gamma": s.gamma,
        "lower_bound": s.lower_bound,
        "upper_bound": s.upper_bound,
        "witness": [p.id for p in s.witness],
        "locations": [[p.location] for p in s.centers],
        "rows": [p.id for p in s.centers],
    }


def test_flights_on_both_engines(kcenter, algorithm):
    words = ["run", FLIGHTS, "-k", 5, "--algorithm", algorithm, "--json"]
    found = answers(kcenter(*words))
    assert len(found) == 539
    assert found == answers(kcenter(*words, "--engine", "fast"))


def test_the_summary_says_what_was_used(kcenter):
    status, out, err = kcenter("run", FLIGHTS, "-k", 5, "--every", "1h", "--id", "airport")
    assert (status, err) == (0, "")
    assert all(words in out for words in ("805 points", "lat, lon", "haversine (km)", "HNL"))
    assert len(out.splitlines()) < 30


@pytest.mark.parametrize(
    ("flags", "times"),
    [
        (["--at=-1,99", "--at", "3"], [-1, 3, 99]),
        (["--every", "2.5"], [0, 2.5, 5]),
        (["--every", "3", "--at", "3,4"], [0, 3, 4, 6]),
    ],
)
def test_query_times(kcenter, flags, times):
    assert [a["t"] for a in answers(kcenter("run", "-k9", "--json", *flags, stdin=SMALL))] == times


def test_a_window_counts_points_even_when_times_tie(kcenter):
    found = answers(kcenter("run", "-k9", "--json", "--window", 3, stdin=SMALL))
    assert [(a["t"], a["centers"]) for a in found[:2]] == [(0, [0, 1]), (2, [1, 2, 3])]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "-k"),
        (["-k0"], "at least 1"),
        (["-k1", "--eps=0"], "eps must"),
        (["-k1", "--d-min=1", "--d-max=2"], "raise d_max"),
        (["-k1", "--at=2013-01-01"], "--at"),
        (["-k1", "--every=0"], "--every"),
        (["-k1", "--ttl=2h"], "--ttl"),
        (["-k1", "--plot=a.txt"], "must end in"),
        (["-k1", "--save=no/such/folder"], "does not exist"),
        (["-k1", "--save=in.csv"], "would be overwritten"),
        (["-k1", "--timezone=Mars"], "--timezone"),
        (["-k1", "--encoding=nope"], "--encoding"),
        (["--resume=in.csv"], "not JSON"),
    ],
)
def test_bad_usage(kcenter, tmp_path, flags, words):
    (tmp_path / "in.csv").write_text(SMALL)
    status, _, err = kcenter("run", "in.csv", *flags)
    assert (status, words in err) == (2, True), err
    assert (tmp_path / "in.csv").read_text() == SMALL


def test_a_violation_has_status_1(kcenter):
    with planted("no promotion"):
        status, _, err = kcenter("run", "-k1", "--debug", stdin=SMALL)
    assert (status, "Lemma 3.2" in err) == (1, True)


def test_users_text_stays_text(kcenter, tmp_path):
    text = "id,t_arr,t_del,$\\bad{$,y\n\x1b[2J$\\frac$,0,9,1,2\n"
    status, out, _ = kcenter("run", "-k1", "--plot", "p.svg", stdin=text)
    assert (status, "\x1b" in out, "\\x1b[2J" in out) == (0, False, True)
    assert "$\\frac$" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize("flags", [[], ["--every", "2"], ["--window", "3"], ["--algorithm", "six"]])
@pytest.mark.parametrize("second", [HEADER + "".join(ROWS[4:]), SMALL], ids=["next", "same"])
def test_resuming_equals_one_run(kcenter, flags, second):
    words = ["run", "-k2", "--json", *flags]
    parts = answers(kcenter(*words, "--save", "s", stdin=HEADER + "".join(ROWS[:4])))
    parts += answers(kcenter(*words, "--resume", "s", stdin=second))
    assert parts == answers(kcenter(*words, stdin=SMALL))


def test_a_bad_row_loses_nothing(kcenter):
    broken = SMALL.replace("2,,30", "2,,oops")
    status, out, _ = kcenter("run", "-k2", "--json", "--save", "s", stdin=broken)
    rest = kcenter("run", "--json", "--resume", "s", stdin=SMALL)[1]
    assert (status, out + rest) == (2, kcenter("run", "-k2", "--json", stdin=SMALL)[1])


@pytest.mark.parametrize(
    ("flags", "text", "words"),
    [
        (["-k3"], SMALL, "has k 2"),
        (["--metric=manhattan"], SMALL, "has metric"),
        ([], HEADER + "1,9,5\n", "cannot follow"),
        ([], SMALL.replace("11", "12"), "are not the same"),
        ([], "t_arr,t_del,x,y\n7,9,1,1\n", "has dimension 2"),
    ],
)
def test_resuming_something_else(kcenter, flags, text, words):
    kcenter("run", "-k2", "--save", "s", stdin=SMALL)
    status, _, err = kcenter("run", "--resume", "s", *flags, stdin=text)
    assert (status, words in err) == (2, True), err


def test_version_1_and_bare_snapshots_resume(kcenter):
    whole = answers(kcenter("run", "-k2", "--json", stdin=SMALL))
    old = kcenter("run", "--json", "--resume", FIXTURES / "checkpoint.json", stdin=SMALL)
    assert answers(old) == whole[2:]
    envelope.write_json("s", fed(TwoApprox(2), [Point(5, 0, 9, "a")]).snapshot())
    found = answers(kcenter("run", "--json", "--resume", "s", stdin=HEADER + "1,9,7\n"))
    assert found[0]["centers"] == ["a", 1]


def test_ctrl_c_saves_and_answers_come_as_rows_do(tmp_path):
    command = [*KCENTER, "run", "-", "-k2", "--json", "--save", tmp_path / "s"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        print(HEADER + "".join(ROWS[:3]), file=process.stdin, flush=True)
        assert json.loads(process.stdout.readline())["t"] == 0
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert "Traceback" not in process.stderr.read()
    assert json.loads((tmp_path / "s").read_text())["progress"]["rows"] >= 2


def test_a_closed_pipe_ends_quietly():
    command = [*KCENTER, "run", FLIGHTS, "-k5", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


def test_a_progress_bar_on_a_terminal():
    ours, theirs = pty.openpty()
    env = {**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    subprocess.run(
        [*KCENTER, "run", FLIGHTS, "-k1"], stdout=subprocess.DEVNULL, stderr=theirs, env=env
    )
    assert b"/805" in os.read(ours, 4096)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *KCENTER[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "kcenter_lifetimes" in loaded
    assert not loaded & {"numba", "scipy", "matplotlib", "numpy", "hypothesis"}
