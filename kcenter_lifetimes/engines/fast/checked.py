"""Debug mode for the compiled engine: the checkers of plain states, after every call."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kcenter_invariants import six_checks, two_checks
from kcenter_invariants.audit import Auditor
from kcenter_invariants.ordering import OrderMeter
from kcenter_invariants.views import AnswerView, TwoView
from kcenter_invariants.violation import InvariantViolation
from kcenter_lifetimes.engines.base import EngineState, Wrapper, order_or_worst, step_by_step
from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.fast.blocks import EncodedBatch
from kcenter_lifetimes.engines.fast.engine import FastEngine
from kcenter_lifetimes.engines.fast.kernels.distances import distance_within
from kcenter_lifetimes.engines.fast.kernels.jit import direct
from kcenter_lifetimes.engines.fast.restoring import item_in
from kcenter_lifetimes.inputs.batches import Batch, Queries
from kcenter_lifetimes.metrics import Coordinates
from kcenter_lifetimes.point import Point, Solution
from kcenter_reference.item import Item


def compiled_distance(arrays: AnyArrays) -> Callable[[Coordinates, Coordinates], float]:
    """Rounded as the kernels round it, so that a distance close to 2γ is no ground to accuse."""
    S, scale, within = arrays.S, arrays.scale, direct(distance_within, arrays.S)

    def distance(a: Coordinates, b: Coordinates) -> float:
        x = np.array([scale.row(p)[: -len(p) if scale.has_place else None] for p in (a, b)])
        return scale.distance(within(S._replace(x=x)))

    return distance


class CheckedEngine(Wrapper):
    """Keeps the true active set beside a compiled engine. Kernels emit no events, so the checks
    that need them (Lemmas 3.7 and D.1, and the operation counts) run on the reference only."""

    _engine: FastEngine

    def __init__(self, engine: FastEngine, state: EngineState | None) -> None:
        self._engine, s = engine, engine.settings
        d = compiled_distance(engine.arrays)
        self._auditor: Auditor[Any] = Auditor(s.k, s.eps, lambda p, q: d(p.x, q.x), s.factor)
        self._auditor.active = dict.fromkeys(state.items if state else ())
        self._auditor.arrivals = state.arrivals if state else 0
        self._order = order_or_worst(state) if state else OrderMeter(count_ties=False)
        self._vanishing: dict[float, set[Item]] = {}

    def _items(self, slots: Sequence[int]) -> list[Item]:
        active = {item.seq: item for item in self._auditor.active}
        arrays, points = self._engine.arrays, self._engine.points
        numbers = arrays.S.seq[list(slots)].tolist()
        stale = [
            item_in(s, arrays, points)
            for s, n in zip(slots, numbers, strict=True)
            if n not in active
        ]
        if stale:
            raise InvariantViolation("Storage", "an expired point is still stored", None, stale)
        return [active[number] for number in numbers]

    def _check(self, t: float) -> None:
        auditor, arrays = self._auditor, self._engine.arrays
        slots = arrays.slots_in_use().tolist()
        auditor.active = active = {x: None for x in auditor.active if x.t_del > t}
        auditor.step = 2 * auditor.arrivals - len(active)
        self._order.forget(t)
        self._vanishing = {g: self._vanishing[g] for g in arrays.gammas if g in self._vanishing}
        with auditor.blame():
            views = arrays.views(dict(zip(slots, self._items(slots), strict=True)))
            for view in views:
                if isinstance(view, TwoView):
                    two_checks.check_next_state(view, active, auditor.k, auditor.d, self._vanishing)
                else:
                    six_checks.check_six_state(
                        view, active, auditor.k, auditor.d, self._order.h, drops_ties=True
                    )

    def update(self, point: Point, x: Coordinates, t_arr: float, t_del: float) -> None:
        self._engine.update(point, x, t_arr, t_del)
        self._auditor.admit(Item(x, t_arr, t_del, self._auditor.arrivals, point))
        self._order.add(t_del)
        self._check(t_arr)

    def update_and_query(self, batch: Batch, queries: Queries | None) -> list[Solution]:
        EncodedBatch(batch, queries, self._engine.times)  # a refusal must come before any row
        return step_by_step(self, batch, queries)

    def update_many(self, batch: Batch) -> None:
        self.update_and_query(batch, None)

    def advance(self, t: float) -> None:
        self._engine.advance(t)
        self._check(t)

    def remove(self, id: object) -> int:
        removed = {self._engine.arrays.S.seq.item(slot) for slot in self._engine.points.named(id)}
        self._engine.remove(id)
        self._auditor.active = {x: None for x in self._auditor.active if x.seq not in removed}
        self._vanishing.clear()
        self._check(-math.inf)
        return len(removed)

    def query(self, t: float) -> Solution | None:
        s = self._engine.query(t)
        self._check(t)
        if s is not None:
            items, count = self._items(self._engine.answer_slots().tolist()), len(s.centers)
            answer = AnswerView(items[:count], s.gamma, s.upper_bound, s.lower_bound, items[count:])
            self._auditor.check_answer(answer, in_range=self.seen()[0] > 2 * self.gammas()[0])
        return s

    def dump(self) -> EngineState:
        state = self._engine.dump()
        if self._engine.settings.algorithm == "six":
            state.items, state.order = list(self._auditor.active), self._order
        return state
