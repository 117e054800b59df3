"""The calls of the compiled engine. Each writes its input into the arrays, and runs the kernel."""

import copy
import struct
from collections.abc import Callable
from functools import partial

import numpy as np

from kcenter_invariants.counts import Counts, Tally
from kcenter_lifetimes.engines.base import EngineState, StoredPoints, certify
from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.fast.batches import Block, EncodedBatch
from kcenter_lifetimes.engines.fast.growing import grow, with_placeholder, without_placeholder
from kcenter_lifetimes.engines.fast.kernels.layout import (
    FULL,
    GROW,
    NEW_ANSWER,
    NO_ANSWER,
    PAUSED,
    SLOTS,
    Integers,
)
from kcenter_lifetimes.engines.fast.points import SlotPoints
from kcenter_lifetimes.engines.fast.restoring import item_in, load
from kcenter_lifetimes.engines.fast.time_pairs import TimePairs
from kcenter_lifetimes.inputs.batches import Batch, Queries
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.metrics import Coordinates
from kcenter_lifetimes.point import Point, Solution

INTERRUPTED = frozenset({FULL, GROW, PAUSED})


class FastEngine:
    def __init__(
        self,
        settings: Settings,
        state: EngineState | None,
        allocate: Callable[[Settings, list[float]], AnyArrays],
    ) -> None:
        self.settings = settings
        gammas = [v.gamma for v in state.guesses] if state else settings.first_guesses()
        self.arrays = allocate(settings, with_placeholder(gammas))
        self.points, self.times = SlotPoints(self.arrays), TimePairs(self.arrays)
        self._head = self.arrays.head
        self._write_first_query = partial(struct.pack_into, "ddqq", self.arrays.S.queries.data, 0)
        self._earlier_cells = copy.deepcopy(state.cells) if state else {}
        self._solution = Solution((), 0.0, 0.0, 0.0, ())
        """The last answer. A kernel says that the first one is new, so this is never given."""
        if state:
            load(state, self.arrays, self.points, self.times)

    def _run(self, rows: int, queries: int, resume: bool = False) -> int:
        """Until the kernel is done, or has a query with a new answer or with none."""
        arrays = self.arrays
        while (status := arrays.kernel(arrays.S, arrays.T, rows, queries, resume)) in INTERRUPTED:
            resume = True
            if status == FULL:
                arrays.make_room()
                self.points.fit()
            elif status == GROW:
                grow(arrays)
        return status

    def update(self, point: Point, x: Coordinates, t_arr: float, t_del: float) -> None:
        arrays, times = self.arrays, self.times.split(t_arr) + self.times.split(t_del)
        if not arrays.dimension:
            arrays.set_dimension(len(x))
        arrays.write_first_row(*times, *x)
        self._run(1, 0)
        self.points.made[arrays.S.slots.item(0)] = point

    def update_many(self, batch: Batch) -> None:
        self.update_and_query(batch, None)

    def update_and_query(self, batch: Batch, queries: Queries | None) -> list[Solution]:
        encoded = EncodedBatch(batch, queries, self.times)
        if len(batch) and not self.arrays.dimension:
            self.arrays.set_dimension(batch.x.shape[1])
        answers: list[Solution] = []
        for block in encoded.blocks(self.arrays.S):
            self.points.open_block(batch, block.first_row)
            status = self._run_block(block, answers)
            self.points.close_block(batch)
            if status == NO_ANSWER:
                break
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

    def query(self, t: float) -> Solution | None:
        status = self._ask(t, True)
        if status == NEW_ANSWER:
            return self._new_solution()
        return None if status == NO_ANSWER else self._solution

    def _new_solution(self) -> Solution:
        head, gammas = self._head, self.arrays.gammas
        g, count = head.guess, head.center_count
        gamma, below = gammas[g], gammas[g - 1] if g else None
        upper, lower = certify(self.settings.factor, gamma, below, head.smallest, count)
        points = self.points.many(self.answer_slots())
        self._solution = Solution(points[:count], gamma, upper, lower, points[count:])
        return self._solution

    def answer_slots(self) -> Integers:
        """The last answer's centers, then its witnesses."""
        return self.arrays.S.answer[SLOTS, : self._head.answer_size]

    def seen(self) -> tuple[float, float]:
        return self._head.smallest, self._head.largest

    def gammas(self) -> list[float]:
        return without_placeholder(self.arrays, self.arrays.gammas)

    def counts(self) -> Counts:
        head, cells, stored = self._head, copy.deepcopy(self._earlier_cells), self.arrays.entries()
        for name, calls in (("update", head.distance_calls), ("query", head.query_distance_calls)):
            cells.setdefault((name, None), Tally()).distance_calls += calls
        return Counts.of(cells, stored, max(stored, head.peak_entries))

    def stored(self) -> StoredPoints:
        arrays, slots = self.arrays, self.arrays.slots_in_use()
        position_of = np.zeros(arrays.capacity, np.intp)
        position_of[slots] = np.arange(len(slots))
        x = arrays.S.x[slots] if len(slots) else np.empty((0, 0))
        centers = position_of[self.answer_slots()[: self._head.center_count]].tolist()
        guesses = without_placeholder(arrays, arrays.stored_guesses(position_of))
        return StoredPoints(x, centers, lambda i: self.points.one(slots[i]), guesses)

    def dump(self) -> EngineState:
        arrays, counts = self.arrays, self.counts()
        items = {s: item_in(s, arrays, self.points) for s in arrays.slots_in_use().tolist()}
        views = without_placeholder(arrays, arrays.views(items))
        arrivals, peak = self._head.arrivals, counts.peak_stored_points
        return EngineState(views, list(items.values()), arrivals, *self.seen(), counts.cells, peak)
