import math
import random
from datetime import datetime, timedelta, timezone

import pytest

from kcenter_lifetimes.files.row_batch import Times
from kcenter_lifetimes.files.values.lengths import later

EAST = timezone(timedelta(hours=5, minutes=30))


@pytest.mark.parametrize(
    "times",
    [
        [1, None, 3],
        [0, 0.5, 2.0, None],
        [2**60 + 1, None],
        [2**60 + 1, 0.5, 10**30],
        [None, datetime(2013, 4, 3, 1, 2, 3, 4)],
        [datetime(2013, 4, 3, tzinfo=EAST), None],
    ],
)
def test_times_come_back_as_written(times):
    assert repr(Times.of(times).tolist()) == repr(times)
    assert repr(Times.of(times).item(-1)) == repr(times[-1])


def test_columns_add_as_single_times_do():
    rng = random.Random(1)
    numbers = [round(rng.random() * 10 ** rng.randrange(14), rng.randrange(12)) for _ in range(999)]
    for times in (numbers, [1, 0.1, 7], [2**61, 5], [1, 2]):
        for length in (0.2, 3, 1e-7, 2**62, math.inf):
            due = [later(t, length) for t in times]
            assert repr(Times.of(times).after(length).tolist(math.inf)) == repr(due)
    assert Times.of([datetime(9999, 1, 1)]).after(timedelta.max).tolist() == [None]
