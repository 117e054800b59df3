"""Chunks whose columns are Arrow arrays."""

from typing import Any
from uuid import UUID

import pyarrow as pa

from kcenter_lifetimes.files.values.arrays import Cells, as_text


def to_reader(data: bytes) -> Any:
    """A copy, since Arrow's threads may outlive the interpreter and so must hold nothing of it."""
    buffer = pa.allocate_buffer(len(data))
    memoryview(buffer).cast("B")[:] = data
    return pa.BufferReader(buffer)


def flat_columns(batch: Any) -> list[tuple[str, Any]]:
    """The fields of a struct become columns, with names such as location.lat."""
    table = pa.Table.from_batches([batch])
    while any(map(pa.types.is_struct, table.schema.types)):
        table = table.flatten()
    columns = (c.chunk(0) if c.num_chunks else c.combine_chunks() for c in table.columns)
    return list(zip(table.column_names, columns, strict=True))


def _from_binary(data: bytes | None) -> str | None:
    """A geometry in well-known binary is given in hex, as databases write it. The rest is text."""
    if data and len(data) >= 9 and data[0] < 2:
        return data.hex()
    return None if data is None else data.decode(errors="backslashreplace")


def plain(cells: Any) -> Cells:
    """A column without the wrappings that only say how it is stored."""
    if getattr(cells.type, "extension_name", None) == "arrow.uuid":
        return [data and str(UUID(bytes=data)) for data in cells.storage.to_pylist()]
    cells = getattr(cells, "storage", cells)
    if pa.types.is_dictionary(cells.type):
        values = cells.dictionary  # Arrow cannot take from Polars' kind of text
        cells = (as_text(values) if "view" in str(values.type) else values).take(cells.indices)
    if "binary" in str(cells.type).partition("<")[0] and not isinstance(cells, pa.UnionArray):
        return [_from_binary(data) for data in cells.to_pylist()]
    return cells
