"""`update_and_query` in the kernel, against the reference taking one step at a time."""

import random
import signal
from itertools import pairwise

import numpy as np
import pytest

from kcenter_lifetimes import BrokenInstanceError, DistanceRangeError, Point, TwoApprox
from kcenter_lifetimes.engines.fast import allocation
from kcenter_lifetimes.engines.fast.kernels.layout import PAUSED
from kcenter_lifetimes.inputs.batches import PointMaker
from tests.support.common import ids


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(allocation, "BLOCK_VALUES", 6 * 7)
    monkeypatch.setattr(allocation, "BLOCK_QUERIES", 5)


def columns(count, life, seed=0, places=40):
    rng, t = np.random.default_rng(seed), np.arange(count) // 2 * 2
    return rng.integers(0, places, (count, 2)), t, t + rng.integers(*life, count), np.arange(count)


@pytest.mark.parametrize("seed", range(6))
def test_queries_anywhere_among_the_rows(make, small_blocks, seed):
    rng, bounds = random.Random(seed), (1, 60) * (seed % 2)
    rows = columns(150, [(1, 6), (1, 60), (20, 21)][seed % 3], seed)
    reference, fast = (make(1 + seed // 2, 3, *bounds, engine=e) for e in ("reference", "fast"))
    for start, stop in pairwise([0, 0, 1, 60, 60, 150]):
        count = stop - start
        after = sorted(rng.choices(range(count + 1), k=rng.choice([3, 90])) + [count // 2] * 12)
        # Just before the next arrival, so that queries delete points too.
        at = [rows[1][start + a] if start + a < 150 else 160 for a in after]
        part = [column[start:stop] for column in rows]
        ours, theirs = (a.update_and_query(*part, after=after, at=at) for a in (fast, reference))
        assert [(s.centers, s.upper_bound, s.lower_bound, s.witness) for s in ours] == [
            (s.centers, s.upper_bound, s.lower_bound, s.witness) for s in theirs
        ]


@pytest.mark.parametrize("places", [1, 40])
def test_solutions_and_points_are_made_once(make, small_blocks, monkeypatch, places):
    made, point = [], PointMaker.point
    monkeypatch.setattr(PointMaker, "point", lambda *given: made.append(point(*given)) or made[-1])
    algo, rows = make(3, 3, 1, 60, engine="fast"), columns(400, (1, 200), places=places)
    answers = algo.update_and_query(*(c[:200] for c in rows), after=range(1, 201))
    answers += algo.update_and_query(*(c[200:] for c in rows), after=range(1, 201))
    assert all((a is b) == (a == b) for a, b in pairwise(answers))
    assert sorted(ids(made)) == sorted({p.id for s in answers for p in s.centers + s.witness})
    assert algo.query() is answers[-1]


@pytest.mark.filterwarnings("ignore::kcenter_lifetimes.DistanceRangeWarning")
def test_it_stands_at_a_query_without_an_answer(either):
    algo = either(1, 3, 1, 2)
    with pytest.raises(DistanceRangeError) as caught:
        algo.update_and_query(
            [[0], [1], [99], [7]], [0, 1, 2, 3], [5, 4, 9, 9], list("abcd"), after=[1, 1, 3, 4]
        )
    assert [ids(s.centers) for s in caught.value.answers] == [["a"], ["a"]]
    assert algo.query(5).centers == (Point((99,), 2, 9, "c"),)


def interrupt_at_the_first_pause(algo):
    arrays = algo._engine.arrays
    kernel = arrays.kernel

    def watched(*arguments):
        status = kernel(*arguments)
        if status == PAUSED:
            signal.raise_signal(signal.SIGINT)
        return status

    arrays.kernel = watched


@pytest.fixture
def ctrl_c():
    """A test run that was started in the background ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_gets_into_one_long_block(make, ctrl_c):
    algo = make(200, 0.1, 0.5, 2000, engine="fast")
    interrupt_at_the_first_pause(algo)
    with pytest.raises(KeyboardInterrupt):
        algo.update_many(*columns(5000, (9000, 9001), places=1000))
    assert algo._engine.arrays.head.arrivals < 2500
    with pytest.raises(BrokenInstanceError):
        algo.query()


def test_a_mass_expiry_pauses_and_goes_on(ctrl_c):
    calm, stopped = algos = [TwoApprox(100, 0.2, 0.5, 2000, engine="fast") for _ in range(2)]
    for algo in algos:
        algo.update_many(*columns(2000, (9000, 9001), places=1000))
    assert set(ids(calm.query(9000 + 1996).centers)) == {1998, 1999}
    interrupt_at_the_first_pause(stopped)
    with pytest.raises(KeyboardInterrupt):
        stopped.advance(20_000)
    assert stopped._engine.arrays.head.stored > 0
