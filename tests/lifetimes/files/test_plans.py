"""Roles that the values tell, in any language, and what the user is told of them."""

import json
import math
import os
from datetime import UTC, datetime, timedelta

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
    "middle": ["2027-06-14 07:41", "2027-06-15 13:02", "2027-06-19 08:33"],
    "stamp": ["2027-12-01 03:00"] * 3,
    "shifted": ["2027-06-14 09:00", "2027-06-15 11:10", "2027-06-19 10:20"],
    "north": ["35.68123", "35.71004", "35.60991"],
    "east": ["139.76712", "139.81071", "139.70155"],
    "word": ["Main St", "works", "Main St"],
    "empty": [""] * 3,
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
        ("report_date,period_fr,period_to", ["after", "start", "end"], "times: 'report_date'"),
        ("duration_start_date,duration_end_date", ["start", "end"], ""),
        ("estimated_arrival,logged,cleared", ["shifted", "start", "end"], "times: 'estimated"),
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
        ("a,b,c", ["before", "start", "end"], "could each be .*give --t-arr . --t-del . or"),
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


def test_a_constant_start_does_not_lose_to_its_end_or_to_what_follows_that(read):
    rows = "2027-06-14,2027-06-20,1,2027-08-01\n2027-06-14,2027-06-22,2,2027-08-09\n"
    due = datetime(2027, 6, 14), datetime(2027, 6, 20)
    assert read("time,departure,x,seen\n" + rows)[0][1:3] == due
    assert read("time,departure,x,updated\n" + rows, ttl="6d")[0][1:3] == due


def test_a_packed_end_beside_a_start_with_a_time_of_day(read):
    assert read("start,time,end,x\n20270614,07:00,20270620,1\n")[0][1:3] == (
        FIRST[1],
        datetime(2027, 6, 20),
    )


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
    assert read("datedebut,x\n2027-01-02,1\n2027-01-01,2\n", window=1)[0][3] == (1,)


def test_degrees_under_other_names(read):
    text = table("start,end,Longitud,Latitud", "start", "end", "east", "north")
    assert read(text, columns=["longitud", "latitud"])[0] == FIRST
    assert read(table("start,end,lat,lon", "start", "end", "east", "north"))[0] == FIRST
    assert "read as the longitude" in read.said
    read(table("start,end,p,q", "start", "end", "east", "north"))
    assert "--metric haversine --columns q,p" in read.said and read.stream.metric == "euclidean"
    assert read(table("inicio,fin,n,p,q", "start", "end", "count", "east", "north"))[0] == FIRST
    assert "a guess: 'q' is a latitude" in read.said
    with pytest.raises(InputError, match="either order; give --metric haversine --columns p,q or"):
        read(table("inicio,fin,n,p,q", "start", "end", "count", "north", "north"))
    plain = read(table("start,end,n,p,q", "start", "end", "count", "north", "east"))
    assert plain[0][3] == (3, *FIRST[3]) and "--metric haversine --columns p,q" in read.said
    for header in ("inicio,fin,X,Y,n", "start,end,x_wgs84,y_wgs84,n"):
        assert read(table(header, "start", "end", "east", "north", "count"))[0] == FIRST
        assert "a guess" in read.said
    read(table("start,end,Breite,Länge", "start", "end", "count", "count"))
    assert read.stream.metric == "euclidean"
    assert read("t,lat,lon\n0,33°52′30″S,151° 15' E", ttl="1")[0][3] == (-33.875, 151.25)


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        ("33 - 52 - 30.0 S", -33.875),
        ("33 52.5 N", 33.875),
        ("-0:30:00", -0.5),
        ("335230S", -33.875),
    ],
)
def test_angles(read, cell, due):
    assert read(f"t,lat,lon\n0,{cell},1\n", ttl="1")[0][3] == (due, 1)
    with pytest.raises(InputError, match="is not a number"):
        read("t,lat,lon\n0,33 75 N,1\n", ttl="1")


