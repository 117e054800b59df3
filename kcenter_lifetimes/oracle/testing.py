"""The oracle inside a Python test suite: separate checks for pytest, and a state machine."""

import math
import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, ClassVar, ParamSpec, TypeVar
from unittest import SkipTest

from hypothesis import assume, reject
from hypothesis import strategies as st
from hypothesis.stateful import initialize

from kcenter_lifetimes.fuzzing.base import StreamMachine
from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.oracle.campaign import Campaign
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step
from kcenter_lifetimes.oracle.cases.curated import vectors_for
from kcenter_lifetimes.oracle.cases.disguises import disguised
from kcenter_lifetimes.oracle.cases.generated import FAMILIES, generated_cases
from kcenter_lifetimes.oracle.cases.narrowing import narrowed
from kcenter_lifetimes.oracle.cases.traits import COSTLY, ON_REQUEST, left_out
from kcenter_lifetimes.oracle.checking import algorithm_of
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import DeclinedError, Judge
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.coverage import Coverage, features
from kcenter_lifetimes.oracle.reporting.report import Report
from kcenter_lifetimes.oracle.talking.candidates import connect
from kcenter_lifetimes.oracle.talking.server import Factory
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.types import AsGiven

if TYPE_CHECKING:
    import pytest

COSTLY_SECONDS = 10.0
SPACES_TRIED, PATTERN_POINTS, PATTERN_TIME = 60, 64, 1000
OF_THE_STEPS = frozenset({"duplicates", "ties", "non-window", "gaps", "long"})
"""The traits that a machine keeps out step by step. The others follow from its pattern."""

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Check:
    """One stream. A call raises AssertionError on a failure, and SkipTest if it shows nothing."""

    implementation: Factory | Sequence[str]
    case: Case
    demands: Demands
    left_out: frozenset[str] = ON_REQUEST

    @property
    def id(self) -> str:
        return self.case.name

    def __call__(self) -> None:
        case, demands = self.case, self.demands
        counts = "cost" in demands.levels
        candidate = connect(self.implementation, with_counts=counts, batch=demands.batch)
        report = Report(candidate.name, case.algorithm, demands, None)
        report.coverage = Coverage(self.left_out)
        deadline = time.monotonic() + COSTLY_SECONDS if case.traits & COSTLY else math.inf
        try:
            outcome = Campaign(candidate, report, case.algorithm).run(case, deadline)
        finally:
            candidate.close()
        if outcome == "failed":
            raise AssertionError(str(report))
        if outcome == "unsupported":
            raise SkipTest(f"it does not support this stream: {', '.join(sorted(features(case)))}")
        if not report:
            raise SkipTest(f"inconclusive: {'; '.join(report.doubts)}")


def checks(
    implementation: Factory | Sequence[str],
    algorithm: Algorithm | None = None,
    level: str | Iterable[str] = "guarantee",
    *,
    ratio: float | None = None,
    seed: int = 0,
    streams: int = 3 * len(FAMILIES),
    without: str | Iterable[str] = (),
    with_: str | Iterable[str] = (),
    deletes: bool = False,
    batch: bool = False,
) -> Iterator[Check]:
    """One check for each curated vector, and for the first `streams` generated ones."""
    algorithm, unwanted = algorithm_of(implementation, algorithm), left_out(without, with_)
    demands = Demands.of(level, ratio, deletes, batch)
    cost = "cost" in demands.levels
    curated = (narrowed(vector.case, unwanted) for vector in vectors_for(algorithm, cost))
    generated = generated_cases(algorithm, seed, for_cost=cost, left_out=unwanted)
    cases = [*filter(None, curated), *islice(generated, streams)]
    return (Check(implementation, case, demands, unwanted) for case in cases)


def _called_like(
    model: Callable[_Arguments, object],
) -> Callable[[Callable[..., _Result]], Callable[_Arguments, _Result]]:
    """Editors and type checkers see the parameters of `model`."""
    return lambda function: function


@_called_like(checks)
def parametrize_with_checks(*arguments: AsGiven, **options: AsGiven) -> "pytest.MarkDecorator":
    """A pytest decorator that passes each of `checks(...)` to a test as `check`.

    It takes the arguments of `checks`.
    """
    import pytest

    found = list(checks(*arguments, **options))
    return pytest.mark.parametrize("check", found, ids=[check.id for check in found])


