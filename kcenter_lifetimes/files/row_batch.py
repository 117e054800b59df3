"""Checked rows, held as columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from kcenter_lifetimes.files.row import Row
from kcenter_lifetimes.files.values.written_times import Array, Times

__all__ = ["Array", "Arrivals", "RowBatch", "Times"]


class Arrivals(NamedTuple):
    """The arguments of `update_many`."""

    locations: Array
    t_arr: Any
    t_del: Any
    ids: Array


@dataclass(frozen=True)
class RowBatch:
    """Checked rows in time order. What the file does not say is None."""

    lines: Array
    positions: Array
    x: Array
    """Floats, a row for each point; for a graph, one node number for each point."""
    t_arr: Times | None = None
    t_del: Times | None = None
    ids: Any = None
    """An array of Python objects, or what acts like one. None marks a row without an id."""
    never: Any = None
    """A Row's t_del if it has no end: None under deletion times, infinity under lifetimes."""

    @staticmethod
    def joined(batches: Sequence["RowBatch"]) -> "RowBatch":
        columns: dict[str, Any] = {}
        for name, first in batches[0]._columns().items():
            parts = [getattr(batch, name) for batch in batches]
            columns[name] = (
                Times.joined(parts) if isinstance(first, Times) else np.concatenate(parts)
            )
        return replace(batches[0], **columns)

    def _columns(self) -> dict[str, Any]:
        return {n: part for n, part in vars(self).items() if n != "never" and part is not None}

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Any) -> Self:
        """The rows of a slice, a mask or an array of indices."""
        return replace(self, **{name: part[rows] for name, part in self._columns().items()})

    def row(self, i: int) -> Row:
        return next(self[i : i + 1 or None].rows())

    def rows(self) -> Iterator[Row]:
        nothing = [None] * len(self)
        return map(
            Row,
            self.lines.tolist(),
            self.positions.tolist(),
            self.x.tolist() if self.x.ndim == 1 else map(tuple, self.x.tolist()),
            nothing if self.t_arr is None else self.t_arr.tolist(),
            nothing if self.t_del is None else self.t_del.tolist(self.never),
            nothing if self.ids is None else self.ids.tolist(),
        )

    def times(self, offset: int = 0) -> Times:
        """When the rows arrive. `offset` counts the rows of earlier files of the same stream."""
        return Times.plain(self.positions + offset) if self.t_arr is None else self.t_arr

    def labels(self, offset: int = 0) -> Array:
        """The ids. A row without one is known by its position."""
        if self.ids is None:
            return self.positions + offset
        ids = np.array(self.ids)
        # Only a false id can be None, and truth is far quicker to test than equality.
        for row in np.flatnonzero(~ids.astype(bool)).tolist():
            if ids[row] is None:
                ids[row] = int(self.positions[row]) + offset
        return ids
