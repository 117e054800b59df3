"""JSON Lines, and JSON documents that hold a list of records, such as GeoJSON."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.columns.names import is_known
from kcenter_lifetimes.files.formats.json_blocks import by_arrow
from kcenter_lifetimes.files.lines import MAX_LINE, Texts, whole_lines, written_lines
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.sources import BLOCK
from kcenter_lifetimes.files.tables import (
    MAX_COLUMNS,
    Chunk,
    Flaw,
    RecordChunk,
    Table,
    check_width,
    json_flaw,
)

MAX_PATH = 100
"""Characters in the name of a nested field, such as location.lat. Deeper ones are not looked at."""
LISTS = ("features", "data", "results", "records", "items", "rows", "value")
"""Fields under which a document may keep its records."""

_WRAPPING = ("type", "properties", "bbox")
"""The fields of a GeoJSON feature that are no columns."""
_decode = json.JSONDecoder().raw_decode
_SPACE = re.compile(r"\s*")


def _flatten(data: dict[str, Any], prefix: str, flat: dict[Any, Any]) -> None:
    for key, value in data.items():
        name = prefix + key
        if type(value) is dict and len(name) < MAX_PATH and len(flat) + len(value) < MAX_COLUMNS:
            _flatten(value, name + ".", flat)
        else:
            flat[name] = value


def _record(data: Any, line: int, nested: bool = True) -> dict[Any, Any]:
    if type(data) is list:
        return {"x": data}
    if type(data) is not dict:
        return {None: Flaw("", "each record must be one JSON object")}
    if len(data) > MAX_COLUMNS:
        check_width(len(data), f"line {line}")
    if not nested:
        return data
    if "geometry" in data and type(data.get("properties")) is dict:
        own = {
            key: value for key, value in data.items() if key not in _WRAPPING and value is not None
        }
        data = data["properties"] | own
    flat: dict[Any, Any] = {}
    _flatten(data, "", flat)
    return flat


def _line_chunks(texts: Texts, table: Table) -> Iterator[Chunk]:
    for block in whole_lines(texts):
        if not block[1].isspace() and (chunk := by_arrow(*block, table)):
            yield chunk
            continue
        numbers, records = [], []
        for number, line in written_lines(iter([block])):
            numbers.append(number)
            try:
                data = json.loads(line)
            except (ValueError, RecursionError) as error:
                records.append({None: json_flaw(error)})
            else:
                records.append(_record(data, number, nested=line.count("{") > 1))
        if records:
            yield RecordChunk(numbers, records, size=len(block[1]))


class _Document:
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
        cause, end = getattr(error, "msg", str(error)), getattr(error, "pos", self._at)
        line = self.line + self._text.count("\n", self._at, end)
        if len(self._text) - end < 10 or cause.startswith("Unterminated"):
            if len(self._text) - self._at > MAX_LINE:
                problem = f"a record is over the limit of {MAX_LINE:,} characters"
                raise InputError(f"line {self.line}: {problem}")
            if self._pull():
                return
        raise InputError(f"line {line}: not JSON: {cause}")

    def _elements(self) -> Iterator[tuple[int, Any]]:
        self._take("[")
        if self._peek() == "]":
            self._take("]")
            return
        while True:
            self._peek()
            yield self.line, self._value()
            if self._take(",]") == "]":
                return

    def _holds_records(self) -> bool:
        while len(self._text) - self._at < 200 and self._pull():
            pass
        return bool(re.match(r"\s*\[\s*[{\]]", self._text[self._at : self._at + 200]))

    def _members(self) -> Iterator[tuple[int, Any]]:
        """The records that an object holds, or else the object itself."""
        line, start, fields, holder = self.line, self.taken, {}, False
        self._take("{")
        while self._peek() != "}":
            key = self._value()
            self._take(":")
            if key in LISTS and not holder and self._holds_records():
                holder = True
                yield from self._elements()
            elif not holder and self.taken - start > MAX_LINE:
                raise InputError(
                    f"line {line}: an object is over the limit of {MAX_LINE:,} characters; "
                    "a table should be an array with an object for each row"
                )
            else:
                fields[str(key)] = self._value()
            if self._peek() != "}":
                self._take(",")
        self._take("}")
        if not holder:
            yield line, fields

    def records(self) -> Iterator[tuple[int, Any]]:
        while mark := self._peek():
            yield from self._elements() if mark == "[" else self._members()

    def has_caught_up(self) -> bool:
        """Whether the next record would have to be waited for."""
        return len(self._text) - self._at < 20 and not self._text[self._at :].strip(" \t\n,]")


def _document_chunks(texts: Texts) -> Iterator[Chunk]:
    document, chunk, start = _Document(texts), RecordChunk(lines := [], []), 0
    for line, data in document.records():
        lines.append(line)
        chunk.records.append(_record(data, line))
        chunk.size = document.taken - start
        if chunk.size > BLOCK or document.has_caught_up():
            yield chunk
            chunk, start = RecordChunk(lines := [], []), document.taken
    if chunk:
        yield chunk


def _is_document(first_line: str, rest: str) -> bool:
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
    lists = [data[key] for key in LISTS if type(data.get(key)) is list and data[key]]
    # A first record that has come alone through a pipe may have such a list too, beside its time.
    alone = not rest.strip() and not any(is_known(key, ReadOptions()) for key in data)
    holds_records = alone and any(type(found[0]) is dict for found in lists)
    return holds_records or data.get("type") == "FeatureCollection"


def read_json(texts: Texts) -> Table:
    number, text = next(texts)
    while "\n" not in text and len(text) <= MAX_LINE and (piece := next(texts, None)):
        text += piece[1]
    first_line, _, rest = text.partition("\n")
    texts = chain([(number, text)], texts)
    if _is_document(first_line, rest):
        return Table(_document_chunks(texts), place="line {line} (record {record})")
    table = Table(iter(()))
    table.chunks = _line_chunks(texts, table)
    return table
