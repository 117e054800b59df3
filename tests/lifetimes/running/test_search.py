"""--gap, --time-limit, --steady, --slack, --outliers and --fixed, from the file to each output."""

import csv
import json
import math
import os
import random
import re
import signal
from itertools import combinations, pairwise
from pathlib import Path

import pytest

from kcenter_lifetimes.answers import watch
from kcenter_lifetimes.running.loop import runner
from kcenter_lifetimes.running.loop.runner import Runner
from kcenter_lifetimes.running.outputs import progress_bar
from tests.lifetimes.running.logs import answers, parsed, standing

PLACES = {"a": 10, "b": 12, "far": -900, "c": 40, "d": 43, "e": 70}
STRAY = "id,t_arr,t_del,x\n" + "".join(f"{name},0,1,{x}\n" for name, x in PLACES.items())


@pytest.fixture
def run(kcenter):
    def on_file(text, *flags):
        Path("in.csv").write_text(text)
        return kcenter("run", "in.csv", *flags)

    return on_file


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def scattered(seed, count, life=6):
    rng = random.Random(seed)
    rows = [(i // 2, i // 2 + life, rng.randrange(99), rng.randrange(99)) for i in range(count)]
    return rows, "t_arr,t_del,x,y\n" + "".join("{},{},{},{}\n".format(*row) for row in rows)


def radius(points, sites, outliers):
    gaps = sorted(min((math.dist(p, s) for s in sites), default=math.inf) for p in points)
    return max(gaps[: max(0, len(gaps) - outliers)], default=0)


@pytest.mark.parametrize("engine", ["reference", "fast"])
def test_all_flags_together_give_the_optimum_and_pass_verify(run, kcenter, engine):
    rows, text = scattered(1, 20)
    Path("depots.csv").write_text("y,x\n0,90\n")
    problem = ["-k2", "--outliers=1", "--fixed=depots.csv"]
    result = run(text, *problem, "--gap=0", "--steady", "--json", "--engine", engine)
    for answer in answers(result):
        active = [row[2:] for row in rows if row[0] <= answer["t"] < row[1]]
        best = min(radius(active, [*two, (90, 0)], 1) for two in combinations(active, 2))
        found = radius(active, [*answer["locations"], (90, 0)], 1)
        assert [found, answer["radius"], answer["lower_bound"]] == pytest.approx([best] * 3)
    assert kcenter("verify", "in.csv", "-", *problem, "--ratio=1", stdin=result[1])[0] == 0


def test_outliers_and_fixed_places_reach_every_output(run):
    Path("f.csv").write_text("id,x\ndepot,71\n")
    flags = ["-k2", "--outliers=1", "--fixed=f.csv"]
    [answer] = answers(run(STRAY, *flags, "--json"))
    assert (answer["radius"], answer["outliers"], answer["outlier_rows"]) == (3, ["far"], [2])
    text = run(STRAY, *flags, "--out=o.csv", "--assignments=a.csv", "--plot=p.svg")[1]
    text = " ".join(text.split())
    assert "(6 active points, radius 3)" in text
    assert "depot fixed 71 1 1 Outliers: id row location distance far 2 -900 91" in text
    sites = [(row["center"], row["fixed"]) for row in table("o.csv")]
    assert sites == [("0", "False"), ("1", "False"), ("2", "True")]
    assigned = {row["id"]: (row["center"], row["outlier"]) for row in table("a.csv")}
    assert (assigned["far"], assigned["e"]) == (("", "True"), ("2", "False"))
    for words in ("outliers", "fixed places", "depot (1)", "radius 3"):
        assert words in Path("p.svg").read_text()


@pytest.mark.parametrize("flag", ["--outliers=9", "--fixed=in.csv"])
def test_when_nothing_is_left_to_serve(run, flag):
    status, out, err = run(STRAY, "-k1", flag, "--assignments=a.csv", "--plot=p.png")
    assert (status, "6 active points, radius 0" in out, len(table("a.csv"))) == (0, True, 6), err


@pytest.mark.parametrize(
    ("fixed", "status", "words"),
    [
        ("built,closed,longitude,latitude,beds\n03/04/2001,01/02/2000,7,60,300\n", 0, ""),
        ("60,7\n", 0, "1, 2 stand for the stream's lat, lon"),
        ("x,y\n7,60\n", 2, "give its columns the stream's names"),
        ("160,7\n", 2, "line 1"),
    ],
)
def test_fixed_places_on_the_globe_are_never_swapped_in_silence(run, fixed, status, words):
    Path("f.csv").write_text(fixed)
    found, out, err = run("t_arr,t_del,lat,lon\n0,1,60,7\n0,1,10,10\n", "-k1", "--fixed=f.csv")
    assert (found, words in err, bool(err)) == (status, True, bool(words)), err
    assert ("2 active points, radius 0" in out) == (status == 0)


def test_fixed_nodes_of_a_graph(run):
    Path("f.csv").write_text("node\n4\n")
    [answer] = answers(run("4 3 1\n1 2 1\n2 3 1\n3 4 50\n", "--fixed=f.csv", "--json", "--at=9"))
    assert (answer["centers"], answer["radius"]) == ([2], 1)


def test_a_cluster_that_nothing_touches_keeps_its_number(run, algorithm):
    text = "id,t_arr,t_del,x\nold,0,5,-3\nstill,1,20,500\nnew,2,20,-4\n"
    flags = ["-k2", "--at=3,7", "--steady", "--algorithm", algorithm, "--assignments=a.csv"]
    found = answers(run(text, *flags, "--json"))
    [label] = {a["labels"][a["centers"].index("still")] for a in found}
    assert [row["center"] for row in table("a.csv") if row["id"] == "still"] == [str(label)] * 2


def test_a_center_that_is_renewed_at_its_place_has_not_moved(run):
    text = "t_arr,t_del,x\n0,1,5\n1,2,5\n2,3,8\n"
    assert "centers at new places: 0.50 per query" in run(text, "-k1", "--steady")[1]


def test_more_slack_changes_fewer_centers(run):
    def changes(*flags):
        found = answers(run(scattered(2, 50, life=99)[1], "-k3", "--json", *flags))
        return sum(len({*b["rows"]} - {*a["rows"]}) for a, b in pairwise(found))

    assert (
        changes("--steady", "--slack=50%") < changes("--steady", "--slack=0") <= changes("--refine")
    )


def test_refine_alone_gains_no_field(run):
    [plain], [refined] = (answers(run(STRAY, "-k2", "--json", *f)) for f in ([], ["--refine"]))
    assert list(refined) == [*plain, "radius"]


def test_angles(run):
    text = "t_arr,a,b,c\n0,5,0,0\n0,1,1,0\n0,0,300,0\n"
    out = run(text, "-k1", "--metric=angular", "--ttl=1", "--gap=0", "--plot=p.svg")[1]
    assert ("angular (radians)" in out, f"radius {math.pi / 4:.5g}" in out) == (True, True)
    assert "principal axis" in Path("p.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "fixed", "words"),
    [
        (["--slack=1"], "", "--slack needs --steady"),
        (["--metric=cosine"], "", "use the metric 'angular'"),
        (["--gap=-1"], "", "not a share"),
        (["--gap=0", "--algorithm=six"], "", "--gap needs every active point"),
        (["--outliers=1", "--algorithm=six"], "", "use --algorithm two"),
        (["--fixed=none.csv"], "", "--fixed: 'none.csv' is not a file"),
        (["--fixed=f.csv"], "p,q\n1,2\n", "has the coordinates p, q"),
        (["--fixed=f.csv"], "x\n1\nnowhere\n", "line 3"),
        (["--fixed=f.csv", "--out=f.csv"], "x\n1\n", "would be overwritten"),
    ],
)
def test_bad_flags_stop_the_run_before_it_starts(run, flags, fixed, words):
    Path("f.csv").write_text(fixed)
    status, out, err = run(STRAY, "-k1", "--json", "--save=s", *flags)
    assert (status, out, words in err, Path("s").exists()) == (2, "", True, False), err


HARD = scattered(3, 120, life=99)[1]


def test_a_time_limit_ends_the_search_with_true_bounds(run, kcenter):
    flags = ["-k6", "--at=60", "--gap=0", "--time-limit=1e-9"]
    assert "0 of 1 answer optimal" in run(HARD, *flags)[1]
    log = run(HARD, *flags, "--json")[1]
    assert kcenter("verify", "in.csv", "-", "-k6", "--ratio=2.5", stdin=log)[0] == 0


def test_ctrl_c_gives_the_best_so_far_and_a_resumed_run_the_rest(run, kcenter, monkeypatch):
    flags, heard = ["-k6", "--at=40,59", "--gap=0.1", "--steady"], Runner._heard
    whole = answers(run(HARD, *flags, "--json"))
    with monkeypatch.context() as patch:
        patch.setattr(Runner, "_heard", lambda *a: os.kill(os.getpid(), signal.SIGINT) or heard(*a))
        status, out, _ = run(HARD, *flags, "--out=o.csv")
        assert (status, "best answers so far" in out, len(table("o.csv"))) == (130, True, 6)
        status, log, _ = run(HARD, *flags, "--json", "--save=s")
    assert (status, json.loads(log)["upper_bound"] > whole[0]["upper_bound"]) == (130, True)
    assert kcenter("verify", "in.csv", "-", "-k6", "--ratio=2.5", stdin=log)[0] == 0
    assert standing(parsed(log + run(HARD, *flags, "--json", "--resume=s")[1])) == whole


def test_a_search_at_every_arrival_gets_advice_that_works(run, monkeypatch):
    monkeypatch.setattr(runner, "ADVICE_SECONDS", 0)
    text = scattered(4, 12)[1]
    _, log, err = run(text, "-k2", "--gap=0", "--json")
    [last] = re.findall(r"--at (\S+) only", err)
    assert run(text, "-k2", "--gap=0", "--json", "--at", last)[1:] == (log.splitlines(True)[-1], "")


def test_a_long_search_says_how_far_it_is(run, monkeypatch):
    monkeypatch.setattr(progress_bar, "FIRST_NOTE_SECONDS", 0)
    monkeypatch.setattr(watch, "REPORT_EVERY", 0)
    err = run(HARD, "-k6", "--at=60", "--gap=0.2")[2]
    assert 1 < err.count("searching at 60") == err.count("optimum ≥") < 30
