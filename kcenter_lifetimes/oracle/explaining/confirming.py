"""From a suspicion on a planted stream to a failure that the judge has seen for itself."""

import time
from collections.abc import Iterable, Set
from typing import NamedTuple

from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.planted import Planted
from kcenter_lifetimes.oracle.findings import WRONG_ANSWERS, Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.judging.screen import screened
from kcenter_lifetimes.oracle.judging.thinning import Thinner
from kcenter_lifetimes.oracle.talking.candidates import Candidate

THIN_SECONDS, CONFIRM_SECONDS = 60.0, 300.0


class UnconfirmedError(Exception):
    """Time ran out, so the stream has neither failed again nor passed."""


class Confirmed(NamedTuple):
    case: Case
    finding: Finding
    before: Case | None = None
    """The stream that must run first."""


def confirmed(
    candidate: Candidate,
    stream: Planted,
    suspicion: Finding,
    demands: Demands,
    earlier: Iterable[Planted],
    left_out: Set[str],
    *,
    shrink: bool = True,
) -> Confirmed | None:
    """None unless it fails again in a new process, one request at a time.

    If it passes there, each of `earlier` is tried before it, in case `init` leaves something over.
    """

    def screen(part: Planted, deadline: float, ahead: bool = True) -> Finding | None:
        found = screened(candidate, part, demands.deletes, deadline, ahead=ahead)[0]
        return None if found and found.kind == "hang" else found

    def repeated() -> Finding | None:
        """A wrong answer is at a known step. Where it crashed is known only if it is waited for."""
        deadline = time.monotonic() + CONFIRM_SECONDS
        found = screen(stream, deadline, ahead=suspicion.kind in WRONG_ANSWERS)
        if not found and time.monotonic() > deadline:
            raise UnconfirmedError
        return found

    def judged(part: Planted, before: Case | None = None) -> Confirmed | None:
        candidate.close()
        deadline, case = time.monotonic() + CONFIRM_SECONDS, part.case()
        if before:
            run_case(candidate, before, demands, deadline)
        found, tally = run_case(candidate, case, demands, deadline)
        if not found and (tally["cut short"] or tally["undecided"]):
            raise UnconfirmedError
        return Confirmed(case, found, before) if found else None

    candidate.close()
    if found := repeated():
        deadline = time.monotonic() + THIN_SECONDS * shrink

        def attempt(part: Planted) -> Finding | None:
            candidate.close()
            return screen(part, deadline)

        thin = Thinner(stream, found, attempt, deadline, left_out).run()
        return judged(thin) or judged(stream.until(found.step))
    for first in earlier:
        candidate.close()
        if not screen(first, time.monotonic() + CONFIRM_SECONDS) and (found := repeated()):
            unasked = first.only(first.ids >= 0, first.query_steps == first.query_steps[-1])
            short = stream.until(found.step)
            return judged(short, unasked.case()) or judged(short, first.case())
    return None
