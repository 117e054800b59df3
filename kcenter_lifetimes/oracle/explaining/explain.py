"""Confirming a failure, shrinking it, and saying what is known of its cause."""

import math
import time
from collections.abc import Set
from dataclasses import replace

from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST
from kcenter_lifetimes.oracle.explaining.departure import Departure, departure
from kcenter_lifetimes.oracle.explaining.hints import HINTS, hint_names
from kcenter_lifetimes.oracle.explaining.repeats import Runs, repeated
from kcenter_lifetimes.oracle.explaining.thresholds import threshold
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.judging.shrink import Shrinker, until
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.talking.candidates import Candidate

SHRINK_SECONDS, LARGE_SHRINK_SECONDS = 10.0, 120.0
MAX_TRIES, ANSWERS_KEPT = 40, 100
MOST_STEPS = 20_000
"""Of a thinned stream, whose numbers are worth making simpler."""
NO_VERDICT = ("unsupported", "cut short", "too slow", "undecided")
NOT_AFRESH = "It passes this stream in a new process, so init does not reset everything."
NOT_REPEATED = "It did not fail again: the fault is rare, or depends on many earlier streams."


def _is_large(case: Case) -> bool:
    return "long" in case.traits or min(case.k, len(case.points)) > 100


class _Inquiry:
    def __init__(
        self, candidate: Candidate, demands: Demands, left_out: Set[str], thinned: bool
    ) -> None:
        self._candidate, self._demands, self._left_out = candidate, demands, left_out
        self._thinned = thinned

    def _afresh(self, *cases: Case) -> Finding | None:
        self._candidate.close()
        return [run_case(self._candidate, case, self._demands)[0] for case in cases][-1]

    def explain(self, found: Counterexample, before: Case | None) -> Counterexample:
        candidate, case, demands = self._candidate, found.case, self._demands
        if self._thinned and _is_large(case):  # it has just failed in a new process
            return self._shrunk(found, Runs([found.finding]), afresh=False)
        runs = repeated(candidate, case, demands, least=1 if _is_large(case) else 6)
        if runs.always or runs.changes > 1:
            return self._shrunk(found, runs, afresh=False)
        # Some programs draw their luck once, when they start.
        starts = repeated(candidate, case, demands, least=8, most=8, restart=1)
        if starts.failures:
            return self._shrunk(found, starts, afresh=True)
        for first in filter(None, (before, case)):
            if all(self._afresh(first, case) for _ in range(3)):
                return replace(
                    found, finding=replace(found.finding, mistake=NOT_AFRESH), before=first
                )
        return replace(found, hints=(NOT_REPEATED,), failed=(len(runs.failures) + 1, len(runs) + 1))

    def _shrunk(self, found: Counterexample, runs: Runs, *, afresh: bool) -> Counterexample:
        candidate, case, demands = self._candidate, found.case, self._demands
        large = (case.own or case.traits & {"long", "large-k"}) and not self._thinned
        deadline = time.monotonic() + (LARGE_SHRINK_SECONDS if large else SHRINK_SECONDS)
        if self._thinned and len(case.steps) > MOST_STEPS:
            deadline = 0
        tries = 1 if runs.always else min(MAX_TRIES, math.ceil(4 * len(runs) / len(runs.failures)))

        def attempt(smaller: Case) -> Finding | None:
            for _ in range(tries):
                if afresh:
                    candidate.close()
                finding, tally = run_case(candidate, smaller, demands, deadline)
                if finding or tally["unsupported"] or time.monotonic() > deadline:
                    return finding
            return None

        shrinker = Shrinker(case, runs.failures[0], attempt, deadline, self._left_out)
        small, shrunk = shrinker.run(thinned=self._thinned), not shrinker.out_of_time
        least = (1 if _is_large(small) else 3) if runs.always else 100
        again = repeated(candidate, small, demands, least=least, restart=1 if afresh else 2)
        random = not (runs.always and again.always)
        if again.failures:  # what is reported must fail in a new process too
            case, runs = small, again
        finding = runs.failures[0]
        differs = Departure() if random else departure(candidate, case, demands, finding)
        names = hint_names(
            case, finding, demands, shrunk=shrunk and case is small, explained=differs.explains
        )
        return replace(
            found,
            case=case,
            finding=finding,
            hints=tuple(HINTS[name] for name in names),
            departure=differs.text,
            failed=(len(runs.failures), len(runs)) if random else None,
            threshold="" if random else threshold(case, self._passes, self._left_out),
            answers=tuple(runs.answers[-ANSWERS_KEPT:]),
        )

    def _passes(self, case: Case) -> bool:
        self._candidate.close()
        deadline = time.monotonic() + LARGE_SHRINK_SECONDS
        finding, tally = run_case(self._candidate, case, self._demands, deadline)
        return not finding and not any(tally[name] for name in NO_VERDICT)


def explain(
    candidate: Candidate,
    case: Case,
    demands: Demands,
    finding: Finding,
    before: Case | None = None,
    left_out: Set[str] = ON_REQUEST,
    *,
    thinned: bool = False,
) -> Counterexample:
    """`before` is the stream that ran last. No stream that is tried has a trait of `left_out`."""
    short = case if finding.step < 0 else until(case, finding)
    found = Counterexample(short, demands, finding, candidate=candidate.name)
    never_started = finding.step < 0 and before is None
    if finding.kind in ("hang", "flood") or never_started:  # further tries would show no more
        return found
    return _Inquiry(candidate, demands, left_out, thinned).explain(found, before)
