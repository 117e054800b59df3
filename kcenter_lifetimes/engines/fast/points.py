"""The Point in each slot. That of a row in a batch is made when it is first wanted, and kept."""

from itertools import repeat
from operator import is_
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.fast.kernels.layout import FREE, Integers
from kcenter_lifetimes.engines.id_index import id_key, same_id
from kcenter_lifetimes.inputs.batches import Batch
from kcenter_lifetimes.inputs.columns import Column
from kcenter_lifetimes.point import Point

Shelf: TypeAlias = tuple[int, np.dtype[Any]]
"""Which of a batch's given columns, and of what type. Numbers take less room than objects."""


def _labels(column: Column, rows: NDArray[np.intp]) -> NDArray[Any] | None:
    """An array whose items are the column's labels, or None if they all are None."""
    if column.missing is not None:
        return column.labels(rows)
    values = column.values[rows]
    if values.dtype == object and all(map(is_, values.tolist(), repeat(None))):
        return None
    return values.view(np.int64) if values.dtype.kind in "Mm" else values


class SlotPoints:
    def __init__(self, arrays: AnyArrays) -> None:
        self._arrays = arrays
        self.made = np.empty(arrays.capacity, object)
        """By slot: the Point, or None while a recipe and labels stand in for it."""
        self._recipes = np.empty(arrays.capacity, object)
        """By slot: the maker of its batch, and the shelf of each of its labels."""
        self._shelves: dict[Shelf, NDArray[Any]] = {}
        # The block that is going in: its batch, its first row there, and that row's arrival number.
        self._batch: Batch | None = None
        self._first_row = self._first_seq = self._rows_noted = 0
        self._by_id: dict[object, list[int]] = {}
        self._slots_indexed = 0

    def follow(self, kept: NDArray[np.intp]) -> None:
        """The arrays have been repacked, and these slots are now the first."""

        def moved(array: NDArray[Any]) -> NDArray[Any]:
            result = np.empty(self._arrays.capacity, array.dtype)
            array.take(kept, out=result[: len(kept)], mode="clip")
            return result

        self.made = moved(self.made)
        self._recipes = moved(self._recipes)
        for shelf, labels in self._shelves.items():
            self._shelves[shelf] = moved(labels)
        self._by_id, self._slots_indexed = {}, 0

    def open_block(self, batch: Batch, first_row: int) -> None:
        """Until `close_block`, the labels of the rows that arrive are read from their batch."""
        self._batch, self._first_row = batch, first_row
        self._first_seq, self._rows_noted = self._arrays.head.arrivals, 0

    def note_arrivals(self) -> None:
        """Forget the earlier Points in the slots that the block's rows have taken by now."""
        taken = self._arrays.head.row
        self.made[self._arrays.S.slots[self._rows_noted : taken]] = None
        self._rows_noted = taken

    def close_block(self, batch: Batch) -> None:
        """Keep the labels of the rows that are still stored, and nothing else of the batch."""
        self.note_arrivals()
        S, self._batch = self._arrays.S, None
        slots = S.slots[: self._rows_noted]
        rows = np.flatnonzero(S.seq[slots] == self._first_seq + np.arange(len(slots)))
        slots, shelves = slots[rows], list[Shelf | None]()
        for position, column in enumerate(batch.given):
            labels = _labels(column, self._first_row + rows)
            shelves.append(None if labels is None else (position, labels.dtype))
            if labels is not None:
                if (position, labels.dtype) not in self._shelves:
                    self._shelves[position, labels.dtype] = np.empty(len(self.made), labels.dtype)
                self._shelves[position, labels.dtype][slots] = labels
        self._recipes[slots] = np.fromiter([(batch.maker, shelves)], object)

    def _make(self, slot: int) -> Point:
        arrays, batch = self._arrays, self._batch
        if batch is not None and (row := arrays.S.seq.item(slot) - self._first_seq) >= 0:
            maker, labels = batch.maker, [c.label(self._first_row + row) for c in batch.given]
        else:
            maker, shelves = self._recipes[slot]
            labels = [shelf and self._shelves[shelf].item(slot) for shelf in shelves]
        self.made[slot] = point = maker.point(arrays.locations[slot].tolist(), labels)
        return point

    def _id(self, slot: int) -> object:
        if (point := self.made[slot]) is not None:
            return point.id
        maker, (*_, shelf) = self._recipes[slot]
        return maker.id(shelf and self._shelves[shelf].item(slot))

    def named(self, id: object) -> list[int]:
        """The slots of the active points with this id. Only the (2+ε) algorithm can tell.

        It takes slots in order, so the index catches up with the arrivals since the last call.
        """
        seq, used = self._arrays.S.seq, self._arrays.head.slots_used
        for slot in range(self._slots_indexed, used):
            if seq.item(slot) != FREE:
                self._by_id.setdefault(id_key(self._id(slot)), []).append(slot)
        self._slots_indexed, slots = used, self._by_id.get(id_key(id), [])
        slots[:] = [slot for slot in slots if seq.item(slot) != FREE]
        return [slot for slot in slots if same_id(self._id(slot), id)]

    def one(self, slot: int) -> Point:
        point: Point | None = self.made[slot]
        return self._make(slot) if point is None else point

    def many(self, slots: Integers) -> tuple[Point, ...]:
        points = self.made[slots].tolist()
        if not all(points):
            for i in [i for i, point in enumerate(points) if point is None]:
                points[i] = self.one(slots[i])
        return tuple(points)
