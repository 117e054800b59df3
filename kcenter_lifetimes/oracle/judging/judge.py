"""Running one case on a candidate, and judging each reply."""

import json
import math
import re
import time
from collections import Counter
from dataclasses import replace
from typing import Any, TypeAlias

from kcenter_invariants.ordering import OrderMeter
from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.exact import UndecidedError
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step
from kcenter_lifetimes.oracle.cases.rounding import allowance
from kcenter_lifetimes.oracle.cases.traits import COSTLY
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.calls import CallBudget
from kcenter_lifetimes.oracle.judging.demands import LEVELS, Demands
from kcenter_lifetimes.oracle.judging.guarantee import check_guarantee
from kcenter_lifetimes.oracle.judging.states import StateJudge
from kcenter_lifetimes.oracle.talking.candidates import Candidate
from kcenter_lifetimes.oracle.talking.script import Request, Script
from kcenter_lifetimes.oracle.talking.server import construct
from kcenter_lifetimes.point import Point
from kcenter_reference.item import Item

__all__ = ["LEVELS", "DeclinedError", "Demands", "Judge", "run_case"]  # pickles name Demands here

Answer: TypeAlias = tuple[int, tuple[int, ...]]
"""The position of a query among the steps, and the centers that came back."""

LEAST_PATIENCE, MOST_PATIENCE = 2.0, 3600.0
OUT_OF_MEMORY = re.compile(
    r"MemoryError|bad_alloc|out ?of ?memory|memory allocation|signal 9", re.I
)
STRAY_LINE = (
    "If that line was not meant as this reply, it printed something other than one JSON object "
    "for each request. Logging belongs on standard error."
)


class DeclinedError(Exception):
    """The candidate calls the stream unsupported."""


def checked_reply(request: Request, reply: dict[str, Any]) -> dict[str, Any]:
    if reply.get("error") == "unsupported":
        raise DeclinedError
    field = {"query": "centers", "state": "guesses"}.get(request["op"], "ok")
    if reply.get("error") or field not in reply or (field == "ok" and reply["ok"] is not True):
        due = '{"ok":true}' if field == "ok" else f'an object with "{field}"'
        stray = request["op"] != "state" and not reply.keys() & {field, "error"}
        problem = f"its reply does not answer {request['op']}"
        raise Finding("protocol", problem, due, mistake=STRAY_LINE if stray else "")
    return reply


