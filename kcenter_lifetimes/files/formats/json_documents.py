"""JSON documents that hold a list of records, such as GeoJSON."""

import json
import re
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Any, NoReturn, TypeAlias

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import doubt, flag_for, listing
from kcenter_lifetimes.files.formats.headers import is_value
from kcenter_lifetimes.files.formats.lines import MAX_LINE, Texts
from kcenter_lifetimes.files.formats.tables import TOO_DEEP
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.date_forms import is_date
from kcenter_lifetimes.files.values.lengths import are_packed_dates

Record: TypeAlias = tuple[int, Any]
"""With its line."""

LISTS = ("features", "data", "results", "records", "items", "rows", "value")
"""A list under such a field holds the records, whatever they look like."""
ASIDES = ("links", "fields", "columns", "errors", "included", "meta", "metadata", "properties")
"""Fields that are about the records."""
WRAPPERS = {"data", "result", "response"}
"""Under any other field, a list must look like rows to be taken for them."""
MAX_PATH = 4

_ROWS = "write an array with an object for each row, as pandas does with orient='records'"
_PLACES = v.NORTH | v.PLACE_WORDS | v.GEOMETRY_WORDS | v.EMBEDDING_WORDS - {"features"}
_decode = json.JSONDecoder().raw_decode
_SPACE = re.compile(r"\s*")


def _names_a_place(key: str) -> bool:
    """Whole feeds have a name, a time or a ttl of their own, but no place."""
    return bool(v.AXIS.fullmatch(key)) or v.has_word(key, _PLACES)


def _fields(data: Any) -> Iterator[tuple[str, Any]]:
    """Those of an object, and of the objects in it."""
    for key, value in data.items() if type(data) is dict else ():
        yield key, value
        yield from _fields(value)


def _has_a_place(data: Any) -> bool:
    return any(_names_a_place(key) for key, _ in _fields(data))


def _is_row(data: dict[str, Any]) -> bool:
    """Whether it has a place, or two dates."""
    dates = [c for c in data.values() if type(c) is str and (is_date(c) or are_packed_dates([c]))]
    return _has_a_place(data) or len(dates) > 1


def _is_header(row: Any) -> bool:
    cells = row if type(row) is list else []
    return bool(cells) and all(type(cell) is str and not is_value(cell) for cell in cells)


def _columns_in(data: dict[str, Any]) -> list[Any]:
    """What a document says of its columns, as Socrata and pandas do."""
    lists = (c for key, c in _fields(data) if key in ("columns", "fields") and type(c) is list)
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


def _as_objects(records: Iterable[Record], columns: list[Any]) -> Iterator[Record]:
    """Rows that are arrays take their names from `columns`, or from a first row of words."""
    for i, (line, data) in enumerate(records):
        if i == 0 and not columns and _is_header(data):
            columns = data
        else:
            yield line, _named(data, columns) if columns and type(data) is list else data


def _check_is_no_frame(data: dict[str, Any]) -> None:
    """A table that is laid out by columns would pass for one row."""
    rows = {tuple(value) if type(value) is dict else () for value in data.values()}
    by_columns = len(rows) == 1 and any(key.isdecimal() for key in rows.pop())
    if by_columns or all(type(data.get(key)) is list for key in ("columns", "data")):
        raise InputError(f"this JSON is laid out by columns; {_ROWS}")


def _may_hold_records(data: dict[str, Any], usual: bool = True) -> bool:
    """A record may have a list of objects too, but then beside its place."""
    firsts = [value[0] for value in data.values() if type(value) is list and value]
    objects = any(type(first) is dict and (usual or _is_row(first)) for first in firsts)
    arrays = any(map(_is_header, firsts)) or (list in map(type, firsts) and _columns_in(data))
    if any(map(_names_a_place, data)):
        return False
    for key, value in data.items():
        if type(value) is dict and _may_hold_records(value, usual and key in WRAPPERS):
            return True
    return bool(objects or arrays)


def _ask(keys: list[str]) -> NoReturn:
    problem = f"it has records under both {show(keys[0])} and {show(keys[1])}"
    raise doubt(problem, [flag_for("--table", [key], "") for key in keys])


