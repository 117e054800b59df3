import csv
import math
import random

import pytest

from kcenter_lifetimes import Point, SixApprox, TwoApprox
from kcenter_lifetimes.exact import UndecidedError, gonzalez, optimum, solver
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.files import open_stream
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.metrics import BUILT_IN
from tests.support.common import ROOT, brute_force, fed, radius


@pytest.mark.parametrize("metric", BUILT_IN)
def test_both_methods_agree_with_a_plain_search(metric):
    rng, d = random.Random(metric), BUILT_IN[metric]
    for _ in range(12):
        places = [(rng.randint(0, 9), rng.randint(0, 9)) for _ in range(rng.randint(1, 10))]
        k = rng.randint(1, 4)
        by_cover = solver.by_set_cover(Distances(places, metric), k, math.inf)
        for found in (optimum(places, k, metric), by_cover):
            assert len(found.centers) <= k
            assert found.radius == pytest.approx(brute_force(places, k, d))
            assert found.radius == pytest.approx(radius(places, [places[i] for i in found[1]], d))


def test_nothing_and_no_time():
    assert optimum([], 3) == gonzalez([], 3) == (0, ())
    with pytest.raises(UndecidedError):
        optimum([(i * i % 101, i) for i in range(200)], 5, time_limit=0)


def published_row(folder, file, k, listed):
    stream = open_stream(str(folder / file))
    places, d = [row.location for row in stream.rows], space_of(stream.metric).distance
    best = optimum(places, k, stream.metric).radius
    assert round(best) == listed
    radii = []
    for make in (TwoApprox, SixApprox):
        points = [Point(x, t, t + len(places)) for t, x in enumerate(places)]
        algo = fed(make(k, 0.1, metric=stream.metric), points)
        radii.append(radius(places, [c.location for c in algo.query().centers], d))
        assert radii[-1] <= (algo.settings.factor + 0.1) * best
    radii.append(gonzalez(places, k, stream.metric).radius)
    return f"| {file} | {k} | {listed} | " + " | ".join(f"{r / best:.2f}" for r in radii) + " |"


def test_published_optima_and_the_table_of_ratios(datasets):
    with (datasets / "optima.csv").open() as file:
        rows = [
            published_row(datasets, row["file"], int(row["k"]), int(row["optimum"]))
            for row in csv.DictReader(file)
        ]
    page = (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")
    assert rows
    assert "\n".join(rows) in page, "\n".join(rows)
