"""Running one stream many times, which tells a random program from one that keeps old state."""

import math
import time
from collections.abc import Sequence
from itertools import pairwise

from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import Answer, run_case
from kcenter_lifetimes.oracle.talking.candidates import Candidate

FEW_RUNS, MANY_RUNS = 6, 200
SECONDS = 3.0


class Runs(list[Finding | None]):
    answers: Sequence[Answer] = ()
    """Of the first run that failed."""

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self if finding]

    @property
    def always(self) -> bool:
        return all(self)

    @property
    def changes(self) -> int:
        """Between passing and failing. State that is left over makes one; chance makes more."""
        return sum(bool(a) != bool(b) for a, b in pairwise(self))


def repeated(
    candidate: Candidate,
    case: Case,
    demands: Demands,
    *,
    least: int = FEW_RUNS,
    most: int = MANY_RUNS,
    restart: float = math.inf,
    seconds: float = SECONDS,
) -> Runs:
    """Run it `least` times, and on to `most` unless every run failed.

    The process is new at first, and each time that the count of runs has grown by `restart`.
    """
    runs, deadline, next_start = Runs(), time.monotonic() + seconds, 1.0
    while not runs or time.monotonic() < deadline:
        if len(runs) >= (least if runs.always else most):
            break
        if len(runs) + 1 >= next_start:
            candidate.close()
            next_start *= restart
        answers: list[Answer] = []
        finding = run_case(candidate, case, demands, answers=answers)[0]
        if finding and not runs.failures:
            runs.answers = answers
        runs.append(finding)
    return runs
