"""Where delimited text starts: its header, if it has one, and its delimiter."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.formats.tables import check_width, numbered_names
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.values.date_forms import is_date
from kcenter_lifetimes.files.values.numerals import is_empty, is_number
from kcenter_lifetimes.files.values.vocabulary import is_known

DELIMITERS = ",;\t|"
MAX_TITLE_LINES = 30


class Header(NamedTuple):
    line: int
    names: list[str]
    delimiter: str
    written: bool = True
    """If not, `line` is the first row."""


class Line:
    def __init__(self, number: int, text: str, options: ReadOptions) -> None:
        self.number, self.text = number, text
        self.splits = {d: self._split(d) for d in options.delimiter or DELIMITERS}
        self.delimiter = max(self.splits, key=lambda d: len(self.splits[d]))
        for other in ";\t":  # 1,5;2,5 has more commas than semicolons
            if len(cells := self.splits.get(other, [])) > 1 and all(map(is_number, cells)):
                self.delimiter = other
        if options.delimiter is None:
            self.splits[" "] = self._split(" ") if len(self.cells) == 1 else []
        check_width(len(self.cells), f"line {number}")

    def _split(self, delimiter: str) -> list[str]:
        text = self.text.strip() if delimiter == " " else self.text
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:  # a cell over the module's limit
            cells = text.split(delimiter)
        return [" ".join(cell.strip().splitlines()) for cell in cells]

    @property
    def cells(self) -> list[str]:
        return self.splits[self.delimiter]

    @property
    def least_width(self) -> int:
        """Under any of the delimiters that it has."""
        widths = [
            sum(map(bool, cells)) for d, cells in self.splits.items() if d != " " and cells[1:]
        ]
        return min(widths, default=1)

    def header(self, delimiter: str, written: bool = True) -> Header:
        cells = self.splits[delimiter]
        names = cells if written else numbered_names(len(cells))
        return Header(self.number, names, delimiter, written)


def is_value(cell: str) -> bool:
    return (
        is_number(cell)
        or is_date(cell)
        or bool(re.match(r"POINT|POLYGON|LINESTRING|MULTI[LP]|[\[(] *-?\d", cell))
    )


def _is_counting(cells: list[str]) -> bool:
    """pandas calls the columns of an array 0, 1, 2 and so on."""
    numbers = [cell for cell in cells if is_number(cell)]
    return len(numbers) > 1 and numbers == [str(i) for i in range(len(numbers))]


def _by_content(line: Line, below: Line, first: bool) -> Header | None:
    """A line of words right above a line with values, or a first line that is a row itself."""
    for delimiter in dict.fromkeys([" ", line.delimiter]):
        names, cells = line.splits.get(delimiter, []), below.splits.get(delimiter, [])
        if line.text.startswith('"') and len(cells) == len(names) + 1:  # R's names of rows
            cells = cells[1:]
        cells = cells if any(cells[len(names) :]) else cells[: len(names)]
        if len(names) != len(cells) or not any(names) or not any(map(is_value, cells)):
            continue
        if delimiter != line.delimiter and (len(cells) == 1 or len(below.cells) > 1):
            continue
        if delimiter != line.delimiter and (is_date(below.text.strip()) or "POINT" in below.text):
            continue
        values = sum(map(is_value, names))
        whole = all(map(str.isdecimal, names + cells))
        if not values or (_is_counting(names) and not whole and line is not below):
            return line.header(delimiter) if line is not below else None
        alike = all(
            is_value(name) == is_value(cell) or is_empty(name) or is_empty(cell)
            for name, cell in zip(names, cells, strict=True)
        )
        if alike and (first or 2 * values > len(names)):
            return line.header(delimiter, written=False)
    return None


def _by_names(line: Line, options: ReadOptions) -> Header | None:
    known = {d: sum(is_known(c, options) for c in cells) for d, cells in line.splits.items()}
    known[" "] = known.get(" ", 0) * (options.delimiter == " ")
    best = max(known, key=lambda d: known[d])
    return line.header(best) if known[best] >= 2 else None


def _by_rows(seen: list[Line]) -> Header | None:
    pairs = list(pairwise(seen)) or [(line, line) for line in seen]
    width = min((line.least_width for line in seen[-2:]), default=0)  # a title is narrower
    for i, (line, below) in enumerate(pairs):
        if len(line.cells) >= width and (header := _by_content(line, below, first=i == 0)):
            return header
    return None


def _is_row(line: Line, seen: list[Line]) -> bool:
    """Cells such as Y and N can look like names, but not with values, under a full header."""
    header = _by_rows(seen) if line is not seen[0] and any(map(is_value, line.cells)) else None
    return header is not None and header.line < line.number and all(header.names[1:])


def find_header(lines: Iterator[Line | None], options: ReadOptions, notify: Notify) -> Header:
    """`lines` are those that are not blank. A None stands where a pipe would be waited on."""
    seen: list[Line] = []
    header = None
    for line in lines:
        if line is None:
            if len(seen) > 2 and _by_rows(seen):
                break
            continue
        seen.append(line)
        if (header := _by_names(line, options)) and not _is_row(line, seen):
            break
        header = None
        only_numbers = all(all(map(is_number, s.splits.get(" ") or s.cells)) for s in seen[:2])
        if len(seen) > MAX_TITLE_LINES or (len(seen) == 2 and only_numbers):
            break
    if not (header := header or _by_rows(seen)):
        raise InputError(
            "no header found; the first line should name the columns, as in t_arr,t_del,x,y "
            "(see also --delimiter)"
        )
    if not header.written:
        notify(f"line {header.line} is a row and no header, so the columns are called 1, 2, ...")
    elif sum(name.isdecimal() for name in header.names) >= len(header.names) - 1 > 0:
        notify(f"line {header.line} is taken as the header, though it holds numbers")
    if header.line > seen[0].number:
        what = "header" if header.written else "first row"
        notify(f"the {what} is line {header.line}; what stands above it is skipped")
    return header
