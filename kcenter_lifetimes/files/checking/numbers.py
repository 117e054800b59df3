"""Columns of numbers."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files import cells as arrow
from kcenter_lifetimes.files.batches import EXACT, Array, Times
from kcenter_lifetimes.files.checking.faults import UNREADABLE, UNSETTLED, Fault, error_of
from kcenter_lifetimes.files.numbers import EMPTY, OTHER_MARK, PATTERNS, SPACES, WHOLE, NumberReader
from kcenter_lifetimes.files.tables import Cells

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
    if pa.types.is_floating(cells.type):
        return arrow.to_numpy(cells.cast(pa.float64()), float), arrow.nulls(cells)
    if pa.types.is_integer(cells.type) and cells.type != pa.uint64():
        return arrow.to_numpy(cells.cast(pa.int64()), np.int64), arrow.nulls(cells)
    return None


def observe(cells: Cells, numbers: NumberReader) -> None:
    """Look for a cell that settles the decimal mark."""
    if numbers.mark is not None:
        return
    if isinstance(cells, list):
        cells = [cell for cell in cells if type(cell) is str]
    elif cells.type not in (pa.string(), pa.large_string()):
        return
    text = arrow.as_text(cells)
    data = arrow.to_bytes(text)[1]
    if b"." in data or b"," in data:
        text = pc.replace_substring(text, "−", "-")
        point, comma = (arrow.matches(text, PATTERNS[mark].pattern) for mark in ".,")
        either = (point & comma & arrow.matches(text, f".*[{mark}].*") for mark in ".,")
        for rows in (point != comma, *either):
            if rows.any():
                numbers.observe(text[int(rows.argmax())].as_py())


def _plain(text: Any, numbers: NumberReader) -> tuple[Any, Array]:
    """The cells as a program would write them, with 0 for each that is no number; and those."""
    data = arrow.to_bytes(text)[1]
    if not data.isascii():
        text = pc.replace_substring(text, "−", "-")
    mark = numbers.mark or "."
    good = arrow.matches(text, PATTERNS[mark].pattern)
    if numbers.mark is None:
        good &= ~arrow.matches(text, ".*,.*")
    text = pc.if_else(arrow.from_numpy(good), text, arrow.constant("0"))
    for old, new in [*((c, "") for c in f"+{OTHER_MARK[mark]}{SPACES}"), (",", ".")]:
        if old.encode() in data:
            text = pc.replace_substring(text, old, new)
    return text, ~good


def _settle(text: Any, numbers: NumberReader) -> None:
    """No cell has told the mark, so the first number that has one decides, if it can."""
    if numbers.mark is None and arrow.to_bytes(text)[1].translate(None, _DIGITS):
        marked = arrow.matches(text, PATTERNS["."].pattern) & arrow.matches(text, ".*[.,].*")
        if marked.any():
            with suppress(InputError):
                numbers.read(text[int(marked.argmax())].as_py())


def _floats(text: Any, numbers: NumberReader) -> tuple[Array, Array, Any]:
    """The values, which cells are no numbers, and the cells in plain form."""
    _settle(text, numbers)
    offsets, data = arrow.to_bytes(text)
    if not data.translate(None, _DIGITS + (b"eE" if numbers.mark == "," else b"eE.")):
        blank = offsets[1:] == offsets[:-1]
        filled = (
            pc.if_else(arrow.from_numpy(blank), arrow.constant("0"), text) if blank.any() else text
        )
        with suppress(pa.ArrowInvalid):
            return arrow.to_numpy(filled.cast(pa.float64()), float), blank, filled
    plain, others = _plain(text, numbers)
    return arrow.to_numpy(plain.cast(pa.float64()), float), others, plain


def read_floats(cells: Cells, numbers: NumberReader) -> tuple[Array, Array]:
    """The values, with NaN where there is no number; and which cells are empty."""
    if native := _as_native(cells):
        values = np.where(native[1], np.nan, native[0])
        return values, np.isnan(values)
    text = arrow.as_text(cells, numbers.mark or ".")
    values, others, _ = _floats(text, numbers)
    return np.where(others, np.nan, values), arrow.among(text, EMPTY, others)


def read_numbers(cells: Cells, numbers: NumberReader) -> Times:
    """Whole numbers stay exact. A cell that holds no finite number is absent."""
    if native := _as_native(cells):
        absent = native[1] | ~np.isfinite(native[0])
        values = np.where(absent, 0, native[0])
        return Times(values, absent, None if values.dtype.kind == "i" else np.zeros_like(absent))
    values, absent, plain = _floats(arrow.as_text(cells, numbers.mark or "."), numbers)
    if not arrow.to_bytes(plain)[1].translate(None, _DIGITS) and abs(values).max() < 2**62:
        return Times(arrow.to_numpy(plain.cast(pa.int64()), np.int64), absent)
    whole, absent = arrow.matches(plain, WHOLE.pattern), absent | ~np.isfinite(values)
    if abs(values[whole]).max(initial=0) < EXACT:
        return Times(np.where(absent, 0, values), absent, whole)
    parts = zip(plain.to_pylist(), whole.tolist(), absent.tolist(), strict=True)
    return Times.of([None if gone else (int if w else float)(cell) for cell, w, gone in parts])


def number_fault(bad: Array, cells: Cells, numbers: NumberReader, otherwise: str) -> list[Fault]:
    """For cells that hold something, and no number. `otherwise` is said of one that overflows."""

    def explain(row: int) -> str:
        cell = arrow.cell_at(cells, row)
        return error_of(lambda: numbers.read(cell), f"{show(cell)} {otherwise}")

    faults = [Fault(bad, UNREADABLE, explain)]
    if numbers.mark is None and numbers.in_doubt and bad.any():
        doubtful = bad & arrow.matches(arrow.as_text(cells), PATTERNS["."].pattern)
        faults.insert(0, Fault(doubtful, UNSETTLED, explain))
    return faults
