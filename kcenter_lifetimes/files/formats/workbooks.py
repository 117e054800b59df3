"""Excel workbooks."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import accumulate, chain, islice, repeat
from typing import Any

import openpyxl

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import listing
from kcenter_lifetimes.files.formats.headers import LINES_ASKED, Line, find_header
from kcenter_lifetimes.files.formats.sources import BLOCK, Source, choose_table
from kcenter_lifetimes.files.formats.tables import CHUNK_CELLS, Chunk, Flaw, Table, damage_reported
from kcenter_lifetimes.files.options import Notify, ReadOptions

_UNCOMPUTED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)\s*+(?!<(?:\w+:)?v>[^<])")
_DAMAGED = "Excel workbook is damaged"
MAX_SHARED = 200_000_000
"""Bytes in the parts beside the sheets, such as the cells' texts. Those are held in memory."""
MAX_ROWS = 2**20
"""Excel's own limit."""


@contextmanager
def _damage_reported() -> Iterator[None]:
    """openpyxl has no class for a damaged file, and its warnings are about styles and the like."""
    with warnings.catch_warnings(action="ignore"), damage_reported(_DAMAGED, Exception):
        yield


class _Formula(str):
    """The name of a cell whose formula has no stored value."""


def _record(names: list[str], values: list[Any]) -> dict[Any, Any]:
    record: dict[Any, Any] = dict(zip(names, values, strict=False))
    cause = "has a formula and no stored value; open the workbook in a spreadsheet and save it"
    for name, cell in zip(names, values, strict=False):
        if isinstance(cell, _Formula):
            record[name] = str(cell)
            record.setdefault(None, {})[name] = Flaw(
                f", column {show(name)}", f"cell {cell} {cause}"
            )
    return record


def _value(cell: Any, written: Any) -> Any:
    """Numbers stay numbers. `written` is the same cell with its formula."""
    value = cell.value
    if value is None:
        is_formula = written is not None and written.data_type == "f" and cell.data_type == "n"
        return _Formula(written.coordinate) if is_formula else None
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}s"
    return value if type(value) in (int, float) else " ".join(str(value).splitlines()).strip()


def _rows(sheet: Any, formulas: Any) -> Iterator[tuple[int, list[Any]]]:
    """Those that are not blank, without the empty cells at their ends."""
    for part in filter(None, (sheet, formulas)):
        part.reset_dimensions()  # some programs write a wrong size
    both = zip(sheet.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False)
    for number, (cells, written) in enumerate(islice(both, MAX_ROWS), 1):
        values = list(map(_value, cells, chain(written, repeat(None))))
        while values and values[-1] in (None, ""):
            values.pop()
        if values:
            yield number, values


def _line(number: int, values: Sequence[Any], width: int = 0) -> Line:
    cells = ["" if value is None else str(value) for value in values]
    return Line(number, cells + [""] * (width - len(cells)))


def _chunks(
    rows: Iterator[tuple[int, list[Any]]], names: list[str], source: Source
) -> Iterator[Chunk]:
    while True:
        with _damage_reported():
            part = list(islice(rows, max(CHUNK_CELLS // 16 // len(names), 1)))
        if not part:
            return
        source.tick()
        records = [_record(names, values) for _, values in part]
        size = 8 * len(part) * len(names)
        yield Chunk([number for number, _ in part], size, records=records)


def _may_lack_values(archive: zipfile.ZipFile) -> bool:
    """Formulas take a second pass over the sheet, so a quick look tells if that is needed."""
    for name in (name for name in archive.namelist() if "sheets/" in name):
        with archive.open(name) as part:
            if any(map(_UNCOMPUTED.search, iter(lambda: part.read(BLOCK), b""))):
                return True
    return False


def _promise(sheet: Any, options: ReadOptions) -> tuple[bool, ...]:
    """Whether its first rows have a value, known names, two values in a row, and anything."""
    lines = [_line(0, row) for row in sheet.iter_rows(max_row=50, max_col=50, values_only=True)]
    most = max((len(line.values) for line in lines), default=0)
    named = any(line.is_known(options) for line in lines)
    return most > 0, named, most > 1, any(line.words for line in lines)


def read_workbook(source: Source, options: ReadOptions, notify: Notify) -> Table:
    with _damage_reported():
        parts = (archive := zipfile.ZipFile(source.seekable())).infolist()
        beside = [p for p in parts if p.filename.endswith(".xml") and "sheets/" not in p.filename]
        if sum(part.file_size for part in beside) > MAX_SHARED:
            raise InputError(f"the workbook has over {MAX_SHARED:,} bytes of text; save it as CSV")
        book = openpyxl.load_workbook(source.seekable(), read_only=True, data_only=True)
        promise = {sheet.title: _promise(sheet, options) for sheet in book.worksheets}
    best = max(promise, key=lambda name: promise[name], default=None)
    name = choose_table(list(promise), options.table or best, "workbook")
    if options.table is None and (others := [n for n in promise if n != name and any(promise[n])]):
        notify(f"the sheet {show(name)} is read; choose {listing(others, 8)} with --table")
    with _damage_reported():
        formulas = None
        if _may_lack_values(archive):
            formulas = openpyxl.load_workbook(source.seekable(), read_only=True)[name]
        head = list(islice(rows := _rows(book[name], formulas), LINES_ASKED))
    if not head:
        raise InputError("it is empty")
    widths = accumulate((len(values) for _, values in head), max)
    lines = ({"": _line(*row, width)} for row, width in zip(head, widths, strict=True))
    header = find_header(lines, options, notify)
    body = chain((row for row in head if row[0] >= header.line.number + header.written), rows)
    chunks = _chunks(body, header.names, source)
    return Table(chunks, header.names, place="row {line}", text_ids=True)
