import numpy as np
import pytest

from kcenter_lifetimes import InputError
from kcenter_lifetimes.inputs.locations import read_locations
from kcenter_lifetimes.metrics import space_of

GLOBE = space_of("haversine")


@pytest.mark.parametrize("dtype", [float, np.float32, int])
def test_an_array_of_places_is_spelled_as_each_place_alone_is(dtype):
    longitudes = [-360, -200.25, -180, -3, 0, 180, 180.5, 359.75, 360]
    rows = np.array([(lat, lon) for lat in (-90, 12.5, 90) for lon in longitudes]).astype(dtype)
    given = rows.copy()
    read = read_locations(rows, GLOBE, None)
    assert list(map(tuple, read.x)) == [GLOBE.checked(row) for row in rows]
    assert (rows == given).all()
    for row, x, kept in zip(rows, read.x, read.kept.values, strict=True):
        assert tuple(x if kept is None else kept) == tuple(row)


def test_a_longitude_past_a_full_turn_is_refused():
    with pytest.raises(InputError, match=r"row 1: longitude 361\.0 is outside"):
        read_locations(np.array([[0, 200.0], [0, 361]]), GLOBE, None)
