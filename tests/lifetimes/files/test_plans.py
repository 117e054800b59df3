"""Roles that the values tell, in any language, and what the user is told of them."""

import json
import math
import os
from datetime import UTC, datetime

import pytest

from kcenter_lifetimes import InputError
from kcenter_lifetimes.files import ReadOptions, open_stream, read_places

CELLS = {
    "start": ["2027-06-14 07:00", "2027-06-15 09:10", "2027-06-19 08:20"],
    "end": ["2027-06-20 16:00", "2027-06-16 11:00", "2027-07-30 12:00"],
    "first day": ["2027-06-14", "2027-06-15", "2027-06-19"],
    "first clock": ["07:00", "09:10", "08:20"],
    "last day": ["2027-06-20", "2027-06-16", "2027-07-30"],
    "last clock": ["16:00", "11:00", "12:00"],
    "before": ["2027-05-01 10:00", "2027-04-02 10:30", "2027-06-01 10:40"],
    "after": ["2027-09-01 10:00", "2027-09-02 10:30", "2027-09-07 10:40"],
    "stamp": ["2027-12-01 03:00"] * 3,
    "shifted": ["2027-06-14 09:00", "2027-06-15 11:10", "2027-06-19 10:20"],
    "north": ["35.68123", "35.71004", "35.60991"],
    "east": ["139.76712", "139.81071", "139.70155"],
    "count": ["3", "14", "7"],
}
FIRST = (0, datetime(2027, 6, 14, 7), datetime(2027, 6, 20, 16), (35.68123, 139.76712))


def table(header, *kinds):
    rows = zip(*(CELLS[kind] for kind in kinds), strict=True)
    return "\n".join([header, *map(",".join, rows)]) + "\n"


@pytest.mark.parametrize(
    "header",
    [
        "Fecha de inicio,FECHA DE TÉRMINO,Latitud,Longitud,n",
        "Baubeginn,Bauende,Breitengrad,Längengrad,n",
        "gültig von,gültig bis,Breite,Länge,n",
        "Дата начала,Дата окончания,Широта,Долгота,n",
        "工事開始日時,工事終了日時,緯度,経度,n",
        "시작일시,종료일시,위도,경도,n",
        "Başlangıç,Bitiş,Enlem,Boylam,n",
        "Ngày bắt đầu,Ngày kết thúc,Vĩ độ,Kinh độ,n",
    ],
)
def test_a_clean_file_in_another_language_gets_no_notes(read, header):
    assert read(table(header, "start", "end", "north", "east", "count"))[0] == FIRST
    assert (read.stream.metric, read.notes) == ("haversine", [])


@pytest.mark.parametrize(
    ("header", "kinds", "said"),
    [
        ("b,a", ["end", "start"], "'b' is taken as the end"),
        ("record_time,a,b", ["stamp", "start", "end"], "hold times: 'record_time'"),
        ("a,b,Última actualización", ["start", "end", "after"], "hold times: 'Última"),
        ("created_at,works_start,works_end", ["before", "start", "end"], "times: 'created_at'"),
        ("departure,arrival", ["start", "end"], "'departure' is the arrival"),
        ("p,q,r,s", ["first day", "first clock", "last day", "last clock"], "'r+s' is taken"),
        (
            "data_inizio,data_fine,ora_inizio,ora_fine",
            ["first day", "last day", "first clock", "last clock"],
            "",
        ),
    ],
)
def test_values_come_before_names(read, header, kinds, said):
    assert read(table(header + ",lat,lon", *kinds, "north", "east"))[0] == FIRST
    assert said in read.said and bool(said) == bool(read.said)


