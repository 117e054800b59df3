"""Line 6.6 drops the orphans that tie with t_min (E11)."""

import math
import random

import pytest

from kcenter_invariants import InvariantViolation
from kcenter_lifetimes import SixApprox
from tests.support.common import fed, on_a_line, sets_at
from tests.support.ties import as_printed, tied_points


def test_only_an_orphan_goes_on_a_tie():
    points = on_a_line((0, 0, 9), (10, 1, 9), (20, 2, 9))
    algo = fed(SixApprox(1, 6, 3, 20), points)
    with as_printed():
        printed = fed(SixApprox(1, 6, 3, 20), points)
    assert sets_at(algo, 1)["representatives"] == [1, 2]
    assert sets_at(printed, 1)["representatives"] == [0, 1, 2]
    ours, theirs = algo.counts.cells["cleanup", 1], printed.counts.cells["cleanup", 1]
    assert (ours.scans, ours.moves) == (theirs.scans, theirs.moves + 1)


def test_an_orphan_that_outlasts_t_min_stays():
    points = on_a_line((0, 0, 8), (1, 0, 10), (10, 1, 9), (20, 2, 9))
    assert sets_at(fed(SixApprox(1, 6, 1, 20), points), 1)["representatives"] == [1, 2, 3]


def test_equal_times_need_not_be_one_object():
    points = on_a_line((0, 0, 9), (10, 1, 9.0), (20, 2, 9.0))
    assert sets_at(fed(SixApprox(1, 6, 3, 20), points), 1)["representatives"] == [1, 2]


@pytest.mark.parametrize("bounds", [(1, 40), ()])
def test_no_answer_changes(bounds):
    def run(k, points):
        algo, answers = SixApprox(k, 6, *bounds), []
        for point in points:
            answers.append(algo.query(point.t_arr))
            answers.append(fed(algo, [point]).query())
        answers += [algo.query(t) for t in range(points[-1].t_arr, 25)]
        calls = algo.counts.distance_calls if bounds else None  # fewer points, earlier trimming
        return answers, calls, algo.counts.peak_stored_points

    saved = 0
    for seed in range(40):
        rng = random.Random(seed)
        k, times = rng.randint(1, 3), sorted(rng.choices(range(15), k=40))
        ends = [rng.choice([t + 1, t + 3, t // 5 * 5 + 5, 20, math.inf][seed % 4 :]) for t in times]
        points = on_a_line(*zip(rng.choices(range(40), k=40), times, ends, strict=True))
        *ours, our_peak = run(k, points)
        with as_printed():
            *theirs, their_peak = run(k, points)
        assert ours == theirs
        saved += our_peak < their_peak
    assert saved > 30


def test_debug_mode_demands_the_repair():
    with as_printed(), pytest.raises(InvariantViolation, match="R keeps an orphan"):
        fed(SixApprox(5, 6, debug=True), tied_points("never", 20))


def test_lemma_4_4_alone_would_notice_too(monkeypatch):
    monkeypatch.setattr("kcenter_invariants.six_checks.check_tied_orphans", lambda *_: None)
    with as_printed(), pytest.raises(InvariantViolation, match=r"Lemma 4\.4.*H = 0"):
        fed(SixApprox(5, 6, debug=True), tied_points("never", 20))
