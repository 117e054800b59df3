"""What each format gives: a table, as chunks of cells that nobody has interpreted yet."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.formats.lines import Texts

MAX_DEPTH = 500
TOO_DEEP = f"its JSON is nested past the limit of {MAX_DEPTH} levels"
MAX_DIMENSION = 4096
MAX_COLUMNS = 2 * MAX_DIMENSION
CHUNK_CELLS = 2**19
"""About how many cells are interpreted at once."""


class Flaw(NamedTuple):
    """What is wrong with a row."""

    where: str
    """Follows the line's number, as in ", column 5"."""
    problem: str


Record: TypeAlias = dict[Any, Any]
"""A row's cells by name. Under None it may have Flaws: by name, and under None for the row."""


def flawed(where: str, problem: str) -> Record:
    """The record of a row that could not be taken apart."""
    return {None: {None: Flaw(where, problem)}}


@dataclass(eq=False)
class Chunk:
    """Some rows. Their cells are held by columns, or by records where rows may differ, or both."""

    lines: Sequence[int]
    size: int
    """About how many characters or bytes they came from."""
    columns: Mapping[str, Any] = field(default_factory=dict)
    records: Sequence[Record] = ()
    regular: bool = False
    """Whether a record that lacks a cell is flawed."""

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice) -> "Chunk":
        columns = {name: cells[rows] for name, cells in self.columns.items()}
        return replace(self, lines=self.lines[rows], columns=columns, records=self.records[rows])

    def with_columns(self, columns: Mapping[str, Any]) -> "Chunk":
        """A copy with these columns added, or in place of those of the same names."""
        return replace(self, columns={**self.columns, **columns})

    def names(self) -> list[str]:
        names = dict.fromkeys(chain(*self.records, self.columns))
        return [name for name in names if name is not None]

    def column(self, name: str) -> Any:
        """An Arrow array, or a list of JSON values."""
        if name in self.columns:
            return self.columns[name]
        return [record.get(name) for record in self.records]

    def flaws(self, needed: Sequence[str]) -> dict[int, Flaw]:
        """By row, what is wrong with it as a whole or with one of the cells that are needed."""
        found, due = {}, [name for name in needed if self.regular and name not in self.columns]
        for i, record in enumerate(self.records):
            if None in record and (hit := [n for n in (None, *needed) if n in record[None]]):
                found[i] = record[None][hit[0]]
            elif due and (lacking := [name for name in due if name not in record]):
                found[i] = Flaw(f", column {lacking[0]!r}", "the row has no such cell")
        return found


@dataclass
class Table:
    chunks: Iterator[Chunk]
    """Each has at least one row."""
    names: list[str] | None = None
    """None for JSON, where each record names its own fields."""
    delimiter: str | None = None
    place: str = "line {line}"
    """How a message names a row. `record` counts the rows from 1."""
    wanted: Collection[str] | None = None
    """Once this is set, later chunks may lack the other columns."""
    exact: Collection[str] = ()
    """Those of them in which 1 and 1.0 must stay apart."""
    text_ids: bool = False
    """Whether an id is text even where its cell holds a number."""
    geometry: tuple[str, bool | None] | None = None
    """The column that the file declares as its place, and whether that is in degrees."""


def check_width(width: int, where: str = "it") -> None:
    if width > MAX_COLUMNS:
        raise InputError(
            f"{where} has {width:,} columns; the limits are {MAX_COLUMNS:,} columns "
            f"and {MAX_DIMENSION:,} coordinates"
        )


@contextmanager
def damage_reported(what: str, *errors: type[Exception]) -> Iterator[None]:
    """For the errors that a format's library raises on a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except errors as error:
        raise InputError(f"the {what}: {' '.join(str(error).split())}") from None


def numbered_names(count: int) -> list[str]:
    """For columns that have no names."""
    return [str(i + 1) for i in range(count)]


def json_value(line: str) -> Any:
    """Or the Flaw that keeps it from being read."""
    try:
        return json.loads(line)
    except RecursionError:
        return Flaw("", TOO_DEEP)
    except ValueError as error:
        where = f", character {error.colno}" if isinstance(error, json.JSONDecodeError) else ""
        return Flaw(where, f"not a line of JSON: {getattr(error, 'msg', error)}")


def json_lines(lines: Texts) -> Iterator[tuple[int, dict[str, Any]]]:
    for number, data in ((n, json_value(line.rstrip())) for n, line in lines if line.strip()):
        if not isinstance(data, dict):
            flaw = data if isinstance(data, Flaw) else ("", "each line must be one JSON object")
            raise InputError("line {}{}: {}".format(number, *flaw))
        yield number, data
