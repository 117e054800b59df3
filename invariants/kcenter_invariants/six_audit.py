"""Debug mode for the (6+ε) algorithm: every lemma and bound, after every step."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from kcenter_invariants import bounds, six_checks
from kcenter_invariants.audit import Auditor
from kcenter_invariants.counts import Tally, total
from kcenter_invariants.ordering import OrderMeter
from kcenter_invariants.views import SixView, view_six
from kcenter_invariants.violation import InvariantViolation
from kcenter_reference.item import Distance, Item
from kcenter_reference.six_state import SixGuess


@dataclass
class History:
    """What the lemmas need to remember about one guess."""

    attractor_of: dict[Item, Item] = field(default_factory=dict)
    size: int = 0
    """|A| + |R| when the last call ended, which is what the next call has to scan."""
    spent: Tally = field(default_factory=Tally)


def stored_points(guesses: Iterable[SixGuess]) -> int:
    return sum(len(g.A) + len(g.R) for g in guesses)


class SixAuditor(Auditor[SixGuess]):
    """Set `guesses` to the structures to watch before the first update."""

    def __init__(self, k: int, eps: float, d: Distance) -> None:
        super().__init__(k, eps, d, factor=6)
        self.order = OrderMeter(count_ties=False)
        self.history: dict[float, History] = {}
        self._pending: set[float] = set()

    def resume(self, active: Iterable[Item], order: OrderMeter) -> None:
        """Start from a restored state. Who attracted whom is followed for new attractors only."""
        self.active = dict.fromkeys(active)
        self.order = order
        self.arrivals = order.arrivals
        self.peak = len(self.active)
        self.step = 2 * self.arrivals - len(self.active)
        for g in self.guesses:
            self._check_state(view_six(g))
            self._history(g.gamma).spent = self._spent(g.gamma)

    def _history(self, gamma: float) -> History:
        return self.history.setdefault(gamma, History())

    def copying(self, source: float, gamma: float) -> None:
        super().copying(source, gamma)
        past = self._history(source)
        self.history[gamma] = History(dict(past.attractor_of), past.size, self._spent(gamma))

    def trimmed(self) -> None:
        """A twin has the state of the guesses that it now stands for, but not their past."""
        super().trimmed()
        self.history = {g.gamma: self._history(g.gamma) for g in self.guesses}
        for past in self.history.values():
            past.attractor_of = {}

    def likely_middles(self, violation: InvariantViolation) -> list[Item]:
        if violation.guess is None or violation.guess not in self.history:
            return []
        attractor_of = self.history[violation.guess].attractor_of
        attractors = [attractor_of[x] for x in violation.points if x in attractor_of]
        return [*attractors, *self.guess(violation.guess).R]

    def _expire(self, t: float) -> None:
        self.order.forget(t)
        for x in [x for x in self.active if x.t_del <= t]:
            self.step += 1
            del self.active[x]
            for past in self.history.values():
                past.attractor_of.pop(x, None)

    def update_begins(self, p: Item | None, t: float) -> None:
        self._expire(t)
        if p is not None:
            self.admit(p)
            self.order.add(p.t_del)
        self._pending = {g.gamma for g in self.guesses}

    def inserted(self, gamma: float, p: Item) -> None:
        self._pending.discard(gamma)
        view, past = view_six(self.guess(gamma)), self._history(gamma)
        self._note_attractor(view, p, past.attractor_of)
        size = past.size
        self._check_state(view)
        calls = bounds.six_update_distance_calls(self.k)
        self._check_call("Theorem 4.5", gamma, bounds.six_update_operations(size), calls)

    def _note_attractor(self, view: SixView, p: Item, attractor_of: dict[Item, Item]) -> None:
        """ψ(p): the attractor that p represents, else the first in reach, else p itself."""
        takers = [a for a, r in view.rep.items() if r is p]
        takers = takers or [a for a in view.attractors if self.d(a, p) <= 2 * view.gamma] or [p]
        if takers[0] is p or takers[0] in attractor_of:
            attractor_of[p] = takers[0]

    def update_ends(self) -> None:
        with self.blame():
            if self._pending:
                problem = "the update passed over a guess"
                raise InvariantViolation("Algorithm 5", problem, min(self._pending))
            limit = bounds.six_stored_points(self.k, len(self.guesses), self.order.h, self.peak)
            bounds.enforce("Theorem 4.7", "stored points", stored_points(self.guesses), limit)

    def query_ends(self, t: float) -> None:
        self._expire(t)
        calls = bounds.six_query_distance_calls(self.k, self.order.h, len(self.active))
        for g in self.guesses:
            limit = bounds.six_query_operations(self.k, self._history(g.gamma).size)
            self._check_state(view_six(g))
            self._check_call("Theorem 4.6", g.gamma, limit, calls)

    def _check_state(self, view: SixView) -> None:
        past = self._history(view.gamma)
        with self.blame():
            six_checks.check_six_state(
                view, self.active, self.k, self.d, self.order.h, drops_ties=True
            )
            six_checks.check_shared_attractor(view, past.attractor_of, self.k, self.d)
        past.size = len(view.attractors) + len(view.representatives)

    def _spent(self, gamma: float) -> Tally:
        return total(self.cells[name, gamma] for name in ("update", "cleanup", "query"))

    def _check_call(self, lemma: str, gamma: float, operations: int, calls: int) -> None:
        past = self._history(gamma)
        before, past.spent = past.spent, self._spent(gamma)
        with self.blame():
            cost = past.spent.operations - before.operations
            bounds.enforce(lemma, "operations of one call", cost, operations, gamma)
            cost = past.spent.distance_calls - before.distance_calls
            bounds.enforce(lemma, "distance calls of one call", cost, calls, gamma)
