"""Columns that hide in one cell: a range of times, a place in a text, or a list of JSON objects."""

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
DEGREES = ["lat", "lon"]
_MARK = re.compile(r'\s*[-–—~～〜/]+\s*|"?, ?"?')
_ANGLE = re.compile(r"\d{1,3}°[^NSEWO]{0,20}[NSEWO]|(?<![\d.])-?\d{1,3}[.,]\d{3,}(?![.\d])")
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
    if cell.startswith('["') and (first := _halves(cell.split('"')[1])):
        return first
    if len(cell := cell.strip('[]()"') if cell[:1] in "[(" else cell) > 2 * MAX_LENGTH:
        return None
    for between in [*_MARK.finditer(cell), *_WORD.finditer(cell)]:
        halves = _completed(cell[: between.start()], cell[between.end() :])
        if all(map(is_date, halves)) or all(map(is_clock, halves)):
            return halves
    return None


def _are_ranges(cells: Sequence[str]) -> bool:
    ranges = list(filter(_halves, cells := cells[:30]))
    return 3 * len(ranges) > len(cells) and not all(map(_OFFSET.search, ranges))


def _degrees(cell: str) -> list[str]:
    """As in an address that ends in (47.61, -122.33). Latitude is first unless words say not."""
    angles = _ANGLE.findall(cell[-1000:])
    turned = re.search(r"(?is)\b(lon|lng).*\blat", cell[-1000:])
    return angles[:: -1 if turned else 1] if len(angles) == 2 else []


def _first_object(cell: object) -> dict[str, Any]:
    return cell[0] if type(cell) is list and cell and type(cell[0]) is dict else {}


def _rows(cells: Any, keys: list[str]) -> list[dict[str, Any]]:
    """A cell that is no range is both of its halves. Of a list, only the first object counts."""
    if keys is not HALVES and keys is not DEGREES:
        return list(map(_first_object, cells))
    texts = as_text(cells).to_pylist()
    found = ((_halves(t) or (t, t)) if keys is HALVES else _degrees(t) for t in texts)
    return [dict(zip(keys, parts, strict=False)) for parts in found]


def parts_of(column: Column) -> list[str]:
    """The names of the columns that it holds."""
    if column.kind != "number" and _are_ranges(column.cells):
        return HALVES
    cells = (chunk.column(column.name) for chunk in column.few)
    keys = (key for part in cells if type(part) is list for c in part for key in _first_object(c))
    placed = column.kind == "text" and 2 * sum(map(bool, map(_degrees, column.cells)))
    return list(dict.fromkeys(keys))[:MAX_FIELDS] or (DEGREES if placed > len(column.cells) else [])


def with_parts(chunk: Chunk, parts: dict[str, list[str]]) -> Chunk:
    columns: dict[str, list[Any]] = {}
    for name, keys in parts.items():
        rows = _rows(chunk.column(name), keys)
        columns |= {f"{name}.{key}": [row.get(key) for row in rows] for key in keys}
    return chunk.with_columns(columns)
