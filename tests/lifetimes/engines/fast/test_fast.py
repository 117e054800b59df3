"""The compiled engine against the reference. ../test_api.py runs on both engines too."""

import random
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.stateful import rule

from kcenter_lifetimes import InvariantViolation, Point, TwoApprox, UnsupportedError, restore
from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.fuzzing import StreamMachine
from kcenter_lifetimes.fuzzing.rounds import run_round
from kcenter_lifetimes.oracle import check
from kcenter_lifetimes.streams import FAMILIES, adversary, generate, orphans, remark_3_1
from kcenter_lifetimes.streams.strategies import spaces
from tests.support.common import fed, on_a_line

WITH_COORDINATES = [family for family in FAMILIES if family not in ("graph", "threshold")]


class Differential(StreamMachine):
    spaces = st.sampled_from(WITH_COORDINATES).flatmap(spaces)

    def on_start(self):
        make, s = partial(ALGORITHMS[self.algorithm], self.k, self.eps), self.space
        self.pairs = [
            [make(*bounds, metric=s.metric, engine=engine) for engine in ("reference", "fast")]
            for bounds in ((s.d_min, s.d_max), ())
        ]

    def on_arrival(self, point):
        for pair in self.pairs:
            for algo in pair:
                algo.update(point)
        assert self.pairs[0][0].state() == self.pairs[0][1].state()

    def on_advance(self):
        for pair in self.pairs:
            for algo in pair:
                algo.advance(self.now)

    def on_query(self):
        for reference, fast in self.pairs:
            assert fast.query(self.now) == reference.query(self.now)

    @rule(source=st.integers(0, 1))
    def restore(self, source):
        for pair in self.pairs:
            pair[1] = restore(pair[source].snapshot(), engine="fast")


def test_the_differential_machine(algorithm):
    run_round(type("Machine", (Differential,), {"algorithm": algorithm}), 0, examples=80)


def test_all_four_levels_of_the_oracle(make, algorithm):
    report = check(partial(make, engine="fast"), algorithm, "all", seconds=1)
    assert report, report
    assert set(report.skipped) == {"matrix"}


LONG = [generate(family, 900, span=300, size=20) for family in WITH_COORDINATES]
LONG += [adversary(900, 5), remark_3_1(450), orphans(900, 200)]


@pytest.mark.parametrize("stream", LONG, ids=lambda stream: stream.family)
def test_long_streams_in_batches(make, algorithm, stream):
    """Long enough for chunks to chain, bags to be compacted and every array to be enlarged."""
    rng = random.Random(stream.family)
    arguments = stream.arguments(algorithm, 3) | rng.choice([{}, {"d_min": None, "d_max": None}])
    k, start = rng.choice([2, 5, 20]), 0
    reference, fast = make(k, **arguments), make(k, **arguments, engine="fast")
    while batch := stream.points[start : (start := start + rng.randint(1, 60))]:
        columns = zip(*((p.location, p.t_arr, p.t_del, p.id) for p in batch), strict=True)
        fast.update_many(*map(np.array, columns))
        assert fast.query() == fed(reference, batch).query()
    for t in range(stream.points[-1].t_arr, 2000, 37):
        assert fast.query(t) == reference.query(t)
    assert fast.counts.stored_points == 0


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
@pytest.mark.parametrize("dimension", [1, 3, 7, 8, 64])
def test_exact_ties_in_any_dimension(make, algorithm, metric, dimension):
    rng = np.random.default_rng(dimension)
    x = 2 * rng.integers(0, 3, (150, dimension)) * (rng.random((150, dimension)) < 3 / dimension)
    columns = x, np.arange(150), np.arange(150) + rng.integers(1, 40, 150)
    states = []
    for engine in ("reference", "fast"):
        algo = make(3, 2 if algorithm == "two" else 6, 1, 256, metric, engine=engine)
        algo.update_many(*columns)
        states.append((algo.state(), algo.query(), algo.counts.stored_points))
    assert states[0] == states[1]


def test_memory_follows_the_active_set(make):
    algo, rng, sizes = make(5, 1, 1, 200, engine="fast"), np.random.default_rng(0), []
    for start in range(0, 200_000, 20_000):
        t = np.arange(start, start + 20_000)
        algo.update_many(rng.integers(0, 99, (20_000, 2)), t, t + 500)
        arrays = algo._engine.arrays
        sizes.append(sum(array.nbytes for array in (*arrays.S, *arrays.T)))
    assert sizes[-1] < 1.1 * sizes[0]


def test_memory_comes_back_after_a_peak():
    algo, t = TwoApprox(5, 1, 1, 200, engine="fast"), np.arange(60_000)
    algo.update_many(np.random.default_rng(0).integers(0, 99, (len(t), 2)), 0 * t, t + 1)
    arrays = algo._engine.arrays
    peak = sum(array.nbytes for array in (*arrays.S, *arrays.T))
    assert algo.query(59_000).centers
    assert sum(array.nbytes for array in (*arrays.S, *arrays.T)) < peak / 5


def test_debug_mode_sees_a_corrupted_array(make, algorithm):
    algo = fed(make(2, 1, 1, 9, engine="fast", debug=True), on_a_line((0, 0, 9), (9, 0, 9)))
    arrays = algo._engine._engine.arrays.T
    (arrays.centers if algorithm == "two" else arrays.rep)[0, 0] = 1
    with pytest.raises(InvariantViolation):
        algo.advance(1)


def test_what_it_cannot_do_is_explained(make):
    with pytest.raises(UnsupportedError, match="use engine='reference'"):
        make(1, metric=lambda a, b: 0, engine="fast")
    with pytest.raises(UnsupportedError, match="engine='reference'"):
        TwoApprox(1, engine="fast", reclustering=False)
    assert fed(make(1, engine="fast"), [Point(1, 0)]).counts.stored_points > 0


def test_a_missing_extra_is_explained():
    code = "import sys; sys.modules['numba'] = None; import kcenter_lifetimes as k; "
    code += "k.TwoApprox(1).query(); k.TwoApprox(1, engine='fast')"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install '.[fast]'" in done.stderr.splitlines()[-1]
