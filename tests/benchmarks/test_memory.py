"""What a million active points take in the fast (2+ε) engine, by the size of the process."""

import json
import subprocess
import sys

import numpy as np
import pytest

from kcenter_lifetimes import TwoApprox

ACTIVE, BATCH = 1_000_000, 20_000


def process_bytes(field):
    with open("/proc/self/status", encoding="ascii") as status:
        return 1024 * int(status.read().split(f"{field}:")[1].split()[0])


def fill_and_drain(metric):
    """The window fills, turns over by half, and then shrinks to a hundredth."""
    d_min, d_max = (1.7, 20_016) if metric == "haversine" else (0.03, 400)
    algo, rng = TwoApprox(10, 0.5, d_min, d_max, metric, engine="fast"), np.random.default_rng(0)
    before = process_bytes("VmRSS")
    for start in range(0, 3 * ACTIVE // 2, BATCH):
        t = np.arange(start, start + BATCH)
        algo.update_many(rng.uniform((-90, -180), (90, 180), (BATCH, 2)), t, t + ACTIVE, ids=t)
    full, peak = process_bytes("VmRSS"), process_bytes("VmHWM")
    algo.advance(algo.time + ACTIVE - ACTIVE // 100)
    return len(algo.guesses), *(size - before for size in (full, peak, process_bytes("VmRSS")))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("metric", ["haversine", "euclidean"])
def test_a_million_active_points(benchmark, record, metric):
    TwoApprox(1, metric=metric, engine="fast")  # so that compiling is not measured
    command = [sys.executable, "-W", "ignore", __file__, metric]
    printed = benchmark.pedantic(subprocess.check_output, [command], rounds=1)
    guesses, full, peak, after = json.loads(printed)
    record(
        f"{guesses} guesses, {full / ACTIVE:.0f} bytes a point, {peak / ACTIVE:.0f} at the peak; "
        f"with a hundredth left, {after / 1e6:.0f} MB"
    )


if __name__ == "__main__":
    print(json.dumps(fill_and_drain(sys.argv[1])))
