from types import SimpleNamespace

import numpy as np
import pytest

from kcenter_lifetimes import TwoApprox
from kcenter_lifetimes.running.ends import NEVER
from kcenter_lifetimes.running.listener import Answers, Arrivals, Run
from kcenter_lifetimes.running.outputs.census import Census, Detail

CROWD = "id,t_arr,t_del,x\na,0,5,0\nb,0,5,1\nc,1,5,2\nd,1,5,50\nbad,2,2,0\nstray,9,10,7\n"


def summary(kcenter, *flags, stdin=CROWD):
    status, out, _ = kcenter("run", "--engine=reference", *flags, stdin=stdin)
    assert status == 0
    return " ".join(out.split())


def test_it_shows_the_busiest_query_with_sizes(kcenter):
    text = summary(kcenter, "-k2", "--refine")
    assert "Left out 1 row: 1 never active" in text
    assert "optimum ≥ radius centers" in text
    assert text.endswith(
        "Centers at 1, the busiest query (4 active points, radius 1): "
        "id row location points farthest b 1 1 3 1 d 3 50 1 0"
    )


def test_six_names_the_way_to_sizes_and_the_way_works(kcenter):
    text = summary(kcenter, "-k2", "--algorithm=six")
    assert ("(4 active points):" in text, "farthest" in text) == (True, False)
    assert "--assignments FILE or --algorithm two gives them" in text
    text = summary(kcenter, "-k2", "--algorithm=six", "--assignments=a.csv")
    assert ("farthest" in text, "not known" in text) == (True, False)


def test_fewer_than_k_centers_bring_up_refine(kcenter):
    line = "t_arr,t_del,x\n0,1,0\n0,1,1\n0,1,2\n0,1,3\n"
    assert "--refine fills them up" in summary(kcenter, "-k3", stdin=line)
    assert "--refine" not in summary(kcenter, "-k3", "--refine", stdin=line)
    assert "--refine could add none" in summary(kcenter, "-k9", stdin=line)


def test_a_long_run_shows_evenly_spaced_answers_and_the_last(kcenter):
    text = summary(kcenter, "-k1", "--window=1", stdin="x\n" + "5\n" * 100)
    assert " ".join(f"{t} 0 0 {t}" for t in (0, 16, 32, 48, 64, 80, 96, 99)) in text
    assert "(8 of 100 answers;" in text


def test_changes_list_who_came_and_went(kcenter):
    assert "centers came went 0 0 0 a, b a, b 1 0 0" in summary(kcenter, "-k9", "--changes")


@pytest.mark.parametrize("detail", Detail)
@pytest.mark.parametrize("start", [0, 2**60])
def test_the_census_counts_exactly_and_holds_only_active_rows(detail, start):
    rng, algo = np.random.default_rng(0), SimpleNamespace(settings=TwoApprox(1).settings)
    census, all_ends, t = Census(Run(algo, None), detail), [], start
    for size in rng.choice([0, 1, 1, 3, 40], 150).tolist():
        times = t + 1 + np.arange(size)
        ends = np.where(rng.random(size) < 0.1, NEVER, times + rng.integers(1, 99, size))
        all_ends += ends.tolist()
        ends = np.full(size, np.inf) if (ends == NEVER).all() else ends
        algo.time = t = t + size + 1
        asked = int(rng.random() < 0.3)
        answers = Answers([t] * asked, np.full(asked, t), np.full(asked, size), [None] * asked)
        census.stepped(Arrivals(times, times, np.zeros((size, 2)), ends), answers)
        active = sum(end > t for end in all_ends)
        assert sum(len(pile.ends) for pile in census._piles) + census._only_counted == active
        assert len(census._piles) < 10
        assert not asked or census.moment(0).count == active
