"""The oracle inside a Python test suite: separate checks for pytest, and a state machine."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar
from unittest import SkipTest

from hypothesis import assume

from kcenter_lifetimes.fuzzing.base import StreamMachine
from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.oracle.campaign import algorithm_of, explain, judge_into
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step
from kcenter_lifetimes.oracle.cases.curated import vectors_for
from kcenter_lifetimes.oracle.cases.generated import FAMILIES, generated_case
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.judge import Demands, Judge
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.report import Report
from kcenter_lifetimes.oracle.talking.candidates import connect
from kcenter_lifetimes.oracle.talking.server import Factory
from kcenter_lifetimes.point import Point


@dataclass(frozen=True)
class Check:
    """One stream. A call raises AssertionError on a failure, and SkipTest if it shows nothing."""

    implementation: Factory | Sequence[str]
    case: Case
    demands: Demands

    @property
    def id(self) -> str:
        return self.case.name

    def __call__(self) -> None:
        candidate = connect(self.implementation, with_counts="cost" in self.demands.levels)
        report = Report(candidate.name, self.case.algorithm, self.demands, None)
        try:
            outcome = judge_into(report, candidate, self.case)
            if isinstance(outcome, Finding):
                report.counterexample = explain(candidate, self.case, self.demands, outcome)
                raise AssertionError(str(report))
        finally:
            candidate.close()
        if report.skipped:
            raise SkipTest(f"it does not support the {self.case.metric_name} metric")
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
) -> Iterator[Check]:
    """One check for each curated vector, and for the first `streams` generated ones."""
    algorithm, demands = algorithm_of(implementation, algorithm), Demands.of(level, ratio)
    cost = "cost" in demands.levels
    cases = [vector.case for vector in vectors_for(algorithm, cost)]
    cases += [generated_case(algorithm, seed, i, for_cost=cost) for i in range(streams)]
    return (Check(implementation, case, demands) for case in cases)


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

    def on_start(self) -> None:
        space, implementation = self.space, type(self).implementation
        self._case = Case(
            "machine", self.algorithm, self.k, self.eps, space.d_min, space.d_max, space.metric, ()
        )
        assume(self._case.is_fair(space.places))
        self._demands = Demands.of(self.level, self.ratio)
        candidate = connect(implementation, with_counts="cost" in self._demands.levels)
        self._judge = Judge(candidate, self._case, self._demands)
        assume(self._judge.start())

    def _take(self, step: Step) -> None:
        self._case = replace(self._case, steps=(*self._case.steps, step))
        try:
            self._judge.take(step)
        except Finding as finding:
            raise AssertionError(str(Counterexample(self._case, self._demands, finding))) from None
        if self._judge.tally["state refused"]:
            raise AssertionError("level `state` needs a state() method")

    def on_arrival(self, point: Point) -> None:
        self._take(point)

    def on_query(self) -> None:
        self._take(Query(self.now))
