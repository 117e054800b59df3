import json
import re
from pathlib import Path
from unittest.mock import Mock

import pytest

from kcenter_lifetimes import Point, TwoApprox, restore
from kcenter_lifetimes.running.checkpoints.fingerprints import Recorder
from kcenter_lifetimes.storage import envelope
from tests.lifetimes.running.logs import HEADER, ROWS, SMALL, answers, in_batches, parsed, standing
from tests.support.common import FIXTURES, FLIGHTS, fed

VERSION_1 = Path(__file__).parent / "version_1"
"""Each checkpoint there was written by the first release, after four rows of the CSV beside it."""


def places(*xs):
    return "x\n" + "".join(f"{x}\n" for x in xs)


@pytest.fixture
def run(kcenter):
    def on_file(text, *flags):
        Path("in.csv").write_text(text)
        return kcenter("run", "in.csv", "--json", *flags)

    return on_file


@pytest.mark.parametrize("flags", [[], ["--every", "10"], ["--at", "10"], ["--changes"]])
def test_a_time_that_gains_rows_is_answered_again(run, kcenter, flags):
    header, first, second = "id,t_arr,t_del,x\n", "p,0,50,0\nq,10,50,2\n", "r,10,50,900\n"
    log = run(header + first, "-k2", "--save=s", *flags)[1]
    more = run(header + second, "--resume=s", *flags)[1]
    assert [(a["t"], a["replaces"], "r" in a["centers"]) for a in parsed(more)] == [
        (10, True, True)
    ]
    assert standing(parsed(log + more)) == answers(run(header + first + second, "-k2", *flags))
    for text, status in ((log, 1), (log + more, 0)):
        Path("log").write_text(text)
        assert kcenter("verify", "in.csv", "log", "-k2", "--ratio=2.5")[0] == status


@pytest.mark.parametrize(
    "batch",
    ["t,y,x\n2,100,1\n", "Y,X,t\n100,1,2\n", '{"y": 100, "t": 2, "x": 1}\n'],
    ids=["csv", "capitals", "json"],
)
def test_coordinates_in_another_order_are_not_swapped(run, batch):
    run("t,x,y\n0,0,100\n", "-k2", "--ttl=9", "--save=s")
    status, _, error = run(batch, "--ttl=9", "--resume=s", "--save=s")
    assert status == 2 and "another order" in error
    advice = error.partition("give ")[2].split()
    [answer] = answers(run(batch, "--ttl=9", "--resume=s", *advice))
    assert sorted(answer["locations"]) == [[0, 100], [1, 100]]


def test_outdated_answers_are_replaced_under_other_query_times(run):
    run(HEADER + "".join(ROWS[:3]), "-k2", "--at=2,5.5,8", "--save=s")
    found = answers(run(SMALL, "--resume=s"))
    marks = [(2, True), (5, False), (5.5, True), (6, False), (8, True)]
    assert [(a["t"], "replaces" in a) for a in found] == marks


def test_a_bad_row_loses_nothing(kcenter):
    broken = SMALL.replace("2,,30", "2,oops,30")
    status, out, _ = kcenter("run", "-k2", "--json", "--save", "s", stdin=broken)
    rest = kcenter("run", "--json", "--resume", "s", stdin=SMALL)[1]
    assert (status, out + rest) == (2, kcenter("run", "-k2", "--json", stdin=SMALL)[1])


@pytest.mark.parametrize(
    ("flags", "text", "words"),
    [
        (["-k3"], SMALL, "has k 2"),
        (["--metric=manhattan"], SMALL, "has metric"),
        (["--window=2"], SMALL, "has window"),
        ([], HEADER + "1,9,5\n", "cannot follow"),
        ([], SMALL.replace("11", "12"), "are not the same"),
        ([], HEADER + ROWS[0], "has only 1 row"),
        (["--input=same"], HEADER + "0,3,3\n" + "".join(ROWS), "do not end alike"),
        (["--input=next"], SMALL, "cannot follow"),
        ([], "t_arr,t_del,x,y\n7,9,1,1\n", "has dimension 2"),
    ],
)
def test_resuming_something_else_changes_nothing(run, flags, text, words):
    run(SMALL, "-k2", "--save=s")
    before = Path("s").read_bytes()
    status, out, err = run(text, "--resume=s", "--save=s", *flags)
    assert (status, out, words in err) == (2, "", True), err
    assert Path("s").read_bytes() == before


