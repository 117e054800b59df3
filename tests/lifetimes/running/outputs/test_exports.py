import csv
import errno
import json
import math
import os
from datetime import UTC, datetime

import numpy as np
import pyarrow.parquet as pq
import pytest

from kcenter_lifetimes.running.outputs import table_writers
from kcenter_lifetimes.running.outputs.table_writers import Column

SMALL = "id,t_arr,t_del,x\na,0,4,0\nb,0,9,10\na,2,7,11\nd,2,,30\ne,5,8,31\nf,6,7,2\n"
GLOBE = "id,time,ttl,lon,lat\nx,2020-01-01T01:00+01:00,1h,190,5\ny,2020-01-01T01:30+01:00,1h,9,45\n"


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def run(kcenter):
    def run(*flags, stdin=SMALL, status=0):
        result = kcenter("run", "--eps=3", "--engine=reference", *flags, stdin=stdin)
        assert result[0] == status, result
        return result[1:]

    return run


def test_out_holds_what_json_prints(run):
    out, _ = run("-k2", "--refine", "--json", "--out=o.csv")
    expected = [
        [a["t"], i, label, row, x, a["lower_bound"], a["upper_bound"], a["radius"]]
        for a in map(json.loads, out.splitlines())
        for i, (label, row, [x]) in enumerate(
            zip(a["centers"], a["rows"], a["locations"], strict=True)
        )
    ]
    assert [list(row.values()) for row in rows("o.csv")] == [list(map(str, e)) for e in expected]
    run("-k2", "--refine", "--out=o.parquet")
    assert [list(row.values()) for row in pq.read_table("o.parquet").to_pylist()] == expected


def test_places_and_zoned_times_in_each_format(run, tmp_path):
    run("-k2", "--at=2020-01-01T00:45Z,2021-01-01T00:00Z", "--out=o.geojson", stdin=GLOBE)
    features = json.loads((tmp_path / "o.geojson").read_text())["features"]
    places = [f["geometry"] and f["geometry"]["coordinates"] for f in features]
    assert places == [[-170, 5], [9, 45], None]
    assert [f["properties"]["id"] for f in features] == ["x", "y", None]
    run("-k1", "--assignments=a.geojson", "--out=o.parquet", stdin=GLOBE)
    [first, _] = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert first["geometry"]["coordinates"] == [-170, 5]
    assert first["properties"]["t"] == "2020-01-01T01:30:00+01:00"
    assert pq.read_table("o.parquet")["t"][0].as_py() == datetime(2020, 1, 1, tzinfo=UTC)


def test_changes_say_who_came_and_went(run):
    run("-k9", "--changes", "--at=0,1,4,99", "--out=o.csv", stdin=SMALL.replace(",,30", ",3,30"))
    found = [(row["t"], row["row"], row["change"]) for row in rows("o.csv")]
    assert sorted(found) == [
        ("0", "0", "came"),
        ("0", "1", "came"),
        ("4", "0", "went"),
        ("4", "1", "stayed"),
        ("4", "2", "came"),
        ("99", "1", "went"),
        ("99", "2", "went"),
    ]


@pytest.mark.parametrize("lifetimes", [[], ["--window=7"]])
def test_assignments_are_the_active_rows_by_nearest_center(run, algorithm, lifetimes):
    rng = np.random.default_rng(0)
    x, t = rng.random((90, 2)).tolist(), np.sort(rng.integers(0, 40, 90)).tolist()
    ends = [
        s + life if life < 15 else math.inf
        for s, life in zip(t, rng.integers(1, 16, 90), strict=True)
    ]
    ends[50] += 0.5
    text = "t_arr,t_del,x,y\n" + "".join(
        f"{t[i]},{ends[i]},{x[i][0]},{x[i][1]}\n" for i in range(90)
    )
    flags = ["-k3", "--algorithm", algorithm, "--every=3", "--at=44", *lifetimes]
    out, _ = run(*flags, "--json", "--assignments=a.parquet", stdin=text)
    found = pq.read_table("a.parquet").to_pylist()
    for answer in map(json.loads, out.splitlines()):
        arrived = [i for i in range(90) if t[i] <= answer["t"]]
        active = arrived[-7:] if lifetimes else [i for i in arrived if ends[i] > answer["t"]]
        mine = [row for row in found if row["t"] == answer["t"]]
        assert [row["row"] for row in mine] == active
        for row in mine:
            distance, center = min((math.dist(x[row["row"]], x[c]), c) for c in answer["rows"])
            assert (row["center_row"], answer["rows"][row["center"]]) == (center, center)
            assert row["distance"] == pytest.approx(distance)


