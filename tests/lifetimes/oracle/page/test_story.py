"""What the page is given to show, and the command that writes it."""

import math
import shutil
from dataclasses import replace
from itertools import combinations

import pytest

from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.page import story
from kcenter_lifetimes.oracle.page.story import story_of
from tests.lifetimes.oracle.page.failures import LINE, failure
from tests.support.common import FIXTURES


def test_the_failing_query_has_both_covers_and_the_reference():
    steps = story_of(failure())["steps"]
    assert [step["active"] for step in steps] == [1, 2, 2, 2, 3, 4, 4]
    yours, best = steps[-1]["yours"], steps[-1]["best"]
    assert (yours["centers"], yours["radius"], yours["worst"]) == ([1, 2], 39, 4)
    assert (best["radius"], steps[-1]["least"], steps[2]["answer"]) == (1, True, ["0", "1"])
    answering = next(band for band in steps[-1]["bands"] if steps[-1]["gamma"] <= band["high"])
    assert sorted(sorted(members) for _, members in answering["groups"]) == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("places", "metric", "ball"),
    [
        ([(7, x, 7, x * x) for (x,) in LINE], "euclidean", "circle"),
        ([(x, 2 * x, x * x) for (x,) in LINE], "euclidean", ""),
        ([(0, (179 + x + 180) % 360 - 180) for (x,) in LINE], "haversine", ""),
        (range(5), MatrixMetric([[abs(x - y) for (x,) in LINE] for (y,) in LINE]), ""),
    ],
)
def test_places_that_lie_in_a_plane_are_drawn_at_their_distances(places, metric, ball):
    found = failure(places, metric)
    told, distance = story_of(found), found.case.settings.space.distance
    assert told["ball"] == ball
    for (x, p), (y, q) in combinations(zip(places, told["points"], strict=True), 2):
        assert math.dist(p["xy"], q["xy"]) == pytest.approx(distance(x, y), rel=0.02)


def test_a_sample_keeps_the_one_point_that_matters(monkeypatch):
    monkeypatch.setattr(story, "MOST_POINTS", 12)
    monkeypatch.setattr(story, "ENDS", 2)
    told = story_of(failure([(900 if i == 137 else i % 5,) for i in range(400)]))
    last = told["steps"][-1]
    assert (len(told["points"]) < 20, last["active"], last["number"]) == (True, 399, 402)
    assert told["points"][last["yours"]["worst"]]["id"] == "137"


@pytest.mark.parametrize("reply", ["", "[", "7", '{"centers":7}', '{"centers":[[],null,1e999,99]}'])
def test_any_reply_can_be_shown(reply):
    found = failure()
    last = story_of(replace(found, answers=(), finding=replace(found.finding, reply=reply)))[
        "steps"
    ][-1]
    assert (last["yours"], last["best"]["radius"]) == (None, 1)


@pytest.mark.parametrize("release", ["v1", "v2"])
def test_the_command_writes_a_page_for_a_released_file(kcenter, tmp_path, release):
    saved = shutil.copy(FIXTURES.parent / release / "counterexample.json", tmp_path)
    assert kcenter("replay", saved, "--html", "page.html")[0] == 0
    assert '"answer":[' in (tmp_path / "page.html").read_text("utf-8")
    assert kcenter("replay", saved, "--html", saved)[0] == 2
    assert kcenter("replay", saved, "--html", "no/folder.html")[0] == 2
