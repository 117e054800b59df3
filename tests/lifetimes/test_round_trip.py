"""Ids and times come back as they went in: from each engine, each way in, and each way to store."""

import json
import math
import pickle
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from kcenter_lifetimes import Point, SnapshotError, TwoApprox, restore
from kcenter_lifetimes.inputs.times import measure

NEW_YORK = ZoneInfo("America/New_York")
ZONES = st.sampled_from(
    [UTC, NEW_YORK, ZoneInfo("Australia/Lord_Howe"), timezone(timedelta(hours=5, minutes=45))]
)
NANOSECONDS = st.integers(-(2**62), 2**62)
TIMES = [
    st.integers(-(10**30), 10**30),
    st.floats(allow_nan=False, allow_infinity=False),
    st.fractions(-(10**6), 10**6, max_denominator=10**6),
    st.decimals(-(10**9), 10**9, places=6),
    st.floats(-(2**20), 2**20, width=32).map(np.float32),
    NANOSECONDS.map(np.int64),
    st.dates(),
    st.datetimes(),
    st.datetimes(timezones=ZONES),
    st.builds(np.datetime64, NANOSECONDS, st.just("ns")),
    st.builds(np.datetime64, st.integers(-(10**9), 10**9), st.sampled_from(["D", "s", "us"])),
    st.builds(pd.Timestamp, NANOSECONDS.map(lambda n: n // 1000 * 1000 + 1), tz=st.none() | ZONES),
]
ATOMS = st.one_of(
    st.none(), st.booleans(), st.integers(), st.text(), st.binary(), st.uuids(), *TIMES
)
IDS = st.one_of(
    ATOMS,
    st.lists(ATOMS, max_size=2),
    st.tuples(ATOMS, ATOMS),
    st.frozensets(st.integers(), max_size=1),
    st.dictionaries(st.text(max_size=2), ATOMS, max_size=2),
)


@st.composite
def lives(draw):
    kind = draw(st.sampled_from(TIMES))
    (start, a), (end, b) = sorted(
        [(measure(t, "t"), t) for t in (draw(kind), draw(kind))], key=lambda pair: pair[0][0]
    )
    return a, b if start[1] == end[1] and start != end else draw(st.sampled_from([None, math.inf]))


def spelled(value):
    """A datetime's fold says nothing outside a repeated hour, so its offset stands for it."""
    if isinstance(value, list | tuple | dict):
        entries = value.items() if isinstance(value, dict) else value
        return type(value), [spelled(entry) for entry in entries]
    if isinstance(value, datetime):
        return type(value), value.isoformat(), getattr(value.tzinfo, "key", None)
    return repr(value)


@settings(max_examples=120)
@given(lives(), IDS)
@example((datetime(2020, 1, 1, tzinfo=UTC), datetime.max.replace(tzinfo=NEW_YORK)), 2**53 + 1)
@example((datetime.min.replace(tzinfo=ZoneInfo("Asia/Tokyo")), None), "first")
@example((datetime(2021, 3, 14, 2, 30, tzinfo=NEW_YORK), None), "a time that the clocks skipped")
def test_a_point_comes_back_as_it_went_in(engine, life, label):
    single, many = TwoApprox(1, engine=engine), TwoApprox(1, engine=engine)
    single.update(Point((1.0,), *life, label))
    many.update_many([(1.0,)], [life[0]], [life[1]], [label])
    stored = restore(json.loads(json.dumps(many.snapshot(), allow_nan=False)))
    for algo in (single, many, stored, pickle.loads(pickle.dumps(many))):
        (p,) = algo.query().centers
        assert spelled((p.t_arr, p.t_del, p.id, algo.time)) == spelled((*life, label, life[0]))


@pytest.mark.parametrize(
    "t_del", [pd.Timestamp(np.datetime64("12000-01-01")), np.datetime64("400000")]
)
def test_years_that_datetime_lacks(t_del):
    algo = TwoApprox(1)
    algo.update(Point(0, datetime(2020, 1, 1), t_del))
    assert algo.query(datetime.max).centers
    assert not algo.query(t_del).centers


@pytest.mark.parametrize(
    "label", [pd.Timestamp(np.datetime64("12000-01-01")), 10**5000], ids=["year", "digits"]
)
def test_what_could_not_be_read_is_not_written(label):
    algo = TwoApprox(1)
    algo.update(Point(0, 0, None, label))
    with pytest.raises(SnapshotError, match="JSON cannot hold"):
        algo.snapshot()