@pytest.mark.parametrize(
    ("first", "second", "truth", "rows"),
    [
        ([7], [7, 3], "next", [1, 2]),
        ([7, 7], [7, 7, 7], "next", [2, 3, 4]),
        ([7, 1, 2], [7, 5, 6, 8], "next", [3, 4, 5, 6]),
        ([7, 1, 2], [7], "next", [3]),
        ([7, 1], [7, 1], "next", [2, 3]),
        ([7, 1], [7, 1, 7, 1], "next", [2, 3, 4, 5]),
        ([7, 1, 2], [8, 1, 2, 3], "same", [3]),
        ([7, 1, 2, 3], [8, 9, 2, 3, 4], "same", [4]),
        ([7, 1, 2], [7, 5, 2, 3], "same", [3]),
    ],
)
def test_in_doubt_it_asks_and_the_advice_works(run, first, second, truth, rows):
    run(places(*first), "-k1", "--window=1", "--save=s")
    status, out, err = run(places(*second), "--window=1", "--resume=s")
    assert (status, out, f"--input {truth}" in err) == (2, "", True), err
    found = answers(run(places(*second), "--window=1", "--resume=s", "--input", truth))
    assert [a["rows"] for a in found] == [[row] for row in rows]


@pytest.mark.parametrize(("second", "times"), [([7, 1, 2, 3], [3]), ([4, 5], [3, 4])])
def test_a_plain_case_needs_no_flag(run, second, times):
    run(places(7, 1, 2), "-k1", "--window=1", "--save=s")
    assert [a["t"] for a in answers(run(places(*second), "--window=1", "--resume=s"))] == times


def test_an_input_before_the_latest_is_not_taken_twice(run):
    run(places(1, 2), "-k1", "--window=1", "--save=s")
    run(places(3, 4), "--window=1", "--resume=s", "--save=s")
    status, _, err = run(places(1, 2, 3, 4, 5), "--window=1", "--resume=s")
    assert (status, "before its latest" in err) == (2, True)


def test_a_mended_first_row_with_times(run):
    run(HEADER + "".join(ROWS[:4]), "-k2", "--save=s")
    mended = SMALL.replace("0,4,0", "0,4,1")
    assert "--input same" in run(mended, "--resume=s")[2]
    status, out, err = run(mended, "--resume=s", "--input=same")
    assert (status, [a["t"] for a in parsed(out)], "old values" in err) == (0, [5, 6], True)


def test_rows_that_a_stopped_run_did_not_reach_are_not_skipped_in_silence(run):
    status, out, err = run(SMALL, "-k1", "--d-min=1", "--d-max=6", "--save=s")
    assert (status, [a["t"] for a in parsed(out)], "after 4 rows" in err) == (2, [0], True)
    later = HEADER + "20,30,1\n"
    status, _, err = run(later, "--resume=s", "--at=20")
    assert (status, "stopped before the end of its input" in err) == (2, True)
    assert answers(run(later, "--resume=s", "--at=30", "--input=next"))[0]["t"] == 30


def test_a_row_that_needs_too_many_guesses_is_named_and_loses_nothing(run):
    run(HEADER + "0,9,0\n", "-k1", "--eps=0.002", "--save=s")
    status, _, err = run(HEADER + "1,9,1\n1,9,1e99\n", "--resume=s", "--save=s")
    assert (status, "line 3: distances" in err, "after 2 rows" in err) == (2, True, True), err
    assert answers(run(HEADER + "1,9,1\n1,9,0\n", "--resume=s", "--input=same"))[0]["t"] == 1