class CandidateMachine(StreamMachine):
    """A Hypothesis state machine. Subclass it, set `implementation`, and run its `TestCase`.

    You may add rules of your own. The implementation often gets the stream moved, scaled, in more
    dimensions, and with large times and ids.

    Attributes:
        implementation: The class to judge.
        level: As for `check`, and so are the rest.
        ratio: The ratio to hold it to, if not the algorithm's.
        deletes: Call its `delete` for each point that expires.
        without: Traits and metrics that no stream may have.
        with_: Traits that are sent only on request.
    """

    implementation: ClassVar[Factory]
    level: ClassVar[str] = "guarantee"
    ratio: ClassVar[float | None] = None
    deletes: ClassVar[bool] = False
    without: ClassVar[str | Sequence[str]] = ()
    with_: ClassVar[str | Sequence[str]] = ()

    @initialize(data=st.data(), k=st.integers(1, 4), beta=st.sampled_from([1, 0.5, 0.25]))
    def start(self, data: st.DataObject, k: int, beta: float) -> None:
        """Draws spaces until one has nothing that is left out."""
        self._left_out = left_out(self.without, self.with_)
        for _ in range(SPACES_TRIED):
            self.space, self.k = data.draw(self.spaces, "space"), k
            self.eps = (self.space.beta or beta) * FACTOR[self.algorithm]
            if pattern := self._pattern(data.draw(st.integers(0, 1 << 16), "disguise")):
                self._case, self._patterns = replace(pattern, steps=()), pattern.points
                self.on_start()
                return
        reject()

    def _pattern(self, seed: int) -> Case | None:
        """A stream whose point i shows what place i, time i and id i are sent as."""
        space, places = self.space, self.space.places
        count, unwanted = max(PATTERN_POINTS, len(places)), self._left_out - OF_THE_STEPS
        points = tuple(Point(self.location(i), i, i + PATTERN_TIME, i) for i in range(count))
        settings = self.algorithm, self.k, self.eps, space.d_min, space.d_max, space.metric
        plain = Case("machine", *settings, points)
        tried = [disguised(plain, random.Random(seed), unwanted), plain] if seed else [plain]
        fitting = filter(None, (narrowed(case, unwanted) for case in tried))
        return next((case for case in fitting if case.is_fair()), None)

    def on_start(self) -> None:
        """Makes the implementation."""
        self._demands = Demands.of(self.level, self.ratio, self.deletes)
        candidate = connect(type(self).implementation, with_counts="cost" in self._demands.levels)
        self._judge = Judge(candidate, self._case, self._demands)
        assume(self._judge.start())

    def _time(self, t: float) -> int:
        first, second = (p.t_arr for p in self._patterns[:2])
        return int(first + (1 if "gaps" in self._left_out else second - first) * t)

    def _take(self, step: Step) -> None:
        """A step that would bring in what is left out is not sent."""
        case = replace(self._case, steps=(*self._case.steps, step))
        if case.traits & self._left_out:
            return
        self._case = case
        try:
            self._judge.take(step)
        except DeclinedError:
            reject()
        except Finding as finding:
            raise AssertionError(str(Counterexample(self._case, self._demands, finding))) from None
        if self._judge.tally["state refused"]:
            raise AssertionError("level `state` needs a state() method")

    def on_arrival(self, point: Point) -> None:
        """Sends the point."""
        sent, patterns = self._case.points, self._patterns
        t = len(sent) if "gaps" in self._left_out else point.t_arr
        life = self._time(point.t_del - point.t_arr) - self._time(0)
        if sent and "non-window" in self._left_out:
            life = sent[0].t_del - sent[0].t_arr
        place = patterns[list(self.space.places).index(point.location)].location
        label = patterns[len(sent)].id if len(sent) < len(patterns) else sent[-1].id + 1
        self._take(Point(place, self._time(t), self._time(t) + life, label))

    def on_query(self) -> None:
        """Asks for centers, and judges them."""
        now = len(self._case.points) - 1 if "gaps" in self._left_out else self.now
        self._take(Query(self._time(max(0, now))))
