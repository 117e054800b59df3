"""The Python side of the compiled engine, as far as it is the same for both algorithms."""

import copy
import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from kcenter_invariants.counts import Counts, Tally
from kcenter_invariants.views import SixView, TwoView
from kcenter_lifetimes.engines.base import (
    EngineState,
    StoredGuess,
    StoredPoints,
    certify,
    step_by_step,
)
from kcenter_lifetimes.engines.fast import store
from kcenter_lifetimes.engines.fast.jit import direct
from kcenter_lifetimes.engines.fast.store import (
    DONE,
    FULL,
    GROW,
    NO_ANSWER,
    SLOT_BITS,
    SLOT_MASK,
    Store,
)
from kcenter_lifetimes.engines.fast.time_pairs import split_time, split_times
from kcenter_lifetimes.engines.growing import missing_guesses
from kcenter_lifetimes.errors import UnsupportedError
from kcenter_lifetimes.inputs.batches import Batch, Queries
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.point import Point, Solution
from kcenter_reference.item import Item

FIRST_CAPACITY = 16
BLOCK_VALUES = 1 << 16
"""`update_many` hands its rows to the kernel in blocks of about this many numbers."""
PLACEHOLDER = 1e300
"""The one inner guess of a growing Γ until a positive distance is seen."""


def resized(array: Any, *shape: int) -> Any:
    """A copy of another shape, zero where it is new."""
    if array.shape == shape:
        return array
    result = np.zeros(shape, array.dtype)
    common = tuple(slice(min(sizes)) for sizes in zip(array.shape, shape, strict=True))
    result[common] = array[common]
    return result


