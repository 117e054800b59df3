"""Small metric spaces. Each is built from whole-number choices, so any source can make one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, TypeAlias

from kcenter_lifetimes.metrics import BUILT_IN, MatrixMetric, space_of

Choose: TypeAlias = Callable[[int, int], int]
"""A whole number between two others, both included. Lower choices give simpler spaces."""

NEAR, FAR = 3, 5
"""The two distances of a threshold graph: 1.5γ and 2.5γ for γ = 2."""


@dataclass(frozen=True)
class Space:
    places: Sequence[Any]
    metric: str | MatrixMetric
    d_min: float
    d_max: float
    beta: float | None = None
    """The β that the space was built for, if it matters."""


def _measured(places: Sequence[Any], metric: str | MatrixMetric) -> Space:
    d = space_of(metric).distance
    distances = [d(a, b) for a, b in combinations(places, 2)] or [1]
    return Space(places, metric, math.floor(min(distances)), math.ceil(max(distances)))


def line(choose: Choose, size: int) -> Space:
    length = choose(size, 4 * size)
    return Space([(x,) for x in range(length + 1)], "euclidean", 1, length)


def grid(choose: Choose, size: int) -> Space:
    side = choose(2, max(2, min(size, 24)))
    metric = ("euclidean", "manhattan", "chebyshev")[choose(0, 2)]
    places = list(product(range(side + 1), repeat=2))
    return Space(places, metric, 1, math.ceil(BUILT_IN[metric](places[0], places[-1])))


def boundary(choose: Choose, size: int) -> Space:
    """With β = 1 every 2γ is a power of two, and so are many distances between these places."""
    length = 2 ** choose(2, 4)
    return Space([(x,) for x in range(length + 1)], "euclidean", 1, length, beta=1)


def few_places(choose: Choose, size: int) -> Space:
    return _measured([(x * x, x) for x in range(choose(1, 5))], "euclidean")


def globe(choose: Choose, size: int) -> Space:
    places = [(choose(-60, 60), choose(-179, 180)) for _ in range(choose(2, min(size, 40)))]
    return _measured(list(dict.fromkeys(places)), "haversine")


def _symmetric(nodes: int, entry: Callable[[], int]) -> list[list[int]]:
    rows = [[0] * nodes for _ in range(nodes)]
    for a, b in combinations(range(nodes), 2):
        rows[a][b] = rows[b][a] = entry()
    return rows


def graph(choose: Choose, size: int) -> Space:
    """Shortest paths in a graph with random edge lengths."""
    nodes = choose(2, min(size, 24))
    rows = _symmetric(nodes, lambda: choose(1, 6) ** 2)
    for via, a, b in product(range(nodes), repeat=3):
        rows[a][b] = min(rows[a][b], rows[a][via] + rows[via][b])
    return _measured(range(nodes), MatrixMetric(rows))


def threshold_graph(choose: Choose, size: int) -> Space:
    """Any graph at all, as the pairs within 2γ. One guess cannot meet a more general input."""
    nodes, density = choose(2, min(size, 40)), choose(1, 4)
    rows = _symmetric(nodes, lambda: NEAR if choose(0, 5) >= 6 - density else FAR)
    return Space(range(nodes), MatrixMetric(rows), NEAR, FAR)
