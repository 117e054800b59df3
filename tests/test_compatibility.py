"""Programs written for an earlier release still run, and what they pickled still opens."""

import json
import pickle
from importlib import import_module

import pytest

from kcenter_lifetimes import Point, TwoApprox, _moved, files, metrics, streams
from tests.support import interface
from tests.support.common import FIXTURES, fed, ids


@pytest.fixture(params=["v1", "v2"])
def released(request):
    return json.loads((FIXTURES.parent / request.param / "interface.json").read_text("utf-8"))


def takes_the_same_calls(old, new):
    by_position = [[name for name, positional, _ in side if positional] for side in (old, new)]
    needed = [{name for name, _, must in side if must} for side in (old, new)]
    return (
        by_position[1][: len(by_position[0])] == by_position[0]
        and {p[0] for p in old} <= {p[0] for p in new}
        and needed[1] <= needed[0]
    )


def test_every_name_takes_the_calls_that_it_took(released):
    def broken(name, old):
        module, _, path = name.partition(":")
        value = import_module(module)
        for part in path.split("."):
            if part in getattr(value, "__dataclass_fields__", ()):
                return False
            value = getattr(value, part)
        return not takes_the_same_calls(old, interface.parameters(value))

    assert [name for name, old in released["names"].items() if broken(name, old)] == []


@pytest.mark.parametrize(
    "changed",
    [
        lambda k: 0,
        lambda eps=1, k=1: 0,
        lambda k, eps: 0,
        lambda k, *, eps=1: 0,
        lambda k, eps=1, *, x: 0,
    ],
)
def test_a_changed_signature_is_noticed(changed):
    old = interface.parameters(lambda k, eps=1: 0)
    assert takes_the_same_calls(old, interface.parameters(lambda k, eps=1, more=2: 0))
    assert not takes_the_same_calls(old, interface.parameters(changed))


def test_every_flag_is_there(released):
    flags = interface.flags()
    for command, old in released["flags"].items():
        assert set(old) <= set(flags[command]), command


@pytest.mark.parametrize(("old", "new"), _moved.MOVED.items())
def test_a_moved_module_keeps_its_name(old, new):
    assert import_module(f"kcenter_lifetimes.{old}") is import_module(f"kcenter_lifetimes.{new}")


def test_metrics_keeps_its_functions():
    assert metrics.distance_function("manhattan")((0, 0), (3, 4)) == 7
    assert metrics.coordinates([10, 190], "haversine", None) == (10, -170)


def test_spaces_keeps_its_classes():
    from kcenter_lifetimes.inputs.spaces import CoordinateSpace, space_of

    assert isinstance(space_of("manhattan"), CoordinateSpace)


def test_pickled_objects_open():
    stored = pickle.loads((FIXTURES / "objects.pickle").read_bytes())
    algo = fed(TwoApprox(1), [Point((0, 0), 0, 9, "a"), Point((3, 4), 1, None, "b")])
    assert (stored["solution"], stored["settings"]) == (algo.query(), algo.settings)
    assert stored["nearest"] == algo.nearest_center((0, 1))
    assert stored["counts"] == TwoApprox(1).counts
    assert stored["cover"].radius == 1
    assert stored["stream"].points == streams.generate("grid", 3).points
    assert stored["options"] == files.ReadOptions(ttl="1h")
    assert stored["row"] == files.Row(2, 0, (1.0,), 0, 5, "a")
    assert ids(stored["globe"].query().centers) == ids(stored["matrix"].query().centers) == ["a"]
    assert stored["report"].candidate == "TwoApprox"
    assert stored["report"].to_json()["verdict"] == "pass"
    assert str(stored["report"]).startswith("PASS")
