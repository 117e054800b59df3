"""The coordinates of each row."""

from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files import cells as arrow
from kcenter_lifetimes.files.batches import Array
from kcenter_lifetimes.files.checking import numbers
from kcenter_lifetimes.files.checking.faults import NO_PLACE, UNREADABLE, Fault, error_of
from kcenter_lifetimes.files.columns.layout import Layout
from kcenter_lifetimes.files.columns.names import flag_for
from kcenter_lifetimes.files.columns.places import CLOSING, SEPARATOR
from kcenter_lifetimes.files.columns.samples import NUMPY_SCALAR, OPENING
from kcenter_lifetimes.files.numbers import EMPTY, NumberReader, plain_numbers
from kcenter_lifetimes.files.tables import Cells, Chunk
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.metrics import MAX_COORDINATE

_TOO_LARGE = f"is not a finite number of at most {MAX_COORDINATE:g}"
_NOT_AVAILABLE = (91, 181)
"""What ships send when they do not know where they are."""


def _elements(cells: Cells) -> tuple[Cells, Array]:
    """The elements of all vectors in one column, and how many each row has."""
    if isinstance(cells, list) and str not in set(map(type, cells)):
        lists = [c if type(c) is list else [] if c is None else [c] for c in cells]
        return list(chain.from_iterable(lists)), np.fromiter(map(len, lists), np.int64)
    if not arrow.is_list(cells):
        text = arrow.as_text(cells)
        if b"np." in arrow.to_bytes(text)[1]:
            text = pc.replace_substring_regex(text, NUMPY_SCALAR, r"\1")
        text = pc.replace_substring_regex(text, OPENING, "")
        text = pc.utf8_trim_whitespace(pc.replace_substring_regex(text, CLOSING, ""))
        blank = arrow.among(text, (*EMPTY, "point empty"), np.ones(len(text), bool))
        text = pc.if_else(arrow.from_numpy(blank), pa.nulls(len(text), pa.string()), text)
        commas_only = arrow.matches(text, "[^;]*,[^;]*")[~blank].all()
        cells = (
            pc.split_pattern(text, ",") if commas_only else pc.split_pattern_regex(text, SEPARATOR)
        )
    lengths = arrow.to_numpy(pc.list_value_length(cells).cast(pa.int64()), np.int64)
    return pc.list_flatten(cells), np.where(arrow.nulls(cells), 0, lengths)


def _signed(cells: Cells) -> Cells:
    """Degrees such as 94.8W, with a sign for the letter."""
    text = pc.replace_substring_regex(arrow.as_text(cells), r"^([\d.,]+) ?°? ?[SW]$", r"-\1")
    return pc.replace_substring_regex(text, r"^(-?[\d.,]+) ?°? ?[NE]?$", r"\1")


