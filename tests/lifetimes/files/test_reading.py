import gzip
import math
from datetime import UTC, datetime, timedelta

import pytest

from kcenter_lifetimes import InputError

CLEAN = "id,t_arr,t_del,x,y\nZürich,0,9,1.5,-2\n007,1,,1200.25,3\n"
DUE = [("Zürich", 0, 9, (1.5, -2)), ("007", 1, math.inf, (1200.25, 3))]


FORMS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted commas": CLEAN.replace("1200.25", '"1200,25"').replace("1.5", '"1,5"'),
    "capitals": CLEAN.replace("id,t_arr,t_del,x,y", "ID, T Arr ,T-DEL,X,Y"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
    "title": "Towns, 2013\nsep=,\n\n" + CLEAN,
    "minus sign": CLEAN.replace("-2", "−2"),
    "usual names": CLEAN.replace("id,t_arr,t_del", "name,start_time,expires_at"),
    "lifetimes": CLEAN.replace("t_del", "lifetime"),
    "text and index": ',id,note,t_arr,t_del,a,b\n0,Zürich,"x\ny",0,9,1.5,-2\n'
    "1,007,z,1,inf,1200.25,3",
    "json": '{"id":"Zürich","t_arr":0,"t_del":9,"x":[1.5,-2]}\n\n'
    '{"x":[1200.25,3],"id":"007","t_arr":1}',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(read, form):
    assert read(FORMS[form]) == DUE


def test_flags_name_the_columns(read):
    text = "who,from,to,a,b,c\nZürich,0,9,-2,7,1.5\n007,1,,3,7,1200.25\n"
    assert read(text, id="who", t_arr="from", t_del="TO", columns=["c", "a"]) == DUE


@pytest.mark.parametrize("names", ["lat,lon,n", "Longitude,Latitude,n", "n,stop_lng,stop_lat"])
def test_places_in_either_order(read, names):
    values = [
        {"la": "10", "lo": "20", "ln": "20"}.get(n.lower().split("_")[-1][:2], "5")
        for n in names.split(",")
    ]
    assert read(f"t_arr,t_del,{names}\n0,1,{','.join(values)}") == [(0, 0, 1, (10, 20))]
    assert read.stream.metric == "haversine"
    assert not read.notes


def test_ttl_and_window(read):
    assert read("t,x\n0.1,5\n", ttl="0.2") == [(0, 0.1, 0.3, (5,))]
    assert read("x,y\n5,6\n7,8", window=3) == [(0, 0, 3, (5, 6)), (1, 1, 4, (7, 8))]
    assert read("height,weight\n5,6\n", ttl="inf") == [(0, 0, math.inf, (5, 6))]


NOON = datetime(2013, 4, 3, 12)


@pytest.mark.parametrize(
    ("text", "options", "due"),
    [
        ("2013-04-03 12:00", {}, NOON),
        ("2013/04/03 12:00", {}, NOON),
        ("3 April 2013 12:00 PM", {}, NOON),
        ("03/04/2013 12:00", {"date_order": "dmy"}, NOON),
        ("4/3/13 12:00", {"date_order": "mdy"}, NOON),
        ("2013-04-03T12:00Z", {}, NOON.replace(tzinfo=UTC)),
        ("3 Apr 2013 14:00 GMT+2", {}, NOON.replace(tzinfo=UTC)),
        ("2013-04-03T14:00:00UTC+02:00", {}, NOON.replace(tzinfo=UTC)),
        ("2013-04-03 07:00 EST-5", {}, NOON.replace(tzinfo=UTC)),
        ("2013-04-03 07:00 CDT", {"timezone": "America/Chicago"}, NOON.replace(tzinfo=UTC)),
        ("Wed Apr 03 14:00:00 +0200 2013", {}, NOON.replace(tzinfo=UTC)),
        ("Wed Apr 3 2013 14:00:00 GMT+0200 (CEST)", {}, NOON.replace(tzinfo=UTC)),
        ("03/Apr/2013:06:30:00 -0530", {}, NOON.replace(tzinfo=UTC)),
        ("12:00 03/04/2013", {"date_order": "dmy"}, NOON),
        ("Wed 03.04.2013 12.00", {"date_order": "dmy"}, NOON),
        ("03-APR-13 12:00:00", {"date_order": "dmy"}, NOON),
        ("April 3rd 2013 at 12pm", {}, NOON),
        ("Apr. 3 2013 1200", {}, NOON),
        ("2013年4月3日 12:00", {}, NOON),
        ("20130403T120000", {}, NOON),
        ("201304031200", {}, NOON),
        ("2013-W14-3T12:00", {}, NOON),
        ("2013-04-03 12:00:00.1234567", {}, NOON.replace(microsecond=123456)),
        ("4/3/2013 12:05\u202fAM", {"date_order": "mdy"}, NOON.replace(hour=0, minute=5)),
        ("2013-04-03 14:00", {"timezone": "Europe/Rome"}, NOON.replace(tzinfo=UTC)),
    ],
)
def test_dates(read, text, options, due):
    rows = read(f"time,x\n{text},1\n", ttl="1h30m", **options)
    assert rows == [(0, due, due + timedelta(minutes=90), (1,))]


def test_a_later_row_settles_the_doubt(read):
    rows = read('time,x\n03/04/2013,"1,234"\n13/04/2013,"0,5"\n', ttl="1d")
    assert (rows[0][1], rows[0][3]) == (datetime(2013, 4, 3), (1.234,))


@pytest.mark.parametrize(
    ("column", "cell", "options"),
    [("duration_min", "90", {}), ("ttl", "01:30:00", {}), ("ttl", "1.5", {"unit": "h"})],
)
def test_units_of_lifetimes(read, column, cell, options):
    rows = read(f"time,{column},x\n2013-04-03,{cell},1\n", **options)
    assert rows[0][2] == datetime(2013, 4, 3, 1, 30)


HEAD = "t_arr,t_del,x,y\n0,9,1,2\n"
BAD = [
    ("", "it is empty"),
    ("t_arr,t_del,x\n", "no rows"),
    ("just\nwords\n", "no header"),
    (b"PK\x03\x04....", "Excel"),
    (gzip.compress(HEAD.encode() * 99)[:-30], "gzip data is damaged"),
    (
        "id,t,x\nä–Köln,0,1\n".encode().replace(b"K", b"\x81"),
        "line 2 is not UTF-8.*--encoding",
    ),
    ("t_arr,x\n0,1\n", "give --t-del, --lifetime, --ttl or --window"),
    ("t_del,x\n1,1\n", "--t-arr"),
    ("t_arr,t_del,note\n0,1,a\n", "no numeric coordinates"),
    ("start,begin,end,x\n0,0,1,1\n", "'start' and 'begin' could each be .* --t-arr"),
    ("t_arr,t_del,x,x\n0,1,2,3\n", "share a name"),
    ("t_arr,t_del,a_lat,a_lon,b_lat,b_lon\n0,1,2,3,4,5\n", "--columns"),
    (HEAD + "1,9,abc,2\n", "line 3, column 'x': 'abc' is not a number"),
    ("t_arr,t_del,a,b\n0,9,abc,2\n1,9,1,2\n", "line 2, column 'a'"),
    (HEAD + "1,9,nan,2\n", "line 3, column 'x'"),
    (HEAD + "1,9,1e999,2\n", "line 3, column 'x'"),
    (HEAD + "1,9,1_0,2\n", "line 3, column 'x'"),
    (HEAD + "\n1,9,1,\n", "line 4, column 'y': it is empty"),
    (HEAD + "1,9,1\n", "line 3, column 'y'"),
    ("x,t_arr,t_del\n1,0,9\n1,0\n", "line 3, column 't_del'"),
    (HEAD + "1,9,1,2,3\n", "line 3, column 5"),
    (HEAD + '1,9,"1,2\n', "line 3: a quote"),
    (HEAD + "1,1,1,2\n", "line 3, column 't_del': t_del must come after"),
    (HEAD + "2013-01-01,,1,2\n", "line 3, column 't_arr'.* earlier times are a number"),
    ("t_arr,t_del,lat,lon\n0,1,95,0\n", "line 2, columns 'lat' and 'lon': latitude 95"),
    ("t_arr,t_del,x\n03/04/2013,,1\n", "line 2, column 't_arr'.*--date-order dmy or mdy"),
    ("t_arr,t_del,x\n12:00 03/04/2013,,1\n", "'12:00 03/04/2013'.* ambiguous"),
    ("t_arr,t_del,x\nWed 03 04 2013,,1\n", "'Wed 03 04 2013'.* ambiguous"),
    ("t_arr,t_del,x\n2013/13/04,,1\n", "no such day"),
    ("t_arr,t_del,x\n2013-02-29,,1\n", "'2013-02-29'.* no such day"),
    ("t_arr,t_del,x\n2013-02-28 13:00 PM,,1\n", "no such time"),
    ("t_arr,t_del,x\n2013-02-28,5,1\n", "'5' is a number, but earlier times are dates"),
    ("t_arr,ttl,x\n5,1h,1\n", "'1h' can have no unit.*--time-unit"),
    ("t_arr,t_del,x\n13/04/14,,1\n", "--date-order"),
    ("t_arr,t_del,x\n13/04/2013,04/14/2013,1\n", "line 2, column 't_del'.*--date-order"),
    ("t_arr,t_del,x\n08:30,,1\n", "needs a day"),
    ("t_arr,t_del,x\n3 April 2013 12:00 CST,,1\n", "CST is ambiguous"),
    ("t_arr,t_del,x\n2013-01-01,2013-01-02T00:00Z,1\n", "--timezone"),
    ("t_arr,ttl,x\n2013-01-01,5,1\n", "needs a unit"),
    ('t_arr,t_del,x\n0,1,"1,234"\n', "--decimal comma"),
    ("t_arr;t_del;x\n0;1;1,5\n0;1;1.5\n", "line 3, column 'x'.*--decimal"),
    ('{"t_arr":0,"t_del":1,"x":[1,2]}\n{"t_arr":0,"t_del":1,"x":[1,2,3]}', "line "),
    ('{"t_arr":0,"t_del":1,"x":1}\n{"t_arr"', "line 2, character 9"),
    ('{"t_arr":0,"t_del":true,"x":1}', "line 1, column 't_del'"),
    (HEAD + "1" * 2_000_000, "line 3 is over the limit of 1,000,000"),
    ("t_arr,t_del," + ",".join(f"x{i}" for i in range(4097)) + "\n0,1" + ",1" * 4097, "4,096"),
    ("NAME: x\nEDGE_WEIGHT_TYPE: EXPLICIT\n", "no section with the coordinates"),
    ("DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n", "1 nodes follow"),
    ("3 1 1\n1 2 5\n", "node 3 has no path"),
    ("3 2 1\n1 2 5\n", "2 edges, but 1 follow"),
    ("9999999 1 1\n", "5,000"),
]


@pytest.mark.parametrize(("content", "words"), BAD, ids=[words for _, words in BAD])
def test_nothing_is_misread_silently(read, content, words):
    with pytest.raises(InputError, match=words) as caught:
        read(content, strict=True)
    assert str(caught.value).startswith("standard input: " if read.piped else "/")


def test_a_repeated_local_time_is_refused(read):
    with pytest.raises(InputError, match="skip or repeat"):
        read("t,x\n2020-10-25 02:30,1\n", ttl="1h", timezone="Europe/Rome")


def test_a_file_is_sorted_and_a_pipe_is_not(read):
    try:
        rows = read("t_arr,t_del,x\n5,9,1\n2,9,2\n2,9,3\n")
    except InputError as error:
        assert read.piped and "line 3" in str(error) and "must be sorted" in str(error)
    else:
        assert not read.piped and "sorted" in read.notes[0]
        assert [row[0] for row in rows] == [1, 2, 0]


def test_published_formats(read):
    tsplib = "NAME : t\nEDGE_WEIGHT_TYPE : GEO\nNODE_COORD_SECTION\n1 10.30 -2.15\nEOF\n"
    assert read(tsplib)[0][3] == pytest.approx((10.5, -2.25))
    assert read(" 3 3 2\n1 2 9\n2 3 1\n2 1 4\n")[2] == (3, 2, math.inf, 2)
    assert (read.stream.metric(0, 2), read.stream.k) == (5, 2)
