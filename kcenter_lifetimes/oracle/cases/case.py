"""A case: the arguments of one `init`, and the updates and queries that follow it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.inputs.settings import Algorithm, Settings, whole_number
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.point import Point

PROTOCOL = 1
MARGIN = 1e-5
"""How far, relatively, a distance stays from every 2γ unless both are the same whole number. It is
wide enough for a candidate that computes in 32-bit floats."""


class Query(NamedTuple):
    t: int


Step: TypeAlias = Point | Query


def request_for(step: Step) -> dict[str, Any]:
    if isinstance(step, Query):
        return {"op": "query", "t": step.t}
    x = list(step.location) if isinstance(step.location, tuple) else step.location
    return {"op": "update", "id": step.id, "x": x, "t_arr": step.t_arr, "t_del": step.t_del}


def time_of(step: Step) -> int:
    return step.t if isinstance(step, Query) else int(step.t_arr)


def read_settings(init: dict[str, Any]) -> Settings:
    """The settings that an `init` request asks for."""
    if init.get("protocol", PROTOCOL) != PROTOCOL:
        raise InputError(f"protocol {show(init['protocol'])} is unknown; this is {PROTOCOL}")
    metric = init.get("metric", "euclidean")
    if metric == "matrix":
        rows = init["matrix"]
        square = isinstance(rows, list) and all(
            isinstance(row, list) and len(row) == len(rows) for row in rows
        )
        if not square or any(type(d) not in (int, float) or not d >= 0 for r in rows for d in r):
            raise InputError("matrix must be a square list of lists of numbers, none below 0")
        metric = MatrixMetric(rows)
    algorithm, eps = init.get("algorithm", "two"), init.get("eps", 0.5)
    return Settings(algorithm, init["k"], eps, init.get("d_min"), init.get("d_max"), metric)


def read_point(update: dict[str, Any], settings: Settings) -> Point:
    """The point that an `update` request brings."""
    x = update["x"]
    if isinstance(settings.metric, MatrixMetric):
        if whole_number(x, "x", 0) >= len(settings.metric.rows):
            raise InputError(f"x is {x}, but the matrix has {len(settings.metric.rows)} rows")
    elif isinstance(x, list):
        x = tuple(x)
    return Point(x, update["t_arr"], update["t_del"], whole_number(update["id"], "id", 0))


def _plain(number: float | None) -> float | None:
    return int(number) if number is not None and float(number).is_integer() else number


@dataclass(frozen=True)
class Case:
    name: str
    algorithm: Algorithm
    k: int
    eps: float
    d_min: float
    d_max: float
    metric: str | MatrixMetric
    steps: tuple[Step, ...]

    @cached_property
    def settings(self) -> Settings:
        return Settings(self.algorithm, self.k, self.eps, self.d_min, self.d_max, self.metric)

    @cached_property
    def guesses(self) -> list[float]:
        return self.settings.first_guesses()

    @property
    def points(self) -> list[Point]:
        return [step for step in self.steps if isinstance(step, Point)]

    @property
    def metric_name(self) -> str:
        return self.metric if isinstance(self.metric, str) else "matrix"

    def init_request(self) -> dict[str, Any]:
        request = {
            "op": "init",
            "protocol": PROTOCOL,
            "algorithm": self.algorithm,
            "k": self.k,
            "eps": _plain(self.eps),
            "d_min": _plain(self.d_min),
            "d_max": _plain(self.d_max),
            "guesses": self.guesses,
            "metric": self.metric_name,
        }
        if isinstance(self.metric, MatrixMetric):
            request["matrix"] = [list(row) for row in self.metric.rows]
        return request

    def distances(self, locations: Iterable[Any] | None = None) -> Any:
        """The different positive distances between the case's locations, or between others."""
        places = list(dict.fromkeys(locations or [p.location for p in self.points]))
        if not places:
            return np.zeros(0)
        values = np.unique(Distances(places, self.metric).rows(range(len(places))))
        return values[values > 0]

    def is_fair(self, locations: Iterable[Any] | None = None) -> bool:
        """The announced range holds, and no comparison with 2γ depends on rounding."""
        d = self.distances(locations)[:, None]
        reach = 2 * np.array(self.guesses)
        exact = (d == reach) & (d == np.round(d)) & (self.metric != "haversine")
        close = np.abs(d - reach) <= MARGIN * reach
        return bool(((self.d_min <= d) & (d <= self.d_max)).all() and (exact | ~close).all())

    def to_json(self) -> dict[str, Any]:
        steps = [request_for(step) for step in self.steps]
        return {"name": self.name, "init": self.init_request(), "steps": steps}

    @classmethod
    def from_json(cls, data: Any) -> "Case":
        s = read_settings(data["init"])
        if s.d_min is None or s.d_max is None:
            raise InputError("init has no d_min and d_max")
        steps = [
            Query(step["t"]) if step["op"] == "query" else read_point(step, s)
            for step in data["steps"]
        ]
        _check_steps(steps, s)
        metric: Any = s.metric
        return cls(data["name"], s.algorithm, s.k, s.eps, s.d_min, s.d_max, metric, tuple(steps))


def _check_steps(steps: Sequence[Step], settings: Settings) -> None:
    """A file may have been edited, and a candidate must not be blamed for an illegal stream."""
    clock, dimension, last_id = Clock(), None, -1
    for number, step in enumerate(steps, 1):
        try:
            t = step.t if isinstance(step, Query) else step.t_arr
            clock = clock.at(whole_number(t, "a time", 0), "the time")
            if isinstance(step, Point):
                clock.deletion(whole_number(step.t_del, "t_del", 0))
                last_id = whole_number(step.id, "id", last_id + 1)
                space = settings.space
                dimension = space.dimension(space.checked(step.location, dimension))
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None


def with_queries(points: Sequence[Point], times: Iterable[int]) -> tuple[Step, ...]:
    """The points with a query at each of these times, after that time's arrivals."""
    steps: list[Step] = [*points, *map(Query, set(times))]
    return tuple(sorted(steps, key=lambda step: (time_of(step), isinstance(step, Query))))