class FastEngine(ABC):
    kernels: Any
    """The module with `update` and `query`."""

    def __init__(self, settings: Settings, state: EngineState | None) -> None:
        self.settings = settings
        self._gammas = [v.gamma for v in state.guesses] if state else settings.first_guesses()
        views: Any = list(state.guesses) if state else None
        if settings.growing and len(self._gammas) == 2:
            self._gammas.insert(1, PLACEHOLDER)
            views = views and [views[0], *views]
        head = np.zeros(1, store.HEAD)
        head["k"], head["growing"] = min(settings.k, SLOT_MASK), settings.growing
        head["metric"] = store.METRICS.index(str(settings.metric))
        head["smallest"], head["guess"] = math.inf, -1
        self.head = head[0]
        self._floats = head.view(np.float64).data
        self.S = Store(
            head=head,
            reach=2 * np.array(self._gammas),
            point=np.zeros(0, store.POINT),
            tag=np.zeros(0, np.int64),
            t_del=np.zeros(0),
            x=np.zeros((0, 0)),
            gap=np.zeros(0),
            free=np.zeros(0, np.uint32),
            table=np.zeros(0, np.uint32),
            table_x=np.zeros((1, 0)),
            answer=np.zeros(0, np.int64),
            rows=np.zeros((0, 0)),
            slots=np.zeros(0, np.int64),
        )
        self.T: Any = self._empty_guesses()
        # By slot: the Point, or None until one is needed for a row that came in an array.
        self._points: Any = np.empty(0, object)
        self._makers: Any = np.empty(0, object)
        self._labels: Any = np.empty((0, 4), object)
        self._dimension = 0
        self._earlier_cells = copy.deepcopy(state.cells) if state else {}
        self._solution: Solution | None = None
        self._enlarge(max(FIRST_CAPACITY, len(state.items) + 1 if state else 0))
        self._update = direct(self.kernels.update, self.S, self.T, 0)
        self._query = direct(self.kernels.query, self.S, self.T, 0.0, 0.0, True)
        if state and views:
            self._load(state, views)

    @abstractmethod
    def _empty_guesses(self) -> Any: ...

    @abstractmethod
    def _enlarge_guesses(self, capacity: int) -> None: ...

    @abstractmethod
    def _copy_guesses(self, sources: Any) -> None:
        """Rebuild the guesses so that the i-th is in the state of the old `sources[i]`."""

    @abstractmethod
    def _load_guesses(self, views: Sequence[Any], slot_of: dict[Item, int]) -> None: ...

    @abstractmethod
    def _views(self, items: dict[int, Item]) -> list[Any]: ...

    @abstractmethod
    def _entries(self) -> int: ...

    def _make_room(self) -> None:
        self._enlarge(2 * len(self.S.tag))

    def _enlarge(self, capacity: int) -> None:
        S, old = self.S, len(self.S.tag)
        if capacity > SLOT_MASK:
            raise UnsupportedError(f"the fast engine stores at most {SLOT_MASK:,} points")
        by_slot = ("point", "tag", "t_del", "gap", "free", "table")
        narrow = self._dimension < store.NARROW and self.settings.metric != "haversine"
        self.S = S._replace(
            **{name: resized(getattr(S, name), capacity) for name in by_slot},
            x=resized(S.x, capacity, self._dimension),
            table_x=resized(S.table_x, self._dimension * narrow + 1, capacity),
            answer=resized(S.answer, 2 * min(self.settings.k, capacity) + 1),
        )
        self.S.tag[old:] = -1
        self._points = resized(self._points, capacity)
        self._makers = resized(self._makers, capacity)
        self._labels = resized(self._labels, capacity, 4)
        self._enlarge_guesses(capacity)

    def _set_dimension(self, dimension: int) -> None:
        self._dimension = dimension
        self._enlarge(len(self.S.tag))
        block = max(1, BLOCK_VALUES // (store.X + dimension))
        rows, slots = np.zeros((block, store.X + dimension)), np.zeros(block, np.int64)
        self.S = self.S._replace(rows=rows, slots=slots)
        self._pack = struct.Struct(f"{store.X + dimension}d").pack_into
        self._row_bytes, self._slots = rows.data.cast("B"), slots.data

    def _fill_table(self, uses: Any) -> None:
        """Set the table from how often each slot is a center or an attractor."""
        S, slots = self.S, np.flatnonzero(uses)
        S.point["table_uses"] = uses
        S.point["table_row"][slots] = np.arange(len(slots))
        S.table[: len(slots)] = slots
        S.table_x[:-1, : len(slots)] = S.x[slots].T[: len(S.table_x) - 1]
        self.head["table_size"] = len(slots)

    def _grow(self) -> None:
        """Add guesses as copies of the outermost inner ones, which have not taken the step yet."""
        old, count = self._gammas, len(self._gammas)
        ends = None if old[1] == PLACEHOLDER else (old[1], old[-2])
        below, above = missing_guesses(self.settings.beta, ends, count, *self.seen())
        kept = list(range(1, count - 1)) if ends else []
        self._gammas = [0.0, *below, *(old[g] for g in kept), *above, math.inf]
        sources = [0, *[1] * len(below), *kept, *[count - 2] * len(above), count - 1]
        self.S = self.S._replace(reach=2 * np.array(self._gammas))
        self._copy_guesses(np.array(sources))
        self.head["guess"] = -1

    def _run(self, count: int) -> None:
        while (status := self._update(self.S, self.T, count)) != DONE:
            if status == FULL:
                self._make_room()
            else:
                self._grow()

    def update(self, point: Point, x: Any, t_arr: float, t_del: float) -> None:
        if not self._dimension:
            self._set_dimension(len(x))
        self._pack(self._row_bytes, 0, *split_time(t_arr), *split_time(t_del), *x)
        self._run(1)
        self._points[self._slots[0]] = point

    def update_and_query(self, batch: Batch, queries: Queries) -> list[Solution]:
        return step_by_step(self, batch, queries)

    def update_many(self, batch: Batch) -> None:
        if not len(batch):
            return
        t_arr, t_del = split_times(batch.t_arr), split_times(batch.t_del)
        if not self._dimension:
            self._set_dimension(batch.x.shape[1])
        rows, maker = self.S.rows, np.fromiter([batch.maker], object)
        for start in range(0, len(batch), len(rows)):
            block, count = slice(start, start + len(rows)), min(len(rows), len(batch) - start)
            for column, values in enumerate((*t_arr, *t_del)):
                rows[:count, column] = values[block]
            rows[:count, store.X :] = batch.x[block]
            self._run(count)
            slots = self.S.slots[:count]  # where a slot was used twice, the later row wins
            self._points[slots], self._makers[slots] = None, maker
            for position, given in enumerate(batch.given):
                self._labels[slots, position] = given.labels(block)

    def _point(self, slot: int) -> Point:
        if self._points[slot] is None:
            x = self.S.x[slot].tolist()
            self._points[slot] = self._makers[slot].point(x, self._labels[slot])
        point: Point = self._points[slot]
        return point

    def _ask(self, t: float, answer: bool) -> int:
        high, low = split_time(t)
        while (status := self._query(self.S, self.T, high, low, answer)) == GROW:
            self._grow()
        return status  # type: ignore[no-any-return]

    def advance(self, t: float) -> None:
        self._ask(t, False)

    def query(self, t: float) -> Solution | None:
        status = self._ask(t, True)
        if status == DONE:
            g, count = int(self.head["guess"]), int(self.head["center_count"])
            gamma, below = self._gammas[g], self._gammas[g - 1] if g else None
            bounds = certify(self.settings.factor, gamma, below, self._floats[0], count)
            points = tuple(map(self._point, self.answer_slots()))
            self._solution = Solution(points[:count], gamma, *bounds, points[count:])
        return None if status == NO_ANSWER else self._solution

    def answer_slots(self) -> list[int]:
        """The last answer's centers, then its witnesses."""
        return [tag & SLOT_MASK for tag in self.S.answer[: self.head["answer_size"]].tolist()]

    def seen(self) -> tuple[float, float]:
        return self._floats[0], self._floats[1]

    def gammas(self) -> list[float]:
        return [gamma for gamma in self._gammas if gamma != PLACEHOLDER]

    def counts(self) -> Counts:
        cells = copy.deepcopy(self._earlier_cells)
        for name, field in (("update", "distance_calls"), ("query", "query_distance_calls")):
            cells.setdefault((name, None), Tally()).distance_calls += int(self.head[field])
        stored = self._entries()
        return Counts.of(cells, stored, max(stored, int(self.head["peak_entries"])))

    def _load(self, state: EngineState, views: Sequence[TwoView | SixView]) -> None:
        head, count = self.head, len(state.items)
        if count:
            self._set_dimension(len(state.items[0].x))
        for slot, item in enumerate(state.items):
            self.S.t_del[slot], low = split_time(item.t_del)
            self.S.point[slot] = (float(item.t_arr), low, item.seq, 0, 0, 0, 0)
            self.S.tag[slot] = item.seq % (1 << 63 - SLOT_BITS) << SLOT_BITS | slot
            self.S.x[slot], self._points[slot] = item.x, item.payload
        head["arrivals"], head["slots_used"] = state.arrivals, count
        head["smallest"], head["largest"] = state.smallest, state.largest
        head["peak_entries"] = state.peak_stored
        self._load_guesses(views, {item: slot for slot, item in enumerate(state.items)})

    def item(self, slot: int) -> Item:
        record, t_del = self.S.point[slot], float(self.S.t_del[slot])
        exact: Any = t_del
        if record["t_del_low"]:
            exact = Fraction(t_del) + Fraction(float(record["t_del_low"]))
        x, t_arr = tuple(self.S.x[slot].tolist()), float(record["t_arr"])
        return Item(x, t_arr, exact, int(record["seq"]), self._point(slot))

    def views(self, items: dict[int, Item]) -> list[Any]:
        """The plain state of each guess, given the item in each slot in use."""
        return [view for view in self._views(items) if view.gamma != PLACEHOLDER]

    def slots_in_use(self) -> list[int]:
        return np.flatnonzero(self.S.tag >= 0).tolist()

    def _stored_guesses(self, position_of: Any) -> list[StoredGuess]:
        return []

    def stored(self) -> StoredPoints:
        slots = np.flatnonzero(self.S.tag >= 0)
        slots = slots[self.S.point["seq"][slots].argsort()]
        position_of = np.zeros(len(self.S.tag), np.intp)
        position_of[slots] = np.arange(len(slots))
        x = self.S.x[slots] if len(slots) else np.empty((0, 0))
        centers = position_of[self.answer_slots()[: self.head["center_count"]]].tolist()
        guesses = self._stored_guesses(position_of)
        return StoredPoints(x, centers, lambda i: self._point(slots[i]), guesses)

    def dump(self) -> EngineState:
        items, counts = {slot: self.item(slot) for slot in self.slots_in_use()}, self.counts()
        ordered = sorted(items.values(), key=lambda item: item.seq)
        arrivals, peak = int(self.head["arrivals"]), counts.peak_stored_points
        return EngineState(self.views(items), ordered, arrivals, *self.seen(), counts.cells, peak)
