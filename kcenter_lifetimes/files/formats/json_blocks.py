"""The quick way through a block of JSON Lines whose records are all alike."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.json

from kcenter_lifetimes.files.formats.arrow_chunks import flat_columns, to_reader
from kcenter_lifetimes.files.formats.tables import CHUNK_CELLS, Chunk, Table
from kcenter_lifetimes.files.values.arrays import nulls, to_numpy

LINES_ASKED = 50

_SCALARS = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}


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


def by_arrow(number: int, text: str, table: Table) -> Chunk | None:
    """None if the block must be read line by line."""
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
    if read.num_rows != len(lines) or "properties" in read.column_names:
        return None
    if any(
        name.endswith(".geometries") or "list<item: list" in str(c.type)
        for name, c in columns.items()
    ):
        return None
    if any(name not in columns for name in table.wanted):
        return None
    if any(_may_hide_whole_numbers(columns[name]) for name in table.exact):
        return None
    return Chunk(range(number, number + len(lines)), len(data), columns)
