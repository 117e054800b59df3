"""The states of one guess of the (6+ε) algorithm, with the points that it has forgotten."""

from collections.abc import Collection, Iterator
from itertools import combinations
from typing import Any, NamedTuple

from kcenter_invariants import InvariantViolation
from kcenter_invariants.geometry import check_active, check_separated
from kcenter_invariants.ordering import OrderMeter
from kcenter_invariants.six_audit import History, SixAuditor
from kcenter_invariants.views import SixView, view_six
from kcenter_reference import six
from kcenter_reference.item import Item
from kcenter_reference.observer import Observer
from kcenter_reference.six_state import SixGuess, SixState
from proofs_notes.closure.frozen import freeze, thaw
from proofs_notes.closure.opaque import GAMMA, Seq, Time, World, new_point, old_point
from proofs_notes.closure.scope import MANY, Call, Scope, renamed_deletions


class State(NamedTuple):
    """Stored points come first, in arrival order, and then the other active ones."""

    deletions: tuple[int, ...]
    frozen: bytes
    stored: int
    attractors: int
    attractor_of: tuple[int, ...]
    """ψ. Attractors that have expired are numbered -1, -2, ..."""


class _Auditor(SixAuditor):
    def suspect_the_metric(self, violation: InvariantViolation) -> None:
        """Every graph is a metric."""


def _renamed(S: SixState, view: SixView, attractor_of: dict[Item, Item]) -> State:
    stored = sorted({*view.attractors, *view.representatives}, key=lambda p: p.seq)
    name = {p: i for i, p in enumerate(stored)}
    for p in stored:
        if attractor_of[p] not in attractor_of:
            name.setdefault(attractor_of[p], min([0, *name.values()]) - 1)
    rest = [p for p in attractor_of if p not in name]
    rest.sort(key=lambda p: (p.t_del, name.get(attractor_of[p], MANY)))
    name |= {p: i for i, p in enumerate(rest, len(stored))}
    for p in rest:
        name.setdefault(attractor_of[p], min([0, *name.values()]) - 1)
    psi = tuple(name[attractor_of[p]] for p in stored + rest)
    deletions = renamed_deletions(stored + rest)
    return State(deletions, freeze(S, stored), len(stored), len(view.attractors), psi)


def _check_arrival(living: dict[Item, Item], p: Item, after: SixView, k: int, world: World) -> None:
    """A and rep change as Algorithms 5 and 6 say, under any choice in lines 5.12 and 6.2.

    `living` is rep on the attractors that outlast p's arrival. Each of them is compared with p
    here, whether or not the code did so.
    """
    in_reach = [a for a in living if world.is_near(a, p)]
    if in_reach:
        allowed = [living | {a: p} for a in in_reach if living[a].t_del < p.t_del] or [living]
    else:
        allowed = [grown := living | {p: p}]
        if len(grown) > k + 1:
            t_min = min(a.t_del for a in grown)
            doomed = [a for a in grown if a.t_del == t_min]
            allowed = [{a: r for a, r in grown.items() if a is not gone} for gone in doomed]
    if after.rep not in allowed:
        raise InvariantViolation("Algorithm 5", "A and rep are not as this arrival leaves them")


def _check_answer(centers: list[Item], view: SixView, k: int, world: World) -> None:
    check_active("Algorithm 8", "the answer", centers, view.representatives, GAMMA)
    if max(len(centers), len(view.attractors)) > k:
        raise InvariantViolation("Algorithm 8", "an answer with over k centers or attractors")
    if not all(any(world.is_near(r, c) for c in centers) for r in view.representatives):
        raise InvariantViolation("Algorithm 8", "the centers do not cover R within 2γ")


def _check_refusal(witness: list[Item], active: Collection[Item], k: int, world: World) -> None:
    check_active("Algorithm 8", "the witness", witness, active, GAMMA)
    check_separated("Algorithm 8", "witnesses", witness, GAMMA, world.d)
    if len(witness) != k + 1:
        raise InvariantViolation("Algorithm 8", "no answer, and no k+1 witnesses")


class SixSystem:
    algorithms = (5, 6, 8)

    def __init__(self, scope: Scope, one_more: bool = False) -> None:
        """`one_more` lets a point arrive beyond m while there are k+1 attractors."""
        self.scope, self._one_more = scope, one_more

    def __str__(self) -> str:
        return f"six, {self.scope}" + (", and one more to a full A" * self._one_more)

    def start(self) -> State:
        nobody = Observer()
        S = SixState(self.scope.k, World([]).d, [SixGuess(GAMMA, nobody)], nobody)
        return State((), freeze(S, []), 0, 0, ())

    def calls(self, state: State) -> Iterator[Call]:
        extra = self._one_more and state.attractors > self.scope.k
        return self.scope._replace(m=self.scope.m + extra).calls(state.deletions)

    def step(self, state: State, call: Call, world: World) -> State:
        k = self.scope.k
        points = [old_point(t_del, Seq(world, i)) for i, t_del in enumerate(state.deletions)]
        gone = {i: old_point(0, Seq(world, i)) for i in state.attractor_of if i < 0}
        psi = {p: gone.get(i) or points[i] for p, i in zip(points, state.attractor_of, strict=True)}
        auditor = _Auditor(k, 1, world.d_for_checkers)
        S = thaw(state.frozen, points[: state.stored], world.d, auditor)
        (g,) = S.Gamma
        for p, a in psi.items():
            world.assume(p, a, near=True)
        for a, b in combinations(g.A, 2):
            world.assume(a, b, near=False)
        history = History(psi, len(g.A) + len(g.R))
        auditor.guesses, auditor.history = [g], {GAMMA: history}
        auditor.active, auditor.peak = dict.fromkeys(points), len(points)
        auditor.order = OrderMeter(h=MANY, count_ties=False)

        now: Any = Time(call.t)
        living = {a: r for a, r in g.rep.items() if a.t_del > now}
        if call.t_del is not None:
            p = new_point(now, call.t_del, Seq(world, len(points)))
            six.update(S, p)
            _check_arrival(living, p, view_six(g), k, world)
        else:
            found = six.query(S, now)
            auditor.query_ends(now)
            if g.rep != living:
                raise InvariantViolation("Algorithm 8", "a query changed a living attractor")
            if found is None:
                _check_refusal(auditor.witness, auditor.active, k, world)
            else:
                _check_answer(found[1], view_six(g), k, world)
        return _renamed(S, view_six(g), history.attractor_of)