def test_places_on_a_map(read):
    assert read("t,easting,northing,n\n0,412000,5600000,7\n", ttl="1")[0][3] == (412e3, 56e5)
    assert len(read("t,easting,northing,depth\n0,412000,5600000,7\n", ttl="1")[0][3]) == 3
    with pytest.raises(InputError, match="give --columns E,N or"):
        read("von,bis,E,N,Fläche\n2027-01-02,2027-01-05,2600000,1200000,7\n")


def test_an_end_that_names_the_last_day(read):
    rows = ["2027-01-02,2027-01-02,1\n", "2027-01-03,2027-01-05,2\n", "2027-01-04,9999-12-31,3\n"]
    text, due = "start,end,x\n" + "".join(rows), [datetime(2027, 1, 3), datetime(2027, 1, 6)]
    assert [row[3] for row in read(text)] == [(2,), (3,)] and "--t-del end+1d" in read.said
    assert [row[2] for row in read(text, t_del="end+1d")] == [*due, math.inf]
    assert [row[2] for row in read(text.replace("-", ""), t_del="end+1d")][:2] == due
    with pytest.raises(InputError, match=r"most rows.*--t-del end\+1d"):
        read("start,end,x\n" + rows[0] * 2 + rows[1], t_del="end")
    with pytest.raises(InputError, match="only if the times are dates"):
        read("start,end,x\n1,2,3\n", t_del="end+1d")
    if not read.piped:
        assert [row[2] for row in read("start,end,x\n" + rows[0] * 2 + rows[1])][1:] == due
        assert "many rows last one day" in read.said


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("2027-06-14/2027-06-20", (0, 144)),
        ("14/06/2027 - 20/06/2027", (0, 144)),
        ("14.06.2027 bis 20.06.2027", (0, 144)),
        ("14.–20.06.2027", (0, 144)),
        ("14 June - 1 July 2027", (0, 408)),
        ("2027. 6. 14.(월) ~ 7. 1.(목)", (0, 408)),
        ("2027-06-14T07:00/2027-06-15T09:00", (7, 33)),
        ("2027-06-14 07:00 - 09:00", (7, 9)),
        ("14.06.2027 07:00-16:00", (7, 16)),
        ('["2027-06-14 07:00:00","2027-06-14 09:00:00")', (7, 9)),
        ('["2027-06-14T07:00/2027-06-15T09:00", "2028-01-01/2028-01-02"]', (7, 33)),
    ],
)
def test_a_start_and_an_end_in_one_cell(read, cell, hours):
    (row,) = read(f"when;x\n{cell};1\n")
    assert row[1:3] == tuple(datetime(2027, 6, 14) + timedelta(hours=n) for n in hours)


def test_hours_in_one_cell_are_no_offset(read):
    text = "date,time,x\n2027-06-14,07:00-16:00,1\n2027-06-15,09:00-11:00,2\n"
    assert read(text)[1][1:3] == (datetime(2027, 6, 15, 9), datetime(2027, 6, 15, 11))
    assert read(text, ttl="1h")[0][1] == FIRST[1]
    with pytest.raises(InputError, match="no column of deletion"):
        read("time,x\n2027-06-14T05:00-07:00,1\n")


@pytest.mark.parametrize(
    ("header", "cells", "due"),
    [
        ("lat,lon", ["3°30'O", "2°E"], [-3.5, 2]),
        ("lat,lon", ["3°30'O", "2°W"], [3.5, -2]),
        ("Latitud,Longitud", ["O 3.5"], [-3.5]),
        ("Breitengrad,Längengrad", ["3.5 O"], [3.5]),
    ],
)
def test_o_is_the_side_that_has_no_other_letter(read, header, cells, due):
    rows = read(f"t,{header}\n" + "".join(f"0,40°N,{cell}\n" for cell in cells), ttl="1")
    assert [row[3][1] for row in rows] == due and "O in degrees is read as" in read.said


