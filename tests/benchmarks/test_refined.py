"""Refined answers beside Gonzalez's: their radii, and what they cost in processor time."""

import statistics
import time

import fpsample
import numpy as np
import pytest

from kcenter_lifetimes import SixApprox, TwoApprox, restore
from kcenter_lifetimes.exact import gonzalez
from tests.benchmarks.workloads import RANGE, towns

algorithms = pytest.mark.parametrize("make", [TwoApprox, SixApprox], ids=["two", "six"])
ks = pytest.mark.parametrize("k", [10, 50], ids="k={}".format)


def processor_seconds(function, rounds):
    def once():
        start = time.process_time()
        function()
        return time.process_time() - start

    return statistics.median(once() for _ in range(rounds))


def moments(make, k, stream, stops):
    """The instance and the active places after each of these numbers of arrivals."""
    algo = make(k, **RANGE, engine="fast")
    for start, stop in zip([0, *stops], stops, strict=False):
        algo.update_many(*stream.part(start, stop))
        yield algo, stream.x[:stop][stream.t_del[:stop] > stop - 1]


def true_radius(solution, places):
    radius = solution.assign(places).distances.max()
    assert solution.lower_bound <= radius <= solution.upper_bound
    return radius


@algorithms
@ks
@pytest.mark.parametrize("lifetimes", ["uniform", "window"])
def test_towns(benchmark, record, make, k, lifetimes):
    def ratios(algo, places):
        plain, refined = algo.query(), algo.query(refine=True)
        radii = np.array([true_radius(s, places) for s in (plain, refined)])
        widths = [s.upper_bound / s.lower_bound for s in (plain, refined)]
        return [*radii / gonzalez(places, k).radius, *widths]

    each = moments(make, k, towns(lifetimes), range(30_000, 100_001, 10_000))
    found = benchmark.pedantic(lambda: np.array([ratios(*moment) for moment in each]), rounds=1)
    plain, refined, wide, narrow = found.mean(axis=0)
    record(
        f"radius over Gonzalez's {plain:.2f}, refined {refined:.2f} (worst {found[:, 1].max():.2f})"
        f"; upper over lower bound {wide:.2f}, refined {narrow:.2f}"
    )


@algorithms
@ks
@pytest.mark.parametrize("dimension", [2, 64], ids="{}d".format)
def test_time_against_one_fit(benchmark, record, make, k, dimension):
    [(fast, places)] = moments(make, k, towns("window", dimension, 20_000), [20_000])
    reference = restore(fast.snapshot(), engine="reference")
    assert benchmark.pedantic(lambda: fast.query(refine=True), rounds=1).centers
    columns = np.asfortranarray(places, dtype=np.float32)  # the layout that fpsample wants

    def one_round(algo):
        """All three together, so that a busy spell of the machine slows them alike."""
        ours = processor_seconds(lambda: algo.query(refine=True), 1)
        compiled = processor_seconds(lambda: fpsample.fps_sampling(columns, k, start_idx=0), 21)
        return ours, ours / compiled, ours / processor_seconds(lambda: gonzalez(places, k), 1)

    for algo in (fast, reference):
        ours, compiled, own = np.median([one_round(algo) for _ in range(7)], axis=0)
        record(
            f"{algo.settings.engine} engine {ours * 1e3:.0f} ms, {compiled:.0f} times fpsample, "
            f"{own:.1f} times exact.gonzalez"
        )


@ks
def test_ten_times_the_active_set(benchmark, record, k):
    def seconds(active):
        [(algo, _)] = moments(TwoApprox, k, towns("window", n=active, active=active), [active])
        return processor_seconds(lambda: algo.query(refine=True), 3)

    small, large = benchmark.pedantic(lambda: (seconds(10_000), seconds(100_000)), rounds=1)
    record(f"{small * 1e3:.0f} ms, then {large * 1e3:.0f} ms, {large / small:.1f} times")
