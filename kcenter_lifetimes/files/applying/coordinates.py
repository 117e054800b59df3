"""The coordinates of each row."""

import re
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.applying.sieve import (
    NO_PLACE,
    UNREADABLE,
    Fault,
    error_of,
    number_fault,
)
from kcenter_lifetimes.files.formats.tables import Chunk
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Cells
from kcenter_lifetimes.files.values.geometries import all_elements
from kcenter_lifetimes.files.values.number_columns import read_floats
from kcenter_lifetimes.files.values.vocabulary import SIZES, simplified
from kcenter_lifetimes.files.values.written_times import Array
from kcenter_lifetimes.metrics import MAX_COORDINATE, CoordinateMetric, space_of

_OTHER_COLUMNS = "if these are the wrong columns, name the coordinates with --columns"
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_MARKS = r"""[-: °º'′’´"″”]"""
_ANGLE = re.compile(
    rf"([NSEW-]?) ?{_AMOUNT}(?:{_MARKS}+{_AMOUNT})?(?:{_MARKS}+{_AMOUNT})?{_MARKS}*([NSEW]?)"
)
_SIDE = re.compile(r"^[EWO](?= ?\d)|(?<![A-Za-z])[EWO]$")
_RUN_TOGETHER = re.compile(r"^(\d\d\d?)(\d\d)(\d\d(?:\.\d+)?[NSEW])$")
_TOO_LARGE = f"is not a finite number of at most {MAX_COORDINATE:g}"
_NOT_AVAILABLE = (91, 181)
"""What ships send when they do not know where they are."""


def _angle(cell: str) -> float:
    """Degrees such as 94.8W, 40°26'46"N, 40 26.8 N, 402646N or -40:26:46."""
    found = _ANGLE.fullmatch(_RUN_TOGETHER.sub(r"\1 \2 \3", cell))
    if not found or not re.search("[NSEW°º]|:.*:", cell):
        return np.nan
    before, *written, after = found.groups("0")
    parts = [float(part.replace(",", ".")) for part in written]
    size = sum(part / 60**i for i, part in enumerate(parts)) if max(parts[1:]) <= 60 else np.nan
    return -size if {before, after} & set("SW-") else size


