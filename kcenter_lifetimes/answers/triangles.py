"""A look at whether a user's function is a metric, without which bounds can be false.

Some arrivals are measured against a few earlier points, and every triangle among those is checked.
That finds a function that fails often, as the cosine distance and squared distances do. A rare
fault can slip through.

It takes no further calls of the function. The algorithms ask for the same distance once for each
guess, so some repeats are answered from memory, and each call saved goes to the check.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, count
from typing import Any, NamedTuple, SupportsFloat

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.types import MetricFunction

POOL = 10
"""The points compared. All are active, since a function may not know one that has gone."""
FIRST, EVERY, IN_A_ROW = 200, 200, 20
"""All of the first arrivals are checked, and then so many in a row out of every so many."""
ROUNDING = 1e-6
"""Of the greatest distance seen. A function may work with 32-bit floats."""
REMEMBERED = 1000

Arrival = tuple[Any, float, float]
"""A location, and the times of its arrival and its deletion."""


class Sample(NamedTuple):
    x: Any
    t_del: float
    number: int
    distances: dict[int, float]
    """To other samples, by their numbers."""


class Triangles:
    """Stands in for the function in an engine. `fault` says what is wrong with it, once known."""

    def __init__(self, function: MetricFunction) -> None:
        self._function, self._distance = function, space_of(function).distance
        self._pool: list[Sample] = []
        self._arrivals, self._numbers = 0, count()
        self._largest: float = 0
        self._work: Iterator[bool] | None = None
        self._known: dict[tuple[int, int], tuple[SupportsFloat, Any, Any]] = {}
        self.fault: str | None = None

    def __call__(self, a: Any, b: Any) -> SupportsFloat:
        if self._work is None:
            return self._function(a, b)
        if known := self._known.get((id(a), id(b))):
            self._resume()
            return known[0]
        if len(self._known) == REMEMBERED:
            self._known.clear()
        result = self._function(a, b)
        self._known[id(a), id(b)] = (
            result,
            a,
            b,
        )  # while they are held, no other object has their ids
        return result

    def due(self, more: int) -> Iterator[int]:
        """Which of so many further arrivals to check."""
        first, self._arrivals = self._arrivals, self._arrivals + more
        return (i for i in range(more) if first + i < FIRST or (first + i) % EVERY < IN_A_ROW)

    def expect(self, arrivals: Iterable[Arrival]) -> None:
        """Check these during the engine's next step, as far as it repeats itself."""
        self._work = self._checks(arrivals)
        self._resume()

    def forget(self, t: float) -> None:
        """End the step, and let go of the points that are not active at time t."""
        self._pool = [sample for sample in self._pool if sample.t_del > t]
        self._work = None
        self._known.clear()

    def _resume(self) -> None:
        try:
            more = self._work is not None and not self.fault and next(self._work, False)
        except Exception:  # if the algorithm needs that distance, it will meet the error itself
            more = False
        if not more:
            self._work = None

    def _checks(self, arrivals: Iterable[Arrival]) -> Iterator[bool]:
        """It pauses before each call of the function, and goes on until it finds a fault."""
        for x, t_arr, t_del in arrivals:
            pool = [sample for sample in self._pool[1 - POOL :] if sample.t_del > t_arr]
            new = Sample(x, t_del, next(self._numbers), {})
            self._pool = [*pool, new]
            for a, b in combinations(self._pool, 2):
                if a.number not in b.distances:
                    yield True
                    a.distances[b.number] = b.distances[a.number] = self._distance(b.x, a.x)
                    if fault := self._broken_triangle(a, b):
                        self.fault = f"breaks the triangle inequality: {fault}"
                        return
            if pool:
                yield True
                old = pool[-1]
                forth, back = old.distances[new.number], self._distance(old.x, x)
                if abs(forth - back) > self._largest * ROUNDING:
                    self.fault = (
                        f"is not symmetric: it gives {show(forth)} from {show(x)} to "
                        f"{show(old.x)}, and {show(back)} back"
                    )
                    return

    def _broken_triangle(self, a: Sample, b: Sample) -> str | None:
        self._largest = max(self._largest, a.distances[b.number])
        for c in self._pool:
            if c.number in a.distances and c.number in b.distances:
                for start, middle, end in ((a, c, b), (a, b, c), (b, a, c)):
                    direct = start.distances[end.number]
                    detour = start.distances[middle.number] + middle.distances[end.number]
                    if direct - detour > self._largest * ROUNDING:
                        return (
                            f"it gives {show(direct)} from {show(start.x)} to {show(end.x)}, but "
                            f"{show(detour)} by way of {show(middle.x)}"
                        )
        return None