class Judge:
    """Follows one stream. `tally` counts what was judged: points, queries, states and so on."""

    def __init__(self, candidate: Candidate, case: Case, demands: Demands) -> None:
        self._candidate, self._case, self._demands = candidate, case, demands
        self.tally: Counter[str] = Counter()
        self.answers: list[Answer] = []
        self._items: dict[int, Item] = {}
        self._active: dict[Item, None] = {}
        self._order = OrderMeter()
        self._position = -1
        self._reply: dict[str, Any] | None = None
        self._states = StateJudge(case) if "state" in demands.levels else None
        self._script = Script(case, deletes=demands.deletes, states=self._states is not None)
        self._budget = CallBudget(case) if "cost" in demands.levels else None
        self._reference = None
        if "exact" in demands.levels:
            self._reference = construct(ALGORITHMS[case.algorithm], case.settings)

    def start(self, patience: float = math.inf) -> bool:
        """False if the candidate does not support this case."""
        try:
            self._candidate.begin(self._script, patience)
            self._ask(self._script.init())
        except DeclinedError:
            return False
        except Finding as finding:
            raise self._located(finding) from None
        return True

    def take(self, step: Step) -> None:
        """Raises a Finding, or DeclinedError."""
        self._position += 1
        expired = self._script.expired_by(step)
        for point in expired:
            del self._active[self._items[point.id]]
        try:
            for request in self._script.requests(step, expired):
                if request["op"] == "state":
                    self._check_state(request)
                elif request["op"] == "delete":
                    self._ask(request)
                else:
                    self._check_step(step, self._ask(request))
        except Finding as finding:
            raise self._located(finding) from None

    def _located(self, finding: Finding) -> Finding:
        reply = finding.reply or (json.dumps(self._reply, default=repr) if self._reply else "")
        stderr = self._candidate.stderr_tail()
        return replace(finding, step=self._position, reply=reply[:400], stderr=stderr)

    def _ask(self, request: Request) -> dict[str, Any]:
        self._reply = None
        self._reply = self._candidate.ask(request)
        return checked_reply(request, self._reply)

    def _check_step(self, step: Step, reply: dict[str, Any]) -> None:
        if isinstance(step, Query):
            self._query(step, reply["centers"])
        else:
            self._update(step)
        if self._budget and (calls := reply.get("distance_calls")) is not None:
            self._budget.check(calls)
            self.tally["counts"] += 1

    def _update(self, point: Point) -> None:
        item = self._items[point.id] = Item(point.location, point.t_arr, point.t_del, point.id)
        self._active[item] = None
        self._order.add(point.t_del)
        if self._budget:
            self._budget.add_update()
        if self._reference:
            self._reference.update(point)
        self.tally["points"] += 1

    def _query(self, query: Query, centers: Any) -> None:
        case = self._case
        if not isinstance(centers, list) or any(type(c) not in (int, float) for c in centers):
            raise Finding("protocol", '"centers" is not a list of ids', "a list of whole numbers")
        active, ratio = {x.seq: x.x for x in self._active}, self._demands.ratio_for(case)
        self.answers.append((self._position, tuple(centers)))
        leeway, places = allowance(case.metric), len(set(active.values()))
        try:
            check_guarantee(centers, active, case.k, case.metric, ratio, allowance=leeway)
        except UndecidedError:
            self.tally["undecided"] += 1
        except Finding as finding:
            finding.mistake = self._why_not_active(centers, query.t)
            raise
        self.tally["queries"] += 1
        self.tally["choices"] += 1 < case.k < places
        if self._budget:
            self._budget.add_query(self._paper_h, len(active), places=places)
        if self._reference:
            answer = self._reference.query(query.t)
            due = [c.id for c in answer.centers]
            if set(due) != set(centers):
                raise Finding(
                    "exact",
                    "the centers keep the ratio, but are not the reference's",
                    f"the centers {due}, in any order, from γ = {answer.gamma:.6g}",
                    f"Algorithms {'1 to 4 and 7' if case.algorithm == 'two' else '5, 6 and 8'}, "
                    "with the reference's choices where the paper leaves one",
                )

    @property
    def _paper_h(self) -> int:
        """Ties raise it, as line 6.6 as printed needs. Another tie-break (E10) can add one."""
        return self._order.h + 1

    def _why_not_active(self, centers: list[Any], t: int) -> str:
        for center in centers:
            if center not in self._items:
                return f"No update gave the id {center}. Ids must come back as they were sent."
            if (t_del := self._items[center].t_del) <= t:
                rule = "its delete request" if self._demands.deletes else "t_del (t_del ≤ t)"
                return (
                    f"Point {center} was deleted at time {t_del}. A point is gone from {rule} on."
                )
        return ""

    def _check_state(self, request: Request) -> None:
        if self._states is None:
            return
        try:
            reply = self._ask(request)
        except DeclinedError:
            self._states = None
            self.tally["state refused"] += 1
        else:
            self._states.check(reply, self._items, self._active, self._paper_h)
            self.tally["states"] += 1


def patience_until(deadline: float) -> float:
    """For one reply on a costly stream."""
    return min(max(LEAST_PATIENCE, deadline - time.monotonic()), MOST_PATIENCE)


def excuse(finding: Finding, deadline: float) -> Counter[str]:
    """A correct program may run out of time or memory on a costly stream. Empty if it did not."""
    late = "cut short" if time.monotonic() > deadline else "too slow"
    if finding.kind == "hang":
        return Counter([late, "stalls"])
    starved = finding.kind == "crash" and OUT_OF_MEMORY.search(f"{finding} {finding.stderr}")
    return Counter([late] if starved else [])


def run_case(
    candidate: Candidate,
    case: Case,
    demands: Demands,
    deadline: float = math.inf,
    *,
    answers: list[Answer] | None = None,
    patience: float | None = None,
) -> tuple[Finding | None, Counter[str]]:
    """The tally has "unsupported", "cut short" or "too slow" if the case was not run to its end.

    The program's answers are added to `answers`. With a `patience`, no slowness is excused.
    """
    judge = Judge(candidate, case, demands)
    judge.answers = [] if answers is None else answers
    if costly := patience is None and bool(case.traits & COSTLY) and not case.own:
        patience = patience_until(deadline)
    try:
        if not judge.start(patience or math.inf):
            raise DeclinedError
        for step in case.steps:
            if time.monotonic() > deadline:
                return None, judge.tally + Counter(["cut short"])
            judge.take(step)
    except DeclinedError:
        return None, Counter(["unsupported"])
    except Finding as finding:
        if finding.kind in ("crash", "hang", "flood", "protocol"):
            candidate.close()  # its next line could be the reply to anything
        if costly and (excused := excuse(finding, deadline)):
            return None, judge.tally + excused
        return finding, judge.tally
    return None, judge.tally
