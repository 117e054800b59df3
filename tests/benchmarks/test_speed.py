"""The fast engine on the globe, against the reference, against refitting, and at ten times."""

import os
import subprocess
import sys
from functools import partial

import fpsample
import numpy as np
import pytest
from k_center import KCenter

from kcenter_lifetimes import Point, SixApprox, TwoApprox, restore
from tests.benchmarks.workloads import workload

WARM = 40_000
algorithms = pytest.mark.parametrize("make", [TwoApprox, SixApprox], ids=["two", "six"])
ks = pytest.mark.parametrize("k", [10, 50], ids="k={}".format)
kinds = pytest.mark.parametrize("lifetimes", ["uniform", "window"])
spaces = pytest.mark.parametrize("space", ["globe", "plane", "64d"])


def warmed(make, k, job, count=WARM):
    stream, arguments = job
    algo = make(k, **arguments, engine="fast")
    algo.update_many(*stream.part(0, count))
    return algo


def the_rest(make, k, job, start=WARM):
    """A side for `in_turns`: `update_many` from the middle of the stream to its end."""
    return lambda: partial(warmed(make, k, job, start).update_many, *job[0].part(start, None))


@kinds
@ks
@algorithms
def test_the_globe(in_turns, record, make, k, lifetimes):
    """Against Euclidean distances between the same towns in three dimensions."""
    jobs = [workload(space, lifetimes) for space in ("globe", "angular", "3d")]
    globe, angular, straight = in_turns(*(the_rest(make, k, job) for job in jobs))
    record(
        f"haversine {globe / (100_000 - WARM) * 1e6:.1f} µs, {globe / straight:.2f} times "
        f"Euclidean; angular {angular / straight:.2f} times"
    )


@kinds
@algorithms
@pytest.mark.parametrize("metres", [20_000, 2_000, 200])
def test_a_small_part_of_the_globe(in_turns, record, make, metres, lifetimes):
    jobs = [workload(space, lifetimes, metres=metres) for space in ("globe", "angular", "3d")]
    globe, angular, straight = in_turns(*(the_rest(make, 10, job) for job in jobs))
    record(f"haversine {globe / straight:.2f} times Euclidean; angular {angular / straight:.2f}")


@ks
@algorithms
@spaces
def test_against_the_reference(in_turns, record, make, k, space):
    """Both engines take the same arrivals from the same state, and must end with one answer."""
    count, job = 2_000, workload(space)
    fast = warmed(make, k, job)
    pair, rows = (fast, restore(fast.snapshot(), engine="reference")), job[0].part(WARM, None)

    def in_quarters(algo):
        parts = (rows.part(start, start + count // 4) for start in range(0, count, count // 4))
        return lambda: partial(algo.update_many, *next(parts))

    ours, slow = in_turns(*map(in_quarters, pair), rounds=4) * 4e6 / count
    assert pair[0].query() == pair[1].query()
    record(f"fast {ours:.1f} µs, reference {slow:,.0f} µs, {slow / ours:,.0f} times")


@kinds
@algorithms
def test_a_query_after_every_arrival(in_turns, record, make, lifetimes):
    job = stream, _ = workload("globe", lifetimes, n=300_000)

    def with_queries():
        return partial(warmed(make, 10, job, 0).update_and_query, *stream, after=stream.t_arr + 1)

    ours, base = in_turns(with_queries, the_rest(make, 10, job, 0), rounds=3)
    record(f"{ours / base:.2f} times update_many")


@ks
@spaces
def test_against_refitting(in_turns, record, k, space):
    """Making each Point is timed for us. Gathering the active points is not timed for them.

    They know only Euclidean distances, so they get the globe in three dimensions.
    """
    job, (stream, _) = workload(space), workload("3d" if space == "globe" else space)
    rows = list(zip(*(column.tolist() for column in job[0].part(WARM, 60_000)), strict=True))
    active = stream.x[(stream.t_arr <= WARM) & (stream.t_del > WARM)]
    columns = np.asfortranarray(active, dtype=np.float32)  # the layout that fpsample wants

    def one_by_one(algo):
        for x, t_arr, t_del in rows:
            algo.update(Point(x, t_arr, t_del))
            answer = algo.query(t_arr)
        assert 0 < len(answer.centers) <= k

    ours, *theirs = in_turns(
        lambda: partial(one_by_one, warmed(TwoApprox, k, job)),
        lambda: partial(fpsample.fps_sampling, columns, k, start_idx=0),
        lambda: partial(KCenter(n_clusters=k, random_state=0).fit, active),
    ) * (1e6 / len(rows), 1e6, 1e6)
    record(
        f"ours {ours:.1f} µs, fpsample {theirs[0]:,.0f} µs, k-center {theirs[1]:,.0f} µs, "
        f"{min(theirs) / ours:,.0f} times"
    )


@kinds
@algorithms
def test_arrivals_with_ten_times_as_many_active(in_turns, record, make, lifetimes):
    sides = [
        the_rest(make, 10, workload("globe", lifetimes, start + 200_000, active), start)
        for active, start in ((10_000, 25_000), (100_000, 250_000))
    ]
    small, large = in_turns(*sides, rounds=3)
    record(f"{small * 5:.1f} µs, then {large * 5:.1f} µs, {large / small:.2f} times")


@pytest.mark.parametrize("name", ["TwoApprox", "SixApprox"])
def test_start_up(in_turns, record, tmp_path, name):
    def start(engine):
        code = f"import kcenter_lifetimes as k; k.{name}(1, engine='{engine}').query(0)"
        env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
        return lambda: partial(subprocess.run, [sys.executable, "-c", code], env=env, check=True)

    cold, cached, plain = in_turns(start("fast"), start("fast"), start("reference"), rounds=1)
    record(f"first use {cold:.1f} s, later {cached:.2f} s, reference {plain:.2f} s")
