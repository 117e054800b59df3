"""What each format gives: a table, as chunks of cells that nobody has interpreted yet."""

import json
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple, Self

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.formats.lines import Texts

MAX_DEPTH = 500
TOO_DEEP = f"its JSON is nested past the limit of {MAX_DEPTH} levels"
MAX_DIMENSION = 4096
MAX_COLUMNS = 2 * MAX_DIMENSION
CHUNK_CELLS = 2**19
"""About how many cells are interpreted at once."""


class Flaw(NamedTuple):
    """What is wrong with a row as a whole."""

    where: str
    """Follows the line's number, as in ", column 5"."""
    problem: str


class Chunk(ABC):
    lines: Sequence[int]
    size: int = 0
    """About how many characters or bytes it came from."""

    def __len__(self) -> int:
        return len(self.lines)

    @abstractmethod
    def __getitem__(self, rows: slice) -> Self: ...

    @abstractmethod
    def names(self) -> list[str]: ...

    @abstractmethod
    def column(self, name: str) -> Any:
        """An Arrow array, or a list of JSON values."""

    def flaws(self, needed: Sequence[str]) -> dict[int, Flaw]:
        return {}


@dataclass
class RecordChunk(Chunk):
    """Rows as dictionaries. One that could not be taken apart holds its Flaw under None."""

    lines: Sequence[int]
    records: list[dict[Any, Any]]
    header: list[str] | None = None
    """Without a header, a record may lack any field."""
    size: int = 0

    def __getitem__(self, rows: slice) -> Self:
        return replace(self, lines=self.lines[rows], records=self.records[rows])

    def names(self) -> list[str]:
        found = self.header or dict.fromkeys(chain.from_iterable(self.records))
        return [name for name in found if name is not None]

    def column(self, name: str) -> Any:
        return [record.get(name) for record in self.records]

    def flaws(self, needed: Sequence[str]) -> dict[int, Flaw]:
        found = {i: record[None] for i, record in enumerate(self.records) if None in record}
        if self.header is not None:
            width = len(set(self.header))
            for i, record in enumerate(self.records):
                if len(record) < width and (lacking := [n for n in needed if n not in record]):
                    found.setdefault(
                        i, Flaw(f", column {lacking[0]!r}", "the row has no such cell")
                    )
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


def json_flaw(error: ValueError | RecursionError) -> Flaw:
    if isinstance(error, RecursionError):
        return Flaw("", TOO_DEEP)
    where = f", character {error.colno}" if isinstance(error, json.JSONDecodeError) else ""
    return Flaw(where, f"not a line of JSON: {getattr(error, 'msg', error)}")


def json_lines(lines: Texts) -> Iterator[tuple[int, dict[str, Any]]]:
    for number, line in lines:
        if not line.strip():
            continue
        try:
            data = json.loads(line.rstrip())
        except (ValueError, RecursionError) as error:
            raise InputError("line {}{}: {}".format(number, *json_flaw(error))) from None
        if not isinstance(data, dict):
            raise InputError(f"line {number}: each line must be one JSON object")
        yield number, data
