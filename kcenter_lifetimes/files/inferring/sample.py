"""The first rows of a table, and what their columns hold."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any, Literal, TypeAlias

import pyarrow as pa

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import doubt, flag_for, listing
from kcenter_lifetimes.files.formats.ranges import RangeChunk, are_ranges, split_names
from kcenter_lifetimes.files.formats.tables import (
    CHUNK_CELLS,
    MAX_COLUMNS,
    Chunk,
    Table,
    check_width,
)
from kcenter_lifetimes.files.spools import Spool
from kcenter_lifetimes.files.values.arrays import as_text, is_list
from kcenter_lifetimes.files.values.date_forms import is_clock, is_date
from kcenter_lifetimes.files.values.geometries import GEOMETRY, VECTOR
from kcenter_lifetimes.files.values.numerals import is_never, is_number
from kcenter_lifetimes.files.values.vocabulary import simplified

Kind: TypeAlias = Literal["empty", "number", "date", "clock", "vector", "shape", "text"]

ROWS_TO_COMPARE = 20
"""A pipe is waited on for so many rows if only its values can tell the roles."""
FEW_ROWS = 200
"""So many cells tell what a column holds."""
MANY_ROWS = 5000
"""How far to look for those cells, and how many rows are compared."""
MAX_SIZE = 2**22
"""Fewer rows will do once they have this many characters."""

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


class Lookahead:
    """A table's chunks. Those that are looked at are kept for the reading proper."""

    def __init__(self, table: Table, piped: bool) -> None:
        self.table, self.piped = table, piped
        self.head: list[Chunk] = []
        self._further = Spool[Chunk]()

    def fill(self, rows: int) -> bool:
        """Have this many rows at hand, if there are so many. Tells whether any were added."""
        head, before = self.head, len(self.head)
        while sum(map(len, head)) < rows and sum(chunk.size for chunk in head) < MAX_SIZE:
            if (chunk := next(self.table.chunks, None)) is None:
                break
            head.append(chunk)
        if not head:
            bare = self.table.names is None
            raise InputError("it has no rows" if bare else "it has a header and no rows")
        return len(head) > before

    def first(self, rows: int) -> list[Chunk]:
        chunks: list[Chunk] = []
        for chunk in self.head:
            if (wanted := rows - sum(map(len, chunks))) > 0:
                chunks.append(chunk[:wanted])
        return chunks

    def split_ranges(self, sample: "Sample") -> bool:
        """Give each column of ranges a start and an end. Tells whether there were any."""
        halves = {
            f"{name}.{half}": (name, i)
            for name in sample.names
            if sample.kind(name) != "number" and are_ranges(sample.cells(name))
            for i, half in enumerate(("start", "end"))
        }
        if not halves or not halves.keys().isdisjoint(sample.names):
            return False
        table, rest = self.table, chain(self._further.drain(), self.table.chunks)
        self.head, self._further = [RangeChunk(c, halves) for c in self.head], Spool[Chunk]()
        names = table.names and split_names(table.names, halves)
        self.table = replace(table, chunks=(RangeChunk(c, halves) for c in rest), names=names)
        return True

    def scan(self) -> Iterator[Chunk]:
        """All of a file, or what has come of a pipe."""
        yield from self.head
        if not self.piped:
            yield from self._further
            for chunk in self.table.chunks:
                self._further.add(chunk)
                yield chunk

    def chunks(self) -> Iterator[Chunk]:
        while self.head:
            yield self.head.pop(0)
        yield from chain(self._further.drain(), self.table.chunks)


class Sample:
    """The rows at hand, and the columns that have no role yet."""

    def __init__(self, ahead: Lookahead, named_by: int) -> None:
        """A JSON record names its own fields, so `named_by` says how many are asked for theirs."""
        self.table, self.piped, self._ahead = ahead.table, ahead.piped, ahead
        self.fields = dict.fromkeys(name for c in ahead.first(named_by) for name in c.names())
        self.names = self.table.names or [
            name for i, name in enumerate(self.fields) if i < MAX_COLUMNS or "." not in name
        ]
        check_width(len(self.names), "the table")
        self.free = list(self.names)
        most = CHUNK_CELLS // max(len(self.names), 1)
        self._few = ahead.first(min(FEW_ROWS, most // 8))
        self._many = ahead.first(min(MANY_ROWS, most))
        self.count = sum(map(len, self._few))
        self.wants_rows = 0
        """With fewer rows than this, a choice rests on too little. A pipe is then waited on."""
        self.is_foreign = False
        """Whether the end has no English name. Then the names of the places may be unknown too."""
        self.text, self.cells, self.kind = cache(self._text), cache(self._cells), cache(self._kind)

    def _text(self, name: str) -> Any:
        """Row for row, so that columns can be compared."""
        return pa.concat_arrays([as_text(chunk.column(name)) for chunk in self._many])

    @staticmethod
    def _filled(chunks: Sequence[Chunk], name: str) -> list[str]:
        texts = (as_text(chunk.column(name)).to_pylist() for chunk in chunks)
        return [cell for cells in texts for cell in cells if not is_never(cell)]

    def _cells(self, name: str) -> list[str]:
        """The first few that are not empty."""
        return self._filled(self._few, name) or self._filled(self._many, name)[: self.count]

    def _kind(self, name: str) -> Kind:
        """A column with bad cells keeps its kind, so that they are reported."""
        counts = Counter(map(cache(_kind), self.cells(name)))
        counts["date"] *= 1 if counts["number"] else 3  # the others may say "ongoing"
        return max(+counts, key=lambda kind: (counts[kind], kind != "text"), default="empty")

    def numbers(self, name: str) -> int:
        return sum(map(is_number, self._filled(self._few, name)))

    def holds_lists(self, name: str) -> bool:
        """As opposed to vectors that are written as text."""
        columns = (chunk.column(name) for chunk in self._few)
        return any(is_list(c) or (isinstance(c, list) and list in map(type, c)) for c in columns)

    def is_constant(self, name: str) -> bool:
        """A sorted file may stay on its first day for long, so all of it is asked if need be."""
        seen: set[str] = set()
        for chunk in chain(self._few, self._ahead.scan()):
            seen.update(as_text(chunk.column(name)).unique().to_pylist())
            if len(seen) > 1:
                return False
        return True

    def called(self, name: str) -> list[str]:
        found = [n for n in self.free if n == name]
        return found or [n for n in self.free if simplified(n) == simplified(name)]

    def among(self, names: frozenset[str]) -> list[str]:
        return [name for name in self.free if simplified(name) in names]

    def one_of(self, found: Sequence[str], what: str, flag: str) -> str:
        if len(found) > 1:
            problem = f"{' and '.join(map(show, found[:4]))} could each be {what}"
            if len(set(found)) == 1:
                raise InputError(f"{problem}; rename one")
            raise doubt(problem, [flag_for(flag, [name]) for name in found])
        return found[0]

    def named(self, name: str, flag: str) -> str:
        if not (found := self.called(name)):
            raise InputError(
                f"{flag} names {show(name)}, but no free one of {listing(self.names)} fits"
            )
        return self.one_of(found, show(name), flag)

    def take(self, *names: str) -> None:
        taken = set(names)
        self.free = [name for name in self.free if name not in taken]
