"""JSON records as rows, from JSON Lines or from a document."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.json

from kcenter_lifetimes.files.formats.columnar import flat_columns, to_reader
from kcenter_lifetimes.files.formats.json_documents import Document, is_document
from kcenter_lifetimes.files.formats.lines import Texts, whole_lines, written_lines
from kcenter_lifetimes.files.formats.sources import BLOCK
from kcenter_lifetimes.files.formats.tables import (
    CHUNK_CELLS,
    MAX_COLUMNS,
    Chunk,
    Flaw,
    Table,
    check_width,
    flawed,
    json_value,
)
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.values.arrays import nulls, to_numpy
from kcenter_lifetimes.files.values.vocabulary import LATITUDE, LONGITUDE

MAX_PATH = 100
"""Characters in the name of a nested field, such as location.lat. Deeper ones are not looked at."""
LINES_ASKED = 50
"""So many lines of a block tell Arrow the types of its fields."""
_SCALARS = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
_SHAPE = re.compile("MultiPoint|(Multi)?(LineString|Polygon)|GeometryCollection")
_WRAPPING = ("type", "properties", "bbox")
"""The fields of a GeoJSON feature that are no columns."""


def _shape(value: dict[str, Any]) -> dict[str, Any] | None:
    """A geometry other than a point stays whole, in the column where a point's numbers stand."""
    if lines := value.get("paths") or value.get("rings"):  # as ArcGIS writes them
        polygon = {"type": "Polygon", "coordinates": lines}
        return polygon if "rings" in value else polygon | {"type": "MultiLineString"}
    return value if _SHAPE.fullmatch(str(value.get("type"))) else None


def _places(value: Any, depth: int = 0) -> list[Any]:
    """What a list of objects holds: GeoJSON geometries, and pairs of a longitude and a latitude."""
    if type(value) is dict:
        point = [x for axis in (LONGITUDE, LATITUDE) for k, x in value.items() if k.lower() in axis]
        if len(point) == 2:
            return [point]
        if shape := value if value.get("type") == "Point" else _shape(value):
            return [shape]
        value = [part for part in value.values() if type(part) is dict]
    if type(value) is list and value and type(value[0]) in (list, dict) and depth < 3:
        return [place for part in value for place in _places(part, depth + 1)]
    return []


def _joined(places: list[Any]) -> dict[str, Any]:
    if shapes := [place for place in places if type(place) is dict]:
        return {"type": "GeometryCollection", "geometries": shapes}
    return {"type": "LineString" if places[1:] else "MultiPoint", "coordinates": places}


def _flatten(data: dict[str, Any], prefix: str, flat: dict[Any, Any]) -> None:
    for key, value in data.items():
        name = prefix + key
        if type(value) is dict and (shape := _shape(value)):
            flat[name + ".coordinates"] = shape
        elif type(value) is dict and len(name) < MAX_PATH and len(flat) + len(value) < MAX_COLUMNS:
            _flatten(value, name + ".", flat)
        else:
            flat[name] = value


def _record(data: Any, line: int, nested: bool = True) -> dict[Any, Any]:
    if type(data) is list:
        return {"x": data}
    if type(data) is not dict:
        flaw = data if type(data) is Flaw else ("", "each record must be one JSON object")
        return flawed(*flaw)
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
    lists = {name: cell for name, cell in flat.items() if type(cell) is list and cell}
    # A vector of the record's own goes before the places in its lists.
    if not any(type(cell[0]) is float and "bbox" not in name for name, cell in lists.items()):
        found = {name: places for name, cell in lists.items() if (places := _places(cell))}
        flat.update({f"{name}.coordinates": _joined(places) for name, places in found.items()})
    return flat


def _type_of(values: list[Any]) -> Any:
    """Arrow's own guess would turn text into timestamps, and lose their offsets."""
    values = [value for value in values if value is not None]
    kinds = set(map(type, values))
    if kinds == {dict}:
        names = dict.fromkeys(name for value in values for name in value)
        return pa.struct([(n, _type_of([value.get(n) for value in values])) for n in names])
    if kinds == {list}:
        return pa.list_(_type_of([element for value in values for element in value[:9]]))
    return _SCALARS[float if float in kinds else kinds.pop()] if kinds else pa.null()


def _may_hide_whole_numbers(column: Any) -> bool:
    if not pa.types.is_floating(column.type):
        return False
    values = to_numpy(column, float)[~nulls(column)]
    return bool((values == np.rint(values)).any())


def _by_arrow(number: int, text: str, table: Table) -> Chunk | None:
    """The quick way through lines that are all alike. None if they must be read one by one."""
    lines = text.split("\n")[:-1]
    if table.wanted is None or len(lines) < 2 * LINES_ASKED:
        return None
    try:
        kind = _type_of([json.loads(line) for line in lines[:: len(lines) // LINES_ASKED]])
        if not pa.types.is_struct(kind) or str(kind).count(":") * len(lines) > 4 * CHUNK_CELLS:
            return None
        data = text.encode()
        read = pyarrow.json.read_json(
            to_reader(data),
            pyarrow.json.ReadOptions(use_threads=False, block_size=len(data) + 1),
            pyarrow.json.ParseOptions(pa.schema(kind), unexpected_field_behavior="error"),
        )
    except (ValueError, KeyError, RecursionError, pa.ArrowNotImplementedError):
        return None
    columns = dict(flat_columns(read.combine_chunks().to_batches()[0]))
    shapes = re.search("properties:|geometries:|list<item: list", str(kind))
    if shapes or read.num_rows != len(lines) or not columns.keys() >= set(table.wanted):
        return None
    if any(_may_hide_whole_numbers(columns[name]) for name in table.exact):
        return None
    return Chunk(range(number, number + len(lines)), len(data), columns)


def _line_chunks(texts: Texts, table: Table) -> Iterator[Chunk]:
    for number, text in whole_lines(texts):
        if not text.isspace() and (chunk := _by_arrow(number, text, table)):
            yield chunk
        elif lines := dict(written_lines(iter([(number, text)]))):
            records = [_record(json_value(s), n, s.count("{") > 1) for n, s in lines.items()]
            yield Chunk(list(lines), len(text), records=records)


def _document_chunks(document: Document) -> Iterator[Chunk]:
    lines, records, start = [], [], 0
    for line, data in document.records():
        lines.append(line)
        records.append(_record(data, line))
        if (size := document.taken - start) > BLOCK or (size and document.has_caught_up()):
            yield Chunk(lines, size, records=records)
            lines, records, start = [], [], document.taken
    if lines:
        yield Chunk(lines, document.taken - start or document.taken, records=records)


def read_json(opening: str, texts: Texts, wanted: str | None, notify: Notify) -> Table:
    """`opening` is the first piece of `texts`."""
    texts = ((number, text.replace("\x1e", " ")) for number, text in texts)  # RFC 8142's mark
    first_line, _, rest = opening.replace("\x1e", " ").partition("\n")
    if is_document(first_line, rest):
        chunks = _document_chunks(Document(texts, wanted, notify))
        return Table(chunks, place="line {line} (record {record})")
    table = Table(iter(()))
    table.chunks = _line_chunks(texts, table)
    return table
