"""The reference engine: the line-by-line mirror, with counts, certificates and debug mode."""

import copy
import heapq
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Generic

from kcenter_invariants import six_audit, two_audit
from kcenter_invariants.audit import Auditor, G
from kcenter_invariants.counts import Counter, Counts
from kcenter_invariants.views import AnswerView, SixView, TwoView, view_six, view_two
from kcenter_lifetimes.engines.base import (
    EngineState,
    StoredGuess,
    StoredPoints,
    certify,
    order_or_worst,
    solution_of,
    step_by_step,
)
from kcenter_lifetimes.engines.growing import GrowingGamma
from kcenter_lifetimes.inputs.batches import Batch, Queries
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.point import Point, Solution
from kcenter_reference import six, two
from kcenter_reference.item import Distance, Item, expiry
from kcenter_reference.observer import Observer
from kcenter_reference.six_state import SixGuess, SixState
from kcenter_reference.two_state import Queue, TwoGuess, TwoState


def two_guess(view: TwoView, gamma: float, observer: Observer) -> TwoGuess:
    """The reference's structures for a plain state. Building them is not announced."""
    g = TwoGuess(gamma, Observer(), ell=len(view.centers))
    for center, members in zip(view.centers, view.clusters, strict=True):
        g.add_center(center)
        for x in members:
            g.move(x, g.D[-1])
    for x in view.unclustered:
        g.move(x, g.U)
    g.observer = observer
    return g


def six_guess(view: SixView, gamma: float, observer: Observer) -> SixGuess:
    """The reference's structures for a plain state."""
    g = SixGuess(gamma, observer, list(view.attractors), dict(view.rep))
    g.R.update(dict.fromkeys(view.representatives))
    return g


class Mirror(ABC, Generic[G]):
    """The part of the reference engine that is the same for both algorithms."""

    def __init__(
        self, settings: Settings, state: EngineState, counter: Counter, made: list[G]
    ) -> None:
        self.settings = settings
        self.counter = counter
        self.made: list[G] = made
        self.Gamma: Iterable[G] = made
        if settings.growing:
            self.Gamma = GrowingGamma(made, settings.beta, self.seen, self._copy)
        self.arrivals = state.arrivals
        self.smallest, self.largest = state.smallest, state.largest
        self.peak_stored = state.peak_stored
        counter.cells.update(copy.deepcopy(state.cells))
        self._metric = settings.space.distance
        self._centers: list[Item] = []

    def d(self, p: Item, q: Item) -> float:
        self.counter.current.distance_calls += 1
        distance = self._metric(p.x, q.x)
        if distance > self.largest:
            self.largest = distance
        if 0 < distance < self.smallest:
            self.smallest = distance
        return distance

    @abstractmethod
    def _copy(self, g: G, gamma: float) -> G: ...

    @abstractmethod
    def _entries(self) -> int: ...

    @abstractmethod
    def _update(self, p: Item) -> None: ...

    @abstractmethod
    def advance(self, t: float) -> None: ...

    @abstractmethod
    def query(self, t: float) -> Solution | None: ...

    @abstractmethod
    def stored(self) -> StoredPoints: ...

    @abstractmethod
    def dump(self) -> EngineState: ...

    def update(self, point: Point, x: Any, t_arr: float, t_del: float) -> None:
        self.arrivals += 1
        self._update(Item(x, t_arr, t_del, self.arrivals - 1, point))
        self._settle()

    def update_and_query(self, batch: Batch, queries: Queries) -> list[Solution]:
        return step_by_step(self, batch, queries)

    def update_many(self, batch: Batch) -> None:
        for i in range(len(batch)):
            self.update(*batch.row(i))

    def _settle(self) -> None:
        if isinstance(self.Gamma, GrowingGamma):
            self.Gamma.settle()
        self.peak_stored = max(self.peak_stored, self._entries())

    def _below(self, gamma: float) -> G | None:
        position = self.gammas().index(gamma)
        return self.made[position - 1] if position else None

    def _answer(self, gamma: float, centers: list[Item], witness: Sequence[Item]) -> Solution:
        below, self._centers = self._below(gamma), centers
        upper, lower = certify(
            self.settings.factor, gamma, below.gamma if below else None, self.smallest, len(centers)
        )
        answer = AnswerView(centers, gamma, upper, lower, witness if below else ())
        if isinstance(self.counter, Auditor):
            self.counter.check_answer(answer, in_range=self.smallest > 2 * self.made[0].gamma)
        return solution_of(answer)

    def seen(self) -> tuple[float, float]:
        return self.smallest, self.largest

    def gammas(self) -> list[float]:
        return [g.gamma for g in self.made]

    def counts(self) -> Counts:
        return Counts.of(self.counter.cells, self._entries(), self.peak_stored)

    def _as_arrays(self, items: Iterable[Item], guesses: Sequence[SixGuess] = ()) -> StoredPoints:
        import numpy as np

        ordered = sorted(items, key=lambda item: item.seq)
        places = [item.x for item in ordered]
        if self.settings.space.built_in:
            x = np.array(places, float) if places else np.empty((0, 0))
        else:
            x = np.fromiter(places, object)
        numbers = np.array([item.seq for item in ordered], np.int64)
        covers = [
            StoredGuess(
                g.gamma, numbers.searchsorted([r.seq for r in g.R]), len(g.A) <= self.settings.k
            )
            for g in guesses
        ]
        centers = numbers.searchsorted([c.seq for c in self._centers]).tolist()
        return StoredPoints(x, centers, lambda i: ordered[i].payload, covers)

    def _state(
        self, views: Sequence[TwoView] | Sequence[SixView], items: Iterable[Item]
    ) -> EngineState:
        ordered = sorted(items, key=lambda item: item.seq)
        cells = self.counts().cells
        return EngineState(views, ordered, self.arrivals, *self.seen(), cells, self.peak_stored)


