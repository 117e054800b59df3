"""Moving, scaling and embedding a small stream, so that it looks like users' data."""

import math
import random
from collections.abc import Callable, Set
from dataclasses import replace
from itertools import accumulate

from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, plain

DIMENSIONS = (2, 2, 2, 3, 3, 4, 5, 7, 8, 9, 16, 17, 33, 64, 65, 100, 128)
ROUND_NUMBERS = (2**7, 2**8, 2**15, 2**16, 2**24, 2**31, 2**32)
SINCE_1970 = (1_700_000_000, 1_700_000_000_000, 1_700_000_000_000_000)


def _scale(rng: random.Random) -> float:
    """Mostly a few bits times a power of two, which 32-bit floats hold exactly."""
    if rng.random() < 0.15:
        return rng.choice((0.1, 0.001, 1e-9, 1000))
    exponent = rng.choice((rng.randint(-8, 8), rng.randint(-50, 34)))
    return rng.choice((1, 3, 5, 7)) * 2.0**exponent


def _embedded(case: Case, rng: random.Random, fine: bool) -> Case:
    """Each new axis copies an old one, with a scale and a shift of its own, or is constant."""
    dimension = max(case.dimension, rng.choice(DIMENSIONS))
    spare = [*range(case.dimension), None] if rng.random() < 0.4 else [None]
    sources = [*range(case.dimension), *rng.choices(spare, k=dimension - case.dimension)]
    rng.shuffle(sources)
    scale, stretch = _scale(rng), rng.choice(((1,), (1,), (1, 2, 4), (1, 1024)))
    shift = rng.choice((0, 10, 100, 2**40 if fine else 2**18))
    axes = [
        (source, rng.choice((-1, 1)) * rng.choice(stretch), rng.randint(-shift, shift))
        for source in sources
    ]
    return case.with_places(
        lambda x: tuple(plain(scale * (at + (0 if i is None else by * x[i]))) for i, by, at in axes)
    )


def _on_the_globe(case: Case, rng: random.Random, fine: bool) -> Case:
    """Around a pole, across the date line, in one region, or anywhere."""
    pole, unit = rng.choice((-1, 1)), 2.0 ** rng.randint(-16 if fine else -9, -2)
    latitude, longitude = (rng.randint(-80, 80), rng.randint(-170, 170)) if fine else (0, 0)

    def quarters(low: int, high: int) -> float:
        return rng.randint(4 * low, 4 * high) / 4

    def nearby(angle: float) -> float:
        return angle + unit * rng.randint(-30, 30)

    def off() -> float:
        """At any scale, since a formula that is a little off shows only beside a small distance."""
        return round(math.pow(64, rng.random())) / 8

    regions: list[Callable[[], tuple[float, float]]] = [
        lambda: (pole * (90 - off()), quarters(-179, 180)),
        lambda: (pole * (off() - 1), rng.choice((-1, 1)) * (180 - off())),
        lambda: (nearby(latitude), nearby(longitude)),
        lambda: (quarters(-90, 90), quarters(-180, 180)),
    ]
    draw = rng.choice(regions)
    return case.with_places(lambda _: tuple(map(plain, draw())))


def _as_directions(case: Case, rng: random.Random) -> Case:
    """Vectors of all lengths, so that a program which measures anything but the angle is wrong.

    Random ones are all about equally far apart, so these lie on one tilted circle.
    """
    dimension = rng.choice(DIMENSIONS)
    axes = [(rng.randint(-9, 9), rng.randint(-9, 9)) for _ in range(dimension - 2)]
    axes = rng.sample([(9, 0), (0, 9), *axes], dimension)
    angles = [step / 10 for step in rng.sample(range(62), rng.randint(3, 20))]

    def draw(_: object) -> tuple[float, ...]:
        angle, length = rng.choice(angles), 2.0 ** rng.randint(-9, 3)
        x, y = round(99 * math.cos(angle)), round(99 * math.sin(angle))
        return tuple(plain(length * (a * x + b * y)) for a, b in axes)

    return replace(case.with_places(draw), metric="angular").measured()


def other_places(case: Case, rng: random.Random, fine: bool) -> Case:
    if isinstance(case.metric, MatrixMetric):
        scale = _scale(rng)
        rows = [[plain(d * scale) for d in row] for row in case.metric.rows]
        moved = replace(case, metric=MatrixMetric(rows)).measured()
    else:
        moved = (_on_the_globe if case.metric == "haversine" else _embedded)(case, rng, fine)
        moved = moved.measured()
    slack = rng.choice((1, 1, 1, 8))
    return replace(moved, d_min=moved.d_min / slack, d_max=moved.d_max * slack)


def start_for(rng: random.Random, span: int, huge: bool) -> int:
    """So that a round number falls inside the span, or the span ends at the largest."""
    inside = rng.choice(ROUND_NUMBERS) - rng.randint(0, span)
    return max(
        0, rng.choice((inside, rng.choice(SINCE_1970), 2 ** (63 if huge else 53) - 1 - span))
    )


def _other_times(case: Case, rng: random.Random, huge: bool, negative: bool) -> Case:
    tick = rng.choice((1, 1, 1, 60, 1000, 86_400_000, 2**32))
    span = tick * case.times[-1]
    start = start_for(rng, span, huge)
    if negative and rng.random() < 0.3:
        start = -rng.choice((start, span // 2))
    return case.with_times(lambda t: start + tick * t)


def lapped(case: Case, rng: random.Random) -> Case:
    """From some point on, its id comes again and again, in the low 32 bits."""
    n, last = len(case.points), rng.randrange(min(len(case.points), 8))
    return case.with_ids(min(i, last) + max(0, i - last) * 2**32 for i in range(n))


def _other_ids(case: Case, rng: random.Random, huge: bool) -> Case:
    if rng.random() < 0.4:
        return lapped(case, rng)
    skips = rng.choice(((1,), (1, 2, 9), (2**8, 2**16), (1, 2**32)))
    ids = list(accumulate(rng.choices(skips, k=len(case.points))))
    start = rng.choice((0, start_for(rng, ids[-1], huge)))
    return case.with_ids(start + label for label in ids)


def disguised(case: Case, rng: random.Random, left_out: Set[str]) -> Case:
    """Other places, times and ids, each by chance. The result may be unfair."""
    huge = "huge-integers" not in left_out
    if "angular" not in left_out and rng.random() < 0.3:
        case = _as_directions(case, rng)
    elif rng.random() < 0.8:
        case = other_places(case, rng, "float64" not in left_out)
    if rng.random() < 0.4:
        case = _other_times(case, rng, huge, "negative-times" not in left_out)
    return _other_ids(case, rng, huge) if rng.random() < 0.4 else case
