"""The reference engine: the proved instances, with counts, limits, restoring and debug mode."""

import copy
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
    order_or_worst,
    solution_of,
    step_by_step,
)
from kcenter_lifetimes.engines.guess_limits import (
    PointRefusedError,
    can_fill_up,
    check_arrival,
    exponents_needed,
)
from kcenter_lifetimes.engines.id_index import IdIndex
from kcenter_lifetimes.errors import UnsupportedError
from kcenter_lifetimes.inputs.batches import Batch, Queries
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.point import Point, Solution
from kcenter_reference.item import Distance, Item, expiry
from kcenter_reference.observer import Observer
from kcenter_reference.ours.instances import Answer, start_six, start_two
from kcenter_reference.ours.ladder import Ladder
from kcenter_reference.six_state import SixGuess
from kcenter_reference.two_state import TwoGuess


def two_guess(view: TwoView, observer: Observer) -> TwoGuess:
    """The reference's structures for a plain state. Building them is not announced."""
    g = TwoGuess(view.gamma, Observer(), ell=len(view.centers))
    for center, members in zip(view.centers, view.clusters, strict=True):
        g.add_center(center)
        for x in members:
            g.move(x, g.D[-1])
    for x in view.unclustered:
        g.move(x, g.U)
    g.observer = observer
    return g


def six_guess(view: SixView, observer: Observer) -> SixGuess:
    """The reference's structures for a plain state."""
    g = SixGuess(view.gamma, observer, list(view.attractors), dict(view.rep))
    g.R.update(dict.fromkeys(view.representatives))
    return g


class Mirror(ABC, Generic[G]):
    """The part of the reference engine that is the same for both algorithms."""

    def __init__(self, settings: Settings, counter: Counter, Gamma: Ladder[G]) -> None:
        self.settings = settings
        self.counter = counter
        self.Gamma: Ladder[G] = Gamma
        self.made: list[G] = Gamma.made
        self.arrivals = self.peak_stored = 0
        self._centers: list[Item] = []
        self._tries_first = settings.growing and can_fill_up(settings.beta)
        counter.before_growing = self._check_limits

    def _restore(self, state: EngineState, made: list[G]) -> None:
        Gamma, self.made[:] = self.Gamma, made
        Gamma.d.smallest, Gamma.d.largest = state.smallest, state.largest
        Gamma.d.recent_smallest, Gamma.d.recent_largest = state.recent
        Gamma.waited = state.waited
        self.arrivals, self.peak_stored = state.arrivals, state.peak_stored
        self.counter.cells.clear()
        self.counter.cells.update(copy.deepcopy(state.cells))

    @abstractmethod
    def _entries(self) -> int: ...

    @abstractmethod
    def _leaders(self) -> set[Item]:
        """The points that an arrival is compared with."""

    @abstractmethod
    def _update(self, p: Item) -> None: ...

    @abstractmethod
    def advance(self, t: float) -> None: ...

    @abstractmethod
    def remove(self, id: object) -> int: ...

    @abstractmethod
    def query(self, t: float) -> Solution | None: ...

    @abstractmethod
    def stored(self) -> StoredPoints: ...

    @abstractmethod
    def dump(self) -> EngineState: ...

    def _check_limits(self) -> None:
        exponents_needed(self.Gamma.beta, *self.seen())

    def update(self, point: Point, x: Any, t_arr: float, t_del: float) -> None:
        if self._tries_first:
            metric = self.Gamma.d.metric
            distances = [metric(x, c.x) for c in self._leaders() if c.t_del > t_arr]
            check_arrival(self.Gamma.beta, *self.seen(), distances)
        self.arrivals += 1
        self._update(Item(x, t_arr, t_del, self.arrivals - 1, point))
        self._note_size()

    def update_and_query(self, batch: Batch, queries: Queries) -> list[Solution]:
        return step_by_step(self, batch, queries)

    def update_many(self, batch: Batch) -> None:
        for i in range(len(batch)):
            try:
                self.update(*batch.row(i))
            except PointRefusedError as error:
                error.row = i
                raise

    def _note_size(self) -> None:
        self.peak_stored = max(self.peak_stored, self._entries())

    def _solution(self, found: Answer | None) -> Solution | None:
        if found is None:
            return None
        self._centers = found.centers
        answer = AnswerView(**vars(found))
        if isinstance(self.counter, Auditor):
            self.counter.check_answer(answer, in_range=self.seen()[0] > 2 * self.made[0].gamma)
        return solution_of(answer)

    def seen(self) -> tuple[float, float]:
        return self.Gamma.d.smallest, self.Gamma.d.largest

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
        state = EngineState(views, ordered, self.arrivals, *self.seen(), cells, self.peak_stored)
        d = self.Gamma.d
        state.waited, state.recent = self.Gamma.waited, (d.recent_smallest, d.recent_largest)
        return state


