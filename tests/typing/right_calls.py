"""What users write, with no annotation and no cast. It must run, and pass mypy and pyright."""

import json
import math
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

from kcenter_lifetimes import (
    Point,
    SixApprox,
    TwoApprox,
    exact,
    files,
    least_h,
    oracle,
    restore,
    streams,
)

# Lists
algo = TwoApprox(k=2, eps=1, d_min=0.5, d_max=100)
algo.update(Point((0, 0), t_arr=0, t_del=9, id="a"))
algo.update(Point([1.5, 0], Fraction(1, 2), None, ("any", "label")))
algo.update(Point((2, 2), Decimal("0.75"), math.inf))
places, arrivals, deletions = [(1, 0), (8, 8)], [1, 2.5], [5, None]
algo.update_many(places, arrivals, deletions, ids=["b", "c"])
algo.update_many(zip([3, 4], [5, 6], strict=True), range(3, 5), (t + 9 for t in range(2)))
algo.advance(4)
answer = algo.query(4.5, refine=True)
center = answer.centers[0]
print(center.location[0] + 1, center.t_arr + 1, str(center.id).upper(), algo.time - 1)
print(answer.upper_bound - answer.lower_bound, [len(c) for c in algo.clusters(answer)])
print(algo.nearest_center((7, 8)).distance + 1, algo.counts.distance_calls + 1)
print(algo.update_and_query([(0, 1)], [5], None, after=[1], at=[6])[0].centers)
print(TwoApprox.restore(json.loads(json.dumps(algo.snapshot()))).query().centers)
print(restore(algo.snapshot()).state()["guesses"], least_h([3, None, 2]))
print(algo.query(gap=0.05, time_limit=1, keep=answer, outliers=1, fixed=[(9, 9)]).labels[0] + 1)
print(algo.query(refine=True, progress=lambda so_far: so_far.seconds > 1).certified)
print(algo.remove("a") + 1)
print(exact.optimum([(0, 0), (1, 1), (5, 5)], 2).radius + 1)

# NumPy
rows, ticks = np.random.default_rng(0).random((5, 3)), np.arange(5)
algo = TwoApprox(np.int64(2), eps=np.float32(0.5))
algo.update_many(rows, ticks, ticks + 9.5, ids=ticks)
algo.update(Point(rows[0], ticks[-1], np.float64(20)))
labels, distances = algo.query(ticks.max()).assign(rows)
print(np.bincount(labels), distances.max(), rows[labels == 0].mean(), least_h(ticks))
print(rows[list(exact.gonzalez(rows, np.int64(2)).centers)])
days = np.arange("2024-01-01", "2024-01-06", dtype="datetime64[D]")
small = SixApprox(2)
small.update_many(rows, days, np.timedelta64(3, "D"))
small.update(Point(rows[0], np.datetime64("2024-01-07"), np.timedelta64(1, "h")))

# Datetimes
noon = datetime(2024, 1, 1, 12, tzinfo=UTC)
algo = TwoApprox(1, metric="haversine")
algo.update(Point((48.9, 2.4), noon, timedelta(hours=1)))
algo.update_many([(51.5, 0)], [noon], [noon + timedelta(hours=2)])
center = algo.query(noon).centers[0]
print((center.t_del - center.t_arr).total_seconds(), algo.time.isoformat())
TwoApprox(1).update(Point(0, date(2024, 1, 1), date(2024, 1, 2)))

# pandas
frame = pd.DataFrame({"lat": [1, 2], "lon": [3, 4], "t": pd.date_range("2024-01-01", periods=2)})
hour = pd.Timedelta("1h")
TwoApprox(1).update_many(frame[["lat", "lon"]].to_numpy(), frame["t"].values, hour)
TwoApprox(1).update_many(frame[["lat"]], pd.to_datetime(frame["t"]), frame["t"] + hour)
algo = TwoApprox(1, metric="haversine")
algo.update_many(frame, frame.t, None, ids=frame.index)
algo.advance(frame["t"].max())
algo.update(Point(frame.iloc[0], frame["t"].iloc[-1], pd.NaT))
for _, row in frame.iterrows():
    TwoApprox(1).update(Point((row["lat"], row["lon"]), row["t"], row["t"] + hour))
frame["cluster"] = algo.query(pd.Timestamp("2024-01-03")).assign(frame).labels

# Polars and Arrow
table = pl.DataFrame({"x": [1.0, 2.0], "t": [0, 1], "name": ["a", "b"]})
algo = TwoApprox(1)
algo.update_many(table.select("x"), table["t"], table["t"] + 5, ids=table["name"])
print(table.with_columns(cluster=algo.query(table["t"][-1]).assign(table["x"]).labels))
print(exact.optimum(table.select("x"), 1).radius)
TwoApprox(1).update_many(pa.table({"x": [1.0]}), pa.array([0]), pa.array([1]))


# Metrics
def letters_apart(a: str, b: str) -> int:
    return len(set(a) ^ set(b))


for name in ["euclidean", "manhattan"]:
    SixApprox(1, metric=name)
TwoApprox(1, metric=letters_apart).update_many(["tea", "sea"], [0, 1], None)
TwoApprox(1, metric=math.dist).update(Point((0, 0), 0))
TwoApprox(1, metric=lambda a, b: np.linalg.norm(a - b)).update(Point(rows[0], 0))
stream = streams.generate("graph", n=5)
SixApprox(2, **stream.arguments("six")).update(stream.points[0])


# Files and the oracle. These are only checked, not run.
class Mine:
    def update(self, point: Point) -> None: ...

    def query(self, t: float) -> list[int]:
        return []


def from_a_file(path: Path) -> None:
    opened = files.open_stream(path, files.ReadOptions(columns=["lat", "lon"]), print)
    algo = TwoApprox(opened.k or 5, metric=opened.metric)
    for arrivals, row in enumerate(opened.rows):
        algo.update(opened.point(row, arrivals))
    assert oracle.check(Mine, stream=path, k=3, without=["ties"])
    assert oracle.check(SixApprox, level="all") and oracle.check(["./mine", "--fast"], "six")
