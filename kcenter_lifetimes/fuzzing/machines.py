"""The reference in debug mode, against a brute-force optimum and against its own variants."""

import copy
import json
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

from hypothesis import strategies as st
from hypothesis import target
from hypothesis.stateful import precondition, rule

from kcenter_invariants.geometry import with_slack
from kcenter_lifetimes.algorithms import ALGORITHMS, Approximation, TwoApprox, restore
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.exact import optimum
from kcenter_lifetimes.fuzzing.base import MAX_ACTIVE, StreamMachine
from kcenter_lifetimes.fuzzing.searches import judged_search, require
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.point import Point, Solution

BAD_CALLS: dict[str, Callable[[Approximation, Any, int], object]] = {
    "dies on arrival": lambda algo, x, t: algo.update(Point(x, t + 3, t + 3)),
    "arrives in the past": lambda algo, x, t: algo.update(Point(x, -1, t + 3)),
    "query in the past": lambda algo, x, t: algo.query(-1),
    "time is NaN": lambda algo, x, t: algo.advance(math.nan),
    "time is text": lambda algo, x, t: algo.update(Point(x, t + 3, "soon")),  # type: ignore[arg-type]
    "not a Point": lambda algo, x, t: algo.update(x),
    "bad second row": lambda algo, x, t: algo.update_many([x, x], [t + 1, t], [t + 9, t + 9]),
    "negative gap": lambda algo, x, t: algo.query(t + 3, gap=-1),
    "keeps no answer": lambda algo, x, t: algo.query(t + 3, keep=x),
    "negative outliers": lambda algo, x, t: algo.query(t + 3, outliers=-1, fixed=[x]),
}
BAD_LOCATIONS: dict[str, Callable[[Any], Any]] = {
    "NaN coordinate": lambda x: (math.nan, *x[1:]),
    "one more dimension": lambda x: (*x, 0),
}
LINGER_AFTER = 16
"""Arrivals. Only the longer runs linger, as that takes time."""


def apart_from_lowest_gamma(solution: Solution) -> Solution:
    """An exact answer comes from the lowest guess, whose value depends on the declared range."""
    return solution if solution.lower_bound else replace(solution, gamma=0.0)


