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
from kcenter_lifetimes.algorithms import ALGORITHMS, Approximation, restore
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.exact import optimum
from kcenter_lifetimes.fuzzing.base import StreamMachine
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.point import Point, Solution

BAD_CALLS: dict[str, Callable[[Approximation, Any, int], object]] = {
    "dies on arrival": lambda algo, x, t: algo.update(Point(x, t + 3, t + 3)),
    "arrives in the past": lambda algo, x, t: algo.update(Point(x, -1, t + 3)),
    "query in the past": lambda algo, x, t: algo.query(-1),
    "time is NaN": lambda algo, x, t: algo.advance(math.nan),
    "time is text": lambda algo, x, t: algo.update(Point(x, t + 3, "soon")),
    "not a Point": lambda algo, x, t: algo.update(x),
    "bad second row": lambda algo, x, t: algo.update_many([x, x], [t + 1, t], [t + 9, t + 9]),
}
BAD_LOCATIONS: dict[str, Callable[[Any], Any]] = {
    "NaN coordinate": lambda x: (math.nan, *x[1:]),
    "one more dimension": lambda x: (*x, 0),
}


def require(holds: bool, problem: str) -> None:
    """An `assert` that `python -O` keeps."""
    if not holds:
        raise AssertionError(problem)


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
    algorithm = "two"


class SixMachine(ReferenceMachine):
    algorithm = "six"
