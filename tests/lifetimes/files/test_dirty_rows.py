import math
import shlex

import pytest

from kcenter_lifetimes import InputError

GOOD = "0,9,1,2\n" * 4
DIRTY = "t_arr,t_del,lat,lon\n" + GOOD + "1,1,1,2\n1,9,NA,\n2,0,1,2\n,9,1,2\n2,9,91,181\n3,9,5,6\n"


def test_dirty_rows_are_counted_and_positions_stay(read):
    assert [row[0] for row in read(DIRTY)] == [0, 1, 2, 3, 9]
    assert read.stream.left_out == {
        "never active": 2,
        "with no place": 2,
        "with no arrival time": 1,
    }
    (note,) = read.notes
    assert "2 never active (first: line 6), 2 with no place (first: line 7)" in note


def test_strict_stops_at_the_first(read):
    with pytest.raises(InputError, match="line 6, column 't_del': t_del must come after"):
        read(DIRTY, strict=True)


CSV, JSON = "t_arr,t_del,lat,lon\n" + GOOD, '{"t":0,"end":9,"x":[1,2]}\n' * 5


@pytest.mark.parametrize(
    ("start", "row"),
    [(CSV, row) for row in ("x,9,1,2", "1,soon,1,2", "1,9,1", "1,9,1,2,3", '1,9,"1,2', "1,9,95,2")]
    + [(JSON, row) for row in ('{"t":', "5", '{"t":0,"x":[1]}', '{"t":0,"x":[1,"a"]}')],
)
def test_an_unreadable_row_stops_the_run_until_it_is_skipped(read, start, row):
    text = f"{start}{row}\n{start.splitlines()[-1]}\n"
    with pytest.raises(InputError, match=r"line 6\b.*--skip-bad-rows leaves"):
        read(text)
    read(text, skip_bad_rows=True)
    assert [row.line for row in read.rows][-2:] == [5, 7]
    assert read.stream.left_out == {"unreadable": 1}


def test_skipping_settles_no_doubt(read):
    with pytest.raises(InputError, match="--date-order"):
        read("t,x\n2020-01-01,1\n2020-01-02,1\n03/04/2020,1\n", ttl="1d", skip_bad_rows=True)


def test_skipping_has_an_end(read):
    with pytest.raises(InputError, match=r"most rows would be left out \(5 of 9"):
        read(CSV + "0,9,a,b\n" * 5, skip_bad_rows=True)


@pytest.mark.parametrize("top", ["# exported today\n", "// one\n// two\n", "```json\n"])
def test_a_comment_above_json_lines_is_a_bad_row(read, top):
    text = top + '{"id": "a", "t_arr": 0, "x": 1}\n{"id": "b", "t_arr": 1, "x": 2}\n'
    with pytest.raises(InputError, match=r"line 1, .*not a line of JSON.*--skip-bad-rows"):
        read(text, ttl="5")
    assert read(text, ttl="5", skip_bad_rows=True) == [("a", 0, 5, (1,)), ("b", 1, 6, (2,))]


@pytest.mark.parametrize(
    "end",
    ["Until further notice", "bis auf Weiteres", "0001-01-01", "1899-12-30 00:00", "1970-01-01"],
)
def test_an_end_that_stands_for_none(read, end):
    rows = read(f"start,end,x\n2027-01-02,2027-01-05,1\n2027-01-03,{end},2\n")
    assert rows[1][2] == math.inf and "1 row with no end" in read.said


DATED = "start,end,lat,lon\n" + "2027-01-13 08:00{0},2027-01-14 08:00{0},1,2\n" * 3
ADVISED = [
    DATED.format("") + "2027-01-13,sine die,1,2",
    DATED.format("") + "2027-01-13,2027-01-14,-999,-999",
    DATED.format("") + "2027-01-13,2027-02-30,1,2\n2027-01-13,2027-01-14,95,2",
    DATED.format("+01:00") + "0001-01-01T00:00+01:00,9999-12-31T23:59-05:00,1,2",
    DATED.format("Z") + "2027-01-13,9999-12-31 23:59:59,1,2",
    DATED.format(" CET"),
    DATED.format(" ET"),
    DATED.format(" AKST"),
    DATED.format(" EST").replace("-01-", "-07-"),
    "start;end;x\n0;9;1,5\n" + "0;9;1.5\n" * 3,
    "start,end,x\n2027-01-13,2027-01-14,1\n" + "2027-01-13,sine die,1\n" * 2,
    "start,duration,x\n2027-01-13,5,1\n",
    "start,duration,x\n46000.5,6h,1\n",
]


@pytest.mark.parametrize("text", ADVISED)
def test_the_first_advice_works(kcenter, tmp_path, text):
    (tmp_path / "in").write_text(text)
    status, _, said = kcenter("run", "in", "-k", "2", "--engine", "reference")
    assert status == 2
    advice = shlex.split(said.partition("try: kcenter ")[2].splitlines()[0])
    assert kcenter(*advice, "--json")[0] == 0


def test_a_zone_by_its_town(kcenter, tmp_path):
    (tmp_path / "in").write_text(DATED.format(""))
    assert kcenter("inspect", "in", "--timezone", "new york")[2].endswith("America/New_York\n")


def test_an_offset_may_take_an_end_out_of_the_calendar(read):
    assert read("start,end,x\n2027-01-13T00:00Z,9999-12-31T23:59-05:00,1\n")[0][2] == math.inf
