"""The fast engine against the reference, against refitting, and against itself at ten times."""

import os
import statistics
import subprocess
import sys

import fpsample
import numpy as np
import pytest
from k_center import KCenter

from kcenter_lifetimes import Point, SixApprox, TwoApprox, restore
from tests.benchmarks.workloads import RANGE, towns

WARM, TIMED = 40_000, 10_000
algorithms = pytest.mark.parametrize("make", [TwoApprox, SixApprox], ids=["two", "six"])
ks = pytest.mark.parametrize("k", [10, 50], ids="k={}".format)
kinds = pytest.mark.parametrize("lifetimes", ["uniform", "window"])
dimensions = pytest.mark.parametrize("dimension", [2, 64], ids="{}d".format)


def warmed(make, k, stream, count):
    algo = make(k, **RANGE, engine="fast")
    algo.update_many(*stream.part(0, count))
    return algo


def time_fast(benchmark, make, k, stream, start, stop):
    """The median seconds for these arrivals, and the instance after them."""

    def run(algo):
        algo.update_many(*stream.part(start, stop))
        return algo

    algo = benchmark.pedantic(run, setup=lambda: ((warmed(make, k, stream, start),), {}), rounds=5)
    return benchmark.stats["median"], algo


@algorithms
@ks
@kinds
@dimensions
def test_update_many(benchmark, seconds, record, make, k, lifetimes, dimension):
    """Both engines take the same arrivals from the same state, in the middle of the stream."""
    stream = towns(lifetimes, dimension)
    fast, algo = time_fast(benchmark, make, k, stream, WARM, WARM + TIMED)
    reference = restore(warmed(make, k, stream, WARM).snapshot(), engine="reference")
    slow = seconds(reference.update_many, *stream.part(WARM, WARM + TIMED))
    assert algo.query() == reference.query()
    each = 1e6 / TIMED
    record(f"fast {fast * each:.1f} µs, reference {slow * each:,.0f} µs, {slow / fast:,.0f} times")


@algorithms
@kinds
def test_a_query_after_every_arrival(benchmark, seconds, record, make, lifetimes):
    """Each side takes a million arrivals from a new instance."""
    stream = towns(lifetimes, n=1_000_000)

    def new():
        return make(10, **RANGE, engine="fast")

    def run(algo):
        assert algo.update_and_query(*stream, after=stream.t_arr + 1)[-1].centers

    benchmark.pedantic(run, setup=lambda: ((new(),), {}), rounds=3)
    ours = benchmark.stats["median"]
    base = statistics.median(seconds(new().update_many, *stream) for _ in range(3))
    record(f"{ours:.1f} µs, update_many {base:.1f} µs, {ours / base:.2f} times")


@ks
@kinds
@dimensions
def test_against_refitting(benchmark, seconds, record, k, lifetimes, dimension):
    """Making each Point is timed for us. Gathering the active points is not timed for them."""
    stream = towns(lifetimes, dimension)
    rows = list(zip(*(column.tolist() for column in stream.part(WARM, 100_000)), strict=True))

    def run(algo):
        for x, t_arr, t_del in rows:
            algo.update(Point(x, t_arr, t_del))
            answer = algo.query(t_arr)
        return answer

    setup = lambda: ((warmed(TwoApprox, k, stream, WARM),), {})  # noqa: E731
    assert 0 < len(benchmark.pedantic(run, setup=setup, rounds=3).centers) <= k
    ours = benchmark.stats["median"] / len(rows)
    active = stream.x[(stream.t_arr <= WARM) & (stream.t_del > WARM)]
    columns = np.asfortranarray(active, dtype=np.float32)  # the layout that fpsample wants
    refits = {
        "fpsample": lambda: fpsample.fps_sampling(columns, k, start_idx=0),
        "k-center": lambda: KCenter(n_clusters=k, random_state=0).fit(active),
    }
    theirs = {n: statistics.median(seconds(f) for _ in range(31)) for n, f in refits.items()}
    ratio = min(theirs.values()) / ours
    rivals = ", ".join(f"{name} {t * 1e6:,.0f} µs" for name, t in theirs.items())
    record(f"ours {ours * 1e6:.1f} µs, {rivals}, {ratio:,.0f} times")


@algorithms
@ks
@kinds
@dimensions
def test_ten_times_the_active_set(benchmark, seconds, record, make, k, lifetimes, dimension):
    small, large = (towns(lifetimes, dimension, 450_000, active) for active in (10_000, 100_000))
    slow, algo = time_fast(benchmark, make, k, large, 250_000, 450_000)
    assert algo.query().centers
    timed = small.part(25_000, 225_000)
    base = statistics.median(
        seconds(warmed(make, k, small, 25_000).update_many, *timed) for _ in range(5)
    )
    record(f"{base * 5:.1f} µs, then {slow * 5:.1f} µs, {slow / base:.2f} times")


@pytest.mark.parametrize("name", ["TwoApprox", "SixApprox"])
def test_start_up(benchmark, seconds, record, tmp_path, name):
    def start(engine):
        code = f"import kcenter_lifetimes as k; k.{name}(1, engine='{engine}').query(0)"
        env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run([sys.executable, "-c", code], env=env, check=True).returncode

    cold, plain = seconds(start, "fast"), seconds(start, "reference")
    assert benchmark.pedantic(start, ["fast"], rounds=3) == 0
    cached = benchmark.stats["median"]
    record(f"first use {cold:.0f} s, later {cached:.2f} s, reference {plain:.2f} s")
