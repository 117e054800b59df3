"""A start and an end in one cell, such as 2027-06-14/2027-06-20 or 12:00 – 17:00."""

import re
from collections.abc import Sequence
from functools import lru_cache

from kcenter_lifetimes.files.formats.tables import Chunk
from kcenter_lifetimes.files.values.arrays import as_text, from_strings
from kcenter_lifetimes.files.values.date_forms import MAX_LENGTH, is_clock, is_date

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


def are_ranges(cells: Sequence[str]) -> bool:
    ranges = list(filter(_halves, cells := cells[:30]))
    return 3 * len(ranges) > len(cells) and not all(map(_OFFSET.search, ranges))


def with_halves(chunk: Chunk, names: Sequence[str]) -> Chunk:
    """Each of these columns gives a start and an end. A cell that is no range is both."""
    halves = {}
    for name in names:
        pairs = [_halves(cell) or (cell, cell) for cell in as_text(chunk.column(name)).to_pylist()]
        halves[f"{name}.start"], halves[f"{name}.end"] = map(from_strings, zip(*pairs, strict=True))
    return chunk.with_columns(halves)
