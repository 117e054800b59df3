"""Cells as Arrow arrays, and the way between those and NumPy's.

`pyarrow.array`, `pyarrow.scalar` and `to_numpy` import pandas wherever it is installed, which takes
longer than reading most files. These functions go through the buffers instead.
"""

import json
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.files.values.written_times import Array as Array

Cells: TypeAlias = Any
"""An Arrow array, or a list of JSON values."""


def from_numpy(values: Array) -> Any:
    """Numbers or truth values."""
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    data = np.packbits(values, bitorder="little") if values.dtype == bool else values.view(np.uint8)
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(data)])


def to_numpy(array: Any, dtype: Any) -> Array:
    """The values as they lie in memory. At a null they mean nothing."""
    data, end = array.buffers()[1] or b"", array.offset + len(array)
    if dtype is bool:
        bits = np.unpackbits(np.frombuffer(data, np.uint8), count=end, bitorder="little")
        return bits[array.offset :].view(bool)
    return np.frombuffer(data, dtype, end)[array.offset :]


def nulls(array: Any) -> Array:
    return to_numpy(array.is_null(), bool)


def from_bytes(offsets: Array, data: bytes) -> Any:
    buffers = [None, pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def to_bytes(text: Any) -> tuple[Array, bytes]:
    """All the cells run together, and where each starts. The last offset is the end."""
    _, offsets, data = text.buffers()
    offsets = np.frombuffer(offsets, np.int32, len(text) + 1, 4 * text.offset)
    return offsets - offsets[0], bytes(memoryview(data or b"")[offsets[0] : offsets[-1]])


def from_strings(strings: Sequence[str]) -> Any:
    joined = "".join(strings)
    parts = strings if joined.isascii() else [s.encode(errors="replace") for s in strings]
    offsets = np.zeros(len(parts) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, parts), np.int64, len(parts)), out=offsets[1:])
    return from_bytes(offsets, joined.encode(errors="replace"))


def constant(text: str) -> Any:
    return from_strings([text])[0]


def _written(value: Any, mark: str) -> str:
    if type(value) is float:
        return repr(value).replace(".", mark)
    return "" if value is None else json.dumps(value, default=str)


def as_text(cells: Cells, mark: str = ".") -> Any:
    """Trimmed text, with "" for a null. `mark` is the decimal mark to give typed numbers."""
    if isinstance(cells, list):
        cells = from_strings([c if type(c) is str else _written(c, mark) for c in cells])
    elif pa.types.is_timestamp(cells.type) and cells.type.tz is not None:
        utc = cells.cast(pa.timestamp(cells.type.unit)).cast(pa.string())
        cells = pc.binary_join_element_wise(utc, constant("Z"), constant(""))
    elif pa.types.is_decimal(cells.type):
        cells = pc.replace_substring(cells.cast(pa.string()), ".", mark)
    elif cells.type != pa.string():
        try:
            cells = cells.cast(pa.string())
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            return as_text(cells.to_pylist())
    return pc.utf8_trim_whitespace(pc.coalesce(cells, constant("")) if cells.null_count else cells)


def only_text(cells: Cells) -> Any:
    """As `as_text`, with "" for each cell that is not text. None if the column's type has none."""
    if isinstance(cells, list):
        return as_text([cell if type(cell) is str else "" for cell in cells])
    return as_text(cells) if "string" in str(cells.type).partition("<")[0] else None


def matches(text: Any, pattern: str) -> Array:
    return to_numpy(pc.match_substring_regex(text, f"^(?:{pattern})$"), bool)


def among(cells: Cells, spellings: Sequence[str], rows: Array | None = None) -> Array:
    """Which cells hold one of these words, in either case. A mask spares the other rows a look."""
    found = np.ones(len(cells), bool) if rows is None else rows.copy()
    if found.any():
        lower = pc.utf8_lower(as_text(cells).filter(from_numpy(found)))
        found[found] = to_numpy(pc.is_in(lower, value_set=from_strings(spellings)), bool)
    return found


def replaced(text: Any, rows: Array, by: str | None) -> Any:
    """With another text, or a null, in the rows of a mask."""
    if not rows.any():
        return text
    new = pa.nulls(len(text), pa.string()) if by is None else constant(by)
    return pc.if_else(from_numpy(rows), new, text)


def cell_at(cells: Cells, row: int) -> str:
    """For a message."""
    return str(as_text(cells[row : row + 1])[0].as_py())


def is_list(cells: Cells) -> bool:
    return not isinstance(cells, list) and hasattr(cells, "value_lengths")


def is_numeric(array: Any) -> bool:
    return bool(pa.types.is_integer(array.type) or pa.types.is_floating(array.type))


def is_dated(cells: Cells) -> bool:
    return not isinstance(cells, list) and str(cells.type).startswith(("timestamp", "date"))


class TextIds:
    """Ids that stay in Arrow until they are asked for. An empty one is None."""

    def __init__(self, text: Any) -> None:
        self.text = text

    def __getitem__(self, rows: Any) -> "TextIds":
        if isinstance(rows, slice):
            return TextIds(self.text[rows])
        return TextIds(self.text.take(from_numpy(np.arange(len(self.text))[rows])))

    def tolist(self) -> list[str | None]:
        return [text or None for text in self.text.to_pylist()]

    def __array__(self, dtype: object = None, copy: object = None) -> Array:
        ids = np.fromiter(self.text.to_pylist(), object, len(self.text))
        ids[to_numpy(pc.binary_length(self.text), np.int32) == 0] = None
        return ids