def test_degrees_that_are_called_x_and_y_of_a_map(read):
    for names in ("mapx,mapy", "x_coord,y_coord"):
        assert (
            read(table(f"start,end,{names},n", "start", "end", "east", "north", "count"))[0]
            == FIRST
        )
        assert "a guess" in read.said


def test_x_and_y_are_degrees_only_in_a_table_of_events(read):
    kinds = "start", "end", "east", "north"
    assert read(table("start,end,X,Y,road,cause", *kinds, "word", "word"))[0] == FIRST
    assert read(table("start,end,X,Y,road", *kinds, "word"))[0][3] == FIRST[3][::-1]
    assert "--metric haversine --columns Y,X" in read.said
    text = table("start,end,X,Y,road,cause", *kinds, "word", "word")
    assert read(text, columns=["X", "Y"])[0][3] == FIRST[3][::-1] and "could be" in read.said
    assert read(text.replace(",139.7", ",135.7", 1).replace(",139.8", ",137.8"))[1][3][0] > 90
    read("start,end,x,y,road,cause\n2027-01-02,2027-01-03,0.12345,0.54321,a,b\n")
    assert (read.stream.metric, read.notes) == ("euclidean", [])


@pytest.mark.parametrize(
    "header",
    [
        "shoot_time,haul_time,haul_lat,haul_lon,shoot_lat,shoot_lon",
        "fecha_retiro,fecha_arribo,lat_arribo,lon_arribo,lat_retiro,lon_retiro",
        "start,end,lat2,lon2,lat1,lon1",
    ],
)
def test_of_two_places_that_of_the_arrival_is_taken(read, header):
    assert read(table(header, "start", "end", "count", "count", "north", "east"))[0] == FIRST


@pytest.mark.parametrize(
    ("header", "kinds"),
    [
        ("planned_start,planned_end,actual_start,actual_end", ["before", "after", "start", "end"]),
        ("debut_prevu,fin_prevu,debut_reel,fin_reel", ["start", "end", "empty", "empty"]),
        ("debut_ancien,fin_ancien,date_debut,date_fin", ["before", "after", "start", "end"]),
        ("fire_discovery,fire_control,fire_extincion", ["start", "middle", "end"]),
        ("asked,period_a,period_b", ["before", "start", "end"]),
        ("zonedebut,zonefin,zonemaj", ["start", "end", "after"]),
        ("p,q,check.r,check.s", ["start", "end", "before", "after"]),
        ("d1,d2,klo_1,klo_2", ["first day", "last day", "first clock", "last clock"]),
        ("created_on,fire_discovery,containment", ["middle", "start", "end"]),
    ],
)
def test_names_and_gaps_break_ties(read, header, kinds):
    assert read(table(header + ",lat,lon", *kinds, "north", "east"))[0] == FIRST


def test_a_word_that_both_names_share_tells_no_role(read):
    header = "deploy_off,deploy_on,lat,lon"
    assert read(table(header, "end", "start", "north", "east"))[0] == FIRST


def test_rough_degrees_under_a_word_for_a_place(read):
    text = "start,end,location_x,location_y,bike\n2027-01-02,2027-01-03,121.52,31.28,7\n"
    assert (read(text)[0][3], read.stream.metric) == ((31.28, 121.52), "haversine")


def test_ends_that_are_mostly_words(read):
    text = "inicio,fin,x\n2027-01-02,2027-01-05,1\n" + "2027-01-03,ongoing,2\n" * 9
    assert [row[2] for row in read(text)] == [datetime(2027, 1, 5)] + [math.inf] * 9


def test_n_tells_which_of_two_unnamed_degrees_is_the_latitude(read):
    text = "fra,til,Ø_GEO,N_GEO,tonn\n2027-01-02,2027-01-05,10.75796,59.66923,1.000\n"
    assert read(text)[0][3] == (59.66923, 10.75796)


def test_a_place_that_is_written_twice_gets_no_note(read):
    read("start,end,Latitud,Longitud,geom\n1,2,41.38943,2.18847,POINT (2.18847 41.38943)\n")
    assert (read.stream.metric, read.notes) == ("haversine", [])


