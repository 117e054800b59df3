"""`update_many` on the columns of each library, against one `update` for each row."""

import json
import math
from collections import namedtuple
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcenter_lifetimes import DistanceRangeError, InputError, Point, TwoApprox, restore
from kcenter_lifetimes.engines.fast.time_pairs import split_time, split_times
from kcenter_lifetimes.inputs.arrivals import read_batch
from kcenter_lifetimes.inputs.batches import Times
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.streams import generate
from tests.support.common import fed, ids

ROME = ZoneInfo("Europe/Rome")
X = np.array([[0.0], [9.0], [5.0]])
LIBRARIES = {
    "pandas": pd.Series,
    "pandas index": pd.Index,
    "pandas nullable": pd.array,
    "pandas on arrow": lambda values: pa.array(values).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.Series,
    "arrow": pa.array,
    "arrow chunks": lambda values: pa.chunked_array([pa.array(values)]),
}
TIMES = {
    "whole": lambda i: i,
    "fraction": lambda i: i / 4,
    "naive": lambda i: datetime(2020, 1, 1) + timedelta(microseconds=i),
    "zoned": lambda i: datetime(2020, 10, 20 + 2 * i, tzinfo=ROME),
    "date": lambda i: date(2020, 1, 1 + i),
}


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("kind", TIMES)
def test_times_and_nulls_of_each_library(engine, library, kind):
    column, time = LIBRARIES[library], TIMES[kind]
    t_arr, t_del = [time(0), time(1), time(1)], [time(3), time(2), None]
    algo = TwoApprox(3, engine=engine)
    algo.update_many(X, column(t_arr), column(t_del), column(["a", "b", "c"]))
    a, b, c = algo.query().centers
    assert [a.t_arr, b.t_arr, c.t_arr, a.t_del, b.t_del] == [*t_arr, *t_del[:2]]
    assert pd.isna(c.t_del)
    assert [ids(algo.query(time(t)).centers) for t in (1, 2, 4)] == [[*"abc"], [*"ac"], ["c"]]


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("kind", ["whole", "naive", "zoned"])
@pytest.mark.parametrize("end", ["null", "none", "lifetime"])
def test_columns_stay_arrays(library, kind, end):
    column, time = LIBRARIES[library], TIMES[kind]
    lifetime = timedelta(hours=1) if kind != "whole" else None
    t_del = {"null": column([time(3), None, None]), "none": None, "lifetime": lifetime}[end]
    t_arr = column([time(0)] * 3)
    batch = read_batch(X, t_arr, t_del, None, space_of("euclidean"), Clock(), None)
    assert object not in (batch.x.dtype, batch.t_arr.ticks.dtype, batch.t_del.ticks.dtype)


@pytest.mark.parametrize("library", [name for name in LIBRARIES if name != "pandas"])
def test_large_ids_beside_a_null(engine, library):
    if library == "pandas index":
        labels = pd.Index([2**53 + 1, None, 7], dtype="Int64")
    else:
        labels = LIBRARIES[library]([2**53 + 1, None, 7])
    algo = TwoApprox(3, engine=engine)
    algo.update_many(X, [0, 0, 0], None, labels)
    assert repr(ids(algo.query().centers)) == repr([2**53 + 1, None, 7])


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-01-01", periods=3, freq="ns"),
        pd.date_range("2020-01-01", periods=3, freq="ns", tz="Asia/Tokyo"),
        pd.timedelta_range(0, periods=3, freq="ns"),
        pd.period_range("2020-01", periods=3, freq="M"),
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
        pd.CategoricalIndex([2**53 + 1, 2, 3]),
    ],
    ids=lambda index: str(index.dtype),
)
def test_an_index_finds_its_rows_again(engine, index):
    frame = pd.DataFrame({"x": X[:, 0]}, index=index)
    algo = TwoApprox(3, engine=engine)
    algo.update_many(frame, [0, 0, 0], None, frame.index)
    assert frame.loc[ids(algo.query().centers)].x.tolist() == [0, 9, 5]


