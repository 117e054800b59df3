"""Excel workbooks. A sheet is written out as CSV, a line for each row, and read as that."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

import openpyxl

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.columns.names import is_known, listing
from kcenter_lifetimes.files.formats.delimited import read_delimited
from kcenter_lifetimes.files.lines import Texts
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.sources import BLOCK, Source, choose_table
from kcenter_lifetimes.files.tables import Table

MAX_SHARED = 200_000_000
"""Bytes in the parts beside the sheets, such as the cells' texts. Those are held in memory."""
MAX_ROWS = 2**20
"""Excel's own limit."""


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # they are about styles and the like
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no class for a damaged file
        raise InputError(f"the Excel workbook is damaged: {error}") from None


def _text(value: Any, mark: str) -> str:
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}s"
    if isinstance(value, float):
        return repr(value).replace(".", mark)
    return "" if value is None else " ".join(str(value).splitlines())


def _lines(sheet: Any, source: Source, mark: str) -> Texts:
    sheet.reset_dimensions()  # some programs write a wrong size
    rows, number = islice(sheet.iter_rows(values_only=True), MAX_ROWS), 1
    width = 0  # a row ends at its last filled cell, but its empty cells are not missing
    while True:
        text, count = io.StringIO(), 0
        writer = csv.writer(text, lineterminator="\n")
        with _damage_reported():
            while text.tell() < BLOCK // 8 and (row := next(rows, None)) is not None:
                count, width = count + 1, max(width, len(row))
                writer.writerow([_text(value, mark) for value in row] + [""] * (width - len(row)))
        if not count:
            return
        source.tick()
        yield number, text.getvalue()
        number += count


def _promise(sheet: Any, options: ReadOptions) -> tuple[bool, bool, bool]:
    """Whether its first rows have a header of usual names, numbers, and anything at all."""
    rows = list(sheet.iter_rows(max_row=50, max_col=50, values_only=True))
    named = any(sum(type(v) is str and is_known(v, options) for v in row) > 1 for row in rows)
    return named, any(type(v) in (int, float) for row in rows for v in row), any(map(any, rows))


def read_workbook(source: Source, options: ReadOptions, notify: Notify) -> Table:
    with _damage_reported():
        parts = zipfile.ZipFile(source.seekable()).infolist()
        beside = [p for p in parts if p.filename.endswith(".xml") and "sheets/" not in p.filename]
        if sum(part.file_size for part in beside) > MAX_SHARED:
            raise InputError(f"the workbook has over {MAX_SHARED:,} bytes of text; save it as CSV")
        book = openpyxl.load_workbook(source.seekable(), read_only=True, data_only=True)
        promise = {sheet.title: _promise(sheet, options) for sheet in book.worksheets}
    best = max(promise, key=lambda name: promise[name], default=None)
    name = choose_table(list(promise), options.table or best, "workbook")
    if options.table is None and (others := [n for n in promise if n != name and any(promise[n])]):
        notify(f"the sheet {show(name)} is read; choose {listing(others, 8)} with --table")
    lines = _lines(book[name], source, options.decimal or ".")
    table = read_delimited(lines, replace(options, delimiter=","), notify)
    table.place = "row {line}"
    return table