def test_a_year_and_a_month(read):
    text = "FromYear,FromMonth,ToYear,ToMonth,x\n1944,10,2019,2,1\n1950,1,,,2\n"
    due = [(datetime(1944, 10, 1), datetime(2019, 2, 1)), (datetime(1950, 1, 1), math.inf)]
    assert [row[1:3] for row in read(text)] == due


def test_times_inside_a_list(read):
    periods = [{"de": "2027-06-14 07:00", "bis": "2027-06-20 16:00"}, {"de": "2028-01-01 00:00"}]
    assert read(json.dumps({"lat": 35.68123, "lon": 139.76712, "when": periods})) == [FIRST]
    assert "in each cell of 'when', only its first" in read.said


def test_a_second_line_of_names_and_a_shape_as_java_prints_it(read):
    shape = "{coordinates=[37.6, 55.7], type=Point}"
    assert read(f"start;end;geo\nНачало;Конец;Место\n1;2;{shape}\n") == [(1, 1, 2, (55.7, 37.6))]
    assert read.stream.left_out == {"with no arrival time": 1}


def test_a_column_that_is_mostly_empty_is_no_start(read):
    text = "a,b,x\n2027-01-05,2027-01-02,1\n" + "2027-01-06,,1\n" * 4
    assert len(read(text, ttl="1d")) == 5


def test_a_few_events_of_one_day(read):
    text = "inicio,fin,x\n2027-01-02,2027-01-02,1\n" + "2027-01-03,2027-01-05,2\n" * 4
    assert len(read(text)) == (4 if read.piped else 5)


def test_advice_names_a_rare_delimiter(kcenter, tmp_path):
    (tmp_path / "in").write_text("start#end#x\n1#2#3\n")
    assert kcenter("inspect", "in")[2].endswith("try: kcenter inspect in --delimiter '#'\n")


@pytest.mark.parametrize(
    "cell",
    [
        "12 Main St\n(35.5000, 139.2500)",
        "35,5000, 139,2500",
        "35°30′N 139°15′E",
        "{'longitude': '139.2500', 'latitude': '35.5000'}",
    ],
)
def test_a_place_in_a_text(read, cell):
    (row,) = read(f'start;end;n;where\n2027-01-02;2027-01-03;7;"{cell}"\n')
    assert (row[3], read.stream.metric) == ((35.5, 139.25), "haversine")
    assert "its two angles are a place" in read.said


@pytest.mark.parametrize(
    "text",
    [
        "inicio,hora_fin,x\n2027-06-14 07:00,09:30,1",
        "date,heure_debut,heure_fin,x\n2027-06-14,7h,9h30,1",
    ],
)
def test_an_end_on_the_day_of_its_start(read, text):
    assert read(text)[0][1:3] == (FIRST[1], datetime(2027, 6, 14, 9, 30))


def test_years_as_times(read):
    assert read("year_start,year_end,x\n1990,1994,1\n")[0][1:] == (1990, 1994, (1,))


def test_advice_for_a_slip_in_a_name_for_a_large_file_and_for_a_pipe(
    kcenter, tmp_path, monkeypatch
):
    monkeypatch.setattr("kcenter_lifetimes.files.formats.sources.BLOCK", 2**16)
    monkeypatch.setattr("kcenter_lifetimes.cli.suggestions.TRIED_BYTES", 2**17)
    text = "time,width,height\n" + "1,2,3\n" * 50_000
    (tmp_path / "in").write_text(text + "never read\n")
    error = kcenter("inspect", "in", "--columns", "widht,height")[2]
    assert "try: kcenter inspect in --columns width,height --ttl 100\n" in error
    assert kcenter("inspect", "-", stdin=text)[2].endswith("try: kcenter inspect - --ttl 100\n")


def test_an_end_that_has_not_come(read):
    text = "start,end,x\n2027-01-02,2027-01-05,1\n2027-01-03,Ongoing,2\n"
    assert read(text)[1][2] == math.inf and "1 row with no end" in read.said
    with pytest.raises(InputError, match="'oops' is neither"):
        read(text.replace("Ongoing", "oops"))