def test_a_step_that_stops_halfway_keeps_the_old_checkpoint(run, monkeypatch):
    run(HEADER + "0,9,0\n", "-k1", "--save=s")
    monkeypatch.setattr(TwoApprox, "update_and_query", Mock(side_effect=MemoryError))
    status, _, err = run(HEADER + "1,9,1\n", "--resume=s", "--save=s")
    assert (status, "stopped halfway" in err) == (2, True), err
    assert json.loads(Path("s").read_text())["progress"]["arrivals"] == 1


def test_an_old_grid_is_not_walked_again(run):
    run(HEADER + f"0,inf,0\n{10**15},inf,1\n", "-k1", "--at=0", "--save=s")
    found = answers(run(HEADER + f"{10**15 + 5},inf,2\n", "--resume=s", "--every=2"))
    assert [a["t"] - 10**15 for a in found] == [0, 2, 4]


def test_a_checkpoint_does_not_depend_on_batches(run):
    text = "id,t_arr,t_del,x\n,0,4,0\na,0.5,,10\nb,2,7.5,11\n,3,9,30\nc,3,,4\n"
    found = set()
    for size in (1, 2, 99):
        with in_batches(size):
            run(text, "-k2", "--save=s")
        found.add(Path("s").read_text())
    assert len(found) == 1


@pytest.mark.parametrize("engines", [("fast", "reference"), ("reference", "fast")])
def test_either_engine_resumes_the_other(run, algorithm, engines):
    lines = FLIGHTS.read_text().splitlines(keepends=True)
    flags = ["-k3", "--eps=2", "--algorithm", algorithm]
    log = run("".join(lines[:40]), *flags, "--save=s", "--engine", engines[0])[1]
    log += run("".join(lines[:80]), "--resume=s", "--engine", engines[1])[1]
    assert standing(parsed(log)) == answers(run("".join(lines[:80]), *flags))


def test_rows_are_hashed_only_for_a_checkpoint(run, monkeypatch):
    monkeypatch.delattr(Recorder, "add")
    assert len(answers(run(SMALL, "-k2"))) == 4


def test_the_snapshot_inside_has_the_user_s_ids(run):
    run("id,t_arr,t_del,x\nbus,0,9,1\n", "-k1", "--save=s")
    assert restore(json.loads(Path("s").read_text())["snapshot"]).query().centers[0].id == "bus"


def test_stored_checkpoints_resume(run):
    whole = answers(run(SMALL, "-k2"))
    assert answers(run(SMALL, "--resume", FIXTURES / "checkpoint.json")) == whole[2:]
    found = answers(run(SMALL, "--resume", FIXTURES.parent / "v2" / "checkpoint.json"))
    assert standing(found) == whole[2:] + answers(run(SMALL, "-k2", "--at=8"))


def test_version_3_keeps_its_clusters_and_replaces_its_ids(run):
    """It holds the vans red at 100 (cluster 0), blue at 50 (cluster 1) and green at 51."""
    flags = ["--resume", FIXTURES.parent / "v3" / "checkpoint.json", "--steady"]
    [answer] = answers(run("van,t_arr,x\nred,4,99\n", *flags))
    clusters = dict(zip(answer["labels"], answer["locations"], strict=True))
    assert (clusters, answer["radius"]) == ({0: [99], 1: [50]}, 1)


@pytest.mark.parametrize("again", [True, False], ids=["same", "next"])
@pytest.mark.parametrize(
    ("name", "flags"),
    [("zoned", ["--algorithm=six"]), ("timeless", ["--window=3"]), ("decimal", ["--every=0.5"])],
)
def test_version_1_of_other_kinds(run, name, flags, again):
    lines = (VERSION_1 / f"{name}.csv").read_text().splitlines(keepends=True)
    whole = run("".join(lines), "-k2", "--eps=3", *flags)[1]
    before = run("".join(lines[:5]), "-k2", "--eps=3", *flags)[1]
    text = "".join(lines if again else lines[:1] + lines[5:])
    rest = run(text, "--resume", VERSION_1 / f"{name}.json", *flags)[1]
    if name == "zoned" and not again:  # version 1 does not know that it sorted its rows
        whole, before, rest = (re.sub(r', "rows": \[.*?\]', "", s) for s in (whole, before, rest))
    assert standing(parsed(before + rest)) == parsed(whole)


