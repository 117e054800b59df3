"""Debug mode for the (2+ε) algorithm: every lemma and bound, after every step."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from kcenter_invariants import bounds, two_checks
from kcenter_invariants.audit import Auditor
from kcenter_invariants.counts import Tally, total
from kcenter_invariants.views import view_two
from kcenter_invariants.violation import InvariantViolation
from kcenter_reference.item import Distance, Item
from kcenter_reference.two_state import Queue, TwoGuess

STEP_PROCEDURES = ("insert", "delete", "reclustering")


@dataclass
class History:
    """What the lemmas need to remember about one guess."""

    vanishing: set[Item] = field(default_factory=set)
    charges: dict[Item, int] = field(default_factory=dict)
    reclustered: list[Item] = field(default_factory=list)
    spent: dict[str, Tally] = field(default_factory=dict)
    """What each procedure had cost when this history began. The bounds count from there."""


def stored_points(guesses: Iterable[TwoGuess], Q: Queue) -> int:
    return len(Q) + sum(len(g.C) + len(g.U) + sum(map(len, g.D)) for g in guesses)


class TwoAuditor(Auditor[TwoGuess]):
    """Set `guesses` and `Q` to the structures to watch before the first update."""

    def __init__(self, k: int, eps: float, d: Distance, *, reclustering: bool = True) -> None:
        super().__init__(k, eps, d, factor=2)
        self.reclustering = reclustering
        self.Q = Queue(self)
        self.history: dict[float, History] = {}
        self._arriving: Item | None = None
        self._withdrawn: Item | None = None
        self._now = -math.inf
        self._query_operations = 0

    def resume(self, active: Iterable[Item], arrivals: int) -> None:
        """Start from a restored state. Charges and costs count from here."""
        self.active = dict.fromkeys(active)
        self.arrivals = self.peak = arrivals  # the true peak is not stored, and is no larger
        self.step = 2 * arrivals - len(self.active)
        self._query_operations = self._all_queries()
        for g in self.guesses:
            self._begin_history(g.gamma)
            self._check_step(g.gamma)

    def _history(self, gamma: float) -> History:
        return self.history.setdefault(gamma, History())

    def _begin_history(self, gamma: float) -> History:
        spent = {name: total([self.cells[name, gamma]]) for name in STEP_PROCEDURES}
        self.history[gamma] = History(spent=spent)
        return self.history[gamma]

    def copying(self, source: float, gamma: float) -> None:
        super().copying(source, gamma)
        past, new = self._history(source), self._begin_history(gamma)
        new.vanishing, new.charges = set(past.vanishing), dict(past.charges)

    def trimmed(self) -> None:
        super().trimmed()
        self.history = {g.gamma: self._history(g.gamma) for g in self.guesses}

    def update_begins(self, p: Item | None, t: float) -> None:
        self._arriving, self._withdrawn, self._now = p, None, t

    def dequeued(self, q: Item) -> None:
        self.step += 1
        with self.blame():
            if q not in self.active or q.t_del > self._now:
                raise InvariantViolation("Section 3, queue", "a point left Q too early", None, (q,))
        del self.active[q]

    def withdrawn(self, p: Item) -> None:
        """The lemmas on cost need points to leave in order, so they start afresh after this."""
        self.step += 1
        self._withdrawn = p
        del self.active[p]

    def center_expires(self, gamma: float, i: int, ell: int) -> None:
        if self._withdrawn:
            return
        with self.blame():
            view = view_two(self.guess(gamma))
            two_checks.check_lemma_3_7(view, i, self.k, self._history(gamma).charges)

    def reassigning(self, gamma: float, x: Item) -> None:
        if self._withdrawn:
            return
        with self.blame():
            two_checks.check_moves_persistent(gamma, x, self._history(gamma).vanishing)

    def reclustering_from(self, gamma: float, i: int, points: Iterable[Item]) -> None:
        self._history(gamma).reclustered = list(points)

    def _admit_arrival(self) -> None:
        if self._arriving is not None:
            self.admit(self._arriving)
            self._arriving = None

    def inserted(self, gamma: float, p: Item) -> None:
        self._admit_arrival()
        self._check_step(gamma)

    def deleted(self, gamma: float, p: Item) -> None:
        self._history(gamma).charges.pop(p, None)
        if self._withdrawn:
            self._begin_history(gamma)
        self._check_step(gamma)

    def _check_step(self, gamma: float) -> None:
        view, past = view_two(self.guess(gamma)), self._history(gamma)
        with self.blame():
            two_checks.check_two_state(
                view, self.active, self.k, self.d, balanced=self.reclustering
            )
            if past.reclustered:
                two_checks.check_lemma_d_1(view, past.reclustered)
            two_checks.check_lemma_3_4(view, past.vanishing)
            self._check_guess_costs(gamma)
        past.vanishing = self.active.keys() - two_checks.persistent_points(view)
        past.reclustered = []

    def _cost(self, gamma: float, *procedures: str) -> Tally:
        spent = self._history(gamma).spent
        before = total(spent[name] for name in procedures if name in spent)
        after = total(self.cells[name, gamma] for name in procedures)
        after.add(before, -1)
        return after

    def _check_guess_costs(self, gamma: float) -> None:
        n, k = self.arrivals, self.k
        cost, limit = self._cost(gamma, "insert").operations, bounds.insert_operations(n, k)
        bounds.enforce("Proposition 3.6", "operations of Insert", cost, limit, gamma)
        if not self.reclustering:
            return  # Remark 3.1: the other bounds need Reclustering
        cost = self._cost(gamma, "reclustering").operations
        limit = bounds.reclustering_operations(n, k)
        bounds.enforce("Proposition 3.5", "operations of Reclustering", cost, limit, gamma)
        cost, limit = self._cost(gamma, "delete").operations, bounds.delete_operations(n, k)
        bounds.enforce("Proposition 3.8", "operations of Delete", cost, limit, gamma)
        cost = self._cost(gamma, *STEP_PROCEDURES).distance_calls
        limit = bounds.two_guess_distance_calls(n, k)
        bounds.enforce("Theorem 3.9", "distance calls of one guess", cost, limit, gamma)

    def update_ends(self) -> None:
        self._admit_arrival()
        active = {x: None for x in self.active if x.t_del > self._now}
        count = len(self.guesses)
        with self.blame():
            two_checks.check_queue(self.Q.heap, active)
            for g in self.guesses:  # catches a guess that the update passed over
                two_checks.check_partition(view_two(g), active)
            stored = stored_points(self.guesses, self.Q)
            limit = bounds.two_stored_points(self.k, count, len(active))
            bounds.enforce("Theorem 3.11", "stored points", stored, limit)
            if self.reclustering:
                shared = self.cells["update", None]
                cost = shared.operations
                cost += sum(self._cost(g.gamma, *STEP_PROCEDURES).operations for g in self.guesses)
                limit = bounds.two_update_operations(
                    self.arrivals, self.k, count, self.peak, calls=shared.scans
                )
                bounds.enforce("Theorem 3.9", "operations of Update", cost, limit)

    def _all_queries(self) -> int:
        return sum(tally.operations for (name, _), tally in self.cells.items() if name == "query")

    def query_ends(self, t: float) -> None:
        before, self._query_operations = self._query_operations, self._all_queries()
        limit = bounds.two_query_operations(self.k, len(self.guesses))
        with self.blame():
            active = {x for x in self.active if x.t_del > t}
            two_checks.check_queue(self.Q.heap, active)
            cost = self._query_operations - before
            bounds.enforce("Theorem 3.10", "operations of one Query", cost, limit)