@pytest.mark.parametrize("column", [np.asarray, pd.Series, pl.Series, pa.array])
def test_nanoseconds_tie_with_those_of_single_calls(either, column):
    t = np.datetime64("2020-01-01T00:00:00.000000001") + np.arange(4)
    algo = either(3)
    algo.update_many(X, column(t[[0, 0, 0]]), column(t[1:]), [1, 2, 3])
    twin = restore(json.loads(json.dumps(algo.snapshot())))
    for instance in (algo, twin):
        assert [ids(instance.query(now).centers) for now in t] == [[1, 2, 3], [2, 3], [3], []]


@given(st.lists(st.integers(-(2**63) + 1, 2**63 - 1) | st.integers(-(2**31), 2**31)), st.booleans())
def test_both_paths_split_a_time_alike(ticks, nanoseconds):
    times = Times(np.array(ticks, np.int64), nanoseconds)
    due = [split_time(times.number(i)) for i in range(len(ticks))]
    assert list(zip(*split_times(times), strict=True)) == due


@pytest.mark.parametrize(
    "lifetime",
    [timedelta(hours=2), pd.Timedelta(hours=2), np.timedelta64(120, "m")],
    ids=lambda value: type(value).__name__,
)
@pytest.mark.parametrize(
    ("start", "end"),
    [
        (datetime(2020, 10, 25, 1, 30, tzinfo=ROME), datetime(2020, 10, 25, 1, 30, tzinfo=UTC)),
        (pd.Timestamp("2020-10-25 01:30", tz=ROME), datetime(2020, 10, 25, 1, 30, tzinfo=UTC)),
        (date(2020, 1, 1), datetime(2020, 1, 1, 2)),
        (np.datetime64("2020-01-01"), datetime(2020, 1, 1, 2)),
    ],
)
def test_a_lifetime_is_elapsed_time(start, end, lifetime):
    algos = [fed(TwoApprox(1), [Point(0, start, lifetime)])]
    for column in (list, pd.Series):
        for t_del in (lifetime, column([lifetime])):
            algos.append(TwoApprox(1))
            algos[-1].update_many([0], column([start]), t_del)
    for algo in algos:
        assert algo.query(end - timedelta(microseconds=1)).centers
        assert not algo.query(end).centers


@pytest.mark.parametrize("lifetime", [timedelta.max, timedelta(days=365 * 600)])
@pytest.mark.parametrize("column", [np.asarray, pd.Series, list])
def test_a_lifetime_too_long_for_its_type_does_not_wrap_around(column, lifetime):
    algo = TwoApprox(1)
    algo.update_many([0], column(np.array(["2020-01-01"], "M8[ns]")), lifetime)
    assert algo.query(datetime(2500, 1, 1)).centers


DAYS = np.array(["2020-01-01", "2020-01-02", "2020-01-03"], "M8[D]")


@pytest.mark.parametrize(
    ("t_arr", "t_del", "words"),
    [
        (np.arange(3), timedelta(1), "row 0: the lifetime .* cannot be added to t_arr, a number"),
        (DAYS, np.timedelta64(1, "M"), "row 0: the lifetime .* fixed length"),
        (DAYS, timedelta(0), "row 0: t_del must come after"),
        (DAYS, DAYS + np.array([1, 0, 1]), "row 1: t_del must come after"),
        (DAYS[[0, 2, 1]], None, "row 2: time cannot go back"),
        (DAYS, np.full(3, 1e18), "row 0: t_del is a number"),
        (DAYS, pd.DatetimeIndex(DAYS + 1, tz="UTC"), "row 0: t_del is a datetime with a zone"),
        (pl.Series([1, None, 3]), None, "row 1: t_arr must be a number"),
        (pd.to_datetime(["2020", None, "2021"]), None, "row 1: t_arr is NaT"),
        (np.arange(3), pl.Series([9, math.nan, 9], dtype=pl.Float64), "row 1: t_del is nan"),
        (np.full(3, 2**53 + 1), np.full(3, 2.0**53), "row 0: t_del must come after"),
        (np.arange(3), 9, "t_del must hold one entry for each point"),
    ],
)
def test_bad_columns(t_arr, t_del, words):
    with pytest.raises(InputError, match=words):
        TwoApprox(1).update_many(X, t_arr, t_del)