def test_seconds_since_1970_under_any_name(read):
    text = "a,b,x\n1800000007,1800000901,1\n1800000411,1800007013,2\n"
    assert read(text)[0][1:3] == (1800000007, 1800000901)
    with pytest.raises(InputError, match="no column of arrival"):
        read(text.replace(",18", ",49"))


def test_a_lifetime_s_unit_in_another_language(read):
    (row,) = read("Fecha,Duración (minutos),x\n2027-01-02,90,1\n")
    assert row[2] == datetime(2027, 1, 2, 1, 30)


def test_an_error_shows_the_times_that_cannot_be_read(read):
    with pytest.raises(InputError, match=r"'Beginn' holds no times .* 'KW 12/27'"):
        read("Beginn,x\nKW 12/27,1\n")


def test_a_ruler_under_the_header(read):
    text = "start end x town\n----- --- - ----\n1 2 3 Ems\n4   5 6 Bad Ems\n"
    assert [row[1:] for row in read(text)] == [(1, 2, (3,)), (4, 5, (6,))]
    assert [row.line for row in read.rows] == [3, 4]
    assert read("| start | end | x |\n|---|--:|---|\n| 1 | 2 | 3 |\n")[0][1:] == (1, 2, (3,))
    with pytest.raises(InputError, match="5 cells"):
        read("start end road x\n1 2 A 3\n1 2 Route 66 3\n")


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
        (["vendredi 16/04/2027"], datetime(2027, 4, 16)),
        (["2027年4月16日(金)"], datetime(2027, 4, 16)),
        (["2027. 4. 16. 오후 3:05:00"], datetime(2027, 4, 16, 15, 5)),
        (["2027/4/16 上午 12:05"], datetime(2027, 4, 16, 0, 5)),
        (["3 października 2027 r."], datetime(2027, 10, 3)),
        (["3. července 2027"], datetime(2027, 7, 3)),
        (["3 Şubat 2027"], datetime(2027, 2, 3)),
        (["116/04/16"], datetime(2027, 4, 16)),
        (["/Date(1800000000000-0700)/"], datetime(2027, 1, 15, 8, tzinfo=UTC)),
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


def test_a_row_of_yes_and_no_is_no_header(read):
    text = "Platz,Wert,frei,offen\nA,1,N,Y\nB,2,Y,Y\nC,3,N,N\n"
    assert [row[3] for row in read(text, window=5)] == [(1,), (2,), (3,)]
    assert read("Sales,,\nx,y,2027\n1,2,3\n", window=5)[0][3] == (1, 2)


def test_a_window_needs_no_time(read):
    assert read("time,x\nmorning,4\nnoon,5\n", window=1)[1][1:] == (1, 2, (5,))


def test_rough_degrees_under_swapped_names(read):
    assert read("t,lat,lon\n" + "0,138.6,-34.9\n" * 5, ttl="1")[0][3] == (-34.9, 138.6)


def test_a_row_that_the_metric_refuses(read):
    text = 't,v\n0,"[1,2]"\n1,"[0,0]"\n2,\n3,"[3,4]"\n4,"[5,6]"\n'
    with pytest.raises(InputError, match=r"line 3: .*\(0.0, 0.0\).*--skip-bad-rows"):
        read(text, ttl="1", metric="angular")
    assert len(read(text, ttl="1", metric="angular", skip_bad_rows=True)) == 3
    assert read.stream.left_out == {"unreadable": 1, "with no place": 1}


@pytest.mark.parametrize("ttl", [["--ttl", "1d"], ["--ttl=1d"]])
def test_advice_replaces_a_flag_that_it_excludes(kcenter, tmp_path, ttl):
    (tmp_path / "in").write_text("x,y\n1,2\n")
    assert kcenter("inspect", *ttl, "in")[2].endswith("try: kcenter inspect in --window 1000\n")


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
