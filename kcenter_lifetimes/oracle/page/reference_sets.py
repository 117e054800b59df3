"""The reference's sets after each step of a stream."""

import time
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.oracle.cases.case import Case, Query, time_of
from kcenter_lifetimes.oracle.explaining.departure import FIELDS
from kcenter_lifetimes.oracle.talking.server import construct
from kcenter_lifetimes.point import Solution
from kcenter_lifetimes.types import AsGiven


class Band(NamedTuple):
    """Neighbouring guesses that have the same sets."""

    low: float
    high: float
    sets: list[AsGiven]
    """In the order of FIELDS."""


def reference_sets(
    case: Case, shown: int, seconds: float
) -> Iterator[tuple[int, Solution, list[Band]]]:
    """The position of each of the last `shown` steps, the answer to a query then, and the sets.

    It ends early if the reference needs more than `seconds` of CPU.
    """
    algo, fields = construct(ALGORITHMS[case.algorithm], case.settings), FIELDS[case.algorithm]
    deadline = time.process_time() + seconds
    for position, step in enumerate(case.steps):
        if time.process_time() > deadline:
            return
        if not isinstance(step, Query):
            algo.update(step)
        if position >= len(case.steps) - shown:
            answer, bands = algo.query(time_of(step)), []
            for sets, group in groupby(algo.state()["guesses"], lambda g: [g[n] for n in fields]):
                gammas = [g["gamma"] for g in group]
                bands.append(Band(gammas[0], gammas[-1], sets))
            yield position, answer, bands
