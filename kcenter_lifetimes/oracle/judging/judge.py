"""Running one case on a candidate, and judging each reply."""

import json
import math
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from kcenter_invariants import bounds
from kcenter_invariants.ordering import OrderMeter
from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.exact import UndecidedError
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step, request_for, time_of
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.guarantee import check_guarantee
from kcenter_lifetimes.oracle.judging.states import StateJudge
from kcenter_lifetimes.oracle.talking.candidates import Candidate
from kcenter_lifetimes.oracle.talking.server import construct
from kcenter_lifetimes.point import Point
from kcenter_reference.item import Item

LEVELS = ("guarantee", "exact", "state", "cost")
STATE_AFTER_UPDATES = 40
"""Past this many arrivals, the state is asked for after queries only."""


@dataclass(frozen=True)
class Demands:
    """The levels to judge. Each includes `guarantee`, and none includes another."""

    levels: tuple[str, ...] = ("guarantee",)
    ratio: float | None = None

    @classmethod
    def of(cls, level: str | Iterable[str], ratio: float | None) -> "Demands":
        names = level.split(",") if isinstance(level, str) else list(level)
        if not names or not set(names) <= {*LEVELS, "all"}:
            raise InputError(f"level must be {', '.join(LEVELS)} or all, not {show(level)}")
        if ratio is not None and not 1 <= ratio < math.inf:
            raise InputError(f"the ratio must be at least 1, not {ratio}")
        return cls(tuple(name for name in LEVELS if name in names or "all" in names), ratio)

    def ratio_for(self, case: Case) -> float:
        return self.ratio or case.settings.factor + case.eps


class Judge:
    """Follows one stream. `tally` counts what was judged: points, queries, states and so on."""

    def __init__(self, candidate: Candidate, case: Case, demands: Demands) -> None:
        self._candidate, self._case, self._demands = candidate, case, demands
        self.tally: Counter[str] = Counter()
        self._items: dict[int, Item] = {}
        self._active: dict[Item, None] = {}
        self._order = OrderMeter()
        self._budget = 0
        self._position = -1
        self._reply: dict[str, Any] | None = None
        self._states = StateJudge(case) if "state" in demands.levels else None
        self._reference = None
        if "exact" in demands.levels:
            self._reference = construct(ALGORITHMS[case.algorithm], case.settings)

    def start(self) -> bool:
        """False if the candidate does not support this case."""
        try:
            return self._ask(self._case.init_request(), "ok", optional=True) is not None
        except Finding as finding:
            raise self._located(finding) from None

    def take(self, step: Step) -> None:
        self._position += 1
        now = time_of(step)
        self._active = {x: None for x in self._active if x.t_del > now}
        try:
            if isinstance(step, Query):
                self._query(step)
            else:
                self._update(step)
            if "cost" in self._demands.levels:
                self._check_cost(step)
            if isinstance(step, Query) or len(self._items) <= STATE_AFTER_UPDATES:
                self._check_state()
        except Finding as finding:
            raise self._located(finding) from None

    def _located(self, finding: Finding) -> Finding:
        reply = finding.reply or (json.dumps(self._reply, default=repr) if self._reply else "")
        stderr = self._candidate.stderr_tail()
        return replace(finding, step=self._position, reply=reply[:400], stderr=stderr)

    def _ask(self, request: dict[str, Any], field: str, optional: bool = False) -> Any:
        self._reply = None
        self._reply = reply = self._candidate.ask(request)
        if optional and reply.get("error") == "unsupported":
            return None
        if reply.get("error") or field not in reply or (field == "ok" and reply["ok"] is not True):
            due = '{"ok":true}' if field == "ok" else f'an object with "{field}"'
            raise Finding("protocol", f"its reply does not answer {request['op']}", due)
        return reply

    def _update(self, point: Point) -> None:
        item = self._items[point.id] = Item(point.location, point.t_arr, point.t_del, point.id)
        self._active[item] = None
        self._order.add(point.t_del)
        self._ask(request_for(point), "ok")
        if self._reference:
            self._reference.update(point)
        self.tally["points"] += 1

    def _query(self, query: Query) -> None:
        case, centers = self._case, self._ask(request_for(query), "centers")["centers"]
        if not isinstance(centers, list) or any(type(c) not in (int, float) for c in centers):
            raise Finding("protocol", '"centers" is not a list of ids', "a list of whole numbers")
        active = {x.seq: x.x for x in self._active}
        try:
            check_guarantee(centers, active, case.k, case.metric, self._demands.ratio_for(case))
        except UndecidedError:
            self.tally["undecided"] += 1
        except Finding as finding:
            finding.mistake = self._expiry_mistake(centers, query.t) or finding.mistake
            raise
        self.tally["queries"] += 1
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

    def _expiry_mistake(self, centers: list[Any], t: int) -> str:
        for center in centers:
            if center not in self._items:
                return "Centers are named by the ids that updates gave, not by positions."
            if self._items[center].t_del <= t:
                return (
                    f"Point {center} was deleted at time {self._items[center].t_del}. A point is "
                    "gone from t_del on (t_del ≤ t), and a query must delete such points first."
                )
        return ""

    def _check_state(self) -> None:
        if self._states is None:
            return
        reply = self._ask({"op": "state"}, "guesses", optional=True)
        if reply is None:
            self._states = None
            self.tally["state refused"] += 1
            return
        self._states.check(reply, self._items, self._active, self._order.h)
        self.tally["states"] += 1

    def _check_cost(self, step: Step) -> None:
        case, query = self._case, isinstance(step, Query)
        if case.algorithm == "two":
            each = 0 if query else bounds.two_guess_distance_calls(1, case.k)
        elif query:
            each = bounds.six_query_distance_calls(case.k, self._order.h + 1, len(self._active))
        else:
            each = bounds.six_update_distance_calls(case.k)
        self._budget += each * len(case.guesses)
        calls = (self._reply or {}).get("distance_calls")
        if calls is None:
            return
        if type(calls) not in (int, float) or not calls >= 0:
            raise Finding("protocol", '"distance_calls" is not a count', "a whole number")
        self.tally["counts"] += calls > 0
        if calls > self._budget:
            two = case.algorithm == "two"
            raise Finding(
                "cost",
                f"it has made {calls:,} distance calls",
                f"at most {self._budget:,}, for {len(self._items)} points, k = {case.k} and "
                f"{len(case.guesses)} guesses",
                "Theorem 3.9, Remark 3.1 and erratum E2" if two else "Theorems 4.5 and 4.6",
                "Points move again and again. Reclustering must run, new centers must be the last "
                "to be deleted, and equal deletion times must be ordered by arrival."
                if two
                else "A or R grows past its bound, or distances are computed more than once.",
            )


def run_case(
    candidate: Candidate, case: Case, demands: Demands, deadline: float = math.inf
) -> tuple[Finding | None, Counter[str]]:
    """The tally has "unsupported" or "cut short" if the case was not run to its end."""
    judge = Judge(candidate, case, demands)
    try:
        if not judge.start():
            return None, Counter(["unsupported"])
        for step in case.steps:
            if time.monotonic() > deadline:
                return None, judge.tally + Counter(["cut short"])
            judge.take(step)
    except Finding as finding:
        if finding.kind in ("crash", "hang", "flood", "protocol"):
            candidate.close()  # its next line could be the reply to anything
        return finding, judge.tally
    return None, judge.tally
