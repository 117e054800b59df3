"""The search of one check: which streams run when, for how long, and what a failure leads to."""

import math
import time
from collections.abc import Iterable, Set
from itertools import count

from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.curated import vectors_for
from kcenter_lifetimes.oracle.cases.generated import generated_case
from kcenter_lifetimes.oracle.cases.large import large_cases
from kcenter_lifetimes.oracle.cases.narrowing import REWRITES, narrowed
from kcenter_lifetimes.oracle.cases.traits import COSTLY
from kcenter_lifetimes.oracle.explaining.distinct import Fault, fault_of, symptom, unusual
from kcenter_lifetimes.oracle.explaining.explain import explain
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.judging.scaling import WORKLOADS, Meter
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.report import Outcome, Report
from kcenter_lifetimes.oracle.talking.candidates import Candidate

VECTOR_GRACE = 35.0
"""The vectors on the algorithm's logic may run this long past `seconds`."""
RANGE_SECONDS, LARGE_SECONDS, FLOOR_SECONDS = 10.0, 30.0, 120.0
MAX_IN_VAIN = 400
"""After so many generated streams in a row that it could not be given, the search ends."""
MAX_FAULTS = 12
SLOW_PACE = 0.01
"""At so many seconds for each step, extra time would not get it through a long stream."""
HUNGRY = 100 << 20
"""A program whose memory grew by this much on one stream is not given a longer one."""


