"""The endless, seeded sequence of generated cases."""

import random
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import count

from kcenter_lifetimes import streams
from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step, plain, time_of, with_queries
from kcenter_lifetimes.oracle.cases.disguises import disguised, other_places
from kcenter_lifetimes.oracle.cases.narrowing import REWRITES, narrowed
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST
from kcenter_lifetimes.oracle.cases.vector import window_case
from kcenter_lifetimes.streams import Stream

ADVERSARIAL = ("adversary", "remark_3_1", "erratum_e2", "orphans")
FAMILIES = (*streams.FAMILIES, *ADVERSARIAL)
EPS = {"two": (0.2, 0.5, 1, 2), "six": (0.5, 1.5, 3, 6)}
LONG_EVERY = 7
"""Shares no factor with the count of families, so that each gets its long streams."""
MAX_QUERIES = 40
TRIES = 8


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


def _size(rng: random.Random, long: bool, many_centers: bool) -> tuple[int, int]:
    """The number of points, and k."""
    if long:
        return rng.randint(150, 600), rng.randint(2, 8)
    if many_centers:
        return rng.randint(40, 90), rng.randint(9, 20)
    return rng.randint(4, 30), rng.choice((1, 2, 2, 3, 3, 4))


def generated_case(
    algorithm: Algorithm,
    seed: int,
    index: int,
    *,
    for_cost: bool = False,
    left_out: Set[str] = ON_REQUEST,
    short: bool = False,
) -> Case | None:
    """None if the family whose turn it is gives no stream without the traits left out."""
    rng = random.Random(f"{algorithm} {seed} {index}")
    family = FAMILIES[index % len(FAMILIES)]
    long = index % LONG_EVERY == LONG_EVERY - 1 or (for_cost and family in ADVERSARIAL)
    # Moving the places of "boundary" would take them off 2γ, which is what they are for.
    disguise = rng.random() < 0.5 and family != "boundary"
    many_centers = index > 5 * len(FAMILIES) and rng.random() < 0.05
    # Pure windows and streams without duplicates would hardly ever come by chance.
    left_out = left_out | {trait for trait in REWRITES if rng.random() < 0.07}
    for tried in range(TRIES):
        n, k = _size(rng, long and not short, many_centers and tried < TRIES // 2)
        stream = _stream(family, n, k, rng)
        stream = _embedded(stream) if rng.random() < 0.3 else stream
        arguments = stream.arguments(algorithm, rng.choice(EPS[algorithm]))
        name = f"{family}-{seed}-{index}"
        case = Case(name, algorithm, k, **arguments, steps=_steps(stream, rng))
        if disguise and tried < TRIES // 2:
            case = disguised(case, rng, left_out)
        if (fitting := narrowed(case, left_out)) and fitting.is_fair():
            return fitting
    return None


def pair_case(algorithm: Algorithm, name: str, metric: str) -> Case:
    """Two places anywhere, with a range and an eps so tight that they measure the distance.

    A program that finds it a little too short gives them one center where k is 2. One that finds
    it more than twice too long may have no guess that answers. The case may be unfair.
    """
    rng = random.Random(name)
    case = window_case(
        algorithm, "", rng.randint(1, 2), [(0, 1), (rng.randint(2, 9), 9)], metric=metric
    )
    case = other_places(case, rng, fine=False)
    d = case.settings.space.distance(*(point.location for point in case.points)) or 1
    eps = plain(round(FACTOR[algorithm] * rng.choice((0.01, 0.05)), 9))
    return replace(case, name=name, eps=eps, d_min=0.998 * d, d_max=1.002 * d)


def generated_cases(
    algorithm: Algorithm,
    seed: int,
    *,
    for_cost: bool = False,
    left_out: Set[str] = ON_REQUEST,
) -> Iterator[Case]:
    """It ends only if the traits left out leave next to nothing."""
    misses = 0
    for index in count():
        case = generated_case(algorithm, seed, index, for_cost=for_cost, left_out=left_out)
        misses = 0 if case else misses + 1
        if case:
            yield case
        elif misses > 4 * len(FAMILIES):
            return