class CoordinateReader:
    def __init__(self, plan: Plan, notify: Notify) -> None:
        self._plan, self._notify, self._o = plan, notify, "O"
        self._plain = {a.column: i for i, a in enumerate(plan.axes) if a.element is None}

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

    def _located(self, fault: Fault, grid: Array, labels: list[str]) -> list[Fault]:
        """From a fault of cells to faults of rows. `grid` gives the cell of each row and axis."""
        bad = fault.rows[grid]

        def explain(row: int) -> str:
            axis = int(bad[row].argmax())
            return f", column {show(labels[axis])}: {fault.explain(int(grid[row, axis]))}"

        return [Fault(np.asarray(bad.any(axis=1)), fault.cause, explain, remedy=_OTHER_COLUMNS)]

    def _without_o(self, cells: list[str]) -> list[str]:
        """O is west in Spanish and French, and east in German and Dutch."""
        letters = {letter for cell in cells for letter in _SIDE.findall(cell)}
        if "O" in letters and self._o == "O":
            german = any(simplified(name).startswith(tuple(SIZES)) for name in self._plain)
            self._o = "E" if "W" in letters or (german and "E" not in letters) else "W"
            self._notify(f"O in degrees is read as {self._o}; if that is wrong, write E or W")
        return [cell.replace("O", self._o) for cell in cells]

    def _read_cells(
        self, cells: Cells, grid: Array, labels: list[str], mark: str
    ) -> tuple[Array, list[Fault]]:
        values, empty = read_floats(cells, mark)
        degrees = self._plan.degrees or self._plan.metric == "haversine"
        if degrees and (odd := np.isnan(values) & ~empty).any():
            written = arrow.as_text(cells).filter(arrow.from_numpy(odd))
            values[odd] = list(map(_angle, self._without_o(written.to_pylist())))
        bad = ~(abs(values) <= MAX_COORDINATE) & ~empty
        faults = [number_fault(bad, cells, mark, _TOO_LARGE)]
        faults.append(Fault(empty, NO_PLACE, lambda cell: "it is empty"))
        found = [row for f in faults if f.rows.any() for row in self._located(f, grid, labels)]
        return values[grid], found

    def _read_vectors(self, chunk: Chunk, name: str, x: Array) -> list[Fault]:
        axes = {i: axis for i, axis in enumerate(self._plan.axes) if axis.column == name}
        wanted = np.array([axis.element for axis in axes.values()])
        elements, lengths, shapes = all_elements(cells := chunk.column(name))
        if shapes:
            self._notify(f"each line or area in {show(name)} is read as one point, near its middle")
        width = self._plan.widths.get(name)
        fits = lengths > wanted.max() if width is None else lengths == width

        def explain(row: int) -> str:
            due = f"the {width} coordinates of other rows" if width else "enough coordinates"
            return f"{show(arrow.cell_at(cells, row))} has a length of {lengths[row]}, not {due}"

        faults = [
            Fault(lengths == 0, NO_PLACE, lambda row: "it is empty", [name], _OTHER_COLUMNS),
            Fault(~fits & (lengths > 0), UNREADABLE, explain, [name], _OTHER_COLUMNS),
        ]
        if fits.any():
            starts = np.cumsum(lengths) - lengths
            grid = np.where(fits, starts, starts[fits][0])[:, None] + wanted
            labels = [str(axis) for axis in axes.values()]
            x[:, list(axes)], more = self._read_cells(elements, grid, labels, ".")
            faults += [fault._replace(rows=fault.rows & fits) for fault in more]
        return faults

    def _off_the_globe(self, x: Array) -> list[Fault]:
        labels = [str(axis) for axis in self._plan.axes]
        unknown = (x == _NOT_AVAILABLE).any(axis=1) & (x[:, 0] == _NOT_AVAILABLE[0])
        outside = (abs(x) > (90, 360)).any(axis=1) & ~unknown

        def explain(row: int) -> str:
            return error_of(lambda: space_of("haversine").checked(x[row]), "").partition(";")[0]

        if (abs(x[outside]) > (360, 90)).any():
            remedy, flags = "if these are not degrees, give", "--metric euclidean"
        elif self._plan.degrees:  # no flag goes against the names
            remedy, flags = "if the names are swapped, mend them; or give", "--metric euclidean"
        else:
            remedy, flags = "latitude comes first: give", flag_for("--columns", labels[::-1])
        return [
            Fault(unknown, NO_PLACE, lambda row: "91 stands for no place", labels),
            Fault(outside, UNREADABLE, explain, labels, f"{remedy} {flags}", [flags]),
        ]

    def _refused(self, x: Array, faults: list[Fault]) -> Fault:
        """The other rows that the metric does not take, as the angular one takes no zeros."""
        space, rows = space_of(self._plan.metric), np.zeros(len(x), bool)

        def explain(row: int) -> str:
            return error_of(lambda: space.checked(tuple(x[row].tolist())), "")

        if isinstance(space, CoordinateMetric):
            rows = ~np.any([space.unchanged(x), *(fault.rows for fault in faults)], axis=0)
            rows[rows] = [bool(explain(row)) for row in np.flatnonzero(rows).tolist()]
        return Fault(rows, UNREADABLE, explain)

    def read(self, chunk: Chunk) -> tuple[Array, list[Fault]]:
        x, faults = np.zeros((len(chunk), len(self._plan.axes))), []
        for names, cells in self._stacked(chunk):
            grid = np.arange(len(cells)).reshape(len(names), -1).T
            axes = [self._plain[name] for name in names]
            x[:, axes], more = self._read_cells(cells, grid, names, self._plan.decimal or ".")
            faults += more
        for name in self._plan.place_columns:
            if name not in self._plain:
                faults += self._read_vectors(chunk, name, x)
        if self._plan.metric == "haversine":
            return x, faults + self._off_the_globe(x)
        return x, [*faults, self._refused(x, faults)]
