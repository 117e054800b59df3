"""Going through a saved counterexample again."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kcenter_lifetimes.display.text import table
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.explaining.departure import FIELDS, departure
from kcenter_lifetimes.oracle.explaining.repeats import MANY_RUNS, repeated
from kcenter_lifetimes.oracle.judging.judge import Answer, run_case
from kcenter_lifetimes.oracle.judging.scaling import Meter
from kcenter_lifetimes.oracle.judging.workloads import WORKLOADS
from kcenter_lifetimes.oracle.page.reference_sets import reference_sets
from kcenter_lifetimes.oracle.page.story import MOST_QUERIES
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample, place_text
from kcenter_lifetimes.oracle.reporting.report import Report
from kcenter_lifetimes.oracle.talking.candidates import Candidate, connect
from kcenter_lifetimes.oracle.talking.server import Factory

REPEAT_SECONDS = REFERENCE_SECONDS = 20.0
STEPS_SHOWN = 200


def _measure_again(saved: Counterexample, candidate: Candidate, report: Report) -> None:
    case, workload = saved.case, saved.case.name.partition("-")[2]
    if workload not in WORKLOADS:
        raise InputError(f"{show(case.name)} is no stream that scaling is measured on")
    # It failed, so it is held to the bound again, whichever level an earlier release did that at.
    demands = replace(saved.demands, levels=("cost",))
    meter = Meter(candidate, workload, case.algorithm, demands, set())
    measurement, finding = meter.measure()
    report.scaling.append(measurement)
    # The file does not say which sizes the program can take, so only growth counts here.
    if finding and finding.kind == "scaling":
        report.add_failure(replace(saved, case=meter.case or case, finding=finding, answers=()))


def _judge_again(saved: Counterexample, candidate: Candidate, report: Report) -> None:
    """A failure that came only at times gets enough runs to come again."""
    case, demands, failed = saved.case, saved.demands, None
    if saved.before is not None:
        run_case(candidate, saved.before, demands)
    answers: list[Answer] = []
    finding, tally = run_case(candidate, case, demands, answers=answers)
    saved = replace(saved, answers=tuple(answers[-MOST_QUERIES:]) if finding else ())
    if report.record(case, finding, tally) in ("passed", "failed") and saved.failed:
        count = max(MANY_RUNS, 10 * saved.failed[1] // max(1, saved.failed[0]))
        runs = repeated(
            candidate, case, demands, least=count, most=count, restart=2, seconds=REPEAT_SECONDS
        )
        runs.append(finding)
        report.tally["runs"] = len(runs)
        finding, failed = next(iter(runs.failures), None), (len(runs.failures), len(runs))
    if finding:
        hints = saved.hints if finding.kind == saved.finding.kind else ()
        differs = "" if failed else departure(candidate, case, demands, finding).text
        report.add_failure(
            replace(saved, finding=finding, hints=hints, departure=differs, failed=failed)
        )


def run_again(saved: Counterexample, command: Factory | Sequence[str], timeout: float) -> Report:
    candidate = connect(command, with_counts=True, timeout=timeout, batch=saved.demands.batch)
    saved = replace(saved, candidate=candidate.name)
    report = Report(candidate.name, saved.case.algorithm, saved.demands, None)
    try:
        _judge_again(saved, candidate, report)
        if saved.finding.kind == "scaling" and report.metrics:
            _measure_again(saved, candidate, report)
    finally:
        candidate.close()
    return report


def _short(ids: object) -> str:
    return textwrap.shorten(str(ids), 200, placeholder=" ...")


def reference_steps(case: Case) -> Iterator[str]:
    """The reference's sets after each step. Neighbouring guesses that agree share a row.

    Of a long stream, only the last step is shown.
    """
    shown, position = len(case.steps) if len(case.steps) <= STEPS_SHOWN else 1, -1
    for position, answer, bands in reference_sets(case, shown, REFERENCE_SECONDS):
        if isinstance(step := case.steps[position], Query):
            what = (
                f"query at time {step.t} gives {_short([c.id for c in answer.centers])} from "
                f"the guess {answer.gamma:.4g}; optimum ≥ {answer.lower_bound:.4g}, "
                f"radius ≤ {answer.upper_bound:.4g}"
            )
        else:
            place = place_text(step.location)
            what = f"point {step.id} arrives at {place}, for {step.t_arr} ≤ t < {step.t_del}"
        rows = [
            [" to ".join(dict.fromkeys((f"{low:.4g}", f"{high:.4g}"))), *map(_short, sets)]
            for low, high, sets in bands
        ]
        yield f"Step {position + 1}: {what}\n{table(['guess', *FIELDS[case.algorithm]], rows)}"
    if position < len(case.steps) - 1:
        yield f"The reference does not get to the last step in {REFERENCE_SECONDS:g} seconds."
