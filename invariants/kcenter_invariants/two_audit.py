"""Debug mode for the (2+ε) algorithm: every lemma and bound, after every step."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from kcenter_invariants import bounds, two_checks
from kcenter_invariants.audit import Auditor
from kcenter_invariants.counts import total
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
        self._now = 0.0
        self._query_operations = 0

    def resume(self, active: Iterable[Item], arrivals: int) -> None:
        """Start from a restored state. Lemma 3.7's charges count from here."""
        self.active = dict.fromkeys(active)
        self.arrivals = self.peak = arrivals  # the true peak is not stored, and is no larger
        self.step = 2 * arrivals - len(self.active)
        self._query_operations = self._all_queries()
        for g in self.guesses:
            self._check_step(g.gamma)

    def _history(self, gamma: float) -> History:
        return self.history.setdefault(gamma, History())

    def copied(self, source: float, gamma: float, size: int) -> None:
        super().copied(source, gamma, size)
        past = self._history(source)
        self.history[gamma] = History(set(past.vanishing), dict(past.charges))

    def update_begins(self, p: Item | None, t: float) -> None:
        self._arriving, self._now = p, t

    def dequeued(self, q: Item) -> None:
        self.step += 1
        with self.blame():
            if q not in self.active or q.t_del > self._now:
                raise InvariantViolation("Section 3, queue", "a point left Q too early", None, (q,))
        del self.active[q]

    def center_expires(self, gamma: float, i: int, ell: int) -> None:
        with self.blame():
            view = view_two(self.guess(gamma))
            two_checks.check_lemma_3_7(view, i, self.k, self._history(gamma).charges)

    def reassigning(self, gamma: float, x: Item) -> None:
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

    def _check_guess_costs(self, gamma: float) -> None:
        n, k = self.arrivals, self.k
        cost, limit = self.operations(gamma, "insert"), bounds.insert_operations(n, k)
        bounds.enforce("Proposition 3.6", "operations of Insert", cost, limit, gamma)
        if not self.reclustering:
            return  # Remark 3.1: the other bounds need Reclustering
        cost, limit = self.operations(gamma, "reclustering"), bounds.reclustering_operations(n, k)
        bounds.enforce("Proposition 3.5", "operations of Reclustering", cost, limit, gamma)
        cost, limit = self.operations(gamma, "delete"), bounds.delete_operations(n, k)
        bounds.enforce("Proposition 3.8", "operations of Delete", cost, limit, gamma)
        cost = sum(self.cells[name, gamma].distance_calls for name in STEP_PROCEDURES)
        limit = bounds.two_guess_distance_calls(n, k)
        bounds.enforce("Theorem 3.9", "distance calls of one guess", cost, limit, gamma)

    def update_ends(self) -> None:
        self._admit_arrival()
        active = {x: None for x in self.active if x.t_del > self._now}
        count = len(self.guesses)
        with self.blame():
            two_checks.check_queue((x for _, x in self.Q.heap), active)
            for g in self.guesses:  # catches a guess that the update passed over
                two_checks.check_partition(view_two(g), active)
            stored = stored_points(self.guesses, self.Q)
            limit = bounds.two_stored_points(self.k, count, len(active))
            bounds.enforce("Theorem 3.11", "stored points", stored, limit)
            if self.reclustering:
                shared = self.cells["update", None]
                cost = shared.operations
                cost += sum(self.operations(g.gamma, *STEP_PROCEDURES) for g in self.guesses)
                limit = bounds.two_update_operations(
                    self.arrivals, self.k, count, self.peak, calls=shared.scans
                )
                bounds.enforce("Theorem 3.9", "operations of Update", cost, limit)

    def _all_queries(self) -> int:
        return total(self.cells["query", g.gamma] for g in self.guesses).operations

    def query_ends(self, t: float) -> None:
        before, self._query_operations = self._query_operations, self._all_queries()
        limit = bounds.two_query_operations(self.k, len(self.guesses))
        with self.blame():
            active = {x for x in self.active if x.t_del > t}
            two_checks.check_queue((x for _, x in self.Q.heap), active)
            cost = self._query_operations - before
            bounds.enforce("Theorem 3.10", "operations of one Query", cost, limit)
