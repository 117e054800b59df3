"""JSON documents that hold a list of records, such as GeoJSON."""

import json
import re
from collections.abc import Generator, Iterator
from typing import Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.formats.lines import MAX_LINE, Texts
from kcenter_lifetimes.files.formats.tables import TOO_DEEP
from kcenter_lifetimes.files.values.vocabulary import (
    AXIS,
    EMBEDDING_WORDS,
    GEOMETRY_WORDS,
    NORTH,
    PLACE_WORDS,
    has_word,
)

LISTS = ("features", "data", "results", "records", "items", "rows", "value")
"""Fields under which a document may keep its records."""

ASIDES = ("links", "fields", "columns", "errors", "warnings", "included", "meta", "metadata")
"""Fields with lists of objects that are about the records."""
WRAPPERS = ("data", "result", "response")
"""Fields under which a document may keep another such document."""

_ROWS = "write an array with an object for each row, as pandas does with orient='records'"
_PLACES = NORTH | PLACE_WORDS | GEOMETRY_WORDS | EMBEDDING_WORDS - {"features"}
_decode = json.JSONDecoder().raw_decode
_SPACE = re.compile(r"\s*")


def _check_is_no_frame(data: dict[str, Any]) -> None:
    """A table that is laid out by columns would pass for one row."""
    rows = {tuple(value) if type(value) is dict else () for value in data.values()}
    by_columns = len(rows) == 1 and any(key.isdecimal() for key in rows.pop())
    if by_columns or all(type(data.get(key)) is list for key in ("columns", "data")):
        raise InputError(f"this JSON is laid out by columns; {_ROWS}")


def _names_a_place(key: str) -> bool:
    """Whole feeds have a name, a time or a ttl of their own, but no place."""
    return bool(AXIS.fullmatch(key)) or has_word(key, _PLACES)


def _holds_records(data: dict[str, Any]) -> bool:
    """A record may have a list of objects too, but then beside its place."""
    inner = [data[key] for key in WRAPPERS if type(data.get(key)) is dict]
    fields = [item for part in [data, *inner] for item in part.items()]
    listed = any(type(value) is list and value and type(value[0]) is dict for _, value in fields)
    return listed and not any(_names_a_place(key) for key, _ in fields)


class Document:
    """Reads the records of a document one by one, so that it need not fit in memory."""

    def __init__(self, texts: Texts) -> None:
        self._texts = texts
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

    def _elements(self) -> Generator[tuple[int, Any], None, None]:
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

    def _members(self, depth: int = 0) -> Generator[tuple[int, Any], None, dict[str, Any] | None]:
        """The records that an object holds. If it holds none, its fields are returned."""
        line, start, holder, is_record = self.line, self.taken, "", False
        fields: dict[str, Any] = {}
        self._take("{")
        while self._peek() != "}":
            key = str(self._value())
            self._take(":")
            looking = holder not in LISTS and key not in ASIDES and (key in LISTS or not is_record)
            if looking and self._starts_with(r"\[\s*[{\]]" if key in LISTS else r"\[\s*\{"):
                if holder:
                    raise InputError(
                        f"it has records under both {show(holder)} and {show(key)}; "
                        "save the array that is meant by itself"
                    )
                holder = key
                yield from self._elements()
            elif (
                not (holder or is_record) and key in WRAPPERS and depth < 2 and self._peek() == "{"
            ):
                fields[key] = yield from self._members(depth + 1)
                holder = LISTS[0] if fields[key] is None else ""
            elif not holder and self.taken - start > MAX_LINE:
                raise InputError(
                    f"line {line}: an object is over the limit of {MAX_LINE:,} characters; {_ROWS}"
                )
            else:
                fields[key] = self._value()
                is_record = is_record or _names_a_place(key)
            if self._peek() != "}":
                self._take(",")
        self._take("}")
        return None if holder else fields

    def records(self) -> Iterator[tuple[int, Any]]:
        while mark := self._peek():
            line = self.line
            fields = yield from self._elements() if mark == "[" else self._members()
            if fields is not None:
                _check_is_no_frame(fields)
                yield line, fields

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
    _check_is_no_frame(data)
    return _holds_records(data)
