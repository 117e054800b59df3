"""The endless, seeded sequence of generated cases."""

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from kcenter_lifetimes import streams
from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step, time_of, with_queries
from kcenter_lifetimes.streams import Stream

ADVERSARIAL = ("adversary", "remark_3_1", "erratum_e2", "orphans")
FAMILIES = (*streams.FAMILIES, *ADVERSARIAL)
EPS = {"two": (0.2, 0.5, 1, 2), "six": (0.5, 1.5, 3, 6)}
LONG_EVERY = 7
"""Shares no factor with the count of families, so that each gets its long streams."""
MAX_QUERIES = 40


def _stream(family: str, n: int, k: int, rng: random.Random) -> Stream:
    seed = rng.randrange(2**32)
    if family == "adversary":
        return streams.adversary(n, k, seed)
    if family == "remark_3_1":
        return streams.remark_3_1(n // 2)
    if family == "erratum_e2":
        return streams.erratum_e2(n)
    if family == "orphans":
        return streams.orphans(n, rng.randint(2, n))
    span, size = rng.randint(3, max(8, n // 2)), rng.choice((4, 8, 16))
    return streams.generate(family, n, seed, span=span, h=rng.randint(0, 6), size=size)


def _embedded(stream: Stream) -> Stream:
    """The same distances as coordinates: the rows of a metric's matrix are that far apart under
    Chebyshev's metric. So candidates without the matrix metric meet general graphs too."""
    if not isinstance(stream.metric, MatrixMetric):
        return stream
    rows = stream.metric.rows
    points = tuple(replace(p, location=tuple(rows[p.location])) for p in stream.points)
    return replace(stream, points=points, metric="chebyshev")


def _steps(stream: Stream, rng: random.Random) -> tuple[Step, ...]:
    """Queries fall on arrivals, on deletions, just before those, and between tied arrivals."""
    times = sorted({t for p in stream.points for t in (p.t_arr, p.t_del - 1, p.t_del)})
    wanted = min(MAX_QUERIES, max(1, round(len(times) * rng.choice((0.2, 0.6, 1)))))
    steps = list(with_queries(stream.points, rng.sample(times, wanted)))
    for _ in range(3):
        position = rng.randrange(len(steps))
        steps.insert(position, Query(time_of(steps[position])))
    return tuple(steps)


def generated_case(algorithm: Algorithm, seed: int, index: int, *, for_cost: bool = False) -> Case:
    rng = random.Random(f"{algorithm} {seed} {index}")
    family = FAMILIES[index % len(FAMILIES)]
    long = index % LONG_EVERY == LONG_EVERY - 1 or (for_cost and family in ADVERSARIAL)
    while True:
        n, k = (rng.randint(150, 600), rng.randint(2, 8)) if long else (rng.randint(4, 30), 0)
        k = k or rng.choice((1, 2, 2, 3, 3, 4))
        stream = _stream(family, n, k, rng)
        stream = _embedded(stream) if rng.random() < 0.3 else stream
        arguments = stream.arguments(algorithm, rng.choice(EPS[algorithm]))
        case = Case(
            f"{family}-{seed}-{index}", algorithm, k, **arguments, steps=_steps(stream, rng)
        )
        if case.is_fair():
            return case


def generated_cases(algorithm: Algorithm, seed: int, *, for_cost: bool = False) -> Iterator[Case]:
    return (generated_case(algorithm, seed, index, for_cost=for_cost) for index in count())
