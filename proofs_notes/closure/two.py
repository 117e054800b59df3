"""The states of one guess of the (2+ε) algorithm, with points named by their deletion rank."""

from collections.abc import Iterable
from typing import NamedTuple

from kcenter_invariants import InvariantViolation
from kcenter_invariants.two_audit import History, TwoAuditor
from kcenter_invariants.two_checks import persistent_points
from kcenter_invariants.views import TwoView, view_two
from kcenter_lifetimes.engines.mirror import two_guess
from kcenter_reference import two
from kcenter_reference.item import Item
from kcenter_reference.two_state import Queue, TwoState
from proofs_notes.closure.search import GAMMA, Graph, deletion_choices, spaced
from proofs_notes.induction.two_tie import Recorder

MANY = 10**6
"""Stands for the arrivals so far. Amortized bounds need a whole history, and cannot bite here."""


class State(NamedTuple):
    deletions: tuple[int, ...] = ()
    sets: tuple[tuple[int, ...], ...] = ((),)
    """Each cluster, center first, and then U; members in the order they joined."""
    charges: tuple[int, ...] = ()
    """What Lemma 3.7 has charged to each point."""


class _Auditor(Recorder, TwoAuditor):
    def suspect_the_metric(self, violation: InvariantViolation) -> None:
        """Every graph is a metric."""


class TwoSystem:
    start = State()

    def __init__(self, k: int, m: int, with_charges: bool = True) -> None:
        """Without the charges, there are far fewer states, and nothing is shown of Lemma 3.7."""
        self.k, self.m, self._with_charges = k, m, with_charges

    def events(self, state: State) -> Iterable[int | str]:
        """An arrival, given by its deletion time, or the next expiry."""
        if state.deletions:
            yield "expire"
        if len(state.deletions) < self.m:
            yield from deletion_choices(state.deletions)

    def step(self, state: State, event: int | str, graph: Graph) -> State:
        points = [Item(None, 0, t_del, rank) for rank, t_del in enumerate(state.deletions)]
        *clusters, unclustered = [[points[rank] for rank in ranks] for ranks in state.sets]
        view = TwoView(GAMMA, [members[0] for members in clusters], clusters, unclustered)
        for i, members in enumerate([*clusters, unclustered]):  # what Lemma 3.2 said of this state
            for j, center in enumerate(view.centers[: i + 1]):
                for x in members:
                    graph.set(x, center, near=i == j)

        auditor = _Auditor(self.k, 1, graph.d)
        g, Q = two_guess(view, GAMMA, auditor), Queue(auditor)
        for p in points:
            Q.push(p)
        history = History(
            set(points) - persistent_points(view), dict(zip(points, state.charges, strict=True))
        )
        auditor.guesses, auditor.Q, auditor.history = [g], Q, {GAMMA: history}
        auditor.active, auditor.arrivals = dict.fromkeys(points), MANY
        S = TwoState(self.k, graph.d, [g], Q, auditor, reclustering=True)
        arriving = Item(None, 0, event, len(points)) if isinstance(event, int) else None
        auditor.watch(g, [*points, arriving] if arriving else points)
        two.update(S, arriving, 0 if arriving else state.deletions[0])
        auditor.check_against_model(self.k, graph.known_near)

        ranked = sorted(auditor.active, key=lambda p: (p.t_del, p.seq))
        times, after = spaced(p.t_del for p in ranked), view_two(g)
        return State(
            tuple(times[p.t_del] for p in ranked),
            tuple(tuple(map(ranked.index, xs)) for xs in [*after.clusters, after.unclustered]),
            tuple(history.charges.get(p, 0) * self._with_charges for p in ranked),
        )
