import gzip
import json
import os
import subprocess
import sys
import tracemalloc

import pytest

from kcenter_lifetimes import InputError
from kcenter_lifetimes.files import ReadOptions, open_stream

NODES = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
PAST = {
    "1 to 3,000,000": lambda: "DIMENSION: 3000001\n" + NODES,
    "more nodes than the 1 ": lambda: "DIMENSION: 1\n" + NODES + "1 0 0\n2 0 0\n",
    "1 to 5,000": lambda: "DIMENSION: 5001\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n",
    "8,192 columns": lambda: "\n".join(
        json.dumps({f"{line}-{i}": 0 for i in range(5000)}) for line in range(3)
    ),
    "limit is 4,096": lambda: json.dumps({"t": 0, "x": [0] * 5000}),
    "limit of 500 levels": lambda: '{"x": ' + "[" * 5000 + "]" * 5000 + "}",
    "limit of 1,000,000": lambda: '[{"x": "' + "a" * 2_000_000,
}


@pytest.mark.parametrize("words", PAST)
def test_past_a_limit(read, words):
    with pytest.raises(InputError, match=words):
        read(PAST[words](), window=1)


def test_blank_lines_show_progress_and_have_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.files.formats.lines.MAX_BLANK", 5_000_000)
    (path := tmp_path / "blank.gz").write_bytes(gzip.compress(b"\n" * 2**20) * 2000)
    ticks = []
    with pytest.raises(InputError, match="5,000,000 blank characters"):
        open_stream(str(path), progress=lambda *tick: ticks.append(tick))
    assert len(ticks) == 3 and ticks[-1][1] == path.stat().st_size


def test_a_sorted_file_takes_constant_memory(tmp_path, monkeypatch):
    monkeypatch.setattr("kcenter_lifetimes.files.formats.sources.BLOCK", 2**16)
    monkeypatch.setattr("kcenter_lifetimes.files.spools.IN_MEMORY", 2**16)
    peaks = []
    for count in (1, 30_000, 300_000):
        (path := tmp_path / "in.csv").write_text("t,x,y\n" + "1,2.5,3.5\n" * count)
        tracemalloc.start()
        stream = open_stream(str(path), ReadOptions(ttl="1"))
        assert sum(map(len, stream.batches())) == stream.count == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.parametrize(
    "pieces",
    [
        ("start,end,lat,lon\n2020-01-01,,1,2\n", "2020-01-02,,3,4\n"),
        ('{"t":0,"ttl":5,"x":[1,2]}\n', '{"t":1,"ttl":5,"x":[3,4]}\n'),
        ('[{"t":0,"ttl":5,"x":[1,2]},\n', '{"t":1,"ttl":5,"x":[3,4]}]'),
        ('{"n":2,\n"feed":{"rides":[{"t":0,"ttl":5,"x":[1,2]},\n', '{"t":1,"ttl":5,"x":[3,4]}]}}'),
        ("Trips\nstart,end,lat,lon\n---,---,---,---\n2020-01-01,,1,2\n", "2020-01-02,,3,4\n"),
    ],
)
def test_a_pipe_gives_what_has_arrived(monkeypatch, pieces):
    out, into = os.pipe()
    os.set_blocking(out, False)  # a reader that would wait sees the end instead
    with open(out) as reading, open(into, "wb", buffering=0) as writing:
        monkeypatch.setattr("sys.stdin", reading)
        writing.write(pieces[0].encode())
        batches = open_stream("-").batches()
        assert next(batches).x.tolist() == [[1, 2]]
        writing.write(pieces[1].encode())
        assert next(batches).x.tolist() == [[3, 4]]


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space as Linux does")
def test_reading_needs_neither_pandas_nor_a_gigabyte(tmp_path):
    (path := tmp_path / "in.csv").write_text("id,time,lat,lon\na,4/13/2020,1,NA\nb,4/13/2020,1,2")
    program = f"""
import resource, sys
from kcenter_lifetimes.files import ReadOptions, open_stream
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
assert open_stream({str(path)!r}, ReadOptions(ttl="1d")).count == 1
assert "pandas" not in sys.modules and len(bytes(2**29))
"""
    subprocess.run(
        [sys.executable, "-c", program], check=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    )


def test_a_wide_table_of_empty_records_is_refused_at_once(tmp_path):
    first = ", ".join(f'"x{i}": 1' for i in range(300))
    (path := tmp_path / "in.jsonl").write_text("{" + first + "}\n" + "{}\n" * 70_000)
    with pytest.raises(InputError, match="fields are missing from rows that should have 300"):
        open_stream(str(path), ReadOptions(ttl="1"))
