"""Going through a saved counterexample again."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.display.text import table
from kcenter_lifetimes.oracle.campaign import judge_into
from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.report import Report
from kcenter_lifetimes.oracle.talking.candidates import connect
from kcenter_lifetimes.oracle.talking.server import construct

COLUMNS = {
    "two": {"centers": "C", "clusters": "D", "unclustered": "U"},
    "six": {"attractors": "A", "rep": "rep", "representatives": "R"},
}


def run_again(saved: Counterexample, command: Sequence[str], timeout: float) -> Report:
    candidate = connect(command, with_counts=True, timeout=timeout)
    report = Report(candidate.name, saved.case.algorithm, saved.demands, None)
    try:
        if saved.before is not None:
            run_case(candidate, saved.before, saved.demands)
        outcome = judge_into(report, candidate, saved.case)
    finally:
        candidate.close()
    if isinstance(outcome, Finding):
        hints = saved.hints if outcome.kind == saved.finding.kind else ()
        report.counterexample = replace(saved, finding=outcome, hints=hints)
    return report


def reference_steps(case: Case) -> Iterator[str]:
    """The reference's sets after each step. Neighbouring guesses that agree share a row."""
    algo, columns = construct(ALGORITHMS[case.algorithm], case.settings), COLUMNS[case.algorithm]
    for number, step in enumerate(case.steps, 1):
        if isinstance(step, Query):
            answer = algo.query(step.t)
            what = (
                f"query at time {step.t} gives {[c.id for c in answer.centers]} from "
                f"γ = {answer.gamma:.4g}; optimum ≥ {answer.lower_bound:.4g}, "
                f"radius ≤ {answer.upper_bound:.4g}"
            )
        else:
            algo.update(step)
            place = json.dumps(step.location)
            what = f"point {step.id} arrives at {place}, for {step.t_arr} ≤ t < {step.t_del}"
        rows = []
        for sets, group in groupby(algo.state()["guesses"], lambda g: [g[n] for n in columns]):
            gammas = [f"{g['gamma']:.4g}" for g in group]
            rows.append([" to ".join(dict.fromkeys((gammas[0], gammas[-1]))), *sets])
        yield f"Step {number}: {what}\n{table(['γ', *columns.values()], rows)}"
