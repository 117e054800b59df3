import numpy as np
import pytest

from kcenter_lifetimes.metrics import BUILT_IN
from kcenter_lifetimes.running.outputs import band, picture
from kcenter_lifetimes.running.outputs.scene import outline

SMALL = "t_arr,t_del,x\n0,4,0\n0,9,10\n2,7,11\n2,,30\n5,8,31\n6,9,2\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"t_arr,t_del,x,y,z\n0,9,1,2,3\n{2**70},,4,5,6\n", "first 2 of 3 coordinates"),
        (SMALL, "covering discs"),
        ("2 1 1\n1 2 5\n", "Certified bounds"),
        ("time,ttl,lat,lon\n0001-01-01,1h,89,0\n9999-01-01,1h,0,0\n9999-01-01,1h,89,0", "(km)"),
    ],
)
def test_plots(kcenter, tmp_path, text, words):
    assert kcenter("run", "-k1", "--plot", "p.svg", stdin=text)[0] == 0
    assert words in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize("metric", BUILT_IN)
def test_a_disc_s_edge_is_at_its_radius(metric):
    across, up = outline((40, 10), 900, metric)
    edge = np.column_stack((up, across) if metric == "haversine" else (across, up))
    assert [BUILT_IN[metric]((40, 10), x) for x in edge] == pytest.approx([900] * len(edge))


def drawn(kcenter, monkeypatch, *flags, stdin):
    figures = []
    monkeypatch.setattr(picture, "save_figure", lambda figure, _: figures.append(figure))
    assert (
        kcenter("run", *flags, "--eps=3", "--engine=reference", "--plot=p.png", stdin=stdin)[0] == 0
    )
    return figures[0].axes


def lines(axes):
    return {line.get_label(): np.array(line.get_ydata(), float) for line in axes.lines[:-1]}


@pytest.mark.parametrize(("algorithm", "most"), [("two", 1000), ("six", 6)])
def test_the_true_radius_lies_inside_the_band(kcenter, monkeypatch, algorithm, most):
    monkeypatch.setattr(band, "MAX_STEPS", most)
    text = "x\n" + "".join(f"{i * i % 31}\n" for i in range(40))
    flags = ["-k2", "--window=9", "--algorithm", algorithm]
    found = lines(drawn(kcenter, monkeypatch, *flags, stdin=text)[0])
    upper, true, lower = found.values()
    assert (list(found)[1], len(true)) == ("true radius", 40 if most > 40 else 5)
    assert ((lower <= true) & (true <= upper)).all()
    assert (true < upper).any()


def test_clusters_have_colours_and_labels_that_do_not_overlap(kcenter, monkeypatch):
    places = [(0, 0), (0.01, 0), (0, 0.01), (0.01, 0.01), (0.02, 0), (9, 9)]
    text = "id,t_arr,x,y\n" + "".join(f"{'long ' * 9}漢,0,{x},{y}\n" for x, y in places)
    left, scene = drawn(kcenter, monkeypatch, "-k5", "--refine", "--ttl=1", stdin=text)
    assert list(lines(left)) == ["true radius of the centers", "the optimum is at least"]
    assert len({tuple(colour) for colour in scene.collections[0].get_facecolors()}) == 5
    boxes = [label.get_window_extent() for label in scene.texts if label.get_text()]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 5


def test_a_cluster_across_the_date_line_is_drawn_in_one_piece(kcenter, monkeypatch):
    scene = drawn(kcenter, monkeypatch, "-k1", "--window=9", stdin="lat,lon\n-17,179\n-18,-179\n")[
        1
    ]
    assert np.ptp(scene.collections[0].get_offsets()[:, 0]) == pytest.approx(2)