def _bare_metric(settings: Settings) -> Distance:
    metric = settings.space.distance
    return lambda p, q: metric(p.x, q.x)


class TwoMirror(Mirror[TwoGuess]):
    def __init__(self, settings: Settings, state: EngineState | None) -> None:
        state = state or EngineState(
            [TwoView(g, [], [], []) for g in settings.first_guesses()], [], 0
        )
        counter = Counter()
        if settings.debug:
            counter = two_audit.TwoAuditor(
                settings.k, settings.eps, _bare_metric(settings), reclustering=settings.reclustering
            )
        made = [two_guess(v, v.gamma, counter) for v in state.guesses if isinstance(v, TwoView)]
        super().__init__(settings, state, counter, made)
        Q = Queue(counter, [(expiry(p), p) for p in state.items])
        heapq.heapify(Q.heap)
        self.S = TwoState(settings.k, self.d, self.Gamma, Q, counter, settings.reclustering)
        if isinstance(counter, two_audit.TwoAuditor):
            counter.guesses, counter.Q = made, Q
            counter.resume(state.items, state.arrivals)

    def _copy(self, g: TwoGuess, gamma: float) -> TwoGuess:
        self.counter.copied(g.gamma, gamma, len(g.home))
        return two_guess(view_two(g), gamma, self.counter)

    def _entries(self) -> int:
        return len(self.S.Q) + sum([len(g.C) + len(g.home) for g in self.made])

    def _update(self, p: Item) -> None:
        two.update(self.S, p, p.t_arr)

    def advance(self, t: float) -> None:
        two.update(self.S, None, t)
        self._settle()

    def query(self, t: float) -> Solution | None:
        if self.S.Q and self.S.Q.first().t_del <= t:
            self.advance(t)
        found = two.query(self.S)
        if isinstance(self.counter, two_audit.TwoAuditor):
            self.counter.query_ends(t)
        if found is None:
            return None
        below = self._below(found[0])
        return self._answer(*found, [*below.C, next(iter(below.U))] if below else [])

    def stored(self) -> StoredPoints:
        return self._as_arrays(p for _, p in self.S.Q.heap)

    def dump(self) -> EngineState:
        return self._state([view_two(g) for g in self.made], (p for _, p in self.S.Q.heap))


class SixMirror(Mirror[SixGuess]):
    def __init__(self, settings: Settings, state: EngineState | None) -> None:
        state = state or EngineState(
            [SixView(g, [], {}, []) for g in settings.first_guesses()], [], 0
        )
        self.auditor = None
        if settings.debug:
            self.auditor = six_audit.SixAuditor(settings.k, settings.eps, _bare_metric(settings))
        counter = self.auditor or Counter()
        made = [six_guess(v, v.gamma, counter) for v in state.guesses if isinstance(v, SixView)]
        super().__init__(settings, state, counter, made)
        self.S = SixState(settings.k, self.d, self.Gamma, counter)
        if self.auditor:
            self.auditor.guesses = made
            self.auditor.resume(state.items, order_or_worst(state))

    def _copy(self, g: SixGuess, gamma: float) -> SixGuess:
        self.counter.copied(g.gamma, gamma, len(g.A) + len(g.R))
        return six_guess(view_six(g), gamma, self.counter)

    def _entries(self) -> int:
        return six_audit.stored_points(self.made)

    def _update(self, p: Item) -> None:
        six.update(self.S, p)

    def advance(self, t: float) -> None:
        """Section 4 has no Update(null, t), so this is the first loop of its Query."""
        for g in self.made:
            self.counter.enter("query", g.gamma)
            g.remove_expired(t)
        if self.auditor:
            self.auditor.query_ends(t)

    def query(self, t: float) -> Solution | None:
        found = six.query(self.S, t)
        self._settle()
        if self.auditor:
            self.auditor.query_ends(t)
        return None if found is None else self._answer(*found, self.counter.witness)

    def _held(self) -> set[Item]:
        return {x for g in self.made for x in (*g.A, *g.R)}

    def stored(self) -> StoredPoints:
        return self._as_arrays(self._held(), self.made)

    def dump(self) -> EngineState:
        items = self.auditor.active if self.auditor else self._held()
        state = self._state([view_six(g) for g in self.made], items)
        state.order = self.auditor.order if self.auditor else None
        return state
