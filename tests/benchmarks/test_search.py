"""The options of the search: gap against time, changes against radius, and unproved ratios."""

import time

import numpy as np
import pytest

from kcenter_lifetimes import SixApprox, TwoApprox
from tests.benchmarks.workloads import workload

ks = pytest.mark.parametrize("k", [10, 50], ids="k={}".format)


def timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return time.process_time() - start, result


def holding(x, k, make=TwoApprox, **settings):
    algo, rows = make(k, engine="fast", **settings), np.arange(len(x))
    algo.update_many(x, rows, rows + len(x))
    return algo


def sets_of_towns(k, count, size=10_000, space="globe", metres=None):
    stream, settings = workload(space, "window", metres=metres)
    return [(holding(x, k, **settings), x) for x in np.split(stream.x[: count * size], count)]


@ks
def test_gap_against_time(benchmark, record, k):
    sets = sets_of_towns(k, 5)
    benchmark.pedantic(lambda: sets[0][0].query(gap=0.1), rounds=1)  # this loads HiGHS
    for gap in (None, 0.2, 0.1, 0.05, 0.03):
        runs = [timed(algo.query, refine=True, gap=gap) for algo, _ in sets]
        seconds, reached = [t for t, _ in runs], [s.radius / s.lower_bound - 1 for _, s in runs]
        assert gap is None or max(reached) <= gap
        record(
            f"gap {gap}: reaches {np.mean(reached):.1%} in {np.median(seconds):.2f} s (worst "
            f"{max(seconds):.2f} s), {sum(s.certified for _, s in runs)} of {len(runs)} certified"
        )


@ks
@pytest.mark.parametrize("make", [TwoApprox, SixApprox], ids=["two", "six"])
def test_changes_against_radius(benchmark, record, make, k):
    stream, settings = workload("globe", "window", 24_000)
    algo, slacks = make(k, engine="fast", **settings), (None, 0, 0.05, 0.1, 0.2)
    algo.update_many(*stream.part(0, 20_000))
    last = dict.fromkeys(slacks, benchmark.pedantic(lambda: algo.query(refine=True), rounds=1))
    found = {slack: [] for slack in slacks}
    for stop in range(20_100, 24_001, 100):
        algo.update_many(*stream.part(stop - 100, stop))
        fresh, active = algo.query(refine=True), stream.x[stop - 10_000 : stop]
        for slack, before in last.items():
            last[slack] = s = fresh if slack is None else algo.query(keep=before, slack=slack)
            radius = s.assign(active).distances.max() / fresh.assign(active).distances.max()
            expired = sum(c.t_del <= algo.time for c in before.centers)
            found[slack].append((len(set(s.centers) - set(before.centers)), expired, radius))
    for slack in slacks:
        changes, expired, radius = np.mean(found[slack], axis=0)
        record(f"slack {slack}: {changes:.2f} change ({expired:.2f} expire), radius {radius:.3f}")
        assert slack != 0.1 or changes <= {10: 1, 50: 3}[k]


@pytest.mark.parametrize("option", ["outliers", "fixed"])
def test_radius_over_the_optimum(benchmark, record, option):
    def ratio(algo, x):
        options = {"outliers": 10} if option == "outliers" else {"fixed": x[:5] + 0.1}
        return algo.query(**options).radius / algo.query(gap=0, **options).radius

    sets = [each for k in (5, 20) for each in sets_of_towns(k, 10, size=500)]
    ratios = benchmark.pedantic(lambda: [ratio(*each) for each in sets], rounds=1)
    assert min(ratios) >= 1
    record(f"mean {np.mean(ratios):.3f}, worst {max(ratios):.3f}")


@ks
@pytest.mark.parametrize("metres", [None, 200])
def test_spheres_against_three_dimensions(benchmark, record, k, metres):
    def one_round():
        refined = [(*timed(algo.query, refine=True), x) for algo, x in sets]
        return [(seconds, timed(s.assign, x)[0]) for seconds, s, x in refined]

    spaces = ("3d", "globe", "angular")
    sets = [sets_of_towns(k, 1, space=space, metres=metres)[0] for space in spaces]
    times = benchmark.pedantic(lambda: np.median([one_round() for _ in range(9)], axis=0), rounds=1)
    for space, (refining, assigning) in zip(spaces[1:], times[1:] / times[0], strict=True):
        record(f"{space}: refining {refining:.2f} times, assigning {assigning:.2f} times")


@pytest.mark.parametrize("metric", ["euclidean", "angular"])
def test_embeddings_against_farthest_first(benchmark, record, metric):
    """Made-up unit vectors whose variance falls from axis to axis, as that of embeddings does."""

    def farthest_first():
        gaps = np.linalg.norm(x - x[0], axis=1)
        for _ in range(249):
            gaps = np.minimum(gaps, np.linalg.norm(x - x[gaps.argmax()], axis=1))
        return gaps.max() if metric == "euclidean" else 2 * np.arcsin(gaps.max() / 2)

    x = np.random.default_rng(0).normal(size=(5000, 384)) / np.arange(1, 385) ** 0.7
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    algo = holding(x, 250, metric=metric)
    ours, s = benchmark.pedantic(lambda: timed(algo.query, refine=True), rounds=1)
    theirs, radius = timed(farthest_first)
    record(f"{ours:.1f} s, {ours / theirs:.1f} times, for {s.radius / radius:.3f} of its radius")