@pytest.mark.parametrize(
    "frame",
    [pd.DataFrame, pl.DataFrame, pa.table, lambda d: pd.DataFrame(d).to_records(index=False)],
)
@pytest.mark.parametrize("names", [("lon", "lat"), ("pickupLongitude", "Pickup Latitude")])
@pytest.mark.parametrize("extra", [{}, {"name": ["a", "b"]}])
def test_a_frame_s_place_is_taken_by_name(frame, names, extra):
    algo = TwoApprox(1, metric="haversine")
    algo.update_many(frame({**extra, names[0]: [10, 20], names[1]: [60.0, 60.0]}), [0, 0], None)
    assert tuple(algo.query().centers[0].location) == (60, 10)
    record = np.array([(11, 60)], [("lon", float), ("lat", float)])[0]
    for row in (pd.Series({"lon": 11, "lat": 60}), namedtuple("Row", "lng lat")(11, 60), record):
        assert algo.nearest_center(row).distance == pytest.approx(55.6, abs=0.01)


@pytest.mark.parametrize("column", [pd.Series, pl.Series, pa.array])
def test_a_column_of_vectors(column):
    algo = TwoApprox(2)
    algo.update_many(column([[1.0, 2.0], [3.0, 4.0]]), [0, 0], None)
    assert [p.location for p in algo.query().centers] == [[1, 2], [3, 4]]


def test_rows_come_back_as_they_were_spelled(engine):
    places, algo = (
        np.array([[5, 350], [90, 7], [1, 2]]),
        TwoApprox(3, 1, None, None, "haversine", engine=engine),
    )
    algo.update_many(places, DAYS, None)
    places[:] = 0
    assert [p.location.tolist() for p in algo.query().centers] == [[5, 350], [90, 7], [1, 2]]


@pytest.mark.parametrize("timed", [False, True])
def test_update_and_query_equals_single_calls(either, timed):
    points = generate("grid", 120, span=30, size=9).points
    x, t_arr, t_del = (np.array([getattr(p, n) for p in points]) for n in Point.__slots__[:3])
    after = [1, 1, 2, 50, 51, 119, 120]
    at = [*t_arr[after[:-1]], t_arr[-1] + 5] if timed else t_arr[np.array(after) - 1]
    algo, twin = either(3, 2), either(3, 2)
    answers = algo.update_and_query(
        x, t_arr, t_del, ids(points), after=after, at=at if timed else None
    )
    steps = zip([0, *after], after, at, strict=False)
    assert answers == [fed(twin, points[start:stop]).query(t) for start, stop, t in steps]
    assert (algo.time, algo.query()) == (twin.time, twin.query())


@pytest.mark.parametrize(
    ("after", "at", "words"),
    [
        ([0], None, "query 0: after is 0; it must lie from 1 to 3"),
        ([2, 1], None, "query 1: after is 1"),
        ([1.5], None, "whole numbers"),
        ([2], [5], "query 0: time cannot go back: at is 5"),
        ([1], [11], "query 0: time cannot go back: t_arr of row 1"),
        ([3], DAYS[:1], "query 0: at is a datetime"),
        ([1, 2], [0], "at has 1 entries, but there are 2 queries"),
    ],
)
def test_bad_queries_change_nothing(after, at, words):
    algo = TwoApprox(1)
    with pytest.raises(InputError, match=words):
        algo.update_and_query(X, [0, 10, 20], None, after=after, at=at)
    assert algo.snapshot() == TwoApprox(1).snapshot()


@pytest.mark.filterwarnings("ignore::kcenter_lifetimes.DistanceRangeWarning")
def test_a_query_with_no_answer_stops_the_batch_there(either):
    algo = either(1, 1, 1, 2)
    with pytest.raises(DistanceRangeError, match="at time 1") as caught:
        algo.update_and_query([0, 99, 1], [0, 1, 7], [9, 5, 9], [*"abc"], after=[1, 2, 3])
    assert [ids(answer.centers) for answer in caught.value.answers] == [["a"]]
    assert ids(algo.query(5).centers) == ["a"]
