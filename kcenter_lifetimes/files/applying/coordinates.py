"""The coordinates of each row."""

import re
from collections import defaultdict
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.applying.sieve import AT_ZERO, NO_PLACE
from kcenter_lifetimes.files.formats.tables import Chunk
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Array, Cells
from kcenter_lifetimes.files.values.faults import UNREADABLE, Fault
from kcenter_lifetimes.files.values.geometries import all_elements
from kcenter_lifetimes.files.values.number_columns import read_floats, read_others
from kcenter_lifetimes.files.values.numerals import number_in
from kcenter_lifetimes.files.values.vocabulary import SIZES, simplified
from kcenter_lifetimes.metrics import MAX_COORDINATE, CoordinateMetric, space_of

_OTHER_COLUMNS = "if these are the wrong columns, name the coordinates with --columns"
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_MARKS = r"""[-: °º'′’´"″”]"""
_ANGLE = re.compile(
    rf"([NSEW-]?) ?{_AMOUNT}(?:{_MARKS}+{_AMOUNT})?(?:{_MARKS}+{_AMOUNT})?{_MARKS}*([NSEW]?)"
)
_SIDE = re.compile(r"^[EWO](?= ?\d)|(?<![A-Za-z])[EWO]$")
_RUN_TOGETHER = re.compile(r"^(\d\d\d?)(\d\d)(\d\d(?:\.\d+)?[NSEW])$")
_NOT_AVAILABLE = 91
"""The latitude that ships send when they do not know where they are."""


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
        self._labels = [str(axis) for axis in plan.axes]
        self._axes: dict[str, list[int]] = defaultdict(list)
        for i, axis in enumerate(plan.axes):
            self._axes[axis.column].append(i)

    def _settle_o(self, cells: list[str]) -> None:
        """O is west in Spanish and French, and east in German and Dutch."""
        letters = {letter for cell in cells for letter in _SIDE.findall(cell)}
        if "O" in letters:
            german = any(simplified(name).startswith(tuple(SIZES)) for name in self._axes)
            self._o = "E" if "W" in letters or (german and "E" not in letters) else "W"
            self._notify(f"O in degrees is read as {self._o}; if that is wrong, write E or W")

    def _fill(self, x: Array, axes: list[int], cells: Cells, grid: Array, mark: str) -> list[Fault]:
        """Read some of the axes of `x`. `grid` gives the cell of each row for each of them."""
        degrees = self._plan.degrees or self._plan.metric == "haversine"

        def read(cell: str) -> float:
            if degrees and abs(angle := _angle(cell.replace("O", self._o))) <= MAX_COORDINATE:
                return angle
            number_in(cell, mark)
            raise InputError(f"{show(cell)} is not a finite number of at most {MAX_COORDINATE:g}")

        values, empty = read_floats(cells, mark)
        others = ~(abs(values) <= MAX_COORDINATE) & ~empty
        if degrees and self._o == "O" and others.any():
            self._settle_o(arrow.as_text(cells).filter(arrow.from_numpy(others)).to_pylist())
        values[others], faults = read_others(cells, others, read)
        x[:, axes] = values[grid]
        return [
            fault.taken(grid[:, i])._replace(columns=[self._labels[axes[i]]], remedy=_OTHER_COLUMNS)
            for fault in [*faults, Fault(empty, cause=NO_PLACE)]
            if fault.rows.any()
            for i in np.flatnonzero(fault.rows[grid].any(axis=0))
        ]

    def _fill_vectors(self, x: Array, name: str, cells: Cells) -> list[Fault]:
        wanted = np.array([self._plan.axes[i].element for i in self._axes[name]])
        elements, lengths, shapes = all_elements(cells)
        if shapes:
            self._notify(f"each line or area in {show(name)} is read as one point, near its middle")
        width = self._plan.widths.get(name)
        fits = lengths > wanted.max() if width is None else lengths == width

        def explain(row: int) -> str:
            due = f"the {width} coordinates of other rows" if width else "enough coordinates"
            return f"{show(arrow.cell_at(cells, row))} has a length of {lengths[row]}, not {due}"

        faults = [
            Fault(lengths == 0, cause=NO_PLACE, columns=[name], remedy=_OTHER_COLUMNS),
            Fault(~fits & (lengths > 0), explain, UNREADABLE, [name], _OTHER_COLUMNS),
        ]
        if fits.any():
            starts = np.cumsum(lengths) - lengths
            grid = np.where(fits, starts, starts[fits][0])[:, None] + wanted
            faults += [f.within(fits) for f in self._fill(x, self._axes[name], elements, grid, ".")]
        return faults

    def _refusal(self, point: Array) -> str:
        try:
            space_of(self._plan.metric).checked(tuple(point.tolist()))
        except InputError as error:
            return str(error)
        return ""

    def _on_the_globe(self, x: Array) -> list[Fault]:
        labels, unknown = self._labels, x[:, 0] == _NOT_AVAILABLE
        outside = (abs(x) > (90, 360)).any(axis=1) & ~unknown & ~np.isnan(x).any(axis=1)
        if (abs(x[outside]) > (360, 90)).any():
            remedy, flags = "if these are not degrees, give", "--metric euclidean"
        elif self._plan.degrees:  # no flag goes against the names
            remedy, flags = "if the names are swapped, mend them; or give", "--metric euclidean"
        else:
            remedy, flags = "latitude comes first: give", flag_for("--columns", labels[::-1])
        off = Fault(outside, lambda row: self._refusal(x[row]).partition(";")[0], columns=labels)
        return [
            Fault(unknown, lambda row: f"{_NOT_AVAILABLE} stands for no place", NO_PLACE, labels),
            off._replace(remedy=f"{remedy} {flags}", choices=[flags]),
            Fault((x == 0).all(axis=1), cause=AT_ZERO),
        ]

    def read(self, chunk: Chunk) -> tuple[Array, list[Fault]]:
        x, faults = np.zeros((len(chunk), len(self._labels))), []
        alike: dict[Any, dict[int, Cells]] = defaultdict(dict)
        for name, axes in self._axes.items():
            cells = chunk.column(name)
            if self._plan.axes[axes[0]].element is None:
                alike[getattr(cells, "type", None)] |= dict.fromkeys(axes, cells)
            else:
                faults += self._fill_vectors(x, name, cells)
        for kind, group in alike.items():  # read as one column, since there may be thousands
            cells = pa.concat_arrays(group.values()) if kind else list(chain(*group.values()))
            grid = np.arange(len(cells)).reshape(len(group), -1).T
            faults += self._fill(x, list(group), cells, grid, self._plan.decimal or ".")
        if self._plan.metric == "haversine":
            return x, faults + self._on_the_globe(x)
        if isinstance(space := space_of(self._plan.metric), CoordinateMetric):
            # The angular metric, for one, takes no zeros.
            rows = ~np.any([space.unchanged(x), *(fault.rows for fault in faults)], axis=0)
            rows[rows] = [bool(self._refusal(point)) for point in x[rows]]
            faults.append(Fault(rows, lambda row: self._refusal(x[row])))
        return x, faults
