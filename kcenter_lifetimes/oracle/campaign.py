"""A whole check: the curated vectors, then generated streams, then the shrinking of a failure."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.inputs.settings import Algorithm, Settings
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.curated import FLAGS, VECTORS, vectors_for
from kcenter_lifetimes.oracle.cases.generated import generated_cases
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.judge import Demands, run_case
from kcenter_lifetimes.oracle.judging.shrink import shrink
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.report import Report
from kcenter_lifetimes.oracle.talking.candidates import DEFAULT_TIMEOUT, Candidate, connect
from kcenter_lifetimes.oracle.talking.server import Factory

VECTOR_GRACE = 30.0
"""The curated vectors may run this long past `seconds`."""
SHRINK_SECONDS = 10.0
NOT_AFRESH = "It passes this stream in a new process, so init does not reset everything."
NOT_REPEATABLE = "It passed this stream on a second try: it is random, or init leaves state behind."


def _hints(case: Case, finding: Finding) -> tuple[str, ...]:
    """What the stream itself suggests, where the failure names no mistake of its own."""
    if finding.mistake or finding.kind not in ("centers", "ratio", "exact"):
        return ()
    aimed_at = [FLAGS[flag] for v in VECTORS if v.case.name == case.name for flag in v.flags]
    if aimed_at:
        return tuple(aimed_at)
    deletions = [p.t_del for p in case.points]
    features = {
        "E1": "E1" in finding.concerns,
        "boundary": bool({2 * gamma for gamma in case.guesses} & set(case.distances().tolist())),
        "E2" if case.algorithm == "two" else "ties": len(set(deletions)) < len(deletions),
    }
    hints = [FLAGS[flag] for flag, present in features.items() if present]
    return (*hints, "Level `state` names the first step and lemma at which the sets go wrong.")


def explain(
    candidate: Candidate, case: Case, demands: Demands, finding: Finding, before: Case | None = None
) -> Counterexample:
    """Shrink a failure, making sure that what is reported also fails in a new process."""
    deadline = time.monotonic() + SHRINK_SECONDS

    def attempt(smaller: Case) -> Finding | None:
        return run_case(candidate, smaller, demands, deadline)[0]

    def afresh(*cases: Case) -> Finding | None:
        candidate.close()
        limit = time.monotonic() + SHRINK_SECONDS
        return [run_case(candidate, c, demands, limit)[0] for c in cases][-1]

    case = replace(case, steps=case.steps[: finding.step + 1])
    if finding.kind in ("hang", "flood") or not case.steps:  # each further try would be as slow
        return Counterexample(case, demands, finding)
    if afresh(case) is None:
        if before is not None and afresh(before, case) is not None:
            return Counterexample(case, demands, replace(finding, mistake=NOT_AFRESH), (), before)
        return Counterexample(case, demands, finding, (NOT_REPEATABLE,))
    small = shrink(case, finding, attempt, deadline)[0]
    if (confirmed := afresh(small)) is not None:
        case, finding = small, confirmed
    return Counterexample(case, demands, finding, _hints(case, finding))


def judge_into(
    report: Report, candidate: Candidate, case: Case, deadline: float = math.inf
) -> Finding | bool:
    """Run a case and add it to the report. Gives the failure, or whether it ran to its end."""
    finding, tally = run_case(candidate, case, report.demands, deadline)
    report.tally.update(tally)
    if tally["unsupported"]:
        report.skipped[case.metric_name] += 1
    elif finding is None and not tally["cut short"]:
        report.metrics[case.metric_name] += 1
        return True
    return finding or False


def _campaign(
    report: Report, candidate: Candidate, curated: list[Case], rest: Iterable[Case], seconds: float
) -> None:
    previous, deadline = None, math.inf

    def passed(case: Case, limit: float) -> bool:
        nonlocal previous, deadline
        outcome = judge_into(report, candidate, case, limit)
        # The clock starts after the first stream, so that a slow start costs no coverage.
        deadline = min(deadline, time.monotonic() + seconds)
        if isinstance(outcome, Finding):
            report.counterexample = explain(candidate, case, report.demands, outcome, previous)
        previous = case if outcome is True else previous
        return outcome is True

    for case in curated:
        if passed(case, deadline + VECTOR_GRACE):
            report.vectors.append(case.name)
        report.vectors_unfinished = bool(report.tally["cut short"])
        if report.counterexample or report.vectors_unfinished:
            return
    for case in rest:
        if report.counterexample or time.monotonic() > deadline:
            return
        if passed(case, deadline):
            report.families[case.name.split("-")[0]] += 1


def check(
    implementation: Factory | Sequence[str],
    algorithm: Algorithm | None = None,
    level: str | Iterable[str] = "guarantee",
    *,
    ratio: float | None = None,
    seed: int = 0,
    seconds: float = 20,
    out: str | Path | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    vectors: bool = True,
) -> Report:
    """Judge a class, or a command given as a list of words. docs/oracle.md has the details.

    `algorithm` defaults to the class's attribute of that name, or else to "two". A failure is
    saved in the folder `out`, if one is given. `vectors=False` leaves out the curated vectors.
    """
    algorithm = algorithm_of(implementation, algorithm)
    demands = Demands.of(level, ratio)
    if not 0 <= seconds < math.inf:
        raise InputError(f"seconds must be a finite number, 0 or more, not {seconds}")
    cost = "cost" in demands.levels
    candidate = connect(implementation, with_counts=cost, timeout=timeout)
    report, start = Report(candidate.name, algorithm, demands, seed), time.monotonic()
    curated = [v.case for v in vectors_for(algorithm, cost)] if vectors else []
    try:
        generated = generated_cases(algorithm, seed, for_cost=cost)
        _campaign(report, candidate, curated, generated, seconds)
    finally:
        candidate.close()
    report.seconds = time.monotonic() - start
    if report.counterexample and out is not None:
        report.saved_as = report.counterexample.save(out)
    return report


def algorithm_of(implementation: object, given: Algorithm | None) -> Algorithm:
    declared = getattr(implementation, "algorithm", None)
    return Settings(given or ("six" if declared == "six" else "two"), k=1).algorithm
