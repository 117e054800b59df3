"""What a column's name says, and what its first cells hold."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cache, cached_property
from statistics import median
from typing import Any, Literal, TypeAlias

import pyarrow as pa

from kcenter_lifetimes.files.formats.tables import Chunk
from kcenter_lifetimes.files.plan import Axis
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.arrays import as_text, is_list
from kcenter_lifetimes.files.values.date_forms import form_of, is_clock, is_date, shape_of
from kcenter_lifetimes.files.values.dates import MIDNIGHT
from kcenter_lifetimes.files.values.geometries import GEOMETRY, VECTOR, as_point, elements_of
from kcenter_lifetimes.files.values.lengths import are_packed_dates
from kcenter_lifetimes.files.values.numerals import is_never, is_number, rough_numbers

Kind: TypeAlias = Literal["empty", "number", "date", "clock", "vector", "shape", "text"]

_PAIR = re.compile(r"-?\d{1,3}\.\d{3,}(?:[,;] ?| )-?\d{1,3}\.\d{3,}")
_NO_VECTOR = re.compile(r",\]$| to ")
"""R's name of a row, or a range."""


def _kind(cell: str) -> Kind:
    if re.fullmatch(GEOMETRY, cell):
        return "shape"
    if is_number(cell):
        return "number"
    if (VECTOR.match(cell) and not _NO_VECTOR.search(cell)) or _PAIR.fullmatch(cell):
        return "vector"
    return "clock" if is_clock(cell) else "date" if is_date(cell) else "text"


@dataclass(eq=False)
class Column:
    """A column, or one element of a column of vectors. Nothing is read until it is asked for."""

    name: str
    few: list[Chunk]
    many: list[Chunk]
    element: int | None = None
    width: int | None = None
    """Of the vectors, if all their elements are taken."""

    @property
    def axis(self) -> Axis:
        return Axis(self.name, self.element)

    def part(self, element: int, width: int | None = None) -> "Column":
        return replace(self, element=element, width=width)

    @cached_property
    def plain(self) -> str:
        return v.simplified(self.name)

    @cached_property
    def words(self) -> tuple[str, ...]:
        return v.words(self.name)

    def says(self, among: frozenset[str] | set[str]) -> bool:
        return v.has_word(self.name, among)

    def is_named_like(self, other: "Column") -> bool:
        return SequenceMatcher(None, self.plain[:100], other.plain[:100]).ratio() > 0.6

    def stem(self, without: frozenset[str]) -> tuple[str, ...]:
        return v.stem(self.name, without)

    @cached_property
    def text(self) -> Any:
        """Row for row, so that columns can be compared."""
        return pa.concat_arrays([as_text(chunk.column(self.name)) for chunk in self.many])

    @cached_property
    def first_cells(self) -> list[str]:
        """Those of the first few rows that are not empty."""
        texts = (as_text(chunk.column(self.name)).to_pylist() for chunk in self.few)
        return [cell for cells in texts for cell in cells if not is_never(cell)]

    @cached_property
    def cells(self) -> list[str]:
        """A few that are not empty, from further down if need be."""
        cells = self.first_cells or [c for c in self.text.to_pylist() if not is_never(c)][:200]
        if (i := self.element) is None:
            return cells
        return [x for cell in cells[:20] for x in elements_of(as_point(cell))[i : i + 1]]

    @cached_property
    def numbers(self) -> list[float]:
        return rough_numbers(self.cells)

    @cached_property
    def middle(self) -> float:
        return median(self.numbers or [0])

    @cached_property
    def kind(self) -> Kind:
        """A column with bad cells keeps its kind, so that they are reported."""
        counts = Counter(map(cache(_kind), self.cells))
        if counts["date"] and not counts["number"]:  # the others may say "ongoing"
            phrases = {cell for cell in self.cells if not any(map(str.isdigit, cell))}
            counts["text"] -= sum(map(self.cells.count, phrases)) if len(phrases) < 4 else 0
            counts["date"] *= 3
        return max(+counts, key=lambda kind: (counts[kind], kind != "text"), default="empty")

    @cached_property
    def is_day(self) -> bool:
        """Whether it holds dates without a time of day."""
        if self.kind == "date":
            shapes = {shape_of(re.sub(MIDNIGHT, "", cell)) for cell in self.cells}
            return all("hour" not in form_of(shape).spans for shape in shapes if is_date(shape))
        if self.kind == "empty":
            return self.says(v.DATE_WORDS) and not self.says(v.CLOCK_WORDS)
        return are_packed_dates(self.cells) and set(map(len, self.cells)) == {8}

    @property
    def counts_hours(self) -> bool:
        hours = (re.fullmatch(r"[01]?\d|2[0-4]", cell) for cell in self.cells)
        return self.says(v.HOUR_WORDS) and self.kind == "number" and all(hours)

    @property
    def holds_lists(self) -> bool:
        """As opposed to vectors that are written as text."""
        columns = (chunk.column(self.name) for chunk in self.few)
        return any(is_list(c) or (isinstance(c, list) and list in map(type, c)) for c in columns)

    def mostly_over(self, limit: float) -> bool:
        return 2 * sum(abs(number) > limit for number in self.numbers) > len(self.numbers)

    def has_decimals(self, count: int) -> bool:
        precise = sum(bool(re.search(rf"[.,]\d{{{count}}}", cell)) for cell in self.cells)
        return 2 * precise > len(self.cells)


Parts: TypeAlias = tuple[Column, ...]
"""The columns of one time."""
