"""A case: the arguments of one `init`, and the updates and queries that follow it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.inputs.settings import Algorithm, Settings, whole_number
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.outline import Outline
from kcenter_lifetimes.oracle.cases.rounding import is_fair, needs_float64, range_of
from kcenter_lifetimes.oracle.cases.traits import LARGEST_EXACT
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.types import IntArray

PROTOCOL = 1
EARLIEST = -(2**63)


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


def plain(number: float) -> float:
    """A whole number without its ".0", for programs that read it as an integer."""
    whole = abs(number) <= LARGEST_EXACT and float(number).is_integer()
    return int(number) if whole else number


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
    own: bool = False
    """From a user's file. Its distances are what they are, so nothing is promised on rounding."""

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def settings(self) -> Settings:
        return Settings(self.algorithm, self.k, self.eps, self.d_min, self.d_max, self.metric)

    @cached_property
    def guesses(self) -> list[float]:
        return self.settings.first_guesses()

    @cached_property
    def points(self) -> list[Point]:
        return [step for step in self.steps if isinstance(step, Point)]

    @cached_property
    def places(self) -> list[Any]:
        return list(dict.fromkeys(p.location for p in self.points))

    @cached_property
    def times(self) -> list[int]:
        """Of arrivals, deletions and queries, in increasing order."""
        return sorted({time_of(s) for s in self.steps} | {p.t_del for p in self.points})

    @property
    def last_time(self) -> int:
        return time_of(self.steps[-1]) if self.steps else 0

    @property
    def dimension(self) -> int:
        """0 for a matrix, and for a stream with no point."""
        return len(self.places[0]) if self.places and self.metric_name != "matrix" else 0

    def _traits_of_places(self) -> frozenset[str]:
        found = {"float64": needs_float64(self, self.places)}
        if self.places and self.settings.space.on_globe:
            latitudes, longitudes = np.array(self.places, dtype=float).T
            spellings = len(self.places) - len(set(map(self.settings.space.checked, self.places)))
            found["poles"] = np.abs(latitudes).max() > 80
            found["date-line"] = np.ptp(longitudes) > 180
            found["aliases"] = spellings > 0 or np.abs(longitudes).max() > 180
        return frozenset(name for name, present in found.items() if present)

    @cached_property
    def outline(self) -> Outline:
        def column(values: list[int]) -> IntArray:
            return np.array(values or np.empty(0, int))

        points, row = self.points, {x: i for i, x in enumerate(self.places)}
        queries = [(i, step.t) for i, step in enumerate(self.steps) if isinstance(step, Query)]
        return Outline(
            *(self.k, self.eps, self.d_min, self.d_max, len(self.guesses)),
            *(self.metric_name, self.dimension),
            ids=column([p.id for p in points]),
            t_arr=column([p.t_arr for p in points]),
            t_del=column([p.t_del for p in points]),
            place=column([row[p.location] for p in points]),
            numbers=np.array(getattr(self.metric, "rows", self.places), dtype=float),
            asked_after=column([i - earlier for earlier, (i, _) in enumerate(queries)]),
            asked_at=column([t for _, t in queries]),
            known=self._traits_of_places(),
        )

    @property
    def traits(self) -> frozenset[str]:
        return self.outline.traits

    @property
    def metric_name(self) -> str:
        return self.metric if isinstance(self.metric, str) else "matrix"

    def init_request(self, about: dict[str, Any] | None = None) -> dict[str, Any]:
        request = {
            "op": "init",
            "protocol": PROTOCOL,
            "algorithm": self.algorithm,
            "k": self.k,
            "eps": plain(self.eps),
            "d_min": plain(self.d_min),
            "d_max": plain(self.d_max),
            "guesses": self.guesses,
            "metric": self.metric_name,
            **(about or {}),
        }
        if isinstance(self.metric, MatrixMetric):
            request["matrix"] = [list(row) for row in self.metric.rows]
        return request

    def about(self) -> dict[str, Any]:
        """What `init` tells of the stream to come. It follows from the steps, and is not stored."""
        return self.outline.about()

    def is_fair(self, locations: Iterable[Any] | None = None) -> bool:
        """The announced range holds, and no comparison with 2γ depends on rounding."""
        return is_fair(self, list(dict.fromkeys(locations or self.places)))

    def with_points(self, change: Callable[[Point], Point]) -> "Case":
        steps = tuple(s if isinstance(s, Query) else change(s) for s in self.steps)
        return replace(self, steps=steps)

    def with_places(self, move: Callable[[Any], Any]) -> "Case":
        moved = {x: move(x) for x in self.places}
        return self.with_points(lambda p: replace(p, location=moved[p.location]))

    def with_ids(self, ids: Iterable[int]) -> "Case":
        labels = iter(ids)
        return self.with_points(lambda p: Point(p.location, p.t_arr, p.t_del, next(labels)))

    def with_times(self, move: Callable[[int], int]) -> "Case":
        steps = [
            Query(move(s.t))
            if isinstance(s, Query)
            else replace(s, t_arr=move(s.t_arr), t_del=move(s.t_del))
            for s in self.steps
        ]
        return replace(self, steps=tuple(steps))

    def measured(self) -> "Case":
        """With d_min and d_max taken from its places."""
        d_min, d_max = range_of(self.places, self.metric)
        return replace(self, d_min=d_min, d_max=d_max)

    def to_json(self) -> dict[str, Any]:
        steps = [request_for(step) for step in self.steps]
        data = {"name": self.name, "init": self.init_request(), "steps": steps}
        return {**data, "own": True} if self.own else data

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
        arguments = s.algorithm, s.k, s.eps, s.d_min, s.d_max, metric
        return cls(data["name"], *arguments, tuple(steps), bool(data.get("own")))


def _check_steps(steps: Sequence[Step], settings: Settings) -> None:
    """A file may have been edited, and a candidate must not be blamed for an illegal stream."""
    clock, dimension, last_id = Clock(), None, -1
    for number, step in enumerate(steps, 1):
        try:
            t = step.t if isinstance(step, Query) else step.t_arr
            clock = clock.at(whole_number(t, "a time", EARLIEST), "the time")
            if isinstance(step, Point):
                clock.deletion(whole_number(step.t_del, "t_del", EARLIEST))
                last_id = whole_number(step.id, "id", last_id + 1)
                space = settings.space
                dimension = space.dimension(space.checked(step.location, dimension))
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None


def with_queries(points: Sequence[Point], times: Iterable[int]) -> tuple[Step, ...]:
    """The points with a query at each of these times, after that time's arrivals."""
    steps: list[Step] = [*points, *map(Query, set(times))]
    return tuple(sorted(steps, key=lambda step: (time_of(step), isinstance(step, Query))))
