"""The states of one guess of the (2+ε) algorithm, with points numbered in order of deletion."""

from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn

from kcenter_invariants import InvariantViolation
from kcenter_invariants.two_audit import History, TwoAuditor
from kcenter_invariants.two_checks import persistent_points
from kcenter_invariants.views import view_two
from kcenter_reference import two
from kcenter_reference.item import Item
from kcenter_reference.observer import Observer
from kcenter_reference.two_state import Cluster, Queue, TwoGuess, TwoState
from proofs_notes.closure.frozen import freeze, thaw
from proofs_notes.closure.opaque import GAMMA, Seq, Time, World, new_point, old_point
from proofs_notes.closure.scope import MANY, Call, Scope, renamed_deletions


class State(NamedTuple):
    deletions: tuple[int, ...]
    frozen: bytes
    charges: tuple[int, ...]
    """What Lemma 3.7 has charged to each point."""


def _deletion_order(p: Item) -> tuple[float, int]:
    """Apart from the reference's `expiry`, which is under test."""
    return p.t_del, p.seq


class _Handles(dict[Item, Cluster]):
    """`home`, for look-ups only. Its order is then no part of the state."""

    def _refuse(self) -> NoReturn:
        raise TypeError("it goes through `home` in order")

    __iter__ = __reversed__ = keys = values = items = popitem = _refuse

    def __reduce__(self) -> Any:
        return _Handles, (sorted(super().items(), key=lambda item: _deletion_order(item[0])),)


class _Auditor(TwoAuditor):
    def suspect_the_metric(self, violation: InvariantViolation) -> None:
        """Every graph is a metric."""


class TwoSystem:
    algorithms = (1, 2, 3, 4, 7)

    def __init__(self, scope: Scope, with_charges: bool = False) -> None:
        """With the charges there are far more states, and Lemma 3.7 is shown too."""
        self.scope, self._with_charges = scope, with_charges

    def __str__(self) -> str:
        return f"two, {self.scope}" + (", with Lemma 3.7" * self._with_charges)

    def start(self) -> State:
        nobody = Observer()
        g = TwoGuess(GAMMA, nobody, home=_Handles())
        S = TwoState(self.scope.k, World([]).d, [g], Queue(nobody), nobody, reclustering=True)
        return State((), freeze(S, []), ())

    def calls(self, state: State) -> Iterator[Call]:
        return self.scope.calls(state.deletions)

    def step(self, state: State, call: Call, world: World) -> State:
        points = [old_point(t, Seq(world, i, group=t)) for i, t in enumerate(state.deletions)]
        auditor = _Auditor(self.scope.k, 1, world.d_for_checkers)
        S = thaw(state.frozen, points, world.d, auditor)
        (g,) = S.Gamma
        before = view_two(g)
        for i, members in enumerate([*before.clusters, before.unclustered]):  # by Lemma 3.2
            for j, center in enumerate(before.centers[: i + 1]):
                for x in members:
                    world.assume(x, center, near=i == j)
        history = History(
            set(points) - persistent_points(before), dict(zip(points, state.charges, strict=True))
        )
        auditor.guesses, auditor.Q, auditor.history = [g], S.Q, {GAMMA: history}
        auditor.active, auditor.arrivals = dict.fromkeys(points), MANY

        now: Any = Time(call.t)
        p = None if call.t_del is None else new_point(now, call.t_del, Seq(world, len(points)))
        two.update(S, p, now)
        if two.query(S) != (None if g.U else (GAMMA, g.C)):
            raise InvariantViolation("Algorithm 7", "the answer is not C, or U is not empty")

        active = sorted(auditor.active, key=_deletion_order)
        charges = tuple(history.charges.get(x, 0) * self._with_charges for x in active)
        return State(renamed_deletions(active), freeze(S, active), charges)