def test_version_1_with_its_first_row_mended_or_with_changes(run):
    text = (VERSION_1 / "timeless.csv").read_text()
    flags = ["--window=3", "--resume", VERSION_1 / "timeless.json"]
    assert "--input same" in run(text.replace("0,0", "0,1"), *flags)[2]
    whole = answers(run(text, "-k2", "--eps=3", "--window=3", "--changes"))
    assert answers(run(text, *flags, "--changes")) == [a for a in whole if a["t"] > 3]


def test_version_1_read_the_dates_without_their_times(run):
    text = (VERSION_1 / "split.csv").read_text()
    flags = ["--resume", VERSION_1 / "split.json", "--ttl=3d"]
    status, out, err = run(text, *flags)
    assert (status, out, "--input same" in err) == (2, "", True)
    assert [a["t"] for a in answers(run(text, *flags, "--input=same"))] == ["2020-01-02T09:00:00"]


def test_version_1_took_degrees_for_plain_coordinates(run):
    text = (VERSION_1 / "degrees.csv").read_text()
    flags = ["--resume", VERSION_1 / "degrees.json", "--ttl=9"]
    assert "give --metric euclidean" in run(text, *flags)[2]
    advice = ["--metric=euclidean", "--columns=pickupLon,pickupLat"]
    whole = answers(run(text, "-k2", "--eps=3", "--ttl=9", *advice))
    assert answers(run(text, *flags, *advice)) == whole[4:]


def test_version_1_did_not_know_this_column_of_ids(run):
    rows = "".join(f"r{i},{row}" for i, row in enumerate(ROWS))
    found = answers(run(f"ride_id,{HEADER}{rows}", "--resume", FIXTURES / "checkpoint.json"))
    assert [a["t"] for a in found] == [5, 6]


@pytest.mark.parametrize("cut", [2, 3, 4])
def test_rows_left_out_shift_no_row_number(kcenter, cut):
    rows = ["0,9,1\n", "1,9,2\n", "2,2,3\n", "3,9,\n", "4,9,5\n", "5,9,6\n", "6,9,7\n"]
    kcenter("run", "-k9", "--save=s", stdin=HEADER + "".join(rows[:cut]))
    found = answers(kcenter("run", "--json", "--resume=s", stdin=HEADER + "".join(rows[cut:])))
    assert found[-1]["rows"] == found[-1]["centers"] == [0, 1, 4, 5, 6]


def test_a_bare_snapshot_resumes(run):
    envelope.write_json("s", fed(TwoApprox(2), [Point((5,), 0, 9, ("a", 1))]).snapshot())
    (found,) = answers(run(HEADER + "0,9,7\n", "--resume=s"))
    assert (found["centers"], found["rows"]) == ([["a", 1], 1], [0, 1])
    assert (found["locations"], "replaces" in found) == ([[5], [7]], False)
    assert "needs a checkpoint" in run(HEADER + "0,9,7\n", "--resume=s", "--input=same")[2]


def test_a_graph_resumes(run):
    graph = "3 2 1\n1 2 5\n2 3 1\n"
    run(graph, "--save=s")
    (found,) = answers(run(graph, "--resume=s", "--input=same", "--at=9"))
    assert found == answers(run(graph, "--at=9"))[0]
    assert "has metric 'a graph" in run(SMALL, "--resume=s")[2]


def test_fewer_coordinates_than_the_saved_run_has_get_the_flag_that_keeps_them(run):
    header = "t,easting,northing,n\n"
    flags = ["--ttl=9", "--columns=easting,northing,n"]
    run(header + "0,412000,5600000,7\n", "-k2", *flags, "--save=s")
    batch = header + "1,413000,5600000,8\n"
    status, _, error = run(batch, "--ttl=9", "--resume=s")
    assert status == 2 and "give --columns easting,northing,n" in error
    [answer] = answers(run(batch, *flags, "--resume=s"))
    assert [413000, 5600000, 8] in answer["locations"]
