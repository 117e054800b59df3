import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from kcenter_invariants.geometry import check_metric
from kcenter_lifetimes import InputError, streams
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.streams import FAMILIES, generate, strategies
from tests.support.common import ids


def check_legal(stream):
    points, d = stream.points, space_of(stream.metric).distance
    assert ids(points) == list(range(len(points)))
    assert sorted(points, key=lambda p: p.t_arr) == list(points)
    assert all(0 <= p.t_arr < p.t_del for p in points)
    places = list({p.location for p in points})
    assert all(stream.d_min <= d(a, b) <= stream.d_max for a in places for b in places if a != b)
    check_metric(places[:8], places[:12], d)


@pytest.mark.parametrize("family", FAMILIES)
def test_generators(family):
    check_legal(generate(family, 200, 1))
    assert generate(family, 200, 1) == generate(family, 200, 1) != generate(family, 200, 2)


@given(strategies.streams())
def test_strategies(stream):
    check_legal(stream)


def test_special_streams():
    for stream in (streams.remark_3_1(9), streams.erratum_e2(9), streams.adversary(99, 3)):
        check_legal(stream)
    assert [streams.orphans(99, h).h <= h for h in (0, 1, 20)] == [True] * 3


@pytest.mark.parametrize("h", [0, 1, 7, 300])
def test_h_is_kept_and_nearly_reached(h):
    assert 0.9 * h <= generate("h_ordered", 3000, h=h).h <= h
    assert (generate("window", 99).h, generate("reversed", 99).h) == (0, 98)


@settings(max_examples=30)
@given(st.data(), st.integers(0, 4))
def test_strategies_keep_a_chosen_h(data, h):
    assert data.draw(strategies.streams(h=h)).h <= h


def test_strategies_shrink_to_the_point():
    def has_a_tie(stream):
        return len({p.t_del for p in stream.points}) < len(stream.points)

    smallest = find(strategies.streams("line"), has_a_tie)
    assert [(p.location, p.t_arr, p.t_del) for p in smallest.points] == [((0,), 0, 1)] * 2


def test_the_adversary_follows_the_centers():
    def oldest(point):
        seen.append(point)
        return seen[:1]

    seen = []
    assert streams.adversary(50, 2, feed=oldest).points != streams.adversary(50, 2).points
    assert len(seen) == 50


def test_an_unknown_family():
    with pytest.raises(InputError, match="one of line, grid"):
        generate("spiral", 5)
