"""Where delimited text starts: its header, if it has one, and its delimiter."""

import csv
import re
from itertools import pairwise
from typing import NamedTuple

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.columns.names import is_known
from kcenter_lifetimes.files.date_forms import is_date
from kcenter_lifetimes.files.lines import Texts
from kcenter_lifetimes.files.numbers import is_empty, is_number
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.tables import check_width, numbered_names

DELIMITERS = ",;\t|"
MAX_TITLE_LINES = 30


class Header(NamedTuple):
    line: int
    names: list[str]
    delimiter: str
    written: bool = True
    """If not, `line` is the first row."""


class _Line:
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
        return [cell.strip() for cell in cells]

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


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or bool(re.match(r"POINT|[\[(] *-?\d", cell))


def _is_counting(cells: list[str]) -> bool:
    """pandas calls the columns of an array 0, 1, 2 and so on."""
    numbers = [cell for cell in cells if is_number(cell)]
    return len(numbers) > 1 and numbers == [str(i) for i in range(len(numbers))]


def _by_content(line: _Line, below: _Line, first: bool) -> Header | None:
    """A line of words right above a line with values, or a first line that is a row itself."""
    for delimiter in dict.fromkeys([" ", line.delimiter]):
        names, cells = line.splits.get(delimiter, []), below.splits.get(delimiter, [])
        if len(names) != len(cells) or not any(names) or not any(map(_is_value, cells)):
            continue
        if delimiter != line.delimiter and (len(cells) == 1 or len(below.cells) > 1):
            continue
        if delimiter != line.delimiter and (is_date(below.text.strip()) or "POINT" in below.text):
            continue
        values = sum(map(_is_value, names))
        whole = all(map(str.isdecimal, names + cells))
        if not values or (_is_counting(names) and not whole and line is not below):
            return line.header(delimiter) if line is not below else None
        alike = all(
            _is_value(name) == _is_value(cell) or is_empty(name) or is_empty(cell)
            for name, cell in zip(names, cells, strict=True)
        )
        if alike and (first or 2 * values > len(names)):
            return line.header(delimiter, written=False)
    return None


def find_header(lines: Texts, options: ReadOptions) -> Header:
    """Reads no further than it must, since a pipe may be slow."""
    seen: list[_Line] = []
    for number, text in lines:
        line = _Line(number, text, options)
        known = {d: sum(is_known(c, options) for c in line.splits[d]) for d in line.splits}
        known[" "] = known.get(" ", 0) * (options.delimiter == " ")
        best = max(known, key=lambda d: known[d])
        if known[best] >= 2:
            return line.header(best)
        seen.append(line)
        only_numbers = all(all(map(is_number, s.splits.get(" ") or s.cells)) for s in seen[:2])
        if len(seen) > MAX_TITLE_LINES or (len(seen) == 2 and only_numbers):
            break
    pairs = list(pairwise(seen)) or [(line, line) for line in seen]
    width = min((line.least_width for line in seen[-2:]), default=0)  # a title is narrower
    for i, (line, below) in enumerate(pairs):
        if len(line.cells) >= width and (header := _by_content(line, below, first=i == 0)):
            return header
    raise InputError(
        "no header found; the first line should name the columns, as in t_arr,t_del,x,y "
        "(see also --delimiter)"
    )
