import csv
import math
import random
import statistics

import pandas as pd
import polars as pl
import pytest

from kcenter_lifetimes import Point, SixApprox, TwoApprox, exact
from kcenter_lifetimes.exact import UndecidedError, gonzalez, optimum, solver
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.files import open_stream
from kcenter_lifetimes.metrics import BUILT_IN, space_of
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


def test_a_frame_is_read_by_rows():
    columns = {"x": [1, 2, 9], "y": [0, 0, 0]}
    for frame in (pd.DataFrame(columns), pl.DataFrame(columns)):
        assert (optimum(frame, 1), gonzalez(frame, 1)) == ((7, (1,)), (8, (0,)))
    assert optimum(pl.DataFrame(columns), 1, math.dist).radius == 7
    assert optimum(pd.DataFrame({"lon": [100, 100], "lat": [0, 1]}), 1, "haversine").radius < 112
    table = pd.DataFrame([[0, 3], [3, 0]], index=["a", "b"], columns=["a", "b"])
    assert optimum(table, 1, lambda a, b: table.loc[a, b]).radius == 3


def test_nothing_and_no_time():
    assert optimum([], 3) == gonzalez([], 3) == (0, ())
    with pytest.raises(UndecidedError):
        optimum([(i * i % 101, i) for i in range(200)], 5, time_limit=0)


def published_ratios(folder, file, k, optimum):
    """Gonzalez, and each algorithm plain and refined: the true radius over the optimum."""
    stream, k = open_stream(str(folder / file)), int(k)
    places, d = [row.location for row in stream.rows], space_of(stream.metric).distance
    best = exact.optimum(places, k, stream.metric).radius
    assert round(best) == int(optimum)
    radii = [gonzalez(places, k, stream.metric).radius]
    for make in (TwoApprox, SixApprox):
        points = [Point(x, t, t + len(places)) for t, x in enumerate(places)]
        algo = fed(make(k, metric=stream.metric), points)
        for answer in (algo.query(), algo.query(refine=True)):
            radii.append(radius(places, [c.location for c in answer.centers], d))
            assert radii[-1] <= (algo.settings.factor + 0.5) * best
    return [reached / best for reached in radii]


def test_published_optima_and_the_table_of_ratios(datasets):
    with (datasets / "optima.csv").open() as file:
        found = [published_ratios(datasets, **row) for row in csv.DictReader(file)]
    page = (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")
    for name, summary in (("Mean", statistics.mean), ("Worst", max)):
        figures = [f"{summary(column):.2f}" for column in zip(*found, strict=True)]
        assert f"| {name} | {' | '.join(figures)} |" in page
