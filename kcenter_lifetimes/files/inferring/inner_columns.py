"""Columns that hide in one cell: a range such as 12:00 – 17:00, or a list of JSON objects."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from kcenter_lifetimes.files.formats.tables import Chunk
from kcenter_lifetimes.files.inferring.column import Column
from kcenter_lifetimes.files.values.arrays import as_text
from kcenter_lifetimes.files.values.date_forms import MAX_LENGTH, is_clock, is_date

MAX_FIELDS = 100
HALVES = ["start", "end"]
_MARK = re.compile(r"\s*[-–—~～〜/]+\s*")
_WORD = re.compile(r"\s+(?:[^\W\d]{1,5}|t/m)\s+")
_PART = re.compile(r"\d+|[^\W\d]{3,}")
_LAST_CLOCK = re.compile(r"(?i)(?<![\d:+-])\d\d?:\d\d(:\d\d)?( ?[ap]m)?$")
_YEAR_FIRST = re.compile(r"\d{4}\D")
_OFFSET = re.compile(r"\d ?-(0\d|1[0-2]):[03]0$")
"""10:00-12:00 may be one time, far west of Greenwich."""


def _completed(start: str, end: str) -> tuple[str, str]:
    """One half may leave out what it shares with the other, as in 3–5 June 2027."""
    first, last = (list(_PART.finditer(half)) for half in (start, end))
    if is_clock(end) and (clock := _LAST_CLOCK.search(start)):
        return start, start[: clock.start()] + end
    if (len(first), len(last)) == (3, 2) and _YEAR_FIRST.match(start) and ":" not in end:
        return start, start[: first[1].start()] + end
    if 0 < len(first) < len(last) == 3 and not (_YEAR_FIRST.match(end) or ":" in start):
        return start[: first[-1].end()] + end[last[len(first) - 1].end() :], end
    return start, end


@lru_cache(2**14)
def _halves(cell: str) -> tuple[str, str] | None:
    if len(cell) > 2 * MAX_LENGTH:
        return None
    for between in [*_MARK.finditer(cell), *_WORD.finditer(cell)]:
        halves = _completed(cell[: between.start()], cell[between.end() :])
        if all(map(is_date, halves)) or all(map(is_clock, halves)):
            return halves
    return None


def _are_ranges(cells: Sequence[str]) -> bool:
    ranges = list(filter(_halves, cells := cells[:30]))
    return 3 * len(ranges) > len(cells) and not all(map(_OFFSET.search, ranges))


def _first_object(cell: object) -> dict[str, Any]:
    return cell[0] if type(cell) is list and cell and type(cell[0]) is dict else {}


def parts_of(column: Column) -> list[str]:
    """The names of the columns that it holds. Of a list, only the first object counts."""
    if column.kind != "number" and _are_ranges(column.cells):
        return HALVES
    cells = (chunk.column(column.name) for chunk in column.few)
    objects = (_first_object(cell) for part in cells if type(part) is list for cell in part)
    return list(dict.fromkeys(key for fields in objects for key in fields))[:MAX_FIELDS]


def with_parts(chunk: Chunk, parts: dict[str, list[str]]) -> Chunk:
    """A cell that is no range is both of its halves."""
    columns: dict[str, list[Any]] = {}
    for name, keys in parts.items():
        cells = chunk.column(name)
        rows = [
            _first_object(cell)
            if type(cell) is list
            else dict(zip(HALVES, _halves(text) or (text, text), strict=True))
            for cell, text in zip(cells, as_text(cells).to_pylist(), strict=True)
        ]
        columns |= {f"{name}.{key}": [row.get(key) for row in rows] for key in keys}
    return chunk.with_columns(columns)
