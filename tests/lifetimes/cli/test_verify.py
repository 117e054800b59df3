import json
import random
import tracemalloc
from itertools import combinations, product

import numpy as np
import pytest

from kcenter_lifetimes.exact import distances
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.oracle.judging.guarantee import check_guarantee
from kcenter_lifetimes.oracle.verify import covers
from kcenter_lifetimes.oracle.verify.covers import Group
from tests.support.common import FLIGHTS

BUSES = "id,t_arr,t_del,x\nbus,0,9,0\nvan,0,9,1\nbus,1,5,100\nbus,1,9,2\n"


@pytest.fixture
def verify(kcenter, tmp_path):
    def run(stream, *answers, flags=()):
        (tmp_path / "s.csv").write_text(stream)
        log = "".join(json.dumps(answer) + "\n" for answer in answers)
        status, out, err = kcenter("verify", "s.csv", "-", "-k2", "--ratio=2", *flags, stdin=log)
        return status, out + err

    return run


@pytest.mark.parametrize(
    ("answer", "status", "words"),
    [
        ({"centers": ["bus", "van"]}, 0, "PASS"),
        ({"centers": ["bus", "bus"]}, 0, "PASS"),
        ({"centers": ["bus"]}, 1, "the radius is 98"),
        ({"centers": ["van", "van"]}, 1, "twice"),
        ({"centers": ["bus", "cab"]}, 1, "center 'cab' is not active"),
        ({"centers": ["bus", "van"], "locations": [[100], [1]]}, 0, "PASS"),
        ({"centers": ["bus", "van"], "locations": [[0], [1]]}, 1, "the radius is 99"),
        ({"centers": ["bus", "van"], "locations": ["here", "there"]}, 0, "PASS"),
    ],
)
def test_one_id_at_several_places(verify, answer, status, words):
    found, text = verify(BUSES, {"t": 1, **answer})
    assert (found, words in text) == (status, True), text


@pytest.mark.parametrize("seed", range(8))
def test_covers_with_outliers_and_fixed_places_against_brute_force(seed):
    rng = random.Random(seed)
    xs, counts = rng.sample(range(60), 9), rng.choices([1, 1, 2], k=9)
    outliers, fixed = seed % 4, rng.sample(range(60), seed % 2)
    problem = covers.Covers(
        Distances([(x,) for x in xs], "euclidean"), counts, outliers, [(f,) for f in fixed]
    )

    def radius(centers):
        sites = [*(xs[i] for i in centers), *fixed]
        gaps = np.repeat([min(abs(x - s) for s in sites) for x in xs], counts)
        return sorted(gaps)[-1 - outliers]

    for groups, choices in [
        ([Group(range(9), 2)], combinations(range(9), 2)),
        ([Group(range(3), 1), Group(range(3, 7), 1)], product(range(3), range(3, 7))),
    ]:
        *_, best = problem.better_choices(groups, float("inf"))
        assert best.radius == min(map(radius, choices)) == radius(best.centers)


@pytest.mark.parametrize(
    ("centers", "flags", "status"),
    [
        (["van"], [], 1),
        (["van"], ["--outliers=1"], 0),
        (["bus"], ["--outliers=2"], 1),
        (["van"], ["--fixed=f.csv"], 0),
        ([], ["--fixed=f.csv"], 1),
        ([], ["--outliers=4"], 0),
        ([], ["--outliers=3"], 1),
        (["bus", "bus"], ["--latest"], 1),
        (["bus", "van"], ["--latest"], 0),
    ],
)
def test_the_flags_change_the_problem(verify, tmp_path, centers, flags, status):
    (tmp_path / "f.csv").write_text("x\n99\n")
    found, text = verify(BUSES, {"t": 1, "centers": centers}, flags=flags)
    assert found == status, text


# With two centers among five points on a line, a unit apart, the optimum is 1. No witness shows it.
LINE = "id,t_arr,t_del,x\n" + "".join(f"{name},0,1,{x}\n" for x, name in enumerate("abcde"))
PROOF = {"t": 0, "centers": ["b", "d"], "lower_bound": 1, "upper_bound": 1, "certified": True}
PROOF["weights"] = [["a", 2], ["b", 2], ["c", 1]]


@pytest.mark.parametrize(
    ("change", "flags", "status", "words"),
    [
        ({}, [], 0, "1 proved"),
        ({"weights": [], "witness": ["a", "c", "e"]}, [], 0, "1 proved"),
        ({"lower_bound": 1.001}, [], 1, "do not prove"),
        ({"weights": [["a", 2], ["b", 1], ["c", 1]]}, [], 1, "do not prove"),
        ({"weights": [["a", 1], ["a", 1], ["c", 1]]}, [], 1, "listed twice"),
        ({"weights": [["a", 1], ["b", 1], ["z", 1]]}, [], 1, "not active"),
        ({"weights": [["a", 1], ["b", 1], ["c", 1], ["d", -1]]}, [], 1, "positive whole"),
        ({"weights": []}, [], 1, "do not prove"),
        ({"upper_bound": 0.9}, [], 1, "own upper bound"),
        ({}, ["--outliers=1"], 1, "do not prove"),
        ({}, ["--fixed=f.csv"], 1, "fixed location"),
        ({"weights": [["a", 0.5]]}, [], 2, "line 1"),
    ],
)
def test_weights_are_checked_with_no_solver(
    verify, monkeypatch, tmp_path, change, flags, status, words
):
    monkeypatch.delattr(covers, "zero_one_solution")
    (tmp_path / "f.csv").write_text("x\n0.5\n")
    found, text = verify(LINE, PROOF | change, flags=["--ratio=1", *flags])
    assert (found, words in text) == (status, True), text


