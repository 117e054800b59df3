"""Checking that what the real (6+ε) code does is a step of the model."""

from collections.abc import Callable, Mapping, Sequence

from kcenter_invariants import InvariantViolation
from kcenter_invariants.views import SixView
from kcenter_reference.item import Item
from proofs_notes.induction import six_model
from proofs_notes.induction.logic import Concrete
from proofs_notes.induction.obligation import World

NOBODY = Item(None, 0, 0, -1000)


class Tie:
    """One transition. `psi` has the points that were active before it."""

    def __init__(
        self,
        k: int,
        points: Sequence[Item],
        near: Callable[[Item, Item], bool],
        before: SixView,
        psi: Mapping[Item, Item],
    ) -> None:
        self._world = World(Concrete(points), k, near, lambda p: p.t_del)
        self._psi, self._rep = psi, before.rep
        self._before = self._state(before, psi, before.rep, now=0)

    @staticmethod
    def _state(
        view: SixView, psi: Mapping[Item, Item], rep: Mapping[Item, Item], now: float
    ) -> six_model.State:
        arrived = {*psi, *psi.values()}
        return six_model.State(
            arrived=lambda x: x in arrived,
            active=lambda x: x in psi and x.t_del > now,
            A=lambda x: x in view.attractors,
            R=lambda x: x in view.representatives,
            rep=lambda x: view.rep.get(x) or rep.get(x, NOBODY),
            psi=lambda x: psi.get(x, NOBODY),
            size=len(view.attractors),
            first=min(view.attractors, key=lambda a: a.t_del, default=NOBODY),
        )

    def check_arrival(self, p: Item, after: SixView, taker: Item) -> None:
        w, s = self._world, self._before
        rep = {**self._rep, p: p} if taker is p else self._rep
        t = self._state(after, {**self._psi, p: taker}, rep, now=0)
        if taker is p:
            fits = any(six_model.attract(w, s, t, p, evicted) for evicted in [*self._rep, p])
        else:
            fits = any(step(w, s, t, p, taker) for step in (six_model.represent, six_model.discard))
        if not fits:
            raise InvariantViolation("The model", "no step fits this arrival")

    def check_query(self, now: float, after: SixView, chosen: list[Item], answered: bool) -> None:
        w, t = self._world, self._state(after, self._psi, self._rep, now)
        result = six_model.answer if answered else six_model.refusal
        size_fits = len(chosen) <= w.k if answered else len(set(chosen)) == w.k + 1
        if not six_model.expire(w, self._before, t, now):
            raise InvariantViolation("The model", "no step fits this expiry")
        if not (size_fits and result(w, t, lambda x: x in chosen)):
            raise InvariantViolation("The model", "this is not the result of a query")
