"""JSON documents that hold a list of records, such as GeoJSON.

The beginning of a document tells where its records are. They are then read one by one, so that
the document need not fit in memory.
"""

import json
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, TypeAlias

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import doubt, flag_for, listing
from kcenter_lifetimes.files.formats.headers import is_value
from kcenter_lifetimes.files.formats.lines import MAX_LINE, Texts
from kcenter_lifetimes.files.formats.tables import MAX_DEPTH, TOO_DEEP
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.values import vocabulary as v

Path: TypeAlias = tuple[str, ...]
Records: TypeAlias = Iterator[tuple[int, Any]]
"""Each with its line."""

MAX_PATH = 8
"""How deep in a document its records are looked for."""
LISTS = {"features", "data", "results", "records", "items", "rows", "value"}
WRAPPERS = {"data", "result", "response"}
ASIDES = {"links", "fields", "columns", "errors", "included", "meta", "metadata", "properties"}
"""Fields that are about the records."""

_ROWS = "write an array with an object for each row, as pandas does with orient='records'"
_PLACES = v.NORTH | v.PLACE_WORDS | v.GEOMETRY_WORDS | v.EMBEDDING_WORDS - {"features"}
_MEASURE = re.compile(r"-?\d+[.,]\d+|\d{8,}|\d.*[-/.: ].*\d.*")
"""Of the values, those that are more than a count or a code."""
_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|([][{}])')
_SPACE = re.compile(r"\s*")
_decode = json.JSONDecoder().raw_decode


