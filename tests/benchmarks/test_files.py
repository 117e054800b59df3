"""The command line on long files."""

import json
import os
import subprocess
import sys
from functools import partial

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

from kcenter_lifetimes import TwoApprox
from tests.benchmarks.workloads import towns
from tests.support.common import KCENTER

# VmHWM, unlike getrusage, does not count the memory of the process that started this one.
PEAK_MEMORY = (
    "import sys; from kcenter_lifetimes.cli import main; status = main(sys.argv[1:]); "
    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]); sys.exit(status)"
)


def write_csv(path, stream):
    rows = np.column_stack([stream.t_arr, stream.t_del, stream.x])
    np.savetxt(path, rows, "%d,%d,%.5f,%.5f", header="t_arr,t_del,x,y", comments="")
    return str(path)


def test_verify(in_turns, record, tmp_path):
    """100,000 points, 10,000 of them active, and 1,000 answers."""
    stream, algo = towns("uniform"), TwoApprox(10, engine="fast")
    with (tmp_path / "answers").open("w") as log:
        for start in range(0, 100_000, 100):
            algo.update_many(*stream.part(start, start + 100), ids=range(start, start + 100))
            centers = [center.id for center in algo.query().centers]
            print(json.dumps({"t": start + 99, "centers": centers}), file=log)
    files = [write_csv(tmp_path / "stream.csv", stream), str(tmp_path / "answers")]
    command = [sys.executable, "-m", "kcenter_lifetimes", "verify", *files, "-k10", "--ratio=2.5"]
    [seconds] = in_turns(lambda: partial(subprocess.run, command, check=True), rounds=1)
    record(f"{seconds:.0f} s")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_at_ten_times_the_length(benchmark, record, tmp_path):
    def peak_mb(n):
        path = write_csv(tmp_path / "stream.csv", towns("window", n=n, active=1_000))
        flags = ["-k5", "--algorithm=six", "--eps=6", "--engine=fast"]
        done = subprocess.run(
            [sys.executable, "-c", PEAK_MEMORY, "run", path, *flags], capture_output=True, text=True
        )
        assert f"{n:,} points" in done.stdout, done.stderr
        return int(done.stdout.split()[-1]) / 1024

    peak_mb(2_000)  # so that compiling is not measured
    short, long = peak_mb(300_000), benchmark.pedantic(peak_mb, [3_000_000], rounds=1)
    record(f"300,000 rows {short:.0f} MB, 3,000,000 rows {long:.0f} MB, {long / short:.2f} times")


UPDATE_MANY = (
    "import sys, numpy; from kcenter_lifetimes import TwoApprox; "
    "TwoApprox(10, engine='fast').update_many(*numpy.load(sys.argv[1]).values())"
)


@pytest.fixture(scope="module")
def million(tmp_path_factory):
    """One arrival a second, about 10,000 of them active: as a dated CSV, and as arrays."""
    folder, stream = tmp_path_factory.mktemp("million"), towns("uniform", n=1_000_000)
    x, start = stream.x.round(5), np.datetime64("2024-01-01T00:00:00")
    columns = {"t_arr": start + stream.t_arr, "t_del": start + stream.t_del}
    csv.write_csv(pa.table(columns | {"x": x[:, 0], "y": x[:, 1]}), folder / "stream.csv")
    np.savez(folder / "arrays.npz", x, stream.t_arr, stream.t_del)
    return folder


def processor_seconds(command):
    """Of all the command's threads, so that a second core hides nothing."""
    before = os.times()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


@pytest.mark.parametrize("flag", ["--every=1h", "--json"])
def test_a_million_dated_rows(benchmark, record, million, flag):
    """The whole command, against start-up and `update_many` on the same arrays, taking turns."""
    command = [*KCENTER, "run", million / "stream.csv", "-k10", flag]
    baseline = [sys.executable, "-c", UPDATE_MANY, million / "arrays.npz"]

    def take_turns():
        return [(processor_seconds(command), processor_seconds(baseline)) for _ in range(3)]

    ours, theirs = np.mean(benchmark.pedantic(take_turns, rounds=1), axis=0)
    record(f"{ours:.1f} s against {theirs:.1f} s, {ours / theirs:.2f} times")