def test_lines_without_a_proof_go_to_the_solver(verify):
    assert "1 came without a proof" in verify(LINE, PROOF | {"weights": [], "certified": False})[1]
    foreign = {"t": 0, "centers": ["b", "d"], "weights": [3, 2]}
    assert verify(LINE, foreign)[0] == 0


def test_a_log_that_meets_no_point_is_inconclusive(verify):
    status, text = verify(BUSES, {"t": -5, "centers": []}, {"t": 50, "centers": []})
    assert (status, "No point is active" in text) == (3, True)


CUT = "id,t_arr,t_del,x\na,0,99,0\nb,10,99,1\nc,10,99,500\n"
EARLY, STALE = {"t": 0, "centers": ["a"]}, {"t": 10, "centers": ["a", "b"]}
RIGHT = {"t": 10, "centers": ["a", "c"]}
MARK = {"replaces": True}


@pytest.mark.parametrize(
    ("log", "status", "words"),
    [
        ([EARLY, STALE, RIGHT], 1, "line 2"),
        ([EARLY, STALE, RIGHT | MARK], 0, "of 2 answers"),
        ([EARLY, STALE, STALE | MARK, RIGHT | MARK], 0, "Not judged: 2 answers"),
        ([EARLY, RIGHT, STALE | MARK], 1, "line 3"),
        ([EARLY, STALE, STALE | {"t": 20}, RIGHT | MARK], 0, "Not judged: 2 answers"),
        ([STALE, RIGHT | MARK | {"t": 20}], 1, "line 1"),
        ([RIGHT, EARLY | {"replaces": False}], 2, "line 2: time cannot go back"),
    ],
)
def test_replacements(verify, log, status, words):
    found, text = verify(CUT, *log)
    assert (found, words in text) == (status, True), text


def test_many_centers_need_no_table_of_distances(monkeypatch):
    monkeypatch.setattr(distances, "CACHED_VALUES", 10_000)
    n, k = 5000, 500
    active = {i: (i // 10 * 100.0 + i % 10,) for i in range(n)}
    tracemalloc.start()
    try:
        check_guarantee(list(range(0, n, 10)), active, k, "euclidean", 2.5)
        assert tracemalloc.get_traced_memory()[1] < n * k * np.dtype(float).itemsize / 4
    finally:
        tracemalloc.stop()


def test_dates_written_as_numbers(kcenter, tmp_path):
    (tmp_path / "s.csv").write_text("start,end,x\n20210127,20210130,1\n20210131,20210205,2\n")
    log = kcenter("run", "s.csv", "-k2", "--json", "--every", "3d")[1]
    status, out, _ = kcenter("verify", "s.csv", "-", "-k2", "--ratio=3", stdin=log)
    assert (status, "of 2 answers" in out, "up to 1 active point" in out) == (0, True, True)


@pytest.mark.parametrize("flags", [[], ["--window", 30], ["--id", "airport"]])
def test_verify_passes_what_run_prints(kcenter, flags):
    log = kcenter("run", FLIGHTS, "-k5", "--json", "--every", "30m", *flags)[1]
    status, out, _ = kcenter("verify", FLIGHTS, "-", "-k5", "--ratio", 2.5, *flags, stdin=log)
    assert (status, "56 certified" in out) == (0, True), out


@pytest.mark.parametrize(
    ("log", "status", "words"),
    [
        ('{"t":1,"centers":[0,2]}', 0, "PASS"),
        ('{"t":1,"centers":[0,1]}', 1, "line 1, time 1: the radius is 99"),
        ('{"t":1,"centers":[0,2]}\n{"t":5,"centers":[0,2]}', 1, "line 2, time 5: center '0'"),
        ('{"t":1,"centers":[2,2]}', 1, "twice"),
        ('{"t":2,"centers":[0,2]}\n{"t":1,"centers":[0,2]}', 2, "line 2: time cannot go back"),
        ('{"t":"2013-01-01","centers":[]}', 2, "line 1"),
        ('{"centers":[0]}', 2, 'needs "t"'),
        ("", 2, "no answers"),
    ],
)
def test_verify_verdicts(kcenter, tmp_path, log, status, words):
    (tmp_path / "s.csv").write_text("t_arr,t_del,x\n0,5,0\n0,9,1\n1,9,100\n")
    found, out, err = kcenter("verify", "s.csv", "-", "-k2", "--ratio=2", stdin=log)
    assert (found, words in out + err) == (status, True), out + err


def test_verify_is_inconclusive_when_the_solver_has_no_time(kcenter):
    log = kcenter("run", FLIGHTS, "-k5", "--json", "--at", "2013-01-01T12:00-05:00")[1]
    words = ["verify", FLIGHTS, "-", "-k5", "--ratio=1.3", "--time-limit=1e-9"]
    assert kcenter(*words, stdin=log)[0] == 3
