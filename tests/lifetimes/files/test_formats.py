import bz2
import gzip
import io
import itertools
import json
import lzma
import math
import random
import struct
import uuid
import zipfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest
import shapely

from kcenter_lifetimes import InputError

START, END = datetime(2020, 5, 1, 8, 30), datetime(2020, 5, 2)
RECORDS = [
    {"id": "a", "start": START, "end": END, "lon": 12.5, "lat": 41.9},
    {"id": "b", "start": END, "end": None, "lon": -3.0, "lat": 40.125},
]
DUE = [("a", START, END, (41.9, 12.5)), ("b", END, math.inf, (40.125, -3))]
CSV = b"id,start,end,lon,lat\na,2020-05-01 08:30,2020-05-02,12.5,41.9\nb,2020-05-02,,-3,40.125\n"


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def parquet(table):
    return written(lambda file: pyarrow.parquet.write_table(table, file, row_group_size=1))


def arrow(new):
    table = pa.Table.from_pylist(RECORDS)
    with new(file := io.BytesIO(), table.schema) as writer:
        writer.write_table(table)
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def npy(array):
    return written(lambda file: np.save(file, array))


def as_json(value, **style):
    return json.dumps(value, default=str, **style)


FEATURES = [
    {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [r["lon"], r["lat"], 100]},
        "properties": {"start": r["start"], "end": r["end"]},
        "id": r["id"],
    }
    for r in RECORDS
]
SHEET = [["Trips in May"], [], list(RECORDS[0]), *(list(r.values()) for r in RECORDS)]
FORMATS = {
    "parquet": lambda: parquet(pa.Table.from_pylist(RECORDS)),
    "arrow file": lambda: arrow(pa.ipc.new_file),
    "arrow stream": lambda: arrow(pa.ipc.new_stream),
    "xlsx": lambda: workbook(about=[["Version", 2]], trips=SHEET),
    "json array": lambda: as_json(RECORDS),
    "indented array": lambda: as_json(RECORDS, indent=1),
    "indented records": lambda: "\n".join(as_json(r, indent=1) for r in RECORDS),
    "wrapped array": lambda: as_json({"count": 2, "results": RECORDS}),
    "feed": lambda: as_json({"last_updated": 1, "ttl": 5, "data": {"bikes": RECORDS}}),
    "catalogue": lambda: as_json({"result": {"fields": [{"id": "a"}], "records": RECORDS}}),
    "linked geojson": lambda: as_json({"links": [{"rel": "self"}], "features": FEATURES}),
    "geojson": lambda: as_json({"features": FEATURES, "type": "FeatureCollection"}),
    "indented geojson": lambda: as_json({"name": "n", "features": FEATURES}, indent=2),
    "geojson lines": lambda: "\n".join(map(as_json, FEATURES)),
    "zip": lambda: zipped({"d/t.csv": CSV, "__MACOSX/d/._t.csv": "x", "README.txt": "x"}),
    "zipped parquet": lambda: zipped({"t": parquet(pa.Table.from_pylist(RECORDS))}),
    "gzipped xlsx": lambda: gzip.compress(workbook(trips=SHEET)),
    "bzip2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_points(read, name):
    assert read(FORMATS[name]()) == DUE


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_that_is_cut_short_is_refused(read, name):
    data = FORMATS[name]()
    with pytest.raises(InputError):
        read(data[: len(data) * 7 // 8])


def test_typed_columns(read):
    table = {
        "id": pa.array(["a"]).dictionary_encode(),
        "time": pa.array([START.replace(tzinfo=UTC)], pa.timestamp("ns", "Asia/Kolkata")),
        "ttl": pa.array([timedelta(minutes=5)], pa.duration("ms")),
        "geometry": [struct.pack("<BIdd", 1, 1, 12.5, 41.9)],
        "embedding": pa.array([[0.5, 2]], pa.list_(pa.float32(), 2)),
        "gps": [{"lat": 1.0, "lon": 2.0}],
    }
    ((label, start, end, place),) = read(data := parquet(pa.table(table)))
    assert (label, str(start), place) == ("a", "2020-05-01 14:00:00+05:30", (1, 2))
    assert end - start == timedelta(minutes=5)
    assert read(data, columns=["embedding"])[0][3] == (0.5, 2)
    assert read(data, columns=["geometry"])[0][3] == (41.9, 12.5)


MATRIX = np.array([[0.5, 1, 2], [3, 4, -5.25]])


@pytest.mark.parametrize(
    "content",
    [
        npy(MATRIX),
        npy(np.asfortranarray(MATRIX.astype(">f4"))),
        npy(np.rec.fromarrays(MATRIX.T, names="x,y,z")),
        written(lambda file: np.savez(file, MATRIX)),
        written(lambda file: np.savetxt(file, MATRIX)),
        "0.5,1,2\n3,4,-5.25\n",
        "a,b,c\n0.5,1,2\n3,4,-5.25,\n,,,,\n",
        "Report 2013\nPage 1\na,b,c\n0.5,1,2\n3,4,-5.25\n",
        "0,5;1;2\n3;4;-5,25\n",
        ",0,1,2\n0,0.5,1,2\n1,3,4,-5.25\n",
        "the 0.5 1 2\nof 3 4 -5.25\n",
        json.dumps(MATRIX.tolist()),
        "[0.5,1,2]\n[3,4,-5.25]\n",
    ],
    ids=itertools.count(),
)
def test_bare_numbers(read, content):
    assert [row[3] for row in read(content, window=2)] == [(0.5, 1, 2), (3, 4, -5.25)]


def test_columns_without_names_are_numbered(read):
    assert read("0,9,1.5\n1,8,2.5\n", t_arr="1", t_del="2") == [
        (0, 0, 9, (1.5,)),
        (1, 1, 8, (2.5,)),
    ]


def test_text_as_polars_writes_it_and_uuids(read):
    view = pa.DictionaryArray.from_arrays([0], pa.array(["a"], pa.string_view()))
    for ids, due in [(view, "a"), (pa.array([bytes(16)], pa.uuid()), str(uuid.UUID(int=0)))]:
        table = pa.table({"id": ids, "x": [1]})
        with pa.ipc.new_file(file := io.BytesIO(), table.schema) as writer:
            writer.write_table(table)
        assert read(file.getvalue(), window=1)[0][0] == due


@pytest.mark.parametrize("indent", [None, 1])
def test_json_by_columns_is_not_one_row(read, indent):
    for frame in ({"x": {"0": 1, "1": 2}}, {"data": [[1], [2]], "columns": ["x"]}):
        assert [row[3] for row in read(as_json(frame, indent=indent), window=1)] == [(1,), (2,)]


@pytest.mark.parametrize("indent", [None, 1])
def test_json_records_under_their_ids(read, indent):
    keyed = {f"w{i}": {"t": i, "at": {"x": i, "y": 1}, "log": [{"x": 0}]} for i in range(6)}
    for document in (keyed, {"count": 6, "works": keyed}):
        rows = read(as_json(document, indent=indent), ttl="1")
        assert rows == [(f"w{i}", i, i + 1, (i, 1)) for i in range(6)]
    trip = {"t": 0, "legs": {"p1": {"x": 1, "y": 2}, "p2": {"x": 3, "y": 4}}}
    rows = read(as_json(trip, indent=indent), ttl="1", columns=["legs.p1.x", "legs.p2.x"])
    assert rows == [(0, 0, 1, (1, 3))]


def test_two_lists_of_records_are_a_doubt(read):
    with pytest.raises(InputError, match="both 'stations' and 'data'"):
        read(as_json({"stations": RECORDS, "data": RECORDS}))


def test_the_records_are_the_list_with_places(read):
    text = as_json({"regions": [{"name": "north"}], "feed": {"body": {"works": RECORDS}}})
    assert (
        read(text) == DUE
        and "'feed.body.works' is read; choose 'regions' with --table" in read.said
    )
    assert read(as_json({"a": RECORDS[:1], "b": RECORDS}), table="b") == DUE
    with pytest.raises(InputError, match="it holds 'a', 'b'; choose one"):
        read(as_json({"a": RECORDS, "b": RECORDS}), table="c")
    with pytest.raises(InputError, match="no rows"):
        read('{"type": "FeatureCollection", "features": []}')


@pytest.mark.parametrize("indent", [None, 1])
def test_json_rows_that_are_arrays(read, indent):
    names, rows = list(RECORDS[0]), [list(record.values()) for record in RECORDS]
    columns = [
        {"name": "created_at", "dataTypeName": "meta_data"},
        *({"name": name} for name in names[:3]),
        {"name": "Site", "subColumnTypes": ["human_address", "longitude", "latitude"]},
    ]
    uploaded = [[1800000000, *row[:3], ["{}", *row[3:]]] for row in rows]
    for document in (
        {"meta": {"view": {"columns": columns}}, "data": uploaded},
        {"columns": names, "index": [0, 1], "data": rows},
        {"range": "A1:E3", "values": [names, *rows]},
        [names, *rows],
    ):
        assert read(as_json(document, indent=indent)) == DUE
    with pytest.raises(InputError, match="record 2"):
        read(as_json([names, rows[0], [0, *rows[1]], rows[1]], indent=indent))


def test_a_list_of_points_is_a_line(read):
    route = [[{"lng": 12, "lat": 50 + i} for i in range(3)]]
    assert read(json.dumps([{"t": 0, "route": route}]), ttl="1")[0][3] == (51, 12)
    assert "read as one point" in read.said


def test_a_record_may_hold_a_list_of_objects(read):
    assert read('{"t":0,"x":1,"y":2,"items":[{"a":1}]}', ttl="1") == [(0, 0, 1, (1, 2))]
    assert read('{"t":0,"v":[1,2],"by":{"items":[{"a":1}]}}', ttl="1") == [(0, 0, 1, (1, 2))]
    nested = '{"t":0,"by":{"tags":[{"a":1}]},"at":{"x":1,"y":2}}'
    assert read(nested, ttl="1") == [(0, 0, 1, (1, 2))]


def test_pickled_objects_are_never_loaded(read):
    with pytest.raises(InputError, match="type object"):
        read(npy(np.array([{}, {}])), window=1)


def test_choosing_among_tables(read):
    archive = zipped({"a.csv": "x", "b/trips.csv": CSV})
    with pytest.raises(InputError, match=r"'a.csv', 'b/trips.csv'; choose one with --table"):
        read(archive)
    assert read(archive, table="trips.csv") == DUE
    book = workbook(first=SHEET[:-1], second=SHEET)
    assert read(book) == DUE[:1] and "'second' with --table" in read.said
    assert read(book, table="second") == DUE


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (lambda: workbook(s=[*SHEET, ["c", END, None, "west", 1]]), "row 6, column 'lon'"),
        (
            lambda: parquet(pa.table({"t": [0, 1], "end": [5, 5], "x": ["1", "a"]})),
            "row 2, column 'x'",
        ),
        (
            lambda: as_json([*RECORDS, RECORDS[1] | {"lat": "n"}]),
            r"line 1 \(record 3\), column 'lat'",
        ),
        (lambda: as_json(RECORDS, indent=1).replace("null", "nul"), "line 12: not JSON"),
    ],
)
def test_errors_name_the_place(read, content, place):
    with pytest.raises(InputError, match=place):
        read(content())


def _long_inputs():
    rng = random.Random(2)
    records = [
        {"id": f"p{i}", "t": i if i % 97 else i + 0.5, "note": "", "x": rng.random(), "y": i}
        for i in range(500)
    ]
    records[250]["note"] = "two\nlines"
    lines = [",".join(f'"{value}"' for value in record.values()) for record in records]
    due = [(r["id"], r["t"], math.inf, (r["x"], r["y"])) for r in records]
    yield "\r\n".join(["id,t,note,x,y", *lines]), due, 502
    yield "\n".join(map(json.dumps, records)), due, 500
    yield json.dumps(records, indent=0), due, 2 + 7 * 499


@pytest.mark.parametrize("size", [509, 4099])
@pytest.mark.parametrize(
    ("text", "due", "last_line"), list(_long_inputs()), ids=["csv", "lines", "array"]
)
def test_blocks_may_end_anywhere(read, monkeypatch, size, text, due, last_line):
    data = text.encode()
    blocks = [data[start : start + size] for start in range(0, len(data), size)]
    monkeypatch.setattr(
        "kcenter_lifetimes.files.formats.sources.Source.blocks", lambda _: iter(blocks)
    )
    monkeypatch.setattr("kcenter_lifetimes.files.formats.json_records.LINES_ASKED", 2)
    monkeypatch.setattr("kcenter_lifetimes.files.spools.IN_MEMORY", 1000)
    assert repr(read(text, ttl="inf")) == repr([(*r[:3], (r[3][0], float(r[3][1]))) for r in due])
    assert read.rows[-1].line == last_line


DISTANCES = [[0, 3, 4, 6], [3, 0, 5, 7], [4, 5, 0, 8], [6, 7, 8, 0]]
EXPLICIT = (
    "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"
)


@pytest.mark.parametrize(
    ("shape", "numbers"),
    [
        ("FULL_MATRIX", "9999 3 4 6 3 0 5 7\n4 5 0 8 6 7 8 0"),
        ("UPPER_ROW", "3 4 6\n5 7\n8"),
        ("LOWER_ROW", "3 4 5 6 7 8"),
        ("UPPER_DIAG_ROW", "0 3 4 6 0 5 7 0 8 0"),
        ("LOWER_DIAG_ROW", "0 3 0 4 5 0 6 7 8 0"),
        ("UPPER_COL", "3 4 5 6 7 8"),
        ("LOWER_COL", "3 4 6 5 7 8"),
        ("UPPER_DIAG_COL", "0 3 0 4 5 0 6 7 8 0"),
        ("LOWER_DIAG_COL", "0 3 4 6 0 5 7 0 8 0"),
    ],
)
def test_tsplib_matrices(read, shape, numbers):
    assert len(read(EXPLICIT.format(4, shape, numbers) + "DISPLAY_DATA_SECTION\n1 0 0\nEOF")) == 4
    assert [list(row) for row in read.stream.metric.rows] == DISTANCES
    assert not read.notes


def test_a_matrix_that_is_no_metric(read):
    read(EXPLICIT.format(3, "UPPER_ROW", "1 9 1"))
    assert "not a metric: from node 1 to 3 is 9, but 2 by way of 2" in read.said
    read(EXPLICIT.format(2, "FULL_MATRIX", "0 1 2 0"))
    assert "not a metric" in read.said and read.stream.metric(0, 1) == 2


def test_other_sections_are_not_nodes(read):
    text = "NAME: n\nEDGE_WEIGHT_TYPE: EUC_2D\nDEMAND_SECTION\n1 5\nNODE_COORD_SECTION\n7 1 2\nEOF"
    assert read(text) == [(7, 0, math.inf, (1, 2))]
    assert read.stream.axes == ["x", "y"]


def test_a_graph_of_several_bands(read):
    n = 230
    read(f"{n} {n - 1} 1\n" + "".join(f"{i} {i + 1} {0.1 * (i % 3)}\n" for i in range(1, n)))
    matrix, along = np.array(read.stream.metric.rows), np.cumsum(0.1 * (np.arange(n) % 3))
    assert (matrix == matrix.T).all()
    assert np.allclose(matrix, abs(along[:, None] - along))


def test_typed_values_stay_typed(read):
    table = {"t": [0], "x": [Decimal("7.125")], "y": ["0,5"]}
    assert read(parquet(pa.table(table)), ttl="1")[0][3] == (7.125, 0.5)
    assert read(workbook(s=[list(table), [0, 7.125, "0,5"]]), ttl="1")[0][3] == (7.125, 0.5)
    table = pa.table({"start": [START], "end": [datetime(9000, 1, 1)], "x": [1]})
    write = partial(pyarrow.parquet.write_table, table, use_deprecated_int96_timestamps=True)
    assert read(written(write))[0][2] == datetime(9000, 1, 1)


def test_a_workbook_s_odd_cells(read):
    rows = [["id", "wann", "p"], [7, START, 1.5, " "], [8, END, 2.5, None, "a remark"]]
    assert [(row[0], row[3]) for row in read(workbook(s=rows), ttl="1d")] == [
        ("7", (1.5,)),
        ("8", (2.5,)),
    ]
    book = workbook(s=[["t", "end", "x", "sum"], [0, 5, 1, "=A2"], [1, "=A3+1", 1]])
    with pytest.raises(InputError, match="cell B3 has a formula and no stored value"):
        read(book)
    assert len(read(book, ttl="1")) == 2


SQUARE = [[10, 50], [12, 50], [12, 52], [10, 52], [10, 50]]


def geoparquet(cells, encoding, **about):
    geo = {"primary_column": "g", "columns": {"g": {"encoding": encoding, **about}}}
    return parquet(pa.table({"t": [0], "g": [cells]}, metadata={"geo": json.dumps(geo)}))


@pytest.mark.parametrize(
    "content",
    [
        as_json({"t": 0, "geometry": {"type": "Polygon", "coordinates": [SQUARE]}}),
        "\x1e" + as_json({"t": 0, "geometry": {"rings": [SQUARE]}}) + "\n",
        't,shape\n0,"LINESTRING (10 50, 11 51, 12 52)"',
        "t;shape\n0;" + as_json({"type": "MultiPolygon", "coordinates": [[SQUARE]]}),
        geoparquet(shapely.Polygon(SQUARE).wkb, "WKB"),
        geoparquet([[{"x": x, "y": y} for x, y in SQUARE]], "polygon"),
    ],
    ids=itertools.count(),
)
def test_a_shape_gives_one_point(read, content):
    assert read(content, ttl="1")[0][3] == (51, 11)
    assert read.stream.metric == "haversine" and "read as one point" in read.said


def test_geoparquet_says_whether_points_are_degrees(read):
    assert read(geoparquet({"x": 11.0, "y": 51.0, "z": 9.0}, "point"), ttl="1")[0][3] == (51, 11)
    assert (read.stream.metric, read.notes) == ("haversine", [])
    flat = geoparquet(shapely.Point(11, 51).wkb, "WKB", crs={"type": "ProjectedCRS"})
    assert (read(flat, ttl="1")[0][3], read.stream.metric) == ((11, 51), "euclidean")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ('"a long\nname",t,x\nu,0,1\nv,1,2\nw,2,3\n', ""),
        ('t,x,note\n0,1,"one\nor, two, lines"\n1,2,\n2,3,\n', ""),
        ('t\tx\tnote\n0\t1\t"so\n1\t2\t\n2\t3\t3"\n', "read as text"),
        ('"t" "x"\n"a" 0 1\n"b" 1 2\n"c" 2 3\n', "one name short"),
    ],
)
def test_quotes_and_names_of_rows(read, content, said):
    assert [(row[1], *row[3]) for row in read(content, ttl="1")] == [(0, 1), (1, 2), (2, 3)]
    assert said in read.said and bool(said) == bool(read.said)


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("cp932", "開始日,終了日,緯度,経度", "東京"),
        ("cp949", "시작일,종료일,위도,경도", "서울"),
        ("gb18030", "开始时间,结束时间,纬度,经度", "北京"),
        ("cp950", "開始日期,結束日期,緯度,經度", "臺北"),
        ("cp1251", "Начало,Окончание,Широта,Долгота", "Тверь"),
        ("cp1251", "start,end,lat,lon", "Нижний Новгород"),
        ("cp1250", "Początek,Koniec,Szerokość geogr.,Długość geogr.", "Łódź"),
        ("cp1254", "Başlangıç,Bitiş,Enlem,Boylam", "Şişli"),
        ("cp1252", "Début,Fin,Latitude,Longitude", "Ærøskøbing à Peñón"),
    ],
)
def test_a_code_page_is_inferred(read, encoding, header, name):
    text = f"id,{header}\r\n{name},2020-05-01 08:30,2020-05-02,41.9,12.5\r\n"
    assert read(text.encode(encoding)) == [(name, *DUE[0][1:])]
    assert f"read as {encoding}" in read.said.replace("Windows-", "cp")


