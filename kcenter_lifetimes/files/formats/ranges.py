"""A start and an end in one cell, such as 2027-06-14/2027-06-20 or 12:00 – 17:00."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self, TypeAlias

from kcenter_lifetimes.files.formats.tables import Chunk, Flaw
from kcenter_lifetimes.files.values.arrays import as_text, from_strings
from kcenter_lifetimes.files.values.date_forms import MAX_LENGTH, is_clock, is_date

Halves: TypeAlias = dict[str, tuple[str, int]]
"""For each new column, the one that it comes from and which half of that it is."""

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


def split_names(names: Sequence[str], halves: Halves) -> list[str]:
    split = {source for source, _ in halves.values()}
    return [*(name for name in names if name not in split), *halves]


@dataclass
class RangeChunk(Chunk):
    """A chunk with its columns of ranges cut in two. A cell that is no range is both halves."""

    whole: Chunk
    halves: Halves

    def __post_init__(self) -> None:
        self.lines, self.size = self.whole.lines, self.whole.size

    def __getitem__(self, rows: slice) -> Self:
        return replace(self, whole=self.whole[rows])

    def names(self) -> list[str]:
        return split_names(self.whole.names(), self.halves)

    def column(self, name: str) -> Any:
        if name not in self.halves:
            return self.whole.column(name)
        source, half = self.halves[name]
        cells = as_text(self.whole.column(source)).to_pylist()
        return from_strings([(_halves(cell) or (cell, cell))[half] for cell in cells])

    def flaws(self, needed: Sequence[str]) -> dict[int, Flaw]:
        return self.whole.flaws([self.halves.get(name, (name,))[0] for name in needed])
