"""The `state` level: the lemmas, on the reply to {"op":"state"}."""

from collections.abc import Mapping
from typing import Any

from kcenter_invariants import InvariantViolation, six_checks, two_checks
from kcenter_invariants.views import SixView, TwoView
from kcenter_lifetimes.errors import show
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_reference.item import Item


def _malformed(problem: str) -> Finding:
    return Finding("protocol", f"the state reply is malformed: {problem}")


class StateJudge:
    def __init__(self, case: Case) -> None:
        self._case, metric = case, space_of(case.metric).distance
        self._d = lambda p, q: metric(p.x, q.x)
        self._vanishing: dict[float, set[Item]] = {}

    def _check_algorithm(self, entry: dict[str, Any]) -> None:
        seems = "six" if "attractors" in entry else "two"
        if ("attractors" in entry) != ("clusters" in entry) and seems != self._case.algorithm:
            finding = _malformed(f"it has the sets of algorithm {seems}")
            finding.mistake = f"The check was for the other algorithm: try --algorithm {seems}."
            raise finding

    def check(
        self, reply: dict[str, Any], items: Mapping[int, Item], active: Mapping[Item, None], h: int
    ) -> None:
        entries, guesses = reply.get("guesses"), self._case.guesses
        if not isinstance(entries, list) or len(entries) != len(guesses):
            raise _malformed(f'"guesses" must list {len(guesses)} objects, one for each guess')
        try:
            for gamma, entry in zip(guesses, entries, strict=True):
                if not isinstance(entry, dict):
                    raise _malformed(f"{show(entry)} is not an object")
                self._check_algorithm(entry)
                if self._case.algorithm == "two":
                    sets = _two_view(gamma, entry, items)
                    two_checks.check_next_state(
                        sets, active, self._case.k, self._d, self._vanishing
                    )
                else:
                    view = _six_view(gamma, entry, items)
                    six_checks.check_six_state(view, active, self._case.k, self._d, h)
            if "queue" in reply:
                two_checks.check_queue(_pick(reply["queue"], "queue", items), active)
        except InvariantViolation as v:
            where = "" if v.guess is None else f"for γ = {v.guess:.6g}, "
            ids = ", ".join(str(p.seq) for p in v.points[:8])
            found = Finding("state", f"{where}{v.problem} (ids {ids})", f"{v.lemma} holds", v.lemma)
            found.reply = "" if v.guess is None else repr(entries[guesses.index(v.guess)])
            raise found from None


def _list(value: Any, name: str) -> list[Any]:
    if not isinstance(value, list):
        raise _malformed(f'"{name}" must be a list, not {show(value)}')
    return value


def _pick(ids: Any, name: str, items: Mapping[int, Item]) -> list[Item]:
    for label in _list(ids, name):
        if type(label) not in (int, float) or label not in items:
            raise _malformed(f'"{name}" has {show(label)}, which is the id of no point')
    return [items[label] for label in ids]


def _two_view(gamma: float, entry: dict[str, Any], items: Mapping[int, Item]) -> TwoView:
    centers, unclustered = (_pick(entry.get(n), n, items) for n in ("centers", "unclustered"))
    clusters = [_pick(ids, "clusters", items) for ids in _list(entry.get("clusters"), "clusters")]
    counters = None
    if "counters" in entry:
        counters = [tuple(_list(pair, "counters")) for pair in _list(entry["counters"], "counters")]
    return TwoView(gamma, centers, clusters, unclustered, counters, entry.get("ell"))


def _six_view(gamma: float, entry: dict[str, Any], items: Mapping[int, Item]) -> SixView:
    A, rep, R = (_pick(entry.get(n), n, items) for n in ("attractors", "rep", "representatives"))
    if len(A) != len(rep):
        raise _malformed('"rep" must have one id for each attractor')
    return SixView(gamma, A, dict(zip(A, rep, strict=True)), R)
