"""Columns of numbers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Cells
from kcenter_lifetimes.files.values.faults import Fault, read_each
from kcenter_lifetimes.files.values.numerals import EMPTY, OTHER_MARK, PATTERNS, SPACES, WHOLE
from kcenter_lifetimes.files.values.written_times import EXACT, Array, Times

_DIGITS = b"0123456789-"


def _as_native(cells: Cells) -> tuple[Array, Array] | None:
    """The values and the nulls, if the format has given numbers of one type."""
    if isinstance(cells, list):
        types = set(map(type, cells))
        if types not in ({int}, {float}):
            return None
        try:
            return np.array(cells, np.int64 if int in types else float), np.zeros(len(cells), bool)
        except OverflowError:
            return None
    if not arrow.is_numeric(cells) or cells.type == pa.uint64():
        return None
    kind = "float64" if pa.types.is_floating(cells.type) else "int64"
    return arrow.to_numpy(cells.cast(kind), kind), arrow.nulls(cells)


def _plain(text: Any, mark: str) -> tuple[Any, Array]:
    """The cells as a program would write them, with 0 for each that is no number; and those."""
    data = arrow.to_bytes(text)[1]
    if not data.isascii():
        text = pc.replace_substring(text, "−", "-")
    good = arrow.matches(text, PATTERNS[mark].pattern)
    text = arrow.replaced(text, ~good, "0")
    for old, new in [*((c, "") for c in f"+{OTHER_MARK[mark]}{SPACES}"), (",", ".")]:
        if old.encode() in data:
            text = pc.replace_substring(text, old, new)
    return text, ~good


def _floats(text: Any, mark: str) -> tuple[Array, Array, Any]:
    """The values, which cells are no numbers, and the cells in plain form."""
    offsets, data = arrow.to_bytes(text)
    if not data.translate(None, _DIGITS + (b"eE" if mark == "," else b"eE.")):
        blank = offsets[1:] == offsets[:-1]
        filled = arrow.replaced(text, blank, "0")
        with suppress(pa.ArrowInvalid):
            return arrow.to_numpy(filled.cast(pa.float64()), float), blank, filled
    plain, others = _plain(text, mark)
    return arrow.to_numpy(plain.cast(pa.float64()), float), others, plain


def read_others(
    cells: Cells, rows: Array, read: Callable[[str], Any]
) -> tuple[list[Any], list[Fault]]:
    """The cells of a mask, which hold no plain number. One that `read` refuses gives None."""
    if not rows.any():
        return [], []
    results, index, faults = read_each(arrow.replaced(arrow.as_text(cells), ~rows, ""), read)
    return [results[i] for i in index[rows].tolist()], faults


def read_floats(cells: Cells, mark: str) -> tuple[Array, Array]:
    """The values, with NaN where there is no number; and which cells are empty."""
    if native := _as_native(cells):
        values = np.where(native[1], np.nan, native[0])
        return values, np.isnan(values)
    text = arrow.as_text(cells, mark)
    values, others, _ = _floats(text, mark)
    return np.where(others, np.nan, values), arrow.among(text, EMPTY, others)


def read_numbers(cells: Cells, mark: str) -> Times:
    """Whole numbers stay exact. A cell that holds no finite number is absent."""
    if native := _as_native(cells):
        absent = native[1] | ~np.isfinite(native[0])
        values = np.where(absent, 0, native[0])
        return Times(values, absent, None if values.dtype.kind == "i" else np.zeros_like(absent))
    values, absent, plain = _floats(arrow.as_text(cells, mark), mark)
    if not arrow.to_bytes(plain)[1].translate(None, _DIGITS) and abs(values).max() < 2**62:
        return Times(arrow.to_numpy(plain.cast(pa.int64()), np.int64), absent)
    whole, absent = arrow.matches(plain, WHOLE.pattern), absent | ~np.isfinite(values)
    if abs(values[whole]).max(initial=0) < EXACT:
        return Times(np.where(absent, 0, values), absent, whole)
    parts = zip(plain.to_pylist(), whole.tolist(), absent.tolist(), strict=True)
    return Times.of([None if gone else (int if w else float)(cell) for cell, w, gone in parts])
