"""CSV and its kin.

Arrow reads each block in which every line is one full row. The others go to Python's csv module,
which can tell the line of a row that spans several, and what is wrong with a ragged one.
"""

import csv
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from kcenter_lifetimes.files.formats.columnar import to_reader
from kcenter_lifetimes.files.formats.headers import Header, Line, find_header, is_value
from kcenter_lifetimes.files.formats.lines import MAX_LINE, Texts, is_blank
from kcenter_lifetimes.files.formats.tables import Chunk, Table, flawed
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.values.arrays import from_bytes, matches, to_numpy
from kcenter_lifetimes.files.values.numerals import is_number

_WRITTEN = re.compile(r'(?=\S)(?:(?<![^,;\t|\n])"(?:[^"]|""){0,20000}+"(?=[,;\t|\n])|[^\n])+')
"""A line near the start. A cell in quotes may hold line breaks, if it is not very long."""
_RULER = re.compile(r"(?=.*(?:---|===))[-=+|:,; \t]+\n")
"""What databases and Markdown draw under a header."""


def _quotes_are_plain(data: bytes, delimiter: str) -> bool:
    """Whether each quote opens or closes a whole cell, on one line. Both readers agree on those."""
    mark = f"\\x{ord(delimiter):02x}"
    cell = f'(?:"(?:[^"\\n]|"")*"|[^"\\n{mark}]*)'
    return bool(matches(from_bytes(np.array([0, len(data)]), data), f"(?:{cell}[\\n{mark}])*")[0])


