"""How many points a second the oracle makes, sends and judges, against a compiled program."""

import random
import time

import pytest

from kcenter_lifetimes.oracle.cases.planted import planted
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.judging.screen import screened
from kcenter_lifetimes.oracle.searching.ladders import AIMS
from kcenter_lifetimes.oracle.talking.candidates import connect
from tests.mutation.candidates.building import compiled, source_of


def stream_for(aim, size):
    return planted(aim, "two", AIMS[aim][1](size, 3, random.Random(0)), None, ON_REQUEST)


@pytest.mark.parametrize(
    ("aim", "size"), [("arrivals", 2**18), ("cluster", 2**17), ("queries", 2**16)]
)
def test_oracle_points_a_second(benchmark, record, seconds, aim, size):
    program = connect([compiled("two", source_of("two"))], with_counts=False)

    def planted_and_screened():
        finding, tally = screened(program, stream_for(aim, size), deletes=False)
        assert finding is None
        return tally["points"]

    start = time.process_time()
    points = benchmark.pedantic(planted_and_screened, rounds=3)
    own, theirs = (time.process_time() - start) / 3, program.usage().seconds / 3
    short = stream_for(aim, 2**12).case()
    one_by_one = len(short.points) / seconds(run_case, program, short, Demands())
    program.close()
    rate = points / benchmark.stats["median"]
    record(
        f"{rate:,.0f} points a second, {rate / one_by_one:.1f} times as many as one request at a "
        f"time; {points / (own + theirs):,.0f} for each CPU second of both sides, and "
        f"{points / own:,.0f} for each of the oracle's own"
    )
