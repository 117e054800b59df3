import copy
import json
import math
import os
import pickle
from collections import namedtuple
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from kcenter_lifetimes import Point, SixApprox, SnapshotError, TwoApprox, restore
from kcenter_lifetimes.storage import envelope
from kcenter_lifetimes.storage.values import from_json, to_json
from kcenter_lifetimes.streams import generate
from tests.support.common import FIXTURES, fed, ids

POINTS = generate("grid", 120, span=30, size=9).points


def through_json(data):
    return json.loads(json.dumps(data, allow_nan=False))


WAYS = {
    "json": lambda algo: type(algo).restore(through_json(algo.snapshot())),
    "debug": lambda algo: restore(algo.snapshot(), debug=not algo.settings.debug),
    "to reference": lambda algo: restore(algo.snapshot(), engine="reference"),
    "to fast": lambda algo: restore(algo.snapshot(), engine="fast"),
    "pickle": lambda algo: pickle.loads(pickle.dumps(algo)),
    "deepcopy": copy.deepcopy,
    "copy": copy.copy,
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("cut", [0, 1, 80])
def test_a_restored_instance_goes_on_alike(either, way, cut):
    original = fed(either(3, 4, debug=cut == 1), POINTS[:cut])
    twin = WAYS[way](original)
    for point in POINTS[cut : cut + 40]:
        assert fed(twin, [point]).query() == fed(original, [point]).query()


@pytest.mark.parametrize(
    "value",
    [
        *(None, True, 10**30, -0.5, math.inf, "é\ud800", b"\x00", (1, [2, (3,)]), {(1, 2): {3}}),
        *(frozenset("a"), Fraction(1, 3), Decimal("1.10"), UUID(int=5), date(2020, 1, 2)),
        datetime(2020, 10, 25, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Rome")),
        pd.Timestamp("2020-01-01 00:00:00.000000001", tz="Asia/Tokyo"),
        *(np.float32(0.1), np.int64(3), np.datetime64("2020-01-01T00:00:00.000000001")),
        np.array([[1.5, math.inf]], np.float32),
    ],
    ids=ascii,
)
def test_values_come_back_with_their_types(value):
    assert repr(from_json(through_json(to_json(value)))) == repr(value)


class Place:
    x = 0


def gap(a, b):
    return abs(a.x - b.x)


def test_other_objects_need_pickle(make):
    algo = fed(make(1, metric=gap), [Point(Place(), 0, 9, "a")])
    with pytest.raises(SnapshotError, match=r"JSON cannot hold .* pickle"):
        algo.snapshot()
    assert ids(pickle.loads(pickle.dumps(algo)).query().centers) == ["a"]


def test_any_coordinates_can_be_stored(either):
    row, pair = pd.Series({"x": 1.0, "y": 2.0}), namedtuple("Pair", "x y")(5, 6)
    algo = fed(either(2), [Point(row, 0), Point(pair, 0)])
    row["x"] = 99
    assert restore(through_json(algo.snapshot())).query() == algo.query()
    assert algo.query().centers[0].location["x"] == 1


def test_a_function_must_be_given_again(make):
    data = fed(make(2, metric=math.dist), POINTS[:9]).snapshot()
    with pytest.raises(SnapshotError, match="pass it again"):
        restore(data)
    assert restore(data, metric=math.dist).query() == fed(make(2), POINTS[:9]).query()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 3}, "version 3, .* upgrade"),
        ({"version": "1"}, "damaged"),
        ({"format": "other"}, "not a snapshot"),
        ({"arrivals": 3}, "checksum"),
        ({"points": []}, "checksum"),
    ],
)
def test_damaged_or_newer(make, change, words):
    with pytest.raises(SnapshotError, match=words):
        restore(fed(make(2), POINTS[:9]).snapshot() | change)


def test_the_wrong_class():
    with pytest.raises(SnapshotError, match="of TwoApprox, not of SixApprox"):
        SixApprox.restore(TwoApprox(1).snapshot())


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    envelope.write_json(tmp_path / "state", 1)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(SnapshotError, match="No space"):
        envelope.write_json(tmp_path / "state", 2)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["1\n"]


@pytest.mark.parametrize("suffix", ["json", "pickle"])
def test_version_1_still_opens(algorithm, make, suffix):
    content = (FIXTURES / f"snapshot-{algorithm}.{suffix}").read_bytes()
    algo = restore(json.loads(content)) if suffix == "json" else pickle.loads(content)
    rows = [((0, 0), 0, 9, "a"), ((3, 4), 1, None, "é"), ((9, 1), 1, 4, 7), ((1, 1), 2, 12, None)]
    original = fed(make(2, 6), [Point(*row) for row in rows])
    assert (algo.state(), algo.time) == (original.state(), 2)
    assert [algo.query(t) for t in (3, 9, 99)] == [original.query(t) for t in (3, 9, 99)]


def shrunk(make):
    """Its Γ has shrunk. For (2+ε) a gap is left above the guesses that told the pair apart."""
    pair = [Point((0.1 + 0.2,), 0, 20), Point((0.3,), 0, 20)]
    return fed(make(3, 6), pair + [Point((t * t % 97,), t, t + 20) for t in range(1, 90)])


@pytest.mark.parametrize("engine", ["reference", "fast"])
@pytest.mark.parametrize(("algorithm", "make"), [("two", TwoApprox), ("six", SixApprox)])
def test_a_snapshot_of_version_2_opens(algorithm, make, engine):
    data = json.loads((FIXTURES.parent / "v2" / f"snapshot-{algorithm}.json").read_bytes())
    algo, original = restore(data, engine=engine), shrunk(make)
    assert (data["version"], algo.state()) == (2, original.state())
    late = [Point((x,), 90, 200) for x in (500, 500.001, 900, 1300)]
    assert fed(algo, late).query(150) == fed(original, late).query(150)