def _fields(data: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Those of an object, and of the objects in it."""
    for key, value in data.items() if type(data) is dict and len(path) < MAX_PATH else ():
        yield (*path, key), value
        yield from _fields(value, (*path, key))


def _names_a_place(key: str) -> bool:
    """Whole feeds have a name, a time or a ttl of their own, but no place."""
    return bool(v.AXIS.fullmatch(key)) or v.has_word(key, _PLACES)


def _promise(record: Any) -> int:
    """2 if it names a place, 1 if it has two dates or fractions under any names, or else 0."""
    fields = list(_fields(record))
    if any(_names_a_place(path[-1]) for path, _ in fields):
        return 2
    cells = [str(cell) for _, cell in fields if type(cell) is not dict]
    return int(sum(is_value(cell) and bool(_MEASURE.search(cell)) for cell in cells) > 1)


def _columns(data: Any) -> list[Any]:
    """What a document says of its columns, as Socrata and pandas do."""
    lists = (c for p, c in _fields(data) if p[-1] in ("columns", "fields") and type(c) is list)
    return next(lists, [])


def _named(row: list[Any], columns: list[Any]) -> dict[str, Any] | None:
    record = {}
    for column, cell in zip(columns, row, strict=False):
        about = column if type(column) is dict else {"name": column}
        if type(cell) is type(parts := about.get("subColumnTypes")) is list:
            cell = dict(zip(map(str, parts), cell, strict=False))
        if about.get("dataTypeName") != "meta_data":  # Socrata's own ids and times of upload
            record[str(about.get("name", about.get("id")))] = cell
    return record if len(row) <= len(columns) else None


def _as_objects(records: Records, columns: list[Any]) -> Records:
    """Rows that are arrays take their names from `columns`, or from a first row of words."""
    for i, (line, row) in enumerate(records):
        if type(row) is not list:
            yield line, row
        elif not (i or columns) and row and all(type(c) is str and not is_value(c) for c in row):
            columns = row
        else:
            yield line, _named(row, columns) if columns else row


def _by_columns(data: Any) -> list[dict[str, Any]]:
    """The rows of a table that is laid out by columns, as pandas does by default. Or else none."""
    columns = data.values() if type(data) is dict else ()
    labels = {tuple(column) if type(column) is dict else () for column in columns}
    if len(labels) != 1 or not all(map(str.isdecimal, rows := labels.pop())):
        return []
    return [{name: column[row] for name, column in data.items()} for row in rows]


def _is_keyed(path: Path, data: Any) -> bool:
    """Whether an object holds records under their ids. A record's parts may be alike too, so it
    takes two of three signs: there are many, their keys have digits, and nothing is around them.
    """
    parts = list(data.values()) if type(data) is dict else []
    if len(parts) < 2 or any(type(part) is not dict for part in parts):
        return False
    alike = sum(2 * len(part.keys() & parts[0].keys()) > len(part) for part in parts)
    signs = len(parts) > 5, all(re.search(r"\d", key) for key in data), not path
    return 2 * alike > len(parts) and sum(signs) > 1 and not "".join(parts[0]).isdecimal()


def _find_records(data: dict[str, Any], alone: bool = True) -> dict[Path, int]:
    """The lists that may be an object's records, each with a rank. A record has none.

    A list counts if it looks like rows, or stands where APIs put theirs. But a record may have
    lists too, so beside a place a list needs a usual name. It also needs the object to be
    `alone`, as opposed to a line that others may follow. A first list with a usual name or
    wrapper ranks above any promise, and an empty one below.
    """
    found, fields, columns = dict[Path, int](), dict(_fields(data)), _columns(data)
    placed = {p[:-1] for p in fields if _names_a_place(p[-1]) and re.search(r"\d", str(fields[p]))}
    rest = {key: value for key, value in data.items() if key not in ASIDES | WRAPPERS}
    own = {key: value for key, value in rest.items() if not _names_a_place(key)}
    placed |= {()} if own != rest and _promise(own) else set()
    for path, value in {(): data, **fields}.items():
        rows = list(value.values()) if _is_keyed(path, value) else value
        above = {path[:i] for i in range(len(path))}
        if type(rows) is not list or ASIDES.intersection(path) or above & found.keys():
            continue
        first = next(_as_objects(enumerate(rows), columns), (0, None))[1]
        usual = set(path[:-1]) <= WRAPPERS and "warnings" not in path
        promise, named = _promise(first), usual and bool(LISTS.intersection(path[-1:]))
        counts = (named and alone) if placed & above else (usual or promise > 0)
        if counts and type(first) is dict:
            is_first = (named or (usual and len(path) > 1)) and all(
                rank < 0 for rank in found.values()
            )
            found[path] = 3 if is_first else max(promise, named)
        elif named and alone and not (rows or placed):
            found[path] = -1
    return found


def _beginning(text: str) -> tuple[dict[str, Any], bool]:
    """The object that a text starts with, and whether it is whole. If not, it is closed early."""
    closers, end, closing = "", 0, "{}"
    for token in filter(lambda token: token[1], _BRACKET.finditer(text)):
        if token[1] in "[{":
            closers = "]}"[token[1] == "{"] + closers
        else:
            closing, end = (closers := closers[1:]), token.end()
        if not 0 < len(closers) <= 2 * MAX_DEPTH:
            break
    with suppress(ValueError, RecursionError):  # reported with its line, once that is read
        return json.loads(text[:end] + closing), not closers
    return {}, True


class Document:
    """One JSON value or several, of any size. `table` names the list to read."""

    def __init__(self, texts: Texts, table: str | None, notify: Notify) -> None:
        self._texts, self._table, self._notify = texts, table, notify
        self.line, self._text = next(texts)
        self._at = self.taken = 0

    def _pull(self) -> bool:
        piece = next(self._texts, None)
        if piece is not None:
            self._text, self._at = self._text[self._at :] + piece[1], 0
        return piece is not None

    def _advance(self, end: int) -> None:
        self.line += self._text.count("\n", self._at, end)
        self.taken += end - self._at
        self._at = end

    def _peek(self) -> str:
        """The next character after white space, or "" at the end."""
        while True:
            self._advance(_SPACE.match(self._text, self._at).end())  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._pull():
                return self._text[self._at : self._at + 1]

    def _take(self, marks: str) -> str:
        found = self._peek()
        if not found or found not in marks:
            due = f"{' or '.join(map(repr, marks))} is due, not {found or 'the end'!r}"
            raise InputError(f"line {self.line}: not JSON: {due}")
        self._advance(self._at + 1)
        return found

    def _value(self) -> tuple[int, Any]:
        """With its line. What fails, or ends in a digit, may only be cut short."""
        self._peek()
        while True:
            try:
                value, end = _decode(self._text, self._at)
            except RecursionError:
                raise InputError(f"line {self.line}: {TOO_DEEP}") from None
            except ValueError as error:
                cause, end = getattr(error, "msg", str(error)), getattr(error, "pos", self._at)
                is_cut = len(self._text) - end < 10 or cause.startswith("Unterminated")
                if is_cut and len(self._text) - self._at > MAX_LINE:
                    problem = f"a record is over the limit of {MAX_LINE:,} characters; {_ROWS}"
                    raise InputError(f"line {self.line}: {problem}") from None
                if is_cut and self._pull():
                    continue
                self._advance(end)
                raise InputError(f"line {self.line}: not JSON: {cause}") from None
            if not (type(value) in (int, float) and len(self._text) - end < 3 and self._pull()):
                line = self.line
                self._advance(end)
                return line, value

    def _parts(self, brackets: str) -> Iterator[None]:
        """Stops before each element of an array, or each member of an object."""
        self._take(brackets[0])
        mark = self._take(brackets[1]) if self._peek() == brackets[1] else ","
        while mark == ",":
            yield
            mark = self._take("," + brackets[1])

    def _keys(self) -> Iterator[str]:
        for _ in self._parts("{}"):
            key = str(self._value()[1])
            self._take(":")
            yield key

    def _elements(self) -> Records:
        """Those of an array, or the members of an object, each with its key."""
        if self._peek() == "[":
            yield from (self._value() for _ in self._parts("[]"))
            return
        for key in self._keys():
            line, value = self._value()
            yield line, {"key": key} | value if type(value) is dict else value

    def _lists(self, wanted: str, path: Path = ()) -> Iterator[tuple[Path, Records]]:
        """Those in the next value. What is not asked for of one is passed over."""
        if self._peek() == "[" or (self._peek() == "{" and ".".join(path) == wanted):
            yield path, (elements := self._elements())
            deque(elements, maxlen=0)
        elif self._peek() == "{":
            for key in self._keys():
                yield from self._lists(wanted, (*path, key))
        else:
            self._value()

    def _choose(self) -> tuple[str | None, list[Any]]:
        """The list that the next object's records are in, and its columns. A pipe is not waited
        on once a list has shown a place.
        """
        while True:
            data, whole = _beginning(self._text[self._at : self._at + MAX_LINE])
            found = _find_records(data)
            most = max(found.values(), default=0)
            if whole or most > 1 or len(self._text) - self._at > MAX_LINE or not self._pull():
                break
        if self._table is not None and (found or not whole):
            return self._table, _columns(data)
        best = [".".join(path) for path in found if found[path] == most]
        if len(best) > 1:
            problem = f"it has records under both {show(best[0])} and {show(best[1])}"
            raise doubt(problem, [flag_for("--table", [name], "") for name in best])
        return next(iter(best), None), _columns(data)

    def _under(self, wanted: str, columns: list[Any]) -> Records:
        line, found, others = self.line, False, dict[str, None]()
        for path, elements in self._lists(wanted):
            if (name := ".".join(path)) == wanted:
                found = True
                yield from _as_objects(elements, columns)
            elif len(others) < 20 and not ASIDES.intersection(path):
                first = next(elements, (0, None))[1]
                if type(first) is dict and (_promise(first) or wanted not in LISTS):
                    others[name] = None
        if not found:
            held = f"it holds {listing(list(others))}; choose one with --table"
            raise InputError(held if others else f"line {line}: it has no list {show(wanted)}")
        if others and self._table is None:
            self._notify(f"{show(wanted)} is read; choose {listing(list(others))} with --table")

    def records(self) -> Records:
        """The first object decides for any that follow it."""
        wanted, columns = self._choose() if self._peek() == "{" else (None, [])
        while mark := self._peek():
            if mark == "[":
                yield from _as_objects(self._elements(), [])
            elif wanted is not None:
                yield from self._under(wanted, columns)
            else:
                line, data = self._value()
                yield from ((line, row) for row in _by_columns(data) or [data])

    def has_caught_up(self) -> bool:
        """Whether the next record would have to be waited for."""
        return len(self._text) - self._at < 20 and not self._text[self._at :].strip(" \t\n,]")


def is_document(first_line: str, rest: str) -> bool:
    """As opposed to a record on each line."""
    if len(first_line) > MAX_LINE:
        return True
    try:
        data = json.loads(first_line)
    except (ValueError, RecursionError) as error:
        goes_on = getattr(error, "pos", 0) >= len(first_line.rstrip())
        is_cut_record = rest.startswith("{") and "[" not in first_line
        return goes_on and not is_cut_record
    if type(data) is list:
        return not data or type(data[0]) in (dict, list)
    if data.get("type") == "FeatureCollection":
        return True
    return not rest.strip() and bool(_find_records(data, alone=False) or _by_columns(data))
