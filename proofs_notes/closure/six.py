"""The states of one guess of the (6+ε) algorithm, with the points that it has forgotten."""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from kcenter_invariants import InvariantViolation
from kcenter_invariants.ordering import OrderMeter
from kcenter_invariants.six_audit import History, SixAuditor
from kcenter_invariants.views import SixView, view_six
from kcenter_lifetimes.engines.mirror import six_guess
from kcenter_reference import six
from kcenter_reference.item import Item
from kcenter_reference.six_state import SixState
from proofs_notes.closure.search import GAMMA, Graph, deletion_choices, spaced
from proofs_notes.closure.two import MANY
from proofs_notes.induction import six_tie


class State(NamedTuple):
    """Stored points come first, in arrival order, and then the other active ones."""

    deletions: tuple[int, ...] = ()
    attractor_of: tuple[int, ...] = ()
    """ψ. Attractors that have expired are numbered -1, -2, ..."""
    attractors: tuple[tuple[int, int], ...] = ()
    """Each with its representative."""
    representatives: tuple[int, ...] = ()


class _Auditor(SixAuditor):
    def suspect_the_metric(self, violation: InvariantViolation) -> None:
        """Every graph is a metric."""


def _named(view: SixView, attractor_of: dict[Item, Item]) -> State:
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
    times = spaced(p.t_del for p in attractor_of)
    return State(
        tuple(times[p.t_del] for p in stored + rest),
        tuple(name[attractor_of[p]] for p in stored + rest),
        tuple((name[a], name[view.rep[a]]) for a in view.attractors),
        tuple(name[r] for r in view.representatives),
    )


class SixSystem:
    start = State()

    def __init__(self, k: int, m: int) -> None:
        self.k, self.m = k, m

    def events(self, state: State) -> Iterable[int | str]:
        """An arrival, given by its deletion time; a query now; or one at the next expiry."""
        yield "query"
        if state.deletions:
            yield "expire"
        if len(state.deletions) < self.m:
            yield from deletion_choices(state.deletions)

    def step(self, state: State, event: int | str, graph: Graph) -> State:
        points = [Item(None, 0, t_del, i) for i, t_del in enumerate(state.deletions)]
        gone = {i: Item(None, 0, 0, i) for i in sorted(set(state.attractor_of)) if i < 0}
        psi = {p: gone.get(i) or points[i] for p, i in zip(points, state.attractor_of, strict=True)}
        rep = {points[a]: points[r] for a, r in state.attractors}
        before = SixView(GAMMA, list(rep), rep, [points[r] for r in state.representatives])
        for p, a in psi.items():
            graph.set(p, a, near=True)
        for a, b in combinations(rep, 2):
            graph.set(a, b, near=False)

        auditor = _Auditor(self.k, 1, graph.d)
        g = six_guess(before, GAMMA, auditor)
        history = History(dict(psi), len(g.A) + len(g.R))
        auditor.guesses, auditor.history = [g], {GAMMA: history}
        auditor.active, auditor.peak = dict.fromkeys(points), len(points)
        auditor.order = OrderMeter(h=MANY)  # H needs a whole history
        S = SixState(self.k, graph.d, [g], auditor)
        domain = [*points, *gone.values()]
        if isinstance(event, int):
            p = Item(None, 0, event, len(points))
            six.update(S, p)
            tie = six_tie.Tie(self.k, [*domain, p], graph.known_near, before, psi)
            tie.check_arrival(p, view_six(g), history.attractor_of[p])
        else:
            t = min(state.deletions) if event == "expire" else 0
            found = six.query(S, t)
            auditor.query_ends(t)
            tie = six_tie.Tie(self.k, domain, graph.known_near, before, psi)
            chosen = auditor.witness if found is None else found[1]
            tie.check_query(t, view_six(g), chosen, answered=found is not None)
            for a, b in combinations(chosen, 2):  # `known_near` must not vouch for an open pair
                if graph.is_near(a, b):
                    raise InvariantViolation("Theorem 4.2", "a query chose two points within 2γ")
        return _named(view_six(g), history.attractor_of)
