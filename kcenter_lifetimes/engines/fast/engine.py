"""The calls of the compiled engine. Each writes its input into the arrays, and runs the kernel."""

import copy
import math
import struct
from collections.abc import Callable
from functools import partial

import numpy as np

from kcenter_invariants.counts import Counts, Tally
from kcenter_lifetimes.engines.base import EngineState, StoredPoints, certify
from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.fast.blocks import Block, EncodedBatch
from kcenter_lifetimes.engines.fast.growing import grow, start_growing, trim, try_arrival
from kcenter_lifetimes.engines.fast.kernels.layout import (
    GROW,
    NEW_ANSWER,
    NO_ANSWER,
    PAUSED,
    REPACK,
    SLOTS,
    TRIM,
    TRY,
    Integers,
)
from kcenter_lifetimes.engines.fast.points import SlotPoints
from kcenter_lifetimes.engines.fast.resizing import return_freed_memory
from kcenter_lifetimes.engines.fast.restoring import item_in, load
from kcenter_lifetimes.engines.fast.time_pairs import TimePairs
from kcenter_lifetimes.engines.guess_limits import PointRefusedError
from kcenter_lifetimes.inputs.batches import Batch, Queries
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.metrics import Coordinates
from kcenter_lifetimes.point import Point, Solution

INTERRUPTED = frozenset({REPACK, GROW, TRIM, TRY, PAUSED})
LARGE = 50_000
"""Repacking this many slots frees megabytes."""


