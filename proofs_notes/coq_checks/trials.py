"""The seeded streams on which the model and the reference are compared."""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.streams import Stream, adversary, erratum_e2, generate, orphans, remark_3_1
from kcenter_reference.guesses import guesses

Request: TypeAlias = dict[str, Any]

MOST_CENTERS = 64
CROWD = 250


@dataclass(frozen=True)
class Trial:
    name: str
    algorithm: Algorithm
    k: int
    guesses: Sequence[float]
    metric: str | MatrixMetric
    calls: Sequence[Request]
    reclustering: bool = True

    def init(self) -> Request:
        request: Request = {"op": "init", "algorithm": self.algorithm, "k": self.k}
        request["metric"] = self.metric
        if isinstance(self.metric, MatrixMetric):
            request |= {"metric": "matrix", "matrix": self.metric.rows}
        return request | {"guesses": self.guesses, "reclustering": self.reclustering}


def _calls(points: Sequence[Point], algorithm: Algorithm, queries: int) -> list[Request]:
    """The arrivals, and about this many calls without one between them."""
    rng, calls, now = random.Random(len(points)), list[Request](), 0
    for i, p in enumerate(points):
        if rng.random() * len(points) < queries:
            op = "advance" if algorithm == "two" and rng.random() < 0.3 else "query"
            calls.append({"op": op, "t": rng.randint(now, p.t_arr)})
        calls.append({"op": "update", "id": i, "x": p.location, "t_arr": p.t_arr, "t_del": p.t_del})
        now = p.t_arr
    return calls


def _queries(times: Iterable[int]) -> list[Request]:
    return [{"op": "query", "t": t} for t in times]


def _trial(
    stream: Stream, algorithm: Algorithm, k: int, beta: float, queries: int, **more: Any
) -> Trial:
    Gamma = guesses(stream.beta or beta, stream.d_min, stream.d_max)
    name = f"{stream.family}, k={k}, {len(stream.points)} points"
    last, end = stream.points[-1].t_arr, max(p.t_del for p in stream.points)
    calls = _calls(stream.points, algorithm, queries)
    calls += _queries(last + (end - last) * i // 12 for i in range(13))
    return Trial(name, algorithm, k, Gamma, stream.metric, calls, **more)


def of_family(algorithm: Algorithm, family: str) -> Iterator[Trial]:
    """Short lifetimes under a fine Γ, and then hundreds of active points under a coarse one."""
    for k in (1, 2, 5):
        trial = _trial(generate(family, 120, seed=k, span=12 * k), algorithm, k, 0.5, queries=80)
        for call in trial.calls[10::25] if k == 2 else ():
            call["t_del"] = None  # it never expires
        yield trial
    for k in (12, MOST_CENTERS):
        stream = generate(family, 600, seed=k, span=300 if family == "window" else 500, h=150)
        yield _trial(stream, algorithm, k, 3, queries=30)


def adversarial(algorithm: Algorithm) -> Iterator[Trial]:
    for stream in (remark_3_1(150), erratum_e2(300), orphans(600, 500), adversary(400, 8)):
        yield _trial(stream, algorithm, 8, 1, queries=30)
    if algorithm == "two":
        yield _trial(remark_3_1(100), algorithm, 2, 1, queries=30, reclustering=False)


CORNERS = list(product((0, 4), repeat=7))
HUB = (2,) * 7
"""In the maximum metric with γ = 1, no two corners are in reach, and the hub reaches them all."""


class _Script:
    """Points at corners of a cube, one for each time."""

    def __init__(self, seed: int) -> None:
        self.rng, self.points = random.Random(seed), list[Point]()

    def add(self, place: tuple[int, ...], first: int, last: int | None = None) -> None:
        """Its deletion time is drawn from `first` to `last`."""
        t_del = self.rng.randint(first, last or first)
        self.points.append(Point(place, len(self.points), t_del))

    def trial(self, name: str, algorithm: Algorithm, *later: int) -> Trial:
        calls = _calls(self.points, algorithm, queries=100) + _queries(later)
        return Trial(name, algorithm, MOST_CENTERS, [1.0], "chebyshev", calls)


def _crowded_clusters() -> Iterator[Trial]:
    """The first center has a crowd that outlives it. U holds Equation 2 off, or nearly does."""
    for name, members in (("a crowd loses its center", CROWD), ("a crowd reclusters", 400)):
        script = _Script(members)
        script.add(CORNERS[0], 1000)
        for corner in CORNERS[1:MOST_CENTERS]:
            script.add(corner, 1001, 1100)
        for _ in range(CROWD):
            script.add(script.rng.choice(CORNERS[MOST_CENTERS:]), 1200, 1300)
        for i in range(members):
            script.add(CORNERS[0], 1300 + i, 1310 + i)
        yield script.trial(name, "two", *range(1000, 1101, 10), 2000)


def _crowded_representatives() -> Iterator[Trial]:
    """A crowd of orphans, which expire together, or which Cleanup drops together."""
    for name, corners in (("orphans expire", MOST_CENTERS), ("orphans are dropped", len(CORNERS))):
        script = _Script(corners)
        for i in range(CROWD):
            script.add(CORNERS[0], 2 * i + 2)
            script.add(CORNERS[0], 1000, 1100)
        for i, corner in enumerate(CORNERS[:corners]):
            script.add(corner, 3000 - 10 * i, 3020 - 10 * i)
        for t_del in range(1700, 3100, 20):  # each is longer-lived than a few more representatives
            script.add(HUB, t_del)
        yield script.trial(name, "six", 1200, 2500, 4000)


def longest_loops(algorithm: Algorithm) -> Iterator[Trial]:
    """Streams made so that each loop of the reference runs long, and its last rounds matter."""
    places = [Point((1.5**t,), t, t + 2 + t % 5) for t in range(24)]
    yield _trial(Stream("many guesses", tuple(places), "euclidean", 0.5, 2e4), algorithm, 1, 0.1, 9)
    yield from _crowded_clusters() if algorithm == "two" else _crowded_representatives()