class Campaign:
    def __init__(
        self,
        candidate: Candidate,
        report: Report,
        algorithm: Algorithm,
        *,
        keep_going: bool = False,
    ) -> None:
        self._candidate, self._report, self._algorithm = candidate, report, algorithm
        self._coverage, self._demands = report.coverage, report.demands
        self._keep_going = keep_going
        self._faults: list[Fault] = []
        self._first: Case | None = None
        self._previous: Case | None = None
        self._pace = 0.0
        """The least seconds for each step that any stream took, or 0 before the first."""
        self._clock_ends = math.inf
        self._explaining = 0.0

    def _now(self) -> float:
        """The search's own clock, which stands still while a new fault is explained."""
        return time.monotonic() - self._explaining

    @property
    def _over(self) -> bool:
        return len(self._report.counterexamples) >= (MAX_FAULTS if self._keep_going else 1)

    @property
    def _left_out(self) -> frozenset[str]:
        """Also what it is too slow for, and what a known fault needs, since that hides others."""
        slow = self._coverage.too_slow - self._coverage.judged.keys()
        return self._coverage.left_out.union(slow, *(fault.needs for fault in self._faults))

    @property
    def _perhaps_declined(self) -> Set[str]:
        """A decline gives no reason, so any trait that it has never served may be the one."""
        declined = frozenset().union(*self._coverage.declined)
        return (declined & REWRITES.keys()) - self._coverage.judged.keys()

    def run(self, case: Case, deadline: float = math.inf) -> Outcome:
        """The stream as it is."""
        start = self._now()
        finding, tally = run_case(self._candidate, case, self._demands, deadline + self._explaining)
        outcome = self._report.record(case, finding, tally)
        if finding:
            self._failed(case, finding)
        elif outcome == "passed":
            self._first, self._previous = self._first or case, case
            self._pace = min(self._pace or math.inf, (self._now() - start) / len(case.steps))
        return outcome

    def _offer(self, case: Case, deadline: float, *, twice: bool = True) -> Outcome:
        """The stream without what is left out. If that is declined, a narrower form of it."""
        if (fitting := narrowed(case, self._left_out)) is None:
            return "left out"
        outcome = self.run(fitting, deadline)
        if outcome == "unsupported" and twice:
            narrower = narrowed(fitting, self._left_out | self._perhaps_declined)
            if narrower is not None and narrower is not fitting:
                return self.run(narrower, deadline)
        return outcome

    def _failed(self, case: Case, finding: Finding) -> None:
        known = any(f.covers(Fault(symptom(finding), unusual(case))) for f in self._faults)
        if known:
            return
        start, left_out = self._now(), self._left_out | self._perhaps_declined
        found = explain(self._candidate, case, self._demands, finding, self._previous, left_out)
        self._previous = None
        if self._keep_going:
            fault = fault_of(found, case, self._candidate, left_out)
            if any(other.covers(fault) for other in self._faults):
                return
            self._faults.append(fault)
            self._explaining += self._now() - start
        self._report.add_failure(found)

    def _logic(self, cases: Iterable[Case], seconds: float) -> list[Case]:
        """All of these must run. Gives those that were declined."""
        declined = []
        for case in cases:
            if self._over or self._report.vectors_unfinished:
                break
            outcome = self._offer(case, self._clock_ends + VECTOR_GRACE, twice=False)
            # The clock starts after the first stream, so that a slow start costs no coverage.
            if outcome != "left out":
                self._clock_ends = min(self._clock_ends, self._now() + seconds)
            self._report.vectors_unfinished = outcome == "cut short"
            if outcome == "passed":
                self._report.vectors.append(case.name)
            elif outcome == "unsupported":
                declined.append(case)
        return declined

    def _while_there_is_time(self, cases: Iterable[Case], seconds: float) -> None:
        """What a slow program does not get through is reported as not judged."""
        deadline, longest = self._now() + seconds, math.inf
        for case in cases:
            if self._over or (remaining := deadline - self._now()) <= 0:
                return
            if len(case.points) > longest or remaining < len(case.steps) * self._pace / 2:
                continue
            peak = self._candidate.usage().peak if "long" in case.traits else None
            outcome = self._offer(case, deadline)
            if peak is not None:
                hungry = 0 < peak < self._candidate.usage().peak - HUNGRY
                longest = 2 * len(case.points) if hungry or outcome == "too slow" else longest
            if outcome == "passed":
                self._report.vectors.append(case.name)

    def _generated(self, seed: int, until: float) -> None:
        """Past `until`, only short streams run, and only while the floor of coverage is not met."""
        cost, in_vain = "cost" in self._demands.levels, 0
        for index in count():
            now = self._now()
            late = now >= until
            enough = self._report.counterexamples or not self._coverage.shortfalls
            if (
                self._over
                or in_vain > MAX_IN_VAIN
                or now > until + FLOOR_SECONDS
                or (late and enough)
            ):
                return
            left_out = self._left_out | COSTLY if late else self._left_out
            case = generated_case(
                self._algorithm, seed, index, for_cost=cost, left_out=left_out, short=late
            )
            deadline = until + FLOOR_SECONDS if late or index == 0 else until
            outcome = self._offer(case, deadline) if case else "left out"
            in_vain = in_vain + 1 if outcome in ("left out", "unsupported") else 0
            if case and outcome == "passed":
                self._report.families[case.name.split("-")[0]] += 1

    def _doubt_the_declines(self) -> None:
        candidate, doubts = self._candidate, self._report.other_doubts
        if self._first is None:
            other: Algorithm = "six" if self._algorithm == "two" else "two"
            probes = [
                narrowed(v.case, self._left_out | REWRITES.keys())
                for v in vectors_for(other, False)
            ]
            for case in {c.metric_name: c for c in reversed(probes) if c}.values():
                if not run_case(candidate, case, self._demands)[1]["unsupported"]:
                    doubts.append(
                        f"it declines algorithm {self._algorithm}: try --algorithm {other}"
                    )
                    return
        elif run_case(candidate, self._first, self._demands)[1]["unsupported"]:
            doubts.append(f"it declines {self._first.name}, which it had served before")

    def search(self, seed: int, seconds: float, *, vectors: bool) -> None:
        report, cost = self._report, "cost" in self._demands.levels
        if vectors:
            curated = vectors_for(self._algorithm, cost)
            declined = self._logic((v.case for v in curated if v.aim in ("logic", "cost")), seconds)
            if report.vectors_unfinished:
                return
            wide = [v.case for v in curated if v.aim == "range"]
            self._while_there_is_time([*wide, *declined], max(RANGE_SECONDS, seconds))
            most = LARGE_SECONDS if self._pace < SLOW_PACE else 0
            allowance = min(2 * seconds, max(most, seconds / 2))
            self._while_there_is_time(large_cases(self._algorithm), allowance)
        now = self._now()
        self._clock_ends = min(self._clock_ends, now + seconds)
        self._generated(seed, max(self._clock_ends, now + seconds / 2))
        if report.counterexamples:
            return
        if report.skipped:
            self._doubt_the_declines()
        if self._first and (short := self._coverage.shortfalls):
            report.other_doubts.append(f"too little was judged for a pass ({'; '.join(short)})")

    def measure_scaling(self) -> None:
        # These streams are long by their nature.
        left_out = (self._coverage.left_out | self._perhaps_declined) - {"long"}
        for name in WORKLOADS:
            if self._over:
                return
            meter = Meter(self._candidate, name, self._algorithm, self._demands, left_out)
            measurement, finding = meter.measure()
            self._report.scaling.append(measurement)
            if finding and meter.case:
                who = self._candidate.name
                found = Counterexample(meter.case, self._demands, finding, candidate=who)
                self._report.add_failure(found)