def _bare_metric(settings: Settings) -> Distance:
    metric = settings.space.distance
    return lambda p, q: metric(p.x, q.x)


def _span(settings: Settings) -> tuple[float, float] | None:
    d_min, d_max = settings.d_min, settings.d_max
    return None if d_min is None or d_max is None else (d_min, d_max)


class TwoMirror(Mirror[TwoGuess]):
    def __init__(self, settings: Settings, state: EngineState | None) -> None:
        k, eps, reclustering = settings.k, settings.eps, settings.reclustering
        counter = Counter()
        if settings.debug:
            counter = two_audit.TwoAuditor(
                k, eps, _bare_metric(settings), reclustering=reclustering
            )
        metric = settings.space.distance
        self.instance = start_two(k, eps, _span(settings), metric, counter, reclustering)
        super().__init__(settings, counter, self.instance.Gamma)
        self.Q = self.instance.S.Q
        self._ids = IdIndex(self.Q.position)
        if state:
            for p in sorted(state.items, key=expiry):
                self.Q.push(p)
            views = [v for v in state.guesses if isinstance(v, TwoView)]
            self._restore(state, [two_guess(v, counter) for v in views])
        if isinstance(counter, two_audit.TwoAuditor):
            counter.guesses, counter.Q = self.made, self.Q
            counter.resume(state.items if state else (), self.arrivals)

    def _entries(self) -> int:
        return len(self.Q) + sum([len(g.C) + len(g.home) for g in self.made])

    def _leaders(self) -> set[Item]:
        return {c for g in self.made for c in g.C}

    def _update(self, p: Item) -> None:
        self.instance.update(p)
        self._ids.add(p)

    def advance(self, t: float) -> None:
        self.instance.advance(t)
        self._note_size()

    def remove(self, id: object) -> int:
        leaving = self._ids.take(id)
        for p in leaving:
            self.instance.remove(p)
            self._note_size()
        return len(leaving)

    def query(self, t: float) -> Solution | None:
        active = len(self.Q)
        found = self.instance.query(t)
        if len(self.Q) < active:
            self._note_size()
        if isinstance(self.counter, two_audit.TwoAuditor):
            self.counter.query_ends(t)
        return self._solution(found)

    def stored(self) -> StoredPoints:
        return self._as_arrays(self.Q.heap)

    def dump(self) -> EngineState:
        return self._state([view_two(g) for g in self.made], self.Q.heap)


class SixMirror(Mirror[SixGuess]):
    def __init__(self, settings: Settings, state: EngineState | None) -> None:
        k, eps = settings.k, settings.eps
        self.auditor = None
        if settings.debug:
            self.auditor = six_audit.SixAuditor(k, eps, _bare_metric(settings))
        counter = self.auditor or Counter()
        self.instance = start_six(k, eps, _span(settings), settings.space.distance, counter)
        super().__init__(settings, counter, self.instance.Gamma)
        if state:
            views = [v for v in state.guesses if isinstance(v, SixView)]
            self._restore(state, [six_guess(v, counter) for v in views])
        if self.auditor:
            self.auditor.guesses = self.made
            if state:
                self.auditor.resume(state.items, order_or_worst(state))

    def _entries(self) -> int:
        return six_audit.stored_points(self.made)

    def _leaders(self) -> set[Item]:
        return {a for g in self.made for a in g.A}

    def _update(self, p: Item) -> None:
        self.instance.update(p)

    def advance(self, t: float) -> None:
        self.instance.advance(t)
        if self.auditor:
            self.auditor.query_ends(t)

    def remove(self, id: object) -> int:
        raise UnsupportedError("the (6+ε) algorithm forgets most points, so it cannot remove one")

    def query(self, t: float) -> Solution | None:
        found = self.instance.query(t)
        self._note_size()
        if self.auditor:
            self.auditor.query_ends(t)
        return self._solution(found)

    def _held(self) -> set[Item]:
        return {x for g in self.made for x in (*g.A, *g.R)}

    def stored(self) -> StoredPoints:
        return self._as_arrays(self._held(), self.made)

    def dump(self) -> EngineState:
        items = self.auditor.active if self.auditor else self._held()
        state = self._state([view_six(g) for g in self.made], items)
        state.order = self.auditor.order if self.auditor else None
        return state
