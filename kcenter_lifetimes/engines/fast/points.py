"""The Point in each slot. That of a row in a batch is made when it is first wanted, and kept."""

import numpy as np

from kcenter_lifetimes.engines.fast.allocation import AnyArrays, resized
from kcenter_lifetimes.engines.fast.kernels.layout import FREE, Integers
from kcenter_lifetimes.inputs.batches import Batch
from kcenter_lifetimes.point import Point


class SlotPoints:
    def __init__(self, arrays: AnyArrays) -> None:
        self._arrays = arrays
        self.made = np.empty(0, object)
        """By slot: the Point, or None while a maker and labels stand in for it."""
        self._makers = np.empty(0, object)
        self._labels = np.empty((0, 4), object)
        # The block that is going in: its batch, its first row there, and that row's arrival number.
        self._batch: Batch | None = None
        self._first_row = self._first_seq = self._rows_noted = 0
        self.fit()

    def fit(self) -> None:
        """Follow the arrays' capacity."""
        capacity = self._arrays.capacity
        self.made, self._makers = resized(self.made, capacity), resized(self._makers, capacity)
        self._labels = resized(self._labels, capacity, 4)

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
        S, self._batch = self._arrays.S, None
        slots = S.slots[: self._rows_noted]
        is_own = S.point["seq"][slots] == self._first_seq + np.arange(len(slots))
        rows = np.flatnonzero(is_own & (S.tag[slots] != FREE))
        slots = slots[rows]
        self._makers[slots] = np.fromiter([batch.maker], object)
        for position, column in enumerate(batch.given):
            self._labels[slots, position] = column.labels(self._first_row + rows)

    def _make(self, slot: int) -> Point:
        S, batch = self._arrays.S, self._batch
        if batch is not None and (row := S.point["seq"].item(slot) - self._first_seq) >= 0:
            maker, labels = batch.maker, [c.label(self._first_row + row) for c in batch.given]
        else:
            maker, labels = self._makers[slot], self._labels[slot].tolist()
        self.made[slot] = point = maker.point(S.x[slot].tolist(), labels)
        return point

    def one(self, slot: int) -> Point:
        point: Point | None = self.made[slot]
        return self._make(slot) if point is None else point

    def many(self, slots: Integers) -> tuple[Point, ...]:
        points = self.made[slots].tolist()
        if not all(points):
            for i in [i for i, point in enumerate(points) if point is None]:
                points[i] = self.one(slots[i])
        return tuple(points)
