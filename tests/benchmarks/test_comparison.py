"""The paper's comparisons, in counts. Both draw into the folder that `make bench` names."""

import os
from pathlib import Path

import numpy as np

from kcenter_lifetimes import Point, SixApprox, TwoApprox
from kcenter_lifetimes.display.figures import BLUE, GREEN, GREY, ORANGE, new_figure, save_figure
from kcenter_lifetimes.oracle import check
from tests.benchmarks.chan import Chan
from tests.benchmarks.workloads import RANGE, towns

KS = (5, 10, 20, 50, 100)
WINDOWS = (1_000, 10_000, 100_000)


def calls_for_each_arrival_and_guess(k, stream):
    ours = TwoApprox(k, eps=2, d_min=0.001, d_max=400)
    theirs = Chan(k, ours.guesses)
    for i, (x, t_arr, t_del) in enumerate(zip(*(c.tolist() for c in stream), strict=True)):
        for algo in (ours, theirs):
            algo.update(Point(x, t_arr, t_del, i))
    work = len(stream.x) * len(ours.guesses)
    return ours.counts.distance_calls / work, theirs.distance_calls / work


def largest_guess(k, window):
    """The most that one guess stores, looked at 100 times in a stream of four windows."""
    stream, algo = (
        towns("window", n=4 * window, active=window),
        SixApprox(k, **RANGE, engine="fast"),
    )
    sizes, step = [], window // 25
    for start in range(0, 4 * window, step):
        algo.update_many(*stream.part(start, start + step))
        sizes += [len(g["attractors"]) + len(g["representatives"]) for g in algo.state()["guesses"]]
    return max(sizes)


def draw(calls, memory):
    figure = new_figure(11, 4)
    left, right = figure.subplots(1, 2)
    left.loglog(KS, calls[:, 1], "o-", color=ORANGE, label="Chan, Guerquin and Sozio")
    left.loglog(KS, calls[:, 0], "o-", color=BLUE, label="(2+ε) with lifetimes")
    left.set(title="Distance calls for each arrival and guess", xlabel="k")
    left.set_xticks(KS, map(str, KS))
    left.set_xticks([], minor=True)
    right.plot(KS, [3 * (k + 1) for k in KS], "--", color=GREY, label="proved bound, 3(k+1)")
    for window, color, marker in zip(WINDOWS, (BLUE, ORANGE, GREEN), "os^", strict=True):
        right.plot(KS, memory[window], marker + "-", color=color, label=f"window of {window:,}")
    right.set(title="(6+ε): most points stored by one guess", xlabel="k", ylim=(0, None))
    for axes in (left, right):
        axes.legend(frameon=False)
    return figure


def test_against_chan_and_on_windows(benchmark, record, tmp_path):
    report = check(Chan, seconds=10)
    assert report, report
    stream = towns("uniform", n=8_000, active=1_000)
    calls = benchmark.pedantic(
        lambda: np.array([calls_for_each_arrival_and_guess(k, stream) for k in KS]), rounds=1
    )
    memory = {window: [largest_guess(k, window) for k in KS] for window in WINDOWS}
    slopes = np.polyfit(np.log(KS), np.log(calls), 1)[0]
    record(f"calls at k={KS}: ours {calls[:, 0].round(1)}, Chan {calls[:, 1].round(1)}")
    record(f"growth: ours k^{slopes[0]:.2f}, Chan k^{slopes[1]:.2f}; (6+ε) stored: {memory}")
    assert all(
        s <= 3 * (k + 1) for sizes in memory.values() for k, s in zip(KS, sizes, strict=True)
    )
    folder = Path(os.environ.get("KCENTER_BENCH_OUT", tmp_path))
    folder.mkdir(parents=True, exist_ok=True)
    save_figure(draw(calls, memory), str(folder / "comparison.png"))