@pytest.mark.parametrize(
    "above",
    [
        "",
        "Kazi za barabara;;;\nMwaka;2020;;\n",
        "Kituo;Moshi\nUrefu;12\nTarehe;2020-01-01\n",
        "# moja, mbili, tatu\n" * 35,
    ],
    ids=itertools.count(),
)
def test_a_header_is_found_without_a_known_word(read, above):
    rows = ["a, b;6;1,5;2,5", "x|y;7;3,5;4,5", "c;8;5,5;6,5"]
    text = above + "\n".join(["jina;PM 10;juu;kando", *rows])
    if above.count("\n") > 30:  # past the limit on titles, only known names are found
        text = text.replace("juu;kando", "x;y")
    found = read(text, window=1, id="jina")
    assert [(row[0], row[3][-1]) for row in found] == [("a, b", 2.5), ("x|y", 4.5), ("c", 6.5)]


def test_words_among_bare_numbers_are_no_header(read):
    with pytest.raises(InputError, match="line 3"):
        read("0.5,1\n1.5,2\nno,data\n2.5,3\n3.5,4\n", window=1)


@pytest.mark.parametrize("indent", [None, 1])
def test_records_are_found_without_a_known_word(read, indent):
    rows = [{"juu": 1.5 + i, "kando": 2.5} for i in range(3)]
    document = {"mikoa": [{"namba": 1, "watu": 20}], "mwili": {"kazi": rows}}
    found = read(as_json(document, indent=indent), window=1)
    assert [row[3] for row in found] == [(1.5, 2.5), (2.5, 2.5), (3.5, 2.5)]
    assert "'mwili.kazi' is read; choose 'mikoa'" in read.said