@pytest.mark.parametrize(
    ("header", "kinds", "words"),
    [
        ("a,b,c", ["before", "start", "end"], "could each be .*give --t-arr a --t-del c or"),
        ("a,b", ["start", "shifted"], "no column of deletion.*--ttl 1d"),
        ("a,b", ["start", "stamp"], "no column of deletion.*--ttl 1d"),
        ("a,b", ["first day", "start"], "no column of deletion"),
        ("time,updated", ["start", "after"], "no column of deletion"),
        ("t,fine", ["count", "east"], "no column of deletion"),
    ],
)
def test_a_real_doubt_stops_the_run(read, header, kinds, words):
    with pytest.raises(InputError, match=words):
        read(table(header + ",lat,lon", *kinds, "north", "east"))


def test_a_day_that_only_starts_constant_stays_the_arrival(tmp_path, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.files.formats.sources.BLOCK", 2**16)
    rows = [f"2027-01-0{1 + i // 9000},{1990 + i % 9}-01-01,{i}\n" for i in range(9001)]
    for count, due in ((9001, "date"), (9000, "built")):
        (path := tmp_path / "in").write_text("date,built,x\n" + "".join(rows[:count]))
        stream = open_stream(str(path), ReadOptions(ttl="1d"))
        assert (stream.plan.t_arr, stream.count) == ((due,), count)


def test_a_flag_wins(read):
    text = "date,time,x\n2027-01-01,815,1\n2027-01-01,1230,2\n"
    assert [row[1:3] for row in read(text, t_arr="time", ttl="50")] == [(815, 865), (1230, 1280)]
    text = table("Fecha,Hora,x", "first day", "first clock", "count")
    assert read(text, ttl="1h")[0][1] == FIRST[1]
    assert read(text, ttl="1h", t_arr="fecha")[0][1] == datetime(2027, 6, 14)
    assert "--t-arr Fecha+Hora" in read.said


def test_a_window_keeps_the_order_of_the_file_unless_a_time_is_well_named(read):
    assert [row[3] for row in read("inicio,x\n2027-01-02,1\n2027-01-01,2\n", window=1)] == [
        (1,),
        (2,),
    ]
    assert "hold times: 'inicio'" in read.said


def test_degrees_under_other_names(read):
    text = table("start,end,Longitud,Latitud", "start", "end", "east", "north")
    assert read(text, columns=["longitud", "latitud"])[0] == FIRST
    assert read(table("start,end,lat,lon", "start", "end", "east", "north"))[0] == FIRST
    assert "read as the longitude" in read.said
    read(table("start,end,p,q", "start", "end", "east", "north"))
    assert "--metric haversine --columns q,p" in read.said and read.stream.metric == "euclidean"
    with pytest.raises(InputError, match="give --metric haversine --columns p,q"):
        read(table("start,end,n,p,q", "start", "end", "count", "north", "east"))
    read(table("start,end,Breite,Länge", "start", "end", "count", "count"))
    assert read.stream.metric == "euclidean"
    assert read("t,lat,lon\n0,33°52′30″S,151° 15' E", ttl="1")[0][3] == (-33.875, 151.25)


def test_a_record_s_own_fields_go_before_nested_ones(read):
    assert read('{"t":0,"x":5,"y":6,"gps":{"lat":1,"lon":2}}', ttl="1")[0][3] == (5, 6)
    assert "'gps.lat', 'gps.lon'" in read.said


def test_rows_that_never_expire_are_counted(read):
    assert [row[2] for row in read("t,end,x\n0,,1\n1,inf,1\n2,NA,1\n3,4,1\n")] == [math.inf] * 3 + [
        4
    ]
    assert len(read.notes) == 1 and "2 rows with no end" in read.said


@pytest.mark.parametrize(
    ("days", "due"),
    [
        (["11/28/45"], datetime(2045, 11, 28)),
        (["27.02.98"], datetime(1998, 2, 27)),
        (["98-02-27"], datetime(1998, 2, 27)),
        (["03/02/27", "09/02/27", "14/02/27", "21/02/27"], datetime(2027, 2, 3)),
        (["3 de março de 2027"], datetime(2027, 3, 3)),
        (["3 déc. 2027 14h30"], datetime(2027, 12, 3, 14, 30)),
    ],
)
def test_dates_that_settle_themselves(read, days, due):
    assert read("time;x\n" + "".join(f"{day};1\n" for day in days), ttl="1d")[0][1] == due


def test_dates_in_flags_beside_times_that_are_numbers(read):
    read("start,end,x\n20270614,20270720,1\n")
    assert read.stream.times.read("2027-07-01") == 20270701
    with pytest.raises(InputError, match="--every: the times are dates"):
        read("start,end,x\n20270614,20270720,1\n", every="7")
    read("start,end,x\n1800000000000,1800000900000,1\n")
    assert read.stream.times.read("2027-01-15T09:01+01:00") == 1800000060000
    with pytest.raises(InputError, match=r"Excel's day numbers.*--time-unit d$"):
        read("time,x\n46000.5,1\n", ttl="6h")


def test_a_night_on_which_clocks_change(read):
    (row,) = read("day,from,to,x\n2027-03-27,22:00,05:00,1\n", timezone="Europe/Rome")
    assert row[2] == datetime(2027, 3, 28, 3, tzinfo=UTC)


def test_a_last_line_with_no_end_mixes_no_forms(read):
    read("start,end,x\n06/14/2027,06/15/2027,1\n06/15/2027,,1")
    assert "mixes" not in read.said


def test_a_late_row_of_a_pipe_can_be_skipped(read):
    rows = read("t,x\n5,0\n9,1\n6,2\n7,3\n9,4\n", ttl="1", skip_bad_rows=True)
    assert [row[0] for row in rows] == ([0, 1, 4] if read.piped else [0, 2, 3, 1, 4])
    assert read.stream.left_out == ({"out of time order": 2} if read.piped else {})


def test_under_latest_the_id_is_what_comes_again(read):
    text = "id,MMSI,time,x,y\n1,244,0,1,2\n2,257,0,3,4\n3,244,5,1,3\n"
    assert read(text, latest=True)[2] == ("244", 5, math.inf, (1, 3))


def test_a_pipe_with_guessed_columns_is_not_waited_on(monkeypatch):
    out, into = os.pipe()
    os.set_blocking(out, False)  # a reader that would wait sees the end instead
    with open(out) as reading, open(into, "wb", buffering=0) as writing:
        monkeypatch.setattr("sys.stdin", reading)
        writing.write(b"height,weight\n1,2\n3,4\n")
        batches = open_stream("-", ReadOptions(window=9)).batches()
        assert next(batches).x.tolist() == [[1, 2], [3, 4]]
        writing.write(b"5,6\n")
        assert next(batches).x.tolist() == [[5, 6]]


def test_a_file_of_places(tmp_path):
    (path := tmp_path / "in").write_text("name,built,lon,lat\nb,2020-01-01,1,2\na,1990-01-01,3,4\n")
    assert [row[2:] for row in read_places(str(path)).rows] == [
        ((2, 1), None, None, "b"),
        ((4, 3), None, None, "a"),
    ]


def test_inspect(kcenter, tmp_path):
    (tmp_path / "in").write_text(table("da\x1b[2J,b,lat,lon", "start", "end", "north", "east"))
    status, out, _ = kcenter("inspect", "in", "--strict")
    assert status == 0 and "\x1b" not in out
    assert "2027-06-14T07:00:00  2027-06-20T16:00:00  35.68123, 139.76712" in out
    shown = json.loads(kcenter("inspect", "in", "--json", "--rows", 1, "--strict")[1])
    assert shown["flags"].endswith(
        "--t-del b --columns lat,lon --metric haversine --decimal point --strict"
    )
    assert [row["line"] for row in shown["rows"]] == [2] and shown["count"] == 3
    assert [decision["role"] for decision in shown["plan"][:2]] == ["arrival", "deletion"]
