"""The first step and guess at which a candidate's state is not the reference's."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.display.text import table
from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.findings import WRONG_ANSWERS, Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import DeclinedError, checked_reply
from kcenter_lifetimes.oracle.talking.candidates import Candidate
from kcenter_lifetimes.oracle.talking.script import STATE, Script
from kcenter_lifetimes.oracle.talking.server import construct

Sets = dict[str, Any]

FIELDS = {
    "two": ("centers", "clusters", "unclustered"),
    "six": ("attractors", "rep", "representatives"),
}
MAX_STEPS = 300
ORDERS = {
    "clusters": "When a center goes, its members move in the order they joined its cluster.",
    "attractors": "Attractors are tried, and on a tie evicted, in the order they arrived.",
    "representatives": "A query goes through the representatives in the order they arrived.",
}
QUERY = {
    "two": "The lowest guess with no unclustered point answers.",
    "six": "The lowest guess answers that has at most k attractors and whose representatives, in "
    "the order they arrived, give at most k centers.",
}


class Departure(NamedTuple):
    text: str = ""
    explains: bool = False
    """It points to an order or to the query, which leaves no room for a guess."""


def _their_states(candidate: Candidate, case: Case, demands: Demands) -> Iterator[list[Sets]]:
    script = Script(case, deletes=demands.deletes)
    requests = [script.init()]
    for step in case.steps:
        requests += [*script.requests(step, script.expired_by(step)), STATE]
    candidate.begin(requests)
    for request in requests:
        reply = checked_reply(request, candidate.ask(request))
        if request is STATE:
            yield reply["guesses"]


def _comparable(sets: Sets, case: Case) -> tuple[Any, dict[str, Any]]:
    """What must be equal, and the lists whose order can change a later answer."""
    ends = {p.id: p.t_del for p in case.points}
    if case.algorithm == "two":
        clusters = list(zip(sets["centers"], sets["clusters"], strict=False))
        content = sets["centers"], list(map(sorted, sets["clusters"])), sorted(sets["unclustered"])
        movers = [[x for x in D if (ends[x], x) > (ends[c], c)] for c, D in clusters]
        return content, {"clusters": movers}
    A, R = sets["attractors"], sets["representatives"]
    if len(A) > case.k:  # orphans that die with the first attractor may be kept or not (E11)
        t_min = min(ends[a] for a in A)
        R = [r for r in R if r in sets["rep"] or ends[r] != t_min]
    pairs = sorted(zip(A, sets["rep"], strict=True))
    return (pairs, sorted(R)), {"attractors": A, "representatives": R}


def _side_by_side(lead: str, case: Case, theirs: Sets, ours: Sets) -> str:
    fields = FIELDS[case.algorithm]
    sides = {"yours": theirs, "reference": ours}
    rows = [[side, *(str(sets[name])[:200] for name in fields)] for side, sets in sides.items()]
    return f"{lead}\n\n{table(['', *fields], rows)}"


def _compared(case: Case, states: Iterator[list[Sets]]) -> Departure:
    reference, reordered = construct(ALGORITHMS[case.algorithm], case.settings), ""
    for number, (step, state) in enumerate(zip(case.steps, states, strict=True), 1):
        if isinstance(step, Query):
            reference.advance(step.t)
        else:
            reference.update(step)
        pairs = zip(state, reference.state()["guesses"], strict=True)
        for index, (theirs, ours) in enumerate(pairs):
            where = f"after step {number}, for guesses[{index}] = {ours['gamma']:.6g}"
            (content, orders), (due, due_orders) = (_comparable(s, case) for s in (theirs, ours))
            if content != due:
                lead = f"Its state first departs from the reference's {where}:"
                text = f"{reordered}\n\n{_side_by_side(lead, case, theirs, ours)}"
                return Departure(text.strip(), explains=bool(reordered))
            for name in orders:
                if not reordered and orders[name] != due_orders[name]:
                    lead = (
                        f'The order of its "{name}" first departs from the reference\'s {where}.\n'
                        f"{ORDERS[name]} (If it only prints them in another order, pass over this.)"
                    )
                    reordered = _side_by_side(lead, case, theirs, ours)
    same = "Its sets are the reference's after every step, so an order or the query differs."
    return Departure(f"{same}\n\n{reordered or QUERY[case.algorithm]}", explains=True)


def departure(candidate: Candidate, case: Case, demands: Demands, finding: Finding) -> Departure:
    """In words and a table. Empty unless the level is `exact` and a state can be read."""
    if "exact" in demands.levels and finding.kind in WRONG_ANSWERS and len(case.steps) <= MAX_STEPS:
        with suppress(Finding, DeclinedError, LookupError, TypeError, ValueError):
            return _compared(case, _their_states(candidate, case, demands))
        candidate.close()
    return Departure()
