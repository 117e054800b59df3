import subprocess
import sys

import pytest

from kcenter_lifetimes import Point, TwoApprox
from proofs_notes.faults import planted
from tests.lifetimes.running.logs import HEADER, SMALL, answers
from tests.support.common import FLIGHTS, KCENTER, fed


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
    words = ["run", FLIGHTS, "-k", 5, "--eps", 2, "--algorithm", algorithm, "--json"]
    found = answers(kcenter(*words, "--engine", "reference"))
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
        (["-k1", "--save-every=5"], "needs --save"),
        (["-k1", "--save=p.svg", "--plot=./p.svg"], "two outputs"),
        (["--resume=p.svg", "--plot=p.svg"], "is the saved run"),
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


def test_rows_are_those_of_the_file_when_ids_repeat_and_it_is_unsorted(kcenter, tmp_path):
    (tmp_path / "in.csv").write_text("id,t_arr,t_del,x,y\nbus,5,9,1,2\nbus,0,9,30,40\n")
    last = answers(kcenter("run", "in.csv", "-k2", "--json"))[-1]
    assert (last["centers"], last["rows"]) == (["bus", "bus"], [1, 0])
    assert last["locations"] == [[30, 40], [1, 2]]


def test_refine_gives_the_api_s_answer_and_its_radius(kcenter):
    (found,) = answers(kcenter("run", "-k2", "--json", "--refine", "--at=3", stdin=SMALL))
    points = [Point(0, 0, 4, 0), Point(10, 0, 9, 1), Point(11, 2, 7, 2), Point(30, 2, None, 3)]
    s = fed(TwoApprox(2), points).query(3, refine=True)
    assert (found["centers"], found["radius"]) == ([p.id for p in s.centers], 10)


def test_changes_say_who_came_and_went(kcenter):
    text = "id,t_arr,t_del,x\na,0,3,0\nb,1,9,0\nb,2,9,50\nc,4,5,50\n"
    found = answers(kcenter("run", "-k2", "--json", "--changes", "--at=0,1,2,3,4,9", stdin=text))
    assert [(a["t"], a["came"], a["came_rows"], a["went"], a["went_rows"]) for a in found] == [
        (0, ["a"], [0], [], []),
        (2, ["b"], [2], [], []),
        (3, ["b"], [1], ["a"], [0]),
        (9, [], [], ["b", "b"], [1, 2]),
    ]


@pytest.mark.parametrize("source", ["in.csv", "-"])
def test_a_grid_of_countless_queries_is_refused(kcenter, tmp_path, source):
    text = HEADER + f"0,inf,0\n{4 * 10**12},inf,1\n"
    (tmp_path / "in.csv").write_text(text)
    status, out, err = kcenter("run", source, "-k1", "--every=2", "--json", stdin=text)
    assert (status, out, "2,000,000,000,001 queries" in err) == (2, "", True), err


@pytest.mark.parametrize(
    ("rows", "flag", "times"),
    [
        ([1e17, 1e17 + 32], "--every=1", [1e17, 1e17 + 16, 1e17 + 32]),
        ([2**60, 2**60 + 1], "--every=1", [2**60, 2**60 + 1]),
        ([0, 0.3], "--every=0.1", [0, 0.1, 0.2, 0.3]),
        ([0, 5], "--every=inf", [0]),
    ],
)
def test_grids_at_the_edge_of_the_floats(kcenter, rows, flag, times):
    text = HEADER + f"{rows[0]},inf,0\n{rows[1]},inf,1\n"
    found = answers(kcenter("run", "-k2", "--json", flag, stdin=text))
    assert [a["t"] for a in found] == times
    assert [len(a["centers"]) for a in found] == [1 + (t >= rows[1]) for t in times]


def test_a_row_that_the_algorithm_refuses_is_named_by_its_line(kcenter):
    text = "t_arr,x\n0,0\n1,1\n2,2\n1e17,3\n"  # adding 1.5 to the last time changes nothing
    status, out, err = kcenter("run", "-k1", "--ttl=1.5", "--json", stdin=text)
    assert (status, out.count("\n"), "line 5: t_del must come after" in err) == (2, 3, True), err


def test_running_out_of_memory_is_one_line(kcenter, monkeypatch):
    def too_much(*_, **__):
        raise MemoryError

    monkeypatch.setattr(TwoApprox, "update_and_query", too_much)
    status, _, err = kcenter("run", "-k1", stdin="t_arr,t_del,x\n0,4,0\n")
    assert (status, err.count("\n"), "not enough memory" in err) == (2, 1, True)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *KCENTER[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "kcenter_lifetimes" in loaded
    assert not loaded & {"numba", "scipy", "matplotlib", "numpy", "hypothesis"}
