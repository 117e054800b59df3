import math
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

from kcenter_lifetimes import InputError, least_h, streams

DAYS = [datetime(2020, 1, 1), None, datetime(2020, 1, 2), datetime(2020, 1, 3), None]


@pytest.mark.parametrize(
    "times",
    [
        [1, None, 2, 3, math.inf],
        pd.Series([1, None, 2, 3, None]),
        pd.array([1, None, 2, 3, None]),
        DAYS,
        [math.inf if day is None else day for day in DAYS],
        list(pd.to_datetime(DAYS)),
        pd.Series(DAYS).dt.tz_localize("UTC"),
        np.array(DAYS, "M8[ns]"),
        pl.Series(DAYS),
        [day and day.isoformat() for day in DAYS],
    ],
)
def test_never_outlives_all(times):
    assert (least_h(times), least_h(times, count_ties=False)) == (3, 2)
    assert streams.least_h(t for t in times if not pd.isna(t) and t != math.inf) == 0


def test_a_repeated_hour_is_in_order():
    first = datetime(2020, 10, 25, 2, 30, tzinfo=ZoneInfo("Europe/Rome"))
    assert least_h([first, first.replace(minute=10, fold=1)]) == 0


@pytest.mark.parametrize("times", [[1, math.nan], [1, DAYS[0]]])
def test_what_has_no_order_is_refused(times):
    with pytest.raises(InputError, match="row 1: t_del is"):
        least_h(times)
