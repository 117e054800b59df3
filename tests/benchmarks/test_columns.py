"""`update_many` on dates and nulls, against plain numbers."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from kcenter_lifetimes import SixApprox, TwoApprox
from tests.benchmarks.workloads import RANGE, towns


@pytest.mark.parametrize("make", [TwoApprox, SixApprox])
def test_datetime_columns_against_numbers(make, in_turns, record):
    x, t_arr, t_del = towns("uniform", n=1_000_000)
    never = np.arange(len(x)) % 10_000 == 0
    numbers = (t_arr, np.where(never, np.inf, t_del))
    dates = [
        pd.Series(pd.to_datetime(t + 1.7e9, unit="s", utc=True)).dt.tz_convert("America/New_York")
        for t in (t_arr, np.where(never, np.nan, t_del))
    ]

    def feed(times):
        algo = make(10, **RANGE, engine="fast")
        algo.update_many(x, *times, ids=t_arr)
        return [center.id for center in algo.query().centers]

    assert feed(numbers) == feed(dates)
    dated, plain = in_turns(lambda: partial(feed, dates), lambda: partial(feed, numbers), rounds=3)
    record(f"datetimes take {dated / plain:.2f} times as long as numbers")