def _by_arrow(number: int, text: str, header: Header, wanted: list[str]) -> Chunk | None:
    data, delimiter = text.encode(errors="replace"), header.delimiter
    if text.startswith("\n") or not delimiter.isascii():
        return None
    if b'"' in data and not _quotes_are_plain(data, delimiter):
        return None
    if delimiter == " " and any(gap in b"\n" + data for gap in (b"  ", b"\n ", b" \n")):
        return None
    places = {name: str(i) for i, name in enumerate(header.names)}
    try:
        table = pyarrow.csv.read_csv(
            to_reader(data),
            pyarrow.csv.ReadOptions(
                use_threads=False,
                block_size=len(data) + 1,
                column_names=[str(i) for i in range(len(header.names))],
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types={places[name]: pa.string() for name in wanted},
                include_columns=[places[name] for name in wanted],
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns = dict(zip(wanted, table.combine_chunks().to_batches()[0].columns, strict=True))
    blank = np.ones(table.num_rows, bool)
    for column in columns.values():
        blank &= to_numpy(pc.binary_length(pc.utf8_trim_whitespace(column)), np.int32) == 0
        if not blank.any():
            return Chunk(range(number, number + table.num_rows), len(data), columns)
    return None


def _ends_in_words(cells: list[str], header: Header) -> bool:
    """Between spaces, a name such as Bad Ems makes more cells. After the values that is safe."""
    values = [is_value(cell) for cell in cells]
    last = len(header.names) - 1
    return header.delimiter == " " and not values[last] and values == sorted(values, reverse=True)


def _record(cells: list[str], header: Header) -> dict[Any, Any]:
    names = header.names
    if "".join(cells[len(names) :]).strip() and not _ends_in_words(cells, header):
        problem = f"{len(cells)} cells, but the header names {len(names)}"
        return flawed(f", column {len(names) + 1}", problem)
    return dict(zip(names, cells, strict=False))


def _are_rows(lines: list[str], header: Header) -> bool:
    """Whether lines that quotes would join are each a full row, with values in the same columns."""
    rows = [line.split(header.delimiter) for line in lines if line.strip()]
    if len(rows) < 2 or any(len(row) < len(header.names) for row in rows):
        return False
    columns = [i for i, cell in enumerate(rows[0][: len(header.names)]) if is_value(cell.strip())]
    held = sum(is_value(row[i].strip()) for row in rows[1:] for i in columns)
    return 2 * held > len(columns) * (len(rows) - 1)


def _by_python(
    number: int, text: str, header: Header, last: bool, notify: Notify
) -> tuple[Chunk, str]:
    """Also gives the lines of a last row that is not over yet."""
    lines = [line + "\n" for line in text.split("\n")[:-1]]
    numbers, records, done = [], [], 0
    limit = csv.field_size_limit(MAX_LINE)
    try:
        while done < len(lines):
            rest = map(lines.__getitem__, range(done, len(lines)))
            rows = csv.reader(rest, delimiter=header.delimiter, skipinitialspace=True, strict=True)
            record: dict[Any, Any] | None
            try:
                cells, taken = next(rows), rows.line_num
                record = _record(cells, header) if "".join(cells).strip() else None
                stray = taken > 1 and _are_rows(lines[done : done + taken], header)
            except csv.Error as error:
                is_open = "end of data" in str(error) and not last
                if is_open and sum(map(len, lines[done:])) < MAX_LINE:
                    break
                record, taken = flawed("", f"a quote or cell does not end ({error})"), 1
                stray = header.delimiter == "\t"
            if stray and lines[done].count(header.delimiter) == len(header.names) - 1:
                record, taken = _record(lines[done][:-1].split(header.delimiter), header), 1
                notify("a quote that opens a cell and does not close it is read as text")
            elif stray and taken > 1:
                record, taken = flawed("", "a quote would swallow the rows that follow"), 1
            if record is not None:
                numbers.append(number + done)
                records.append(record)
            done += taken
    finally:
        csv.field_size_limit(limit)
    return Chunk(numbers, len(text), records=records, regular=True), "".join(lines[done:])


def _chunks(blocks: Texts, header: Header, table: Table, notify: Notify) -> Iterator[Chunk]:
    start, unfinished = 0, ""
    for number, text in blocks:
        if unfinished:
            number, text, unfinished = start, unfinished + text, ""
        elif is_blank(text):
            continue
        chunk = _by_arrow(number, text, header, list(dict.fromkeys(table.wanted or header.names)))
        if chunk is None:
            chunk, unfinished = _by_python(number, text, header, False, notify)
            start = number + text.count("\n") - unfinished.count("\n")
        yield chunk
    yield _by_python(start, unfinished, header, True, notify)[0]


def _split(number: int, text: str, given: str | None) -> dict[str, Line]:
    """Under each delimiter. Spaces part only a line that has no other, and is no date or point."""

    def line(delimiter: str) -> Line:
        try:
            lines = [text.strip() if delimiter == " " else text]
            cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # a cell over the module's limit
            cells = text.split(delimiter)
        cells = [" ".join(cell.strip().splitlines()) for cell in cells]
        return Line(number, cells, text[0] == '"')

    splits = {delimiter: line(delimiter) for delimiter in given or ",;\t|"}
    if given is None:
        parted = any(split.cells[1:] for split in splits.values())
        is_one = is_value(text.strip()) and not is_number(text.strip())
        splits[" "] = Line(number, []) if parted or is_one else line(" ")
    return splits


def _has_row_names(header: Header) -> bool:
    """R writes a name before each row, and none for that column in the header."""
    rows = header.rows[:5]
    longer = all(len(row.cells) == len(header.names) + 1 and row.cells[-1] for row in rows)
    is_like_r = header.delimiter in " \t" or all(line.quoted for line in [header.line, *rows])
    return longer and is_like_r and len({row.cells[0] for row in rows}) == len(rows) > 0


def read_delimited(blocks: Texts, options: ReadOptions, notify: Notify, piped: bool) -> Table:
    seen: list[tuple[int, str]] = []

    def lines() -> Iterator[dict[str, Line] | None]:
        for number, text in (block for block in blocks if not is_blank(block[1])):
            seen.append((number, text))
            done = 0
            for written in _WRITTEN.finditer(text):
                start = text.rfind("\n", 0, written.start()) + 1
                number, done = number + text.count("\n", done, start), start
                if not (is_blank(written[0]) or _RULER.match(text, start)):
                    yield _split(number, text[start : written.end()], options.delimiter)
            if piped:
                yield None

    def body(first: int) -> Texts:
        while seen:
            number, text = seen.pop(0)
            above = max(first - number, 0)
            yield number + above, "".join(text.split("\n", above)[above:])
        yield from blocks

    header = find_header(lines(), options, notify)
    if _has_row_names(header):
        header.names.insert(0, "")
        notify("the header is one name short, so the first cell of each row is taken as its name")
    table = Table(iter(()), header.names, header.delimiter)
    first = header.rows[0].number if header.rows else header.line.number + 1
    table.chunks = filter(None, _chunks(body(first), header, table, notify))
    return table
