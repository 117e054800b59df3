"""From lines to records: delimited text with its header, and JSON Lines."""

import csv
import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.columns import MAX_DIMENSION, is_known
from kcenter_lifetimes.files.numbers import is_number
from kcenter_lifetimes.files.options import Notify, ReadOptions

Lines: TypeAlias = Iterator[tuple[int, str]]
Record: TypeAlias = tuple[int, dict[str, Any]]
"""A line number and cells by column name. A cell is trimmed text or a JSON value; "" is empty."""

DELIMITERS = ",;\t|"
MAX_TITLE_LINES = 30
MAX_COLUMNS = 2 * MAX_DIMENSION


@dataclass
class Table:
    records: Iterator[Record]
    names: list[str] | None = None
    """None for JSON Lines, where each record names its own fields."""
    delimiter: str | None = None


def json_lines(lines: Lines) -> Iterator[tuple[int, dict[str, Any]]]:
    for number, line in lines:
        if not line.strip():
            continue
        try:
            data = json.loads(line)
        except (ValueError, RecursionError) as error:
            column = f", character {error.colno}" if isinstance(error, json.JSONDecodeError) else ""
            cause = getattr(error, "msg", error)
            raise InputError(f"line {number}{column}: not a line of JSON: {cause}") from None
        if not isinstance(data, dict):
            raise InputError(f"line {number}: each line must be one JSON object")
        yield number, data


def json_table(lines: Lines) -> Table:
    def cell(value: Any) -> Any:
        return "" if value is None else value.strip() if isinstance(value, str) else value

    def records() -> Iterator[Record]:
        for number, data in json_lines(lines):
            cells = {}
            for name, value in data.items():
                if isinstance(value, list) and any(type(v) in (int, float) for v in value):
                    cells.update({f"{name}[{i}]": cell(v) for i, v in enumerate(value)})
                else:
                    cells[name] = cell(value)
            _check_width(number, len(cells))
            yield number, cells

    return Table(records())


def _check_width(number: int, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(
            f"line {number} has {width:,} columns; the limits are {MAX_COLUMNS:,} columns "
            f"and {MAX_DIMENSION:,} coordinates"
        )


def _split(number: int, line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    _check_width(number, len(cells))
    return [cell.strip() for cell in cells]


def _find_header(lines: Lines, options: ReadOptions) -> tuple[list[tuple[int, str]], int, str]:
    """The lines read, which of them is the header, and its delimiter."""
    delimiters = options.delimiter or DELIMITERS
    seen: list[tuple[int, str]] = []
    for number, line in lines:
        if not line.strip():
            continue
        seen.append((number, line))
        splits = {delimiter: _split(number, line, delimiter) for delimiter in delimiters}
        known = {d: sum(is_known(cell, options) for cell in splits[d]) for d in delimiters}
        best = max(delimiters, key=lambda d: known[d])
        if known[best] >= 2:
            return seen, len(seen) - 1, best
        if len(seen) > MAX_TITLE_LINES:
            break
    # No usual names: take the line of words that stands right above a line with numbers.
    for i in range(len(seen) - 1):
        best = max(delimiters, key=lambda d: len(_split(*seen[i], d)))
        names, cells = _split(*seen[i], best), _split(*seen[i + 1], best)
        if any(map(is_number, names)) and len(names) == len(cells):
            break
        if len(names) == len(cells) and any(names) and any(map(is_number, cells)):
            return seen, i, best
    raise InputError(
        "no header found; the first line should name the columns, as in t_arr,t_del,x,y "
        "(see also --delimiter)"
    )


def delimited_table(lines: Lines, options: ReadOptions, notify: Notify) -> Table:
    seen, position, delimiter = _find_header(lines, options)
    header_line = seen[position][0]
    names = _split(*seen[position], delimiter)
    if position:
        notify(f"the header is line {header_line}; what stands above it is skipped")

    def records() -> Iterator[Record]:
        numbers: list[int] = []  # of the lines that make up the current record

        def texts() -> Iterator[str]:
            for number, line in chain(seen[position + 1 :], lines):
                numbers.append(number)
                yield line

        reader = csv.reader(texts(), delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for fields in reader:
                number, cells = numbers[0], [field.strip() for field in fields]
                numbers.clear()
                if any(cells[len(names) :]):
                    raise InputError(
                        f"line {number}, column {len(names) + 1}: {len(cells)} cells, "
                        f"but the header names {len(names)}"
                    )
                if any(cells):
                    yield number, dict(zip(names, cells, strict=False))
        except csv.Error as error:
            raise InputError(f"line {numbers[0]}: a quote or cell does not end ({error})") from None

    return Table(records(), names, delimiter)
