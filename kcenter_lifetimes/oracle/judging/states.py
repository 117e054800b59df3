"""The `state` level: the lemmas, on the reply to {"op":"state"}."""

from collections.abc import Mapping
from typing import Any

from kcenter_invariants import InvariantViolation, six_checks, two_checks
from kcenter_invariants.views import SixView, TwoView
from kcenter_lifetimes.errors import show
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_reference.item import Item

MISTAKES = {
    "Lemma 3.2": "A point joins the first cluster within 2γ, not the nearest. When a center is "
    "deleted and U is not empty, a point of U must be promoted (lines 3.18 to 3.24).",
    "Lemma 3.4": "A new center taken from U or U' must be the last of them to be deleted.",
    "Equation 2": "Reclustering must run after every Insert and Delete, from the least index, and "
    "must order equal deletion times by arrival (E2).",
    "Section 3, centers": "A distance of exactly 2γ is within reach; ℓ is the number of centers "
    "(E3); and a center belongs to its own cluster (E4).",
    "Section 3, partition": "A point was lost in a move, or did not leave at t_del.",
    "Section 3, counters": "|P| and |V| change on every move, with ties ordered by arrival (E2).",
    "Lemma 4.1": "A representative must stay in R when its attractor leaves, and Cleanup drops "
    "only what expires strictly before t_min.",
    "Lemma 4.4": "Cleanup, or the removal of a replaced representative, is missing.",
    "Section 4, attractors": "Cleanup keeps k+1 attractors, and expired ones must go first.",
    "Section 4, representatives": "See lines 5.2, 5.10 to 5.15 and 6.6.",
}


def _malformed(problem: str) -> Finding:
    return Finding("protocol", f"the state reply is malformed: {problem}")


class StateJudge:
    def __init__(self, case: Case) -> None:
        self._case, metric = case, space_of(case.metric).distance
        self._d = lambda p, q: metric(p.x, q.x)
        self._vanishing: dict[float, set[Item]] = {}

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
                if self._case.algorithm == "two":
                    sets = _two_view(gamma, entry, items)
                    two_checks.check_next_state(
                        sets, active, self._case.k, self._d, self._vanishing
                    )
                else:
                    # Another tie-break in line 6.2 can keep one point more (E10), hence h + 1.
                    view = _six_view(gamma, entry, items)
                    six_checks.check_six_state(view, active, self._case.k, self._d, h + 1)
            if "queue" in reply:
                two_checks.check_queue(_pick(reply["queue"], "queue", items), active)
        except InvariantViolation as v:
            where = "" if v.guess is None else f"for γ = {v.guess:.6g}, "
            ids = ", ".join(str(p.seq) for p in v.points[:8])
            found = Finding("state", f"{where}{v.problem} (ids {ids})", f"{v.lemma} holds", v.lemma)
            found.mistake = MISTAKES.get(v.lemma, "")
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