def test_a_list_beyond_the_beginning_is_noted_and_can_be_chosen(read, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.files.formats.json_documents.MAX_LINE", 500)
    text = as_json({"old": RECORDS[:1] * 20, "new": RECORDS})
    assert read(text) == DUE[:1] * 20 and "choose 'new' with --table" in read.said
    assert read(text, table="new") == DUE


def test_a_later_row_that_counts_is_no_header(read):
    assert [row[3] for row in read("0,0\n0,1\n0.5,2\n", window=1)] == [(0, 0), (0, 1), (0.5, 2)]


def test_a_table_within_a_cell_is_text(read):
    cell = "Gharama Idadi\n" + "120 35\n" * 60
    assert read(f'juu,maelezo\n1.5,"{cell}"\n', window=1) == [(0, 0, 1, (1.5,))]


def test_geometries_in_a_list_give_the_place_unless_the_record_has_its_own(read):
    line = {"type": "LineString", "coordinates": [[12, 50], [12, 51], [12, 52]]}
    record = {"t": 0, "parts": [{"role": "closed", "geom": line}]}
    assert read(as_json([record]), ttl="1")[0][3] == (51, 12)
    for own in ({"lat": 1, "lon": 2}, {"geometry": {"type": "Point", "coordinates": [2, 1]}}):
        assert read(as_json([record | own]), ttl="1")[0][3] == (1, 2)
    for own in ({"x": 1, "y": 2}, {"v": [1.0, 2.0]}):
        assert read(as_json([record | own]), ttl="1")[0][3] == (1, 2)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("Station,Foo\nA report\n7.5,40.5\n8.5,41.5\n", 3),
        ("Height,12\n7.5,40.5\n8.5,41.5\n", 2),
        ('"A title"\n"7.5","40.5"\n"8.5","41.5"\n', 2),
        ("Year,2020\nHeight,12\nOrt,aa,bb\nA,7.5,40.5\nB,8.5,41.5\n", 4),
    ],
)
def test_a_title_is_neither_a_header_nor_a_row(read, text, line):
    assert [row[3] for row in read(text, window=5)] == [(7.5, 40.5), (8.5, 41.5)]
    assert read.rows[0].line == line


def test_one_ragged_row_does_not_make_a_decimal_comma_the_delimiter(read):
    text = "1;7,5;40,5;2\n1;7,5;40,5\n" + "1;8,5;41,5;2\n" * 3
    assert read(text, window=5, skip_bad_rows=True)[0][3] == (1, 7.5, 40.5, 2)


def test_a_record_with_a_place_of_its_own_is_no_list_of_its_parts(read):
    record = {"t": 0, "x": 1, "y": 2, "items": [{"x": 5, "y": 6}, {"x": 7, "y": 8}]}
    assert [row[3] for row in read(json.dumps(record), ttl="1")] == [(1, 2)]
