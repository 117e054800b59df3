"""Many locations at once, checked: an array, a frame, a column of vectors or a plain sequence."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes._reals import EXACT
from kcenter_lifetimes.errors import errors_in
from kcenter_lifetimes.inputs.columns import Column, check_is_column, objects, read_column
from kcenter_lifetimes.metrics import CoordinateMetric, Metric
from kcenter_lifetimes.point import own_copy


class Locations(NamedTuple):
    x: NDArray[Any]
    """Checked: rows of floats for a built-in metric, else a column of objects."""
    kept: Column
    """Each location as it came, or None where its row of `x` spells it."""
    dtype: np.dtype[Any] | None
    """Of the array that they came in, if they did."""
    dimension: int | None
    respelled: Sequence[int] = ()
    """The rows of that array that are kept."""


def _frame_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    if isinstance(frame, np.ndarray):
        return list(frame.dtype.names or ()), [frame[name] for name in frame.dtype.names or ()]
    if hasattr(frame, "column_names"):
        return frame.column_names, frame.columns
    if hasattr(frame, "iloc"):
        return list(frame.columns), [column for _, column in frame.items()]
    return frame.columns, frame.get_columns()


def _frame_rows(frame: Any, space: Metric) -> NDArray[Any]:
    names, given = _frame_columns(frame)
    columns = [read_column(given[i], str(names[i])) for i in space.order(names)]
    if any(c.missing is not None or c.values.dtype.kind not in "iuf" for c in columns):
        columns = [objects(c.entries()) for c in columns]
    return np.stack([c.values for c in columns], axis=1) if columns else np.empty((len(frame), 0))


def _rows(locations: Any, space: Metric) -> Any:
    check_is_column(locations, "locations")
    named = hasattr(locations, "columns") or (
        isinstance(locations, np.ndarray) and locations.dtype.names
    )
    if (named and space.built_in) or hasattr(locations, "column_names"):
        return _frame_rows(locations, space)
    if hasattr(locations, "null_count"):  # a column of Polars or Arrow
        return read_column(locations, "locations").entries()
    if hasattr(locations, "to_numpy"):
        return locations.to_numpy()
    return locations if hasattr(locations, "ndim") else list(locations)


def _is_table_of_numbers(rows: Any) -> bool:
    plain = type(rows) in (np.ndarray, np.memmap) and rows.ndim == 2 and rows.size > 0
    return plain and rows.dtype.kind in "iuf" and rows.dtype.itemsize <= 8


def _from_table(rows: NDArray[Any], space: CoordinateMetric, dimension: int | None) -> Locations:
    given, kept = rows.astype(float, order="C", copy=False), np.empty(len(rows), object)
    x = space.spelled(given)
    plain = space.unchanged(x) & (dimension in (None, x.shape[1]))
    if rows.dtype.kind != "f":
        plain &= (abs(x) < EXACT).all(axis=1)
    respelled = np.flatnonzero(~plain if x is given else ~plain | (x != given).any(axis=1)).tolist()
    if not plain.all():
        x = x.copy()
    for i in np.flatnonzero(~plain).tolist():
        with errors_in(f"row {i}"):
            x[i] = space.checked(rows[i], dimension)
    kept[respelled] = np.fromiter(map(np.ndarray.copy, rows[respelled]), object, len(respelled))
    return Locations(x, Column(kept), rows.dtype, x.shape[1], respelled)


def read_locations(locations: Any, space: Metric, dimension: int | None) -> Locations:
    rows = _rows(locations, space)
    if isinstance(space, CoordinateMetric) and _is_table_of_numbers(rows):
        return _from_table(rows, space, dimension)
    kept = objects(map(own_copy, rows))
    if not space.built_in:
        return Locations(kept.values, kept, None, None)
    xs: list[Any] = []
    with errors_in(lambda: f"row {len(xs)}"):
        for location in kept.values:
            xs.append(space.checked(location, dimension))
            dimension = space.dimension(xs[-1])
    return Locations(np.array(xs, float).reshape(len(xs), dimension or 0), kept, None, dimension)
