"""A family is a space and a rule for lifetimes. Generators and strategies both build from these."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, TypeAlias, TypedDict

from kcenter_invariants.ordering import least_h
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.streams import spaces
from kcenter_lifetimes.streams.spaces import Choose, Space


class Arguments(TypedDict):
    eps: float
    d_min: float
    d_max: float
    metric: str | MatrixMetric


@dataclass(frozen=True)
class Stream:
    """Points in arrival order, with whole times and the ids 0, 1, and so on.

    Attributes:
        family: The name of the family or generator that made it.
        points: The points.
        metric: The name of a built-in metric, or a table of distances.
        d_min: No positive distance between two points is smaller.
        d_max: No distance between two points is larger.
        beta: For "boundary", the step between guesses at which distances fall exactly on twice a
            guess. Otherwise None.
    """

    family: str
    points: tuple[Point, ...]
    metric: str | MatrixMetric
    d_min: float
    d_max: float
    beta: float | None = None

    @property
    def h(self) -> int:
        """The least H for which the stream is H-ordered."""
        return least_h(p.t_del for p in self.points)

    def arguments(self, algorithm: Algorithm, eps: float = 0.5) -> Arguments:
        """Everything but k for TwoApprox or SixApprox. The stream's `beta` overrides `eps`."""
        eps = eps if self.beta is None else self.beta * FACTOR[algorithm]
        return {"eps": eps, "d_min": self.d_min, "d_max": self.d_max, "metric": self.metric}


class Draw(NamedTuple):
    """The choices behind one point: 0 ≤ wait ≤ 2 and 1 ≤ life ≤ span."""

    place: int
    wait: int
    life: int


Times: TypeAlias = list[tuple[int, int]]
Lifetimes: TypeAlias = Callable[[Sequence[Draw], int, int], Times]
"""From the draws, the span and H to each point's (t_arr, t_del)."""


def _next_multiple(t: int, period: int) -> int:
    return (t // period + 1) * period


def _random(draws: Sequence[Draw], span: int, h: int) -> Times:
    arrivals = accumulate(draw.wait for draw in draws)
    return [(t, t + draw.life) for t, draw in zip(arrivals, draws, strict=True)]


def _tied(draws: Sequence[Draw], span: int, h: int) -> Times:
    arrivals = accumulate(draw.wait // 2 for draw in draws)
    pairs = zip(arrivals, draws, strict=True)
    return [(t, _next_multiple(t + draw.life // 3, 3)) for t, draw in pairs]


def _window(draws: Sequence[Draw], span: int, h: int) -> Times:
    return [(t, t + span) for t in range(len(draws))]


def _h_ordered(draws: Sequence[Draw], span: int, h: int) -> Times:
    return [(t, t + span + draw.life % (h + 1)) for t, draw in enumerate(draws)]


def _reversed(draws: Sequence[Draw], span: int, h: int) -> Times:
    return [(t, 2 * len(draws) - t) for t in range(len(draws))]


def _mass_expiry(draws: Sequence[Draw], span: int, h: int) -> Times:
    """All but a few survivors die together, once in each span."""
    return [
        (t, _next_multiple(t, span) + span * (draw.life % 8 == 0)) for t, draw in enumerate(draws)
    ]


class Family(NamedTuple):
    space: Callable[[Choose, int], Space]
    lifetimes: Lifetimes


FAMILIES = {
    "line": Family(spaces.line, _random),
    "grid": Family(spaces.grid, _random),
    "boundary": Family(spaces.boundary, _random),
    "graph": Family(spaces.graph, _random),
    "threshold": Family(spaces.threshold_graph, _random),
    "globe": Family(spaces.globe, _random),
    "duplicates": Family(spaces.few_places, _random),
    "ties": Family(spaces.line, _tied),
    "window": Family(spaces.grid, _window),
    "h_ordered": Family(spaces.line, _h_ordered),
    "reversed": Family(spaces.line, _reversed),
    "mass_expiry": Family(spaces.grid, _mass_expiry),
}


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise InputError(f"the family must be one of {', '.join(FAMILIES)}, not {show(name)}")
    return FAMILIES[name]


def build(name: str, space: Space, draws: Sequence[Draw], span: int, h: int) -> Stream:
    times = FAMILIES[name].lifetimes(draws, span, h)
    points = tuple(Point(space.places[d.place], *times[i], i) for i, d in enumerate(draws))
    return Stream(name, points, space.metric, space.d_min, space.d_max, space.beta)
