"""The first rows of a table, and the plan that is being made from them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import chain

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError, doubt, flag_for, listing
from kcenter_lifetimes.files.formats.tables import (
    CHUNK_CELLS,
    MAX_COLUMNS,
    Chunk,
    Table,
    check_width,
)
from kcenter_lifetimes.files.inferring.column import Column
from kcenter_lifetimes.files.inferring.inner_columns import HALVES, parts_of, with_parts
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.spools import Spool
from kcenter_lifetimes.files.values.arrays import as_text
from kcenter_lifetimes.files.values.lengths import UNITS, has_unit
from kcenter_lifetimes.files.values.numerals import is_number
from kcenter_lifetimes.files.values.vocabulary import simplified

ROWS_TO_COMPARE = 20
"""A pipe is waited on for so many rows if only its values can tell the roles."""
FEW_ROWS = 200
"""So many cells tell what a column holds."""
MANY_ROWS = 5000
"""How far to look for those cells, and how many rows are compared."""
MAX_SIZE = 2**22
"""Fewer rows will do once they have this many characters."""


def names_of(columns: Iterable[Column]) -> list[str]:
    return list(dict.fromkeys(column.name for column in columns))


def one_of(found: Sequence[Column], what: str, flag: str) -> Column:
    if len(found) > 1:
        problem = f"{' and '.join(show(column.name) for column in found[:4])} could each be {what}"
        raise doubt(problem, [flag_for(flag, [column.name]) for column in found])
    return found[0]


class Lookahead:
    """A table's chunks. Those that are looked at are kept for the reading proper."""

    def __init__(self, table: Table, piped: bool) -> None:
        self.table, self.piped = table, piped
        self.head: list[Chunk] = []
        self.parts: dict[str, list[str]] = {}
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

    def split(self, columns: list[Column]) -> bool:
        """Take apart those that hold several, once. Tells whether that changed anything."""
        if self.parts or not (parts := {c.name: keys for c in columns if (keys := parts_of(c))}):
            return False
        table, rest = self.table, chain(self._further.drain(), self.table.chunks)
        self.head, self._further = [with_parts(c, parts) for c in self.head], Spool[Chunk]()
        inner = [f"{name}.{key}" for name, keys in parts.items() for key in keys]
        chunks, self.parts = (with_parts(chunk, parts) for chunk in rest), parts
        self.table = replace(table, chunks=chunks, names=table.names and table.names + inner)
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
    """The rows at hand, the plan so far, and the columns that have no role in it yet."""

    def __init__(self, ahead: Lookahead, named_by: int, options: ReadOptions) -> None:
        """A JSON record names its own fields, so `named_by` says how many are asked for theirs."""
        self.table, self.piped, self.options, self._ahead = ahead.table, ahead.piped, options, ahead
        self.plan = Plan(unit=options.unit, timezone=options.timezone, decimal=options.decimal)
        self.plan.date_order = options.date_order
        self.plan.time_unit = options.time_unit if options.time_unit in UNITS else None
        self.fields = dict.fromkeys(name for c in ahead.first(named_by) for name in c.names())
        self.names = self.table.names or [
            name for i, name in enumerate(self.fields) if i < MAX_COLUMNS or "." not in name
        ]
        check_width(len(self.names), "the table")
        most = CHUNK_CELLS // max(len(self.names), 1)
        few, many = ahead.first(min(FEW_ROWS, most // 8)), ahead.first(min(MANY_ROWS, most))
        whole = (name for name in self.names if ahead.parts.get(name) is not HALVES)
        self.columns = [Column(name, few, many) for name in whole]
        self.free = self.columns
        self.count = sum(map(len, few))
        self.wants_rows = 0
        ttl, unit = options.ttl, options.unit
        self.bare_ttl = ttl is not None and is_number(ttl) and unit is None
        self.counts_rows = options.sets_lifetimes and not has_unit(ttl) and unit is None
        """A row's position will do for its time, so a column must be well named to replace it."""
        self.has_two_dates = self.is_foreign = False
        """Whether the end has no English name. Then those of the places may be unknown too."""

    @property
    def is_described(self) -> bool:
        return self.has_two_dates and sum(column.kind == "text" for column in self.free) > 1

    def wait_for(self, rows: int = ROWS_TO_COMPARE) -> None:
        """With fewer rows than this, a choice rests on too little. A pipe is then waited on."""
        self.wants_rows = max(self.wants_rows, rows)

    def note(self, note: str) -> None:
        self.plan.notes.append(note)

    def is_constant(self, column: Column) -> bool:
        """A sorted file may stay on its first day for long, so all of it is asked if need be."""
        seen: set[str] = set()
        for chunk in chain(column.few, self._ahead.scan()):
            seen.update(as_text(chunk.column(column.name)).unique().to_pylist())
            if len(seen) > 1:
                return False
        return self.count > 1

    def among(self, names: frozenset[str] | set[str]) -> list[Column]:
        return [column for column in self.free if column.plain in names]

    def called(self, name: str) -> list[Column]:
        return [c for c in self.free if c.name == name] or self.among({simplified(name)})

    def named(self, name: str, flag: str) -> Column:
        if not (found := self.called(name)):
            among = listing(self.names)
            given = getattr(self.options, flag[2:].replace("-", "_"))
            text = given if isinstance(given, str) else ",".join(given)
            likely = get_close_matches(name, names_of(self.free[:1000]), cutoff=0.5)
            raise AdvisedError(
                f"{flag} names {show(name)}, but no free one of {among} fits",
                *(flag_for(flag, [text.replace(name, other)], "") for other in likely),
            )
        return one_of(found, show(name), flag)

    def take(self, *columns: Column) -> None:
        taken = {column.name for column in columns}
        self.free = [column for column in self.free if column.name not in taken]
