"""Telling an endless loop from slowness, when a program stalls on a costly stream."""

import time
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import count

from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.cases.traits import COSTLY, LONG
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import MOST_PATIENCE, run_case
from kcenter_lifetimes.oracle.judging.shrink import Shrinker, until
from kcenter_lifetimes.oracle.judging.simpler import FEW, simpler_eps, simpler_times
from kcenter_lifetimes.oracle.talking.candidates import Candidate

HASTE, MOST_WAITED = 30, 0.3
"""While shrinking, a reply gets a thirtieth of its time. So what is only slow ends up quick."""
SHRINK_SECONDS = 10.0


def _parts(case: Case) -> Iterator[Case]:
    """Of a long stream its last steps, or else its oldest active points and the last steps."""
    if len(case.points) <= LONG:
        yield case
        return
    active = [s for s in case.steps[:-40] if not isinstance(s, Query) and s.t_del > case.last_time]
    for steps in (case.steps[-40:], (*active[:20], *case.steps[-40:]), case.steps[-LONG:]):
        part = replace(case, steps=tuple(steps))
        yield part if "sparse-ids" in case.traits else part.with_ids(count())


def _cheap(case: Case) -> Iterator[Case]:
    """With all that is costly taken out at once, in a few ways."""
    case = replace(case, k=min(case.k, 8))
    if "large-times" in case.traits:
        case = next(simpler_times(case))
    forms = [case]
    if case.dimension > 2:
        axes = sorted(range(case.dimension), key=lambda i: -len({x[i] for x in case.places}))[:2]
        flat = case.with_places(lambda x: tuple(x[i] for i in axes))
        forms = [flat] if case.metric != "angular" or all(map(any, flat.places)) else []
    for form in forms:
        yield form
        yield (form := form.measured())
        yield from simpler_eps(form)


def endless_loop(
    candidate: Candidate, case: Case, demands: Demands, left_out: Set[str], deadline: float
) -> tuple[Case, Finding] | None:
    """A stream that is not costly, on which it gives no reply in all the time that it is allowed.

    `case` ends with the step that stalled. The search for a first such stream ends at `deadline`.
    """
    left_out, patience = left_out | COSTLY, min(MOST_WAITED, candidate.timeout / HASTE)

    def attempt(other: Case) -> Finding | None:
        found = run_case(candidate, other, demands, deadline, patience=patience)[0]
        # A batch that is stopped loses the replies in its buffer, so any later step may be the one.
        return replace(found, step=len(other.steps) - 1) if found and demands.batch else found

    for form in (form for part in _parts(case) if part.points for form in _cheap(part)):
        if time.monotonic() > deadline:
            break
        if form.traits & left_out or not (form.own or form.is_fair()):
            continue
        if (stall := attempt(form)) and stall.kind == "hang":
            deadline = time.monotonic() + SHRINK_SECONDS
            shrinker = Shrinker(until(form, stall), stall, attempt, deadline, left_out)
            small = shrinker.run()
            if shrinker.out_of_time and len(small.points) > FEW:
                break
            found = run_case(candidate, small, demands, patience=MOST_PATIENCE)[0]
            return (small, found) if found and found.kind == "hang" else None
    return None