def test_without_chosen_queries_assignments_are_those_of_the_busiest(run):
    _, err = run("-k1", "--assignments=a.csv")
    assert "busiest query, at 6" in err
    assert [(row["t"], row["id"]) for row in rows("a.csv")] == [("6", c) for c in "badef"]


@pytest.mark.parametrize(
    ("text", "axes"),
    [
        ("3 2 1\n1 2 5\n2 3 4\n", []),
        (
            "NAME: a\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 5 0\n3 9 0\n",
            ["x", "y"],
        ),
    ],
)
def test_published_instances(run, text, axes):
    run("-k1", "--refine", "--assignments=a.csv", "--out=o.csv", stdin=text)
    found = [(row["id"], row["center_id"], row["distance"]) for row in rows("a.csv")]
    assert found == [("1", "2", "5.0"), ("2", "2", "0.0"), ("3", "2", "4.0")]
    assert list(rows("o.csv")[0])[4:-3] == axes


def test_text_stays_text_in_a_spreadsheet(run):
    labels = ["=1+1", "+a", "-a", "@a", "-5", 'é,"\n;', "\t=a", " =a"]
    lines = [json.dumps({"id": label, "=x": i, "distance": 0}) for i, label in enumerate(labels)]
    flags = ["-k9", "--columns==x,distance", "--assignments=a.csv", "--out=o.parquet", "--at=99"]
    run(*flags, "--window=9", stdin="\n".join(lines))
    found, kept = rows("a.csv"), pq.read_table("o.parquet")["id"].to_pylist()
    assert kept[:6] == labels[:6]
    safe = [label if label in labels[4:6] else f"'{label}" for label in kept]
    assert [row["id"] for row in found] == [row["center_id"] for row in found] == safe
    assert list(found[0])[3:5] == ["'=x", "distance_"]


def test_parquet_widens_a_column_whose_type_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(table_writers, "ROWS_HELD", 2)
    table = table_writers.ParquetTable(
        str(tmp_path / "t"), [Column("t", "time"), Column("id", "id")]
    )
    table.publish()
    assert pq.read_table(tmp_path / "t").num_rows == 0
    table.add([(1, 7), (2, None), (2.5, "a\ud800"), (3, 2**70), (4, 8)])
    table.publish()
    table.close()
    assert pq.read_table(tmp_path / "t").to_pydict() == {
        "t": [1, 2, 2.5, 3, 4],
        "id": ["7", None, "a\\ud800", str(2**70), "8"],
    }


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--out=o.txt"], "must end in .csv"),
        (["--out="], "must end in .csv"),
        (["--assignments=no/a.csv"], "does not exist"),
        (["--out=o.geojson"], "write .csv or .parquet"),
        (["--out=./in.csv"], "is the input"),
        (["--out=o.csv", "--assignments=o.csv"], "two outputs"),
    ],
)
def test_bad_outputs_are_refused_before_the_work(run, tmp_path, flags, words):
    (tmp_path / "in.csv").write_text(SMALL)
    out, err = run("in.csv", "-k1", "--json", *flags, status=2)
    assert (out, words in err) == ("", True), err
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("in.csv", SMALL)]


def test_a_failed_run_or_write_leaves_the_old_file(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "o.csv").write_text("old")
    run("-k1", "--out=o.csv", "--assignments=a.csv", stdin=SMALL + "g,7,9,oops\n", status=2)
    monkeypatch.setattr(os, "fsync", full)
    assert "cannot write 'o.csv': No space" in run("-k1", "--out=o.csv", status=2)[1]
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("o.csv", "old")]


def test_a_stopped_run_and_its_resumption_give_every_answer_once(run):
    flags = ["-k2", "--every=1"]
    run(*flags, "--out=o.csv", "--assignments=a.csv")
    broken = SMALL.replace("8,31", "8,oops")
    run(*flags, "--save=s", "--out=o1.csv", "--assignments=a1.csv", stdin=broken, status=2)
    assert "give it a new name" in run(*flags, "--resume=s", "--out=o1.csv", status=2)[1]
    run(*flags, "--resume=s", "--out=o2.csv", "--assignments=a2.csv")
    for name in "oa":
        later = rows(f"{name}2.csv")
        assert {row.pop("replaces") for row in later} == {"False"}
        assert rows(f"{name}1.csv") + later == rows(f"{name}.csv")


def test_a_resumed_six_run_says_what_it_cannot_know(run):
    run("-k1", "--algorithm=six", "--save=s")
    more = "id,t_arr,t_del,x\ng,7,9,5\n"
    assert "--algorithm two" in run("--resume=s", "--assignments=a.csv", stdin=more, status=2)[1]
    out, _ = run("--resume=s", stdin=more)
    assert all(words in out for words in ("at least", "a new run with --algorithm two"))