class ReferenceMachine(StreamMachine):
    """Runs four instances side by side: with and without a declared range, and a copy of each."""

    worst: ClassVar[dict[str, float]] = {}
    """The highest scores of all runs so far, by algorithm and name."""

    def __init__(self) -> None:
        super().__init__()
        self.originals: list[Approximation] = []
        self.copies: list[Approximation] = []
        self.ratio = 0.0
        self.earlier: Solution | None = None

    def on_start(self) -> None:
        make, space = ALGORITHMS[self.algorithm], self.space
        self.originals = [
            make(self.k, self.eps, space.d_min, space.d_max, space.metric, debug=True),
            make(self.k, self.eps, metric=space.metric, debug=True),
        ]

    def on_arrival(self, point: Point) -> None:
        for algo in self.originals + self.copies:
            algo.update(point)

    def on_advance(self) -> None:
        for algo in self.originals + self.copies:
            algo.advance(self.now)

    def on_query(self) -> None:
        fixed, growing = answers = [algo.query(self.now) for algo in self.originals]
        same = apart_from_lowest_gamma(fixed) == apart_from_lowest_gamma(growing)
        require(same, f"a declared range gives {fixed}, and none gives {growing}")
        for original, answer, twin in zip(self.originals, answers, self.copies, strict=False):
            require(twin.query(self.now) == answer, "a restored instance answers differently")
            require(twin.counts == original.counts, "a restored instance counts differently")
        self._compare_with_optimum(fixed)

    @precondition(lambda self: len(self.active) > self.k)
    @rule()
    def refine(self) -> None:
        """The copies answer plainly, so they would show anything that refining had changed."""
        fixed, growing = (algo.query(self.now, refine=True) for algo in self.originals)
        same = apart_from_lowest_gamma(fixed) == apart_from_lowest_gamma(growing)
        require(same, f"refined, a declared range gives {fixed}, and none gives {growing}")
        for original, twin in zip(self.originals, self.copies, strict=False):
            twin.query(self.now)
            require(twin.state() == original.state(), "refining changed the state")
            require(twin.counts == original.counts, "refining changed the counts")
        self._compare_with_optimum(fixed)
        labels, distances = fixed.assign([p.location for p in self.active])
        require(fixed.radius in (None, distances.max()), f"the radius is {distances.max()}")
        if self.algorithm == "two":
            clusters = enumerate(self.originals[0].clusters(fixed))
            listed = {point: label for label, points in clusters for point in points}
            require(listed == dict(zip(self.active, labels, strict=True)), "clusters differ")

    @precondition(lambda self: len(self.active) > self.k)
    @rule(
        slack=st.sampled_from([0.1, 0, 0.5]),
        gap=st.sampled_from([None, 0, 0.2]),
        outliers=st.sampled_from([0, 1, 3]),
        fixed=st.lists(st.integers(0, 63), max_size=2),
    )
    def search(self, slack: float, gap: float | None, outliers: int, fixed: list[int]) -> None:
        """Ask with a mix of options, keeping the last such answer, and compare with brute force."""
        if self.algorithm == "six":
            gap, outliers = None, 0
        algo, places = copy.deepcopy(self.originals[1]), list(map(self.location, fixed))
        self.earlier = judged_search(algo, self.active, self.earlier, slack, gap, outliers, places)

    @precondition(lambda self: LINGER_AFTER <= self.arrivals < LINGER_AFTER + 3)
    @rule(place=st.integers(0, 63))
    def linger(self, place: int) -> None:
        """Many short visits to one place, which let a growing Γ shrink again."""
        self.advance(16)
        self.arrive([(place, 1, 1)] * 50)

    def _compare_with_optimum(self, answer: Solution) -> None:
        d, centers = space_of(self.space.metric).distance, answer.centers
        require(set(centers) <= set(self.active), "a center is not active")
        require(bool(centers) == bool(self.active), "active points got no center")
        places = [p.location for p in self.active]
        radius = max((min(d(x, c.location) for c in centers) for x in places), default=0)
        best = optimum(places, self.k, self.space.metric).radius
        promised = self.originals[0].settings.factor + self.eps
        require(radius <= with_slack(promised * best), f"radius {radius}, optimum {best}")
        require(answer.lower_bound <= with_slack(best), f"the lower bound is above {best}")
        require(radius <= with_slack(answer.upper_bound), f"the upper bound is below {radius}")
        self.ratio = max(self.ratio, radius / best / promised if best else 0)

    @precondition(lambda self: self.arrivals > 0)
    @rule(kind=st.sampled_from([*BAD_CALLS, *BAD_LOCATIONS]), which=st.integers(0, 1))
    def send_bad_input(self, kind: str, which: int) -> None:
        """It must raise an InputError, and change nothing."""
        algo, x = self.originals[which], self.location(0)
        if kind in BAD_LOCATIONS and not algo.settings.space.built_in:
            return
        before = algo.snapshot()
        try:
            if kind in BAD_CALLS:
                BAD_CALLS[kind](algo, x, self.now)
            else:
                algo.update(Point(BAD_LOCATIONS[kind](x), self.now + 3, self.now + 9))
        except InputError:
            require(algo.snapshot() == before, f"bad input ({kind}) changed the state")
        else:
            raise AssertionError(f"bad input ({kind}) was accepted")

    @precondition(lambda self: self.arrivals > 0)
    @rule(through_json=st.booleans())
    def save_and_restore(self, through_json: bool) -> None:
        """From here on, the copies must answer and count as the originals do."""
        metric = self.space.metric if callable(self.space.metric) else None
        self.copies = [
            restore(json.loads(json.dumps(algo.snapshot())), metric=metric)
            if through_json
            else copy.deepcopy(algo)
            for algo in self.copies or self.originals
        ]

    def teardown(self) -> None:
        if not self.arrivals:
            return
        algo = self.originals[0]
        calls = algo.counts.distance_calls / (self.arrivals * self.k * len(algo.guesses))
        scores = {"share of the promised ratio": self.ratio, "distance calls per n·k·|Γ|": calls}
        for name, score in scores.items():
            target(score, label=name)
            key = f"{self.algorithm}: {name}"
            self.worst[key] = max(score, self.worst.get(key, 0))


class TwoMachine(ReferenceMachine):
    """Random streams for `TwoApprox`, with removals. Run `TwoMachine.TestCase` under pytest."""

    algorithm = "two"

    @precondition(lambda self: bool(self.active))
    @rule(which=st.integers(0, MAX_ACTIVE))
    def remove(self, which: int) -> None:
        """Take out an active point before its time, and query."""
        point = self.active.pop(which % len(self.active))
        for algo in self.originals + self.copies:
            assert isinstance(algo, TwoApprox)
            counts = algo.remove(point.id), algo.remove(point.id)
            require(counts == (1, 0), f"removing a point twice took out {counts}")
        self.on_query()


class SixMachine(ReferenceMachine):
    """Random streams for `SixApprox`. Run `SixMachine.TestCase` under pytest."""

    algorithm = "six"