class Document:
    """Reads the records of a document one by one, so that it need not fit in memory."""

    def __init__(self, texts: Texts, table: str | None, notify: Notify) -> None:
        self._texts, self._table, self._notify = texts, table, notify
        self._holder: str | None = None
        self._spare: dict[str, list[Record]] = {}
        """Short lists that are the records if no others are."""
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
            due = " or ".join(map(repr, marks))
            raise InputError(
                f"line {self.line}: not JSON: {due} is due, not {found or 'the end'!r}"
            )
        self._advance(self._at + 1)
        return found

    def _value(self) -> Any:
        self._peek()
        while True:
            try:
                value, end = _decode(self._text, self._at)
            except (ValueError, RecursionError) as error:
                self._retry(error)
                continue
            may_go_on = type(value) in (int, float) and len(self._text) - end < 3
            if not (may_go_on and self._pull()):
                self._advance(end)
                return value

    def _retry(self, error: ValueError | RecursionError) -> None:
        """The value may only be cut short."""
        if isinstance(error, RecursionError):
            raise InputError(f"line {self.line}: {TOO_DEEP}")
        cause, end = getattr(error, "msg", str(error)), getattr(error, "pos", self._at)
        line = self.line + self._text.count("\n", self._at, end)
        if len(self._text) - end < 10 or cause.startswith("Unterminated"):
            if len(self._text) - self._at > MAX_LINE:
                problem = f"a record is over the limit of {MAX_LINE:,} characters"
                raise InputError(f"line {self.line}: {problem}")
            if self._pull():
                return
        raise InputError(f"line {line}: not JSON: {cause}")

    def _elements(self) -> Iterator[Record]:
        self._take("[")
        if self._peek() == "]":
            self._take("]")
            return
        while True:
            self._peek()
            yield self.line, self._value()
            if self._take(",]") == "]":
                return

    def _starts_with(self, pattern: str) -> bool:
        if self._peek() != "[":
            return False
        while len(self._text) - self._at < 200 and self._pull():
            pass
        return bool(re.match(pattern, self._text[self._at : self._at + 200]))

    def _list(
        self, key: str, columns: list[Any], usual: bool
    ) -> Generator[Record, None, list[Any] | None]:
        """Gives the records of a list, or returns it if it may be something else."""
        limit, records = self.taken + MAX_LINE, _as_objects(self._elements(), columns)
        held = list(islice(records, 1))
        first = held[0][1] if held else None
        sure = key == self._table or (usual and (key in LISTS or _has_a_place(first)))
        while not sure and self.taken < limit:
            if (record := next(records, None)) is None:
                if type(first) is dict and (_is_row(first) or (usual and key != "warnings")):
                    self._spare[key] = held
                return [data for _, data in held]
            held.append(record)
        if self._holder is not None:
            _ask([self._holder, key])
        self._holder = key
        yield from chain(held, records)
        return None

    def _members(self, path: tuple[str, ...] = ()) -> Generator[Record, None, dict[str, Any]]:
        """Gives the records that an object holds, and returns its other fields."""
        line, start, is_record = self.line, self.taken, False
        fields, columns = dict[str, Any](), list[Any]()
        self._take("{")
        while self._peek() != "}":
            key = str(self._value())
            self._take(":")
            looking = self._holder not in LISTS and key not in ASIDES
            looking &= key in LISTS or key == self._table or not is_record
            arrays = r"|\[\s*\[" if columns else r'|\[\s*\[\s*"\D' * (key in (*LISTS, "values"))
            if looking and self._starts_with(r"\[\s*\{" + arrays):
                if self._table in (None, key):
                    fields[key] = yield from self._list(key, columns, set(path) <= WRAPPERS)
                else:
                    self._spare[key] = list(islice(rows := self._elements(), 1))
                    deque(rows, maxlen=0)
            elif looking and not is_record and len(path) < MAX_PATH and self._peek() == "{":
                is_record = _names_a_place(key)
                fields[key] = (
                    self._value() if is_record else (yield from self._members((*path, key)))
                )
            elif self._holder is self._table is None and self.taken - start > MAX_LINE:
                raise InputError(
                    f"line {line}: an object is over the limit of {MAX_LINE:,} characters; {_ROWS}"
                )
            else:
                fields[key] = self._value()
                is_record = is_record or _names_a_place(key)
            columns = columns or _columns_in({key: fields.get(key)})
            if self._peek() != "}":
                self._take(",")
        self._take("}")
        return fields

    def _object(self) -> Iterator[Record]:
        line, self._holder, self._spare = self.line, None, {}
        fields = yield from self._members()
        holder, spare = self._holder, self._spare
        if holder is None:
            own = dict.fromkeys(fields) if fields.keys() & {*spare, *WRAPPERS} else fields
            if _has_a_place(own) or not (spare or [] in map(fields.get, LISTS)):
                _check_is_no_frame(fields)
                yield line, fields
                return
            if not spare:
                return
            if self._table is not None:
                raise InputError(f"it holds {listing(list(spare))}; choose one with --table")
            holder, *rivals = [k for k in spare if _has_a_place(spare[k][0][1])] or spare
            yield from _ask([holder, *rivals]) if rivals else spare.pop(holder)
        if spare and self._table is None:
            self._notify(f"{show(holder)} is read; choose {listing(list(spare))} with --table")

    def records(self) -> Iterator[Record]:
        while mark := self._peek():
            yield from _as_objects(self._elements(), []) if mark == "[" else self._object()

    def has_caught_up(self) -> bool:
        """Whether the next record would have to be waited for."""
        return len(self._text) - self._at < 20 and not self._text[self._at :].strip(" \t\n,]")


def is_document(first_line: str, rest: str) -> bool:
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
    if rest.strip():
        return False
    if not (holds := _may_hold_records(data)):
        _check_is_no_frame(data)
    return holds
