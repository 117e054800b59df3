"""CSV and its kin.

Arrow reads each block in which every line is one full row. The others go to Python's csv module,
which can tell the line of a row that spans several, and what is wrong with a ragged one.
"""

import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from kcenter_lifetimes.files.cells import ArrowChunk, from_bytes, matches, to_numpy, to_reader
from kcenter_lifetimes.files.formats.headers import Header, find_header
from kcenter_lifetimes.files.lines import MAX_LINE, Texts, is_blank
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.tables import Chunk, Flaw, RecordChunk, Table, check_width

_WRITTEN = re.compile(r"\S[^\n]*")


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
            return ArrowChunk(range(number, number + table.num_rows), columns, len(data))
    return None


def _record(cells: list[str], names: list[str]) -> dict[Any, Any]:
    if "".join(cells[len(names) :]).strip():
        problem = f"{len(cells)} cells, but the header names {len(names)}"
        return {None: Flaw(f", column {len(names) + 1}", problem)}
    return dict(zip(names, cells, strict=False))


def _by_python(number: int, text: str, header: Header, last: bool) -> tuple[Chunk, str]:
    """Also gives the lines of a last row that is not over yet."""
    lines = [line + "\n" for line in text.split("\n")[:-1]]
    numbers, records, done = [], [], 0
    limit = csv.field_size_limit(MAX_LINE)
    try:
        while done < len(lines):
            start, rest = done, map(lines.__getitem__, range(done, len(lines)))
            rows = csv.reader(rest, delimiter=header.delimiter, skipinitialspace=True, strict=True)
            try:
                for cells in rows:
                    if "".join(cells).strip():
                        numbers.append(number + done)
                        records.append(_record(cells, header.names))
                    done = start + rows.line_num
            except csv.Error as error:
                if (
                    "end of data" in str(error)
                    and not last
                    and sum(map(len, lines[done:])) < MAX_LINE
                ):
                    break
                numbers.append(number + done)
                records.append({None: Flaw("", f"a quote or cell does not end ({error})")})
                done += 1
    finally:
        csv.field_size_limit(limit)
    return RecordChunk(numbers, records, header.names, len(text)), "".join(lines[done:])


def _chunks(blocks: Texts, header: Header, table: Table) -> Iterator[Chunk]:
    start, unfinished = 0, ""
    for number, text in blocks:
        if unfinished:
            number, text, unfinished = start, unfinished + text, ""
        elif is_blank(text):
            continue
        chunk = _by_arrow(number, text, header, list(dict.fromkeys(table.wanted or header.names)))
        if chunk is None:
            chunk, unfinished = _by_python(number, text, header, last=False)
            start = number + text.count("\n") - unfinished.count("\n")
        yield chunk
    yield _by_python(start, unfinished, header, last=True)[0]


def read_delimited(blocks: Texts, options: ReadOptions, notify: Notify) -> Table:
    seen: list[tuple[int, str]] = []
    starts: dict[int, tuple[int, int]] = {}

    def lines() -> Texts:
        """Those that are not blank. `starts` tells where in `seen` each of them is."""
        for number, text in blocks:
            if text.isspace():
                continue
            seen.append((number, text))
            done = 0
            for written in _WRITTEN.finditer(text):
                start = text.rfind("\n", 0, written.start()) + 1
                number, done = number + text.count("\n", done, start), start
                starts[number] = len(seen) - 1, start
                yield number, text[start : written.end()]

    header = find_header(lines(), options)
    check_width(len(header.names), f"line {header.line}")
    if not header.written:
        notify(f"line {header.line} is a row and no header, so the columns are called 1, 2, ...")
    elif sum(name.isdecimal() for name in header.names) >= len(header.names) - 1 > 0:
        notify(f"line {header.line} is taken as the header, though it holds numbers")
    if header.line > min(starts):
        what = "header" if header.written else "first row"
        notify(f"the {what} is line {header.line}; what stands above it is skipped")
    block, start = starts[header.line]
    text = seen[block][1][start:]
    first = (header.line + 1, text.partition("\n")[2]) if header.written else (header.line, text)
    table = Table(iter(()), header.names, header.delimiter)
    table.chunks = filter(None, _chunks(chain([first], seen[block + 1 :], blocks), header, table))
    return table