class PlaceChecker:
    def __init__(self, layout: Layout, numbers: NumberReader) -> None:
        self._place, self._numbers = layout.place, numbers
        self._haversine = layout.metric == "haversine"
        self._plain = {a.column: i for i, a in enumerate(self._place.axes) if a.element is None}

    def _stacked(self, chunk: Chunk) -> list[tuple[list[str], Cells]]:
        """Columns of one type are read as one, since there may be thousands."""
        groups: dict[Any, dict[str, Cells]] = {}
        for name in self._plain:
            cells = chunk.column(name)
            groups.setdefault(getattr(cells, "type", None), {})[name] = cells
        return [
            (
                list(group),
                pa.concat_arrays(group.values())
                if kind is not None
                else list(chain(*group.values())),
            )
            for kind, group in groups.items()
        ]

    def observe(self, chunk: Chunk) -> None:
        if self._numbers.mark is None:
            for _, cells in self._stacked(chunk):
                numbers.observe(cells, self._numbers)

    def _located(self, fault: Fault, grid: Array, labels: list[str]) -> list[Fault]:
        """From a fault of cells to faults of rows. `grid` gives the cell of each row and axis."""
        bad = fault.rows[grid]

        def explain(row: int) -> str:
            axis = int(bad[row].argmax())
            return f", column {show(labels[axis])}: {fault.explain(int(grid[row, axis]))}"

        return [
            Fault(np.asarray(bad.any(axis=1)), fault.cause, explain, remedy=self._other_columns)
        ]

    def _other_columns(self) -> str:
        return "if these are the wrong columns, name the coordinates with --columns"

    def _read_cells(
        self, cells: Cells, grid: Array, labels: list[str], reader: NumberReader
    ) -> tuple[Array, list[Fault]]:
        values, empty = numbers.read_floats(cells, reader)
        if self._place.on_globe and (np.isnan(values) & ~empty).any():
            values = np.where(
                np.isnan(values), numbers.read_floats(_signed(cells), reader)[0], values
            )
        bad = ~(abs(values) <= MAX_COORDINATE) & ~empty
        faults = numbers.number_fault(bad, cells, reader, _TOO_LARGE)
        faults.append(Fault(empty, NO_PLACE, lambda cell: "it is empty"))
        found = [row for f in faults if f.rows.any() for row in self._located(f, grid, labels)]
        return values[grid], found

    def _read_vectors(self, chunk: Chunk, name: str, x: Array) -> list[Fault]:
        axes = {i: axis for i, axis in enumerate(self._place.axes) if axis.column == name}
        wanted = np.array([axis.element for axis in axes.values()])
        elements, lengths = _elements(cells := chunk.column(name))
        width = self._place.widths.get(name)
        fits = lengths > wanted.max() if width is None else lengths == width

        def explain(row: int) -> str:
            due = f"the {width} coordinates of other rows" if width else "enough coordinates"
            return f"{show(arrow.cell_at(cells, row))} has a length of {lengths[row]}, not {due}"

        faults = [
            Fault(lengths == 0, NO_PLACE, lambda row: "it is empty", [name], self._other_columns),
            Fault(~fits & (lengths > 0), UNREADABLE, explain, [name], self._other_columns),
        ]
        if fits.any():
            starts = np.cumsum(lengths) - lengths
            grid = np.where(fits, starts, starts[fits][0])[:, None] + wanted
            labels = [str(axis) for axis in axes.values()]
            x[:, list(axes)], more = self._read_cells(elements, grid, labels, plain_numbers())
            faults += [fault._replace(rows=fault.rows & fits) for fault in more]
        return faults

    def _off_the_globe(self, x: Array) -> list[Fault]:
        labels = [str(axis) for axis in self._place.axes]
        unknown = (x == _NOT_AVAILABLE).any(axis=1) & (x[:, 0] == _NOT_AVAILABLE[0])
        outside = (abs(x) > (90, 360)).any(axis=1) & ~unknown

        def explain(row: int) -> str:
            return error_of(lambda: space_of("haversine").checked(x[row]), "").partition(";")[0]

        def remedy() -> str:
            if (abs(x[outside]) > (360, 90)).any():
                return "if these are not degrees, give --metric euclidean"
            if self._place.on_globe:
                return "the file has the two the wrong way round, so swap them in it"
            return f"latitude comes first: give {flag_for('--columns', labels[::-1])}"

        return [
            Fault(unknown, NO_PLACE, lambda row: "91 stands for no place", labels),
            Fault(outside, UNREADABLE, explain, labels, remedy),
        ]

    def read(self, chunk: Chunk) -> tuple[Array, list[Fault]]:
        x, faults = np.zeros((len(chunk), len(self._place.axes))), []
        for names, cells in self._stacked(chunk):
            grid = np.arange(len(cells)).reshape(len(names), -1).T
            axes = [self._plain[name] for name in names]
            x[:, axes], more = self._read_cells(cells, grid, names, self._numbers)
            faults += more
        for name in self._place.columns:
            if name not in self._plain:
                faults += self._read_vectors(chunk, name, x)
        return x, faults + (self._off_the_globe(x) if self._haversine else [])
