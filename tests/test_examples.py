"""The worked examples run, draw their pictures, and show what the guide says of them."""

import runpy
import sys

import numpy as np
import pytest

from tests.support.common import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(name):
        picture = tmp_path / "picture.png"
        monkeypatch.setattr(sys, "argv", [name, str(picture)])
        names = runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
        assert picture.read_bytes().startswith(b"\x89PNG")
        return names

    return run


def test_the_picture_of_the_witness(run):
    run("draw_concepts.py")


@pytest.mark.slow
def test_steady_depots_move_less(run):
    names = run("fleet_depots.py")
    hours = names["hours"]
    fresh, steady = [hour.fresh for hour in hours], [hour.steady for hour in hours]
    assert 0 < names["moves"](steady)[-1] < names["moves"](fresh)[-1] / 3
    assert 1.05 < sum(s.radius for s in steady) / sum(s.radius for s in fresh) < 1.15
    for hour in hours:
        aircraft = [point.id for cluster in hour.clusters for point in cluster]
        assert len(aircraft) == len(set(aircraft))


@pytest.mark.slow
def test_a_covering_sample_beats_a_random_one(run):
    moments = run("text_sample.py")["moments"]
    assert len(moments) >= 10
    assert all(sum(moment.sizes) == min(moment.count_seen, 400) for moment in moments)
    assert np.degrees(np.mean([moment.sample.radius for moment in moments])) < 66
    assert np.degrees(np.mean([moment.by_chance for moment in moments])) > 78
