import json
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from tests.support.common import FIXTURES, FLIGHTS, KCENTER, ROOT

CANDIDATES = ROOT / "examples" / "candidates"
RIGHT = [sys.executable, CANDIDATES / "gonzalez.py"]
LATE = [sys.executable, "-c", RIGHT[1].read_text().replace('"t"] <', '"t"] <=')]


def test_the_python_example_passes(kcenter):
    status, out, _ = kcenter("check", "--ratio", 2, "--seconds", 0.2, "--", *RIGHT)
    assert (status, out[:4], "Skipped" in out) == (0, "PASS", True)


def test_the_cpp_example_passes_all_levels(kcenter, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.oracle.campaign.MAX_IN_VAIN", 5)
    subprocess.run(["c++", "-std=c++17", "-o", "six", CANDIDATES / "six.cpp"], check=True)
    words = ["check", "--level", "all", "--seconds", 0.3]
    assert kcenter(*words, "--algorithm", "six", "--", "./six")[0] == 0
    status, out, _ = kcenter(*words[:3], "--seconds", 0, "--", "./six")
    assert (status, "try --algorithm six" in out, "euclidean" in out) == (3, True, False)


@pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")
def test_the_javascript_example_passes(kcenter):
    flags = ["--ratio", 2, "--seconds", 0.1, "--deletes"]
    status, out, _ = kcenter("check", *flags, "--", "node", CANDIDATES / "gonzalez.js")
    assert (status, "manhattan (" in out) == (0, True), out


@pytest.mark.skipif(not shutil.which("rustc"), reason="rustc is not installed")
def test_the_rust_example_passes_in_the_plane(kcenter):
    subprocess.run(["rustc", "-o", "plane", CANDIDATES / "gonzalez.rs"], check=True)
    for mode in ([], ["--batch"]):
        status, out, _ = kcenter(
            "check", "--ratio=2", "--seconds=0", "--json", *mode, "--", "./plane"
        )
        report = json.loads(out)
        assert (status, report["ranges"]["dimensions"]) == (0, [2, 2])
        assert report["not_judged"]["high-dimension"] == "in streams that it declined"
        assert "two-promotion" in report["vectors"]  # on a line, and offered again in the plane


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_serve_passes_all_levels(kcenter, algorithm, engine):
    flags = ["--algorithm", algorithm, "--level", "all", "--seconds", 0.1, "--timeout", 120]
    status, out, _ = kcenter("check", *flags, "--", *KCENTER, "serve", "--engine", engine)
    assert status == 0, out


def test_refined_answers_keep_the_guarantee(kcenter, algorithm):
    flags = ["--algorithm", algorithm, "--seconds", 0.3, "--timeout", 120]
    status, out, _ = kcenter("check", *flags, "--", *KCENTER, "serve", "--refine")
    assert status == 0, out


def test_serve_refines_and_takes_deletes(kcenter):
    requests = [{"op": "init", "k": 1, "deletes": True}]
    requests += [{"op": "update", "id": x, "x": [x], "t_arr": 0, "t_del": 9 - x} for x in range(5)]
    requests += [{"op": "query", "t": 0}, *[{"op": "delete", "id": 4, "x": [4], "t": 5}] * 2]
    for flags, centers in (([], [0]), (["--refine"], [2])):
        out = kcenter("serve", *flags, stdin="\n".join(map(json.dumps, requests)))[1]
        *_, answer, deleted, again = map(json.loads, out.splitlines())
        assert (answer["centers"], deleted["ok"], "error" in again) == (centers, True, True)


def test_from_failure_to_fix(kcenter, tmp_path):
    status, out, _ = kcenter("check", "--json", "--junit", "j.xml", "--out", "o", "--", *LATE)
    report = json.loads(out)
    assert (status, report["verdict"]) == (1, "fail")
    assert report.keys() >= json.loads((FIXTURES / "report.json").read_text()).keys()
    assert "not active" in ElementTree.parse(tmp_path / "j.xml").find(".//failure").get("message")
    assert Counterexample.load(report["saved_as"]).to_json() == report["counterexample"]
    assert kcenter("replay", report["saved_as"], "--", *LATE)[0] == 1
    assert kcenter("replay", report["saved_as"], "--", *RIGHT)[0] == 0


def test_two_programs_keep_their_own_counterexamples(kcenter, tmp_path):
    for program in (LATE, [*LATE, "another"]):
        assert kcenter("check", "--", *program)[0] == 1
    endings = sorted(path.suffix for path in (tmp_path / "kcenter-out").iterdir())
    assert endings == [".html", ".html", ".json", ".json"]


def test_version_2_replays_with_its_deletes_and_batches(kcenter):
    path = FIXTURES.parent / "v2" / "counterexample.json"
    assert Counterexample.load(path).to_json() == json.loads(path.read_text())
    assert kcenter("replay", path, "--", *LATE)[0] == 0  # the delete request does its work
    deaf = [*LATE[:2], LATE[2].replace('p["id"] != request["id"]', "p")]
    assert kcenter("replay", path, "--", *deaf)[0] == 1


def test_a_file_of_one_s_own(kcenter):
    status, out, _ = kcenter("check", "--stream", FLIGHTS, "-k5", "--window=40", "--", *RIGHT)
    assert (status, "declined" in out) == (3, True)  # it has no haversine
    words = [
        "check",
        "--stream",
        FLIGHTS,
        "-k5",
        "--metric=euclidean",
        "--window=12",
        "--json",
        "--",
    ]
    assert json.loads(kcenter(*words, *RIGHT)[1])["ranges"]["points"] == [805, 805]
    status, out, _ = kcenter(*words, *LATE)
    report = json.loads(out)
    assert (status, len(report["counterexample"]["case"]["steps"])) == (1, 2)
    assert [kcenter("replay", report["saved_as"], "--", *p)[0] for p in (LATE, RIGHT)] == [1, 0]


def test_version_1_replays_whole(kcenter):
    path = FIXTURES / "counterexample.json"
    status, out, _ = kcenter("replay", path)
    assert (status, "Step 2: query at time 1 gives []" in out) == (0, True)
    assert Counterexample.load(path).to_json() == json.loads(path.read_text())
    assert kcenter("replay", path, "--", *LATE)[0] == 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 9', "upgrade"),
        ('"t_del": 1', '"t_del": 0', "step 1"),
        ('"steps"', '"stops"', "lacks 'steps'"),
        ("{", "", "not JSON"),
    ],
)
def test_a_damaged_counterexample(kcenter, tmp_path, old, new, words):
    (tmp_path / "c").write_text((FIXTURES / "counterexample.json").read_text().replace(old, new))
    status, _, err = kcenter("replay", "c")
    assert (status, words in err) == (2, True), err


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ([], "name the program"),
        (["--", "./nothing"], "cannot start"),
        (["--level=x", "--", "cat"], "level must be"),
        (["--ratio=0.5", "--", "cat"], "at least 1"),
        (["--without=ties,tails", "--", "cat"], "'tails' is not one of duplicates, ties"),
        (["--with=ties", "--without=ties", "--", "cat"], "both"),
        (["-k2", "--", "cat"], "go with --stream"),
        (["--stream", FLIGHTS, "--", "cat"], "needs k"),
        (["--stream", FLIGHTS, "-k2", "--without=ties", "--", "cat"], "left out: ties"),
    ],
)
def test_bad_usage(kcenter, words, error):
    status, _, err = kcenter("check", *words)
    assert (status, error in err) == (2, True), err


def test_serve_survives_bad_requests(kcenter):
    init = {"op": "init", "k": 1, "metric": "matrix", "matrix": [[0, 1], [1, 0]], "extra": 1}
    update = {"op": "update", "id": 4, "x": 1, "t_arr": 3, "t_del": 9}
    bad = [[], {}, {"op": "dance"}, {"op": "query"}, {"op": "query", "t": 1}]
    bad += [update | change for change in ({"x": 2}, {"x": [1]}, {"t_del": 1}, {"id": "a"})]
    first = [update, *(init | c for c in ({"k": 0}, {"protocol": 2}, {"algorithm": []}))]
    first += [init | {"matrix": [[0, 1]]}]
    requests = [*first, init, update, *bad, {"op": "query", "t": 3}]
    status, out, _ = kcenter("serve", stdin="\n".join(["junk", *map(json.dumps, requests)]))
    replies = [json.loads(line) for line in out.splitlines()]
    assert ["error" in r for r in replies] == [True] * 6 + [False] * 2 + [True] * 9 + [False]
    assert (status, replies[-1]["centers"]) == (0, [4])
