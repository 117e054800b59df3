"""The oracle inside a Python test suite: separate checks for pytest, and a state machine."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, ClassVar
from unittest import SkipTest

from hypothesis import assume, reject

from kcenter_lifetimes.fuzzing.base import StreamMachine
from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.oracle.campaign import Campaign
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step
from kcenter_lifetimes.oracle.cases.curated import vectors_for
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

COSTLY_SECONDS = 10.0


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


def parametrize_with_checks(*arguments: Any, **options: Any) -> Callable[[Any], Any]:
    """A pytest decorator that passes each of `checks(...)` to a test as `check`."""
    import pytest

    found = list(checks(*arguments, **options))
    return pytest.mark.parametrize("check", found, ids=[check.id for check in found])


class CandidateMachine(StreamMachine):
    """Subclass it, set `implementation`, and run its `TestCase`. You may add rules of your own."""

    implementation: ClassVar[Factory]
    level: ClassVar[str] = "guarantee"
    ratio: ClassVar[float | None] = None
    deletes: ClassVar[bool] = False

    def on_start(self) -> None:
        space, implementation = self.space, type(self).implementation
        self._case = Case(
            "machine", self.algorithm, self.k, self.eps, space.d_min, space.d_max, space.metric, ()
        )
        assume(self._case.is_fair(space.places))
        self._demands = Demands.of(self.level, self.ratio, self.deletes)
        candidate = connect(implementation, with_counts="cost" in self._demands.levels)
        self._judge = Judge(candidate, self._case, self._demands)
        assume(self._judge.start())

    def _take(self, step: Step) -> None:
        self._case = replace(self._case, steps=(*self._case.steps, step))
        try:
            self._judge.take(step)
        except DeclinedError:
            reject()
        except Finding as finding:
            raise AssertionError(str(Counterexample(self._case, self._demands, finding))) from None
        if self._judge.tally["state refused"]:
            raise AssertionError("level `state` needs a state() method")

    def on_arrival(self, point: Point) -> None:
        self._take(point)

    def on_query(self) -> None:
        self._take(Query(self.now))