class FastEngine:
    def __init__(
        self,
        settings: Settings,
        state: EngineState | None,
        allocate: Callable[[Settings, list[float]], AnyArrays],
    ) -> None:
        self.settings = settings
        gammas = [v.gamma for v in state.guesses] if state else settings.first_guesses()
        self.arrays = allocate(settings, gammas)
        self.points, self.times = SlotPoints(self.arrays), TimePairs(self.arrays)
        self._head = self.arrays.head
        self._write_first_query = partial(struct.pack_into, "ddqq", self.arrays.S.queries.data, 0)
        self._earlier_cells = copy.deepcopy(state.cells) if state else {}
        self._solution = Solution((), 0.0, 0.0, 0.0, ())
        """The last answer. A kernel says that the first one is new, so this is never given."""
        if state:
            load(state, self.arrays, self.points, self.times)
        if settings.growing:
            start_growing(self.arrays)

    def _run(self, rows: int, queries: int, resume: bool = False) -> int:
        """Until the kernel is done, or has a query with a new answer or with none."""
        arrays = self.arrays
        while (status := arrays.kernel(arrays.S, arrays.T, rows, queries, resume)) in INTERRUPTED:
            resume = True
            if status == REPACK:
                self._repack()
            elif status == GROW:
                grow(arrays)
            elif status == TRIM:
                trim(arrays)
            elif status == TRY:
                try_arrival(arrays)
        return status

    def _repack(self) -> None:
        capacity = self.arrays.capacity
        self.points.note_arrivals()
        self.points.follow(self.arrays.repack())
        if capacity > LARGE:
            return_freed_memory()

    def update(self, point: Point, x: Coordinates, t_arr: float, t_del: float) -> None:
        arrays, times = self.arrays, self.times.split(t_arr) + self.times.split(t_del)
        if not arrays.dimension:
            arrays.set_dimension(x)
        arrays.write_first_row(*times, *arrays.scale.row(x))
        self._run(1, 0)
        self.points.made[arrays.S.slots.item(0)] = point

    def update_many(self, batch: Batch) -> None:
        self.update_and_query(batch, None)

    def update_and_query(self, batch: Batch, queries: Queries | None) -> list[Solution]:
        encoded = EncodedBatch(batch, queries, self.times)
        if len(batch) and not self.arrays.dimension:
            self.arrays.set_dimension(tuple(batch.x[0].tolist()))
        answers: list[Solution] = []
        for block in encoded.blocks(self.arrays.S, self.arrays.scale):
            self.points.open_block(batch, block.first_row)
            try:
                if self._run_block(block, answers) == NO_ANSWER:
                    break
            except PointRefusedError as error:
                answers += [self._solution] * (block.first_query + self._head.query - len(answers))
                error.row, error.answers = block.first_row + self._head.row, answers
                raise
            finally:
                self.points.close_block(batch)
        return answers

    def _run_block(self, block: Block, answers: list[Solution]) -> int:
        """Queries whose answer has not changed cost no Python: they repeat the last Solution."""
        resume = False
        while True:
            status, resume = self._run(block.rows, block.queries, resume), True
            self.points.note_arrivals()
            repeats = block.first_query + self._head.query - len(answers) - (status == NEW_ANSWER)
            answers += [self._solution] * repeats
            if status != NEW_ANSWER:
                return status
            answers.append(self._new_solution())

    def _ask(self, t: float, wants_answer: bool) -> int:
        self._write_first_query(*self.times.split(t), 0, wants_answer)
        return self._run(0, 1)

    def advance(self, t: float) -> None:
        self._ask(t, False)

    def remove(self, id: object) -> int:
        """The active points with this id leave now, in their order of arrival. It counts them."""
        head, slots = self._head, self.points.named(id)
        sparse_below, head.sparse_below = head.sparse_below, 0  # so that the slots stay put
        for head.removing in slots:
            self.advance(-math.inf)
        head.sparse_below = sparse_below
        return len(slots)

    def query(self, t: float) -> Solution | None:
        status = self._ask(t, True)
        if status == NEW_ANSWER:
            return self._new_solution()
        return None if status == NO_ANSWER else self._solution

    def _new_solution(self) -> Solution:
        head, gammas = self._head, self.arrays.gammas
        g, count = head.guess, head.center_count
        gamma, below = gammas[g], gammas[g - 1] if g else None
        smallest = 0.0 if g else self.seen()[0]
        upper, lower = certify(self.settings.factor, gamma, below, smallest, count)
        points = self.points.many(self.answer_slots())
        self._solution = Solution(points[:count], gamma, upper, lower, points[count:])
        return self._solution

    def answer_slots(self) -> Integers:
        """The last answer's centers, then its witnesses."""
        return self.arrays.S.answer[SLOTS, : self._head.answer_size]

    def seen(self) -> tuple[float, float]:
        return self.arrays.seen()

    def gammas(self) -> list[float]:
        return self.arrays.gammas

    def counts(self) -> Counts:
        head, cells, stored = self._head, copy.deepcopy(self._earlier_cells), self.arrays.entries()
        for name, calls in (("update", head.distance_calls), ("query", head.query_distance_calls)):
            cells.setdefault((name, None), Tally()).distance_calls += calls
        return Counts.of(cells, stored, max(stored, head.peak_entries))

    def stored(self) -> StoredPoints:
        arrays, slots = self.arrays, self.arrays.slots_in_use()
        position_of = np.zeros(arrays.capacity, np.intp)
        position_of[slots] = np.arange(len(slots))
        x = arrays.locations[slots] if len(slots) else np.empty((0, 0))
        centers = position_of[self.answer_slots()[: self._head.center_count]].tolist()
        guesses = arrays.stored_guesses(position_of)
        return StoredPoints(x, centers, lambda i: self.points.one(slots[i]), guesses)

    def dump(self) -> EngineState:
        arrays, counts = self.arrays, self.counts()
        items = {s: item_in(s, arrays, self.points) for s in arrays.slots_in_use().tolist()}
        head, views, peak = self._head, arrays.views(items), counts.peak_stored_points
        state = EngineState(
            views, [*items.values()], head.arrivals, *self.seen(), counts.cells, peak
        )
        distance = arrays.scale.distance
        state.waited, state.recent = head.waited, (distance(head.smallest), distance(head.largest))
        return state
