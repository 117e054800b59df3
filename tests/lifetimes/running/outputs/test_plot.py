from datetime import datetime

import numpy as np
import pytest

from kcenter_lifetimes.metrics import BUILT_IN
from kcenter_lifetimes.running.outputs.plot import outline

SMALL = "t_arr,t_del,x\n0,4,0\n0,9,10\n2,7,11\n2,,30\n5,8,31\n6,9,2\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t_arr,t_del,x,y,z\n0,9,1,2,3\n1,9,4,5,6\n", "first 2 of 3 coordinates"),
        (SMALL, "covering discs"),
        ("2 1 1\n1 2 5\n", "Certified bounds"),
        (f"time,ttl,lat,lon\n{datetime(2020, 1, 1)},1h,89,0\n2020-01-01 00:10,1h,0,0", "(km)"),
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
