"""The streams whose cost is measured. Each has one size that grows, and a bound on what follows."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step
from kcenter_lifetimes.oracle.cases.traits import LARGE, LONG
from kcenter_lifetimes.oracle.talking.process import encoded
from kcenter_lifetimes.point import Point

SIDE = 256
"""Guesses are powers of two, and no distance in a square of this side is within rounding of one."""
ACTIVE = 20


@dataclass(frozen=True)
class Load:
    """A stream that is made as it is sent. Point i arrives at time i."""

    name: str
    algorithm: Algorithm
    k: int
    points: int
    query_every: int
    window: int = 0
    """The lifetime of every point, or 0 for the crowd of Remark 3.1."""

    def point(self, i: int) -> tuple[int, int, int]:
        """Its two coordinates and its deletion time."""
        if self.window:
            cell = i * 40503 % SIDE**2  # each of these steps is one to one
            cell = (cell ^ cell >> 7) * 12829 % SIDE**2
            return (cell ^ cell >> 9) % SIDE, cell // SIDE, i + self.window
        n = self.points // 2
        if 0 < i < n:
            return 3, 0, i + 2 * n - 1
        return 6 * (i >= n and (i - n) % 2 == 0), 0, max(i + 2, n + 1)

    def _case(self, steps: list[Step]) -> Case:
        d_min, d_max = (1, 361) if self.window else (3, 6)
        arguments = self.algorithm, self.k, FACTOR[self.algorithm], d_min, d_max, "euclidean"
        return Case(f"{self.algorithm}-{self.name}", *arguments, tuple(steps))

    def case(self, most: float = math.inf) -> Case:
        """With no more arrivals than `most`."""
        steps: list[Step] = []
        for i in range(int(min(self.points, most))):
            x, y, t_del = self.point(i)
            steps += [Point((x, y), i, t_del, i), *[Query(i)] * ((i + 1) % self.query_every == 0)]
        return self._case(steps)

    @property
    def traits(self) -> frozenset[str]:
        """Those of `case()`, which is too long to make."""
        last = max(self.point(i)[2] for i in (self.points // 2 - 1, self.points - 1))
        found = {
            "duplicates": not self.window or self.points > SIDE**2,
            "ties": not self.window,
            "non-window": not self.window,
            "large-k": self.k > 8,
            "large-ids": self.points - 1 > LARGE,
            "large-times": last > LARGE,
            "long": self.points > LONG,
        }
        return frozenset(name for name, present in found.items() if present)

    def lines(self, deletes: bool) -> Iterator[bytes]:
        """The requests of `case()`."""
        about: dict[str, object] = {"dimension": 2, "length": self.points}
        about |= {"window": self.window} if self.window else {}
        about |= {"traits": sorted(self.traits)} | ({"deletes": True} if deletes else {})
        yield encoded(self._case([]).init_request(about))
        active: list[tuple[int, int, int, int]] = []
        for i in range(self.points):
            while active and active[0][0] <= i:
                t, gone, x, y = heapq.heappop(active)
                yield b'{"op":"delete","id":%d,"x":[%d,%d],"t":%d}\n' % (gone, x, y, t)
            x, y, t = self.point(i)
            yield b'{"op":"update","id":%d,"x":[%d,%d],"t_arr":%d,"t_del":%d}\n' % (i, x, y, i, t)
            if deletes:
                heapq.heappush(active, (t, i, x, y))
            if (i + 1) % self.query_every == 0:
                yield b'{"op":"query","t":%d}\n' % i


class Workload(NamedTuple):
    title: str
    unit: str
    """How a size is written."""
    make: Callable[[Algorithm, int], Load]
    sizes: tuple[int, ...]
    span: int
    """Only sizes this far apart are compared. Caches alone make a large active set dearer."""
    power: int
    """The proved bound on the time for each arrival grows as the size to this power."""
    bounds_time: tuple[str, ...] = ("two", "six")
    bounds_memory: tuple[str, ...] = ()
    """The algorithms whose memory does not grow with the size at all."""
    watched: Callable[[Algorithm, int], Load] | None = None
    """For those, a stream of so many arrivals in which the size keeps growing."""
    at_every_level: bool = False
    """If not, only the level `cost` holds a program to the bounds."""


def _fixed(algorithm: Algorithm, n: int) -> Load:
    return Load("fixed", algorithm, 3, n, 2, ACTIVE)


def _many_centers(algorithm: Algorithm, k: int) -> Load:
    # A query of the (6+ε) algorithm may take k² steps, so it gets one for each k arrivals.
    return Load("k", algorithm, k, 4 * k, 4 if algorithm == "two" else k, window=2 * k)


WORKLOADS = {
    "fixed": Workload(
        f"a longer stream, of which {ACTIVE} points are active",
        "{:,} arrivals",
        _fixed,
        tuple(4**i for i in range(3, 11)),
        span=16,
        power=0,
        bounds_memory=("two", "six"),
        watched=_fixed,
        at_every_level=True,
    ),
    "active": Workload(
        "more active points",
        "{:,} active",
        lambda algorithm, n: Load("active", algorithm, 3, 2 * n, 4, window=n),
        tuple(4**i for i in range(2, 10)),
        span=256,
        power=0,
        bounds_memory=("six",),
        watched=lambda algorithm, n: Load("active", algorithm, 3, n, 4, window=n),
    ),
    "k": Workload(
        "more centers", "k = {:,}", _many_centers, tuple(2**i for i in range(2, 12)), 16, power=1
    ),
    "crowded": Workload(
        "a larger crowd, passed from center to center",
        "{:,} arrivals",
        lambda algorithm, n: Load("crowded", algorithm, 2, n, n),
        tuple(4**i for i in range(2, 9)),
        span=256,
        power=0,
        bounds_time=("two",),
    ),
}
