import json
import random
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from kcenter_lifetimes.files.row_batch import RowBatch
from kcenter_lifetimes.running.loop.latest import KnownEnds
from tests.lifetimes.running.logs import answers, in_batches

TIMES = {
    "whole": str,
    "halves": lambda t: f"{t / 2:g}",
    "large": lambda t: str(2**60 + t),
    "huge": lambda t: str(10**25 + t),
    "zoned": lambda t: f"2030-05-01T10:{t:02}:00+05:30",
}
WAYS = {"file": ["in.csv"], "six": ["in.csv", "--algorithm=six"], "pipe": ["-"]}


def reports(seed):
    """(id, arrival, end, x), with ties, rows without an id and rows that never end."""
    rng, t = random.Random(seed), 0
    for x in range(24):
        t += rng.choice([0, 0, 1, 2])
        yield rng.choice(["a", "b", "c", "", "3"]), t, rng.choice([t + 1, t + 5, None]), x


def active(rows, t, window=None):
    arrived = [row for row in rows if row[1] <= t]
    latest = {label or x: (x, end) for label, _, end, x in arrived}.values()
    if window:
        return sorted(x for x, _ in latest if x >= len(arrived) - window)
    return sorted(x for x, end in latest if end is None or end > t)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", [*TIMES, "window", "fast"])
def test_only_the_latest_row_of_each_id_is_active(kcenter, way, kind):
    rows, time = list(reports(len(kind))), TIMES.get(kind, str)
    lines = (f"{i},{time(t)},{'' if end is None else time(end)},{x}\n" for i, t, end, x in rows)
    Path("in.csv").write_text(text := "id,t_arr,t_del,x\n" + "".join(lines))
    times, window = sorted({row[1] for row in rows}), 6 if kind == "window" else None
    problem = ["-k30", "--latest", *["--window=6"] * bool(window)]
    flags = ["--json", "--assignments=a.csv", "--at", ",".join(map(time, times))]
    with in_batches(5):
        engine = ["--engine=fast"] * (kind == "fast")
        result = kcenter("run", *WAYS[way], *problem, *flags, *engine, stdin=text)
    expected = [active(rows, t, window) for t in times]
    assert [sorted(answer["rows"]) for answer in answers(result)] == expected
    assigned = [int(line.split(",")[2]) for line in Path("a.csv").read_text().splitlines()[1:]]
    assert assigned == [row for at_once in expected for row in at_once]
    assert kcenter("verify", "in.csv", "-", *problem, "--ratio=1", stdin=result[1])[0] == 0


TRAM = "id,t_arr,t_del,x\ntram,0,9,0\ntram,1,9,40\ntram,2,9,90\n"


def test_one_thing_that_moves_is_one_point(kcenter):
    assert "(1 active point, radius 0)" in kcenter("run", "-k1", "--latest", stdin=TRAM)[1]


def test_a_resumed_run_goes_on_replacing_unasked(kcenter):
    header = "id,t_arr,fleet,x\n"  # no ends, and a column that would pass for the id
    kcenter("run", "-k9", "--latest", "--id=fleet", "--save=s", stdin=header + "a,0,tram,1\n")
    [answer] = answers(kcenter("run", "--resume=s", "--json", stdin=header + "b,3,tram,7\n"))
    assert (answer["centers"], answer["locations"]) == (["tram"], [[7]])


@pytest.mark.parametrize(
    ("row", "flags", "problem"),
    [("tram,1e17,7", [], "t_del must come after"), ("bus,2,1e99", ["--eps=0.002"], "distances")],
)
def test_a_refused_row_is_named_and_loses_nothing(kcenter, row, flags, problem):
    text, flags = "id,t_arr,x\ntram,1,0\ncar,1,1\n", ["-k1", "--ttl=1.5", "--latest", *flags]
    status, _, err = kcenter("run", *flags, "--save=s", stdin=f"{text}{row}\n")
    assert (status, f"line 4: {problem}" in err, "after 2 rows" in err) == (2, True, True), err
    rest = kcenter("run", *flags, "--resume=s", "--input=same", stdin=text + "bus,2,2\n")[1]
    assert "3 active points" in rest


def test_a_checkpoint_forgets_expired_ids(kcenter):
    text = "id,t_arr,x\n" + "".join(f"car{i},{i},0\n" for i in range(200))
    kcenter("run", "-k1", "--latest", "--ttl=2", "--save=s", stdin=text)
    assert json.dumps(json.loads(Path("s").read_text())["progress"]).count("car") < 12


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        (["-", "--algorithm=six"], "needs a whole file"),
        (["in.csv", "--algorithm=six", "--save=t"], "needs a whole file"),
        (["bare.csv"], "name it with --id"),
        (["in.csv", "--resume=s"], "was without --latest"),
    ],
)
def test_what_it_refuses(kcenter, words, problem):
    Path("in.csv").write_text(TRAM)
    Path("bare.csv").write_text("t_arr,t_del,x\n0,1,0\n")
    kcenter("run", "in.csv", "-k1", "--save=s")
    status, out, err = kcenter("run", *words, "-k1", "--latest", stdin=TRAM)
    assert (status, out, problem in err) == (2, "", True), err


def test_looking_ahead_holds_no_id_in_memory(monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.files.spools.IN_MEMORY", 1)
    rows = np.arange(20_000).reshape(100, -1)
    tracemalloc.start()
    try:
        KnownEnds((RowBatch(r, r, r, ids=r.astype(object)) for r in rows), by_rank=False)
        assert tracemalloc.get_traced_memory()[1] < 10 * rows.size
    finally:
        tracemalloc.stop()
