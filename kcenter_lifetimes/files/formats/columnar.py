"""Formats whose cells have types: Parquet, Arrow and NumPy's .npy."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from tokenize import TokenError
from typing import Any, TypeAlias
from uuid import UUID

import numpy as np
import pyarrow as pa

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.formats import tables
from kcenter_lifetimes.files.formats.sources import BLOCK, Source
from kcenter_lifetimes.files.formats.tables import CHUNK_CELLS, Chunk, Table, check_width
from kcenter_lifetimes.files.row_batch import Array
from kcenter_lifetimes.files.values.arrays import Cells, as_text, from_numpy, from_strings

Columns: TypeAlias = list[tuple[str, Any]]
_MOST_ROWS = 2**15


def to_reader(data: bytes) -> Any:
    """A copy, since Arrow's threads may outlive the interpreter and so must hold nothing of it."""
    buffer = pa.allocate_buffer(len(data))
    memoryview(buffer).cast("B")[:] = data
    return pa.BufferReader(buffer)


def flat_columns(batch: Any) -> Columns:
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


def _plain(cells: Any) -> Cells:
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


def _parquet(source: Source) -> Iterator[Any]:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(
        source.seekable(),
        buffer_size=2**16,
        pre_buffer=False,
        coerce_int96_timestamp_unit="us",  # in nanoseconds, the year 9999 would wrap round
    )
    check_width(file.metadata.num_columns)
    for i in range(file.num_row_groups):
        group = file.metadata.row_group(i)
        cells = sum(group.column(j).num_values for j in range(group.num_columns))
        share = min(CHUNK_CELLS / max(cells, 1), 8 * BLOCK / max(group.total_byte_size, 1))
        rows = min(math.ceil(group.num_rows * share), _MOST_ROWS)
        yield from file.iter_batches(max(rows, 1), [i], use_threads=False)


def _arrow(source: Source, kind: str) -> Iterator[Any]:
    options = pa.ipc.IpcReadOptions(use_threads=False)
    if kind == "Arrow stream":
        batches = pa.ipc.open_stream(source.stream, options=options)
    else:
        file = pa.ipc.open_file(source.seekable(), options=options)
        batches = map(file.get_batch, range(file.num_record_batches))
    for batch in batches:
        batch.validate(full=True)
        yield from (batch.slice(i, _MOST_ROWS) for i in range(0, batch.num_rows, _MOST_ROWS))


def _from_array(values: Array) -> Any:
    if values.ndim == 2:
        return pa.FixedSizeListArray.from_arrays(_from_array(values.ravel()), values.shape[1])
    if values.dtype.kind in "iuf":
        return from_numpy(values.astype(float) if values.dtype.kind == "f" else values)
    if values.dtype.kind == "b":
        return from_numpy(values.astype(np.int8))
    return from_strings(values.astype(str).tolist())


def _npy(source: Source) -> Iterator[Columns]:
    stream, npy = source.stream, np.lib.format
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, by_columns, dtype = read_header(stream)
    if dtype.hasobject or len(shape) not in (1, 2 - bool(dtype.names)):
        raise InputError(
            f"the array has shape {shape} and type {dtype}; save one with a row of numbers for "
            "each point"
        )
    count, width = shape[0], math.prod(shape[1:])
    check_width(width)
    row_size = max(width * dtype.itemsize, 1)
    step = max(count if by_columns else 4 * BLOCK // row_size, 1)
    for start in range(0, count, step):
        rows = min(step, count - start)
        values = np.frombuffer(stream.read(rows * row_size), dtype, rows * width)
        if dtype.names:
            yield [(name, _from_array(values[name])) for name in dtype.names]
        else:
            columns = values.reshape((rows, width), order="F" if by_columns else "C").T
            yield list(zip(tables.numbered_names(width), map(_from_array, columns), strict=True))


def _shape_text(kind: str, value: Any) -> str:
    def bare(part: Any) -> Any:
        return [part["x"], part["y"]] if type(part) is dict else list(map(bare, part))

    return "" if value is None else json.dumps({"type": kind, "coordinates": bare(value)})


def _with_geometry(batch: Any, table: Table) -> Columns:
    """Follows GeoParquet's metadata. Shapes that are held as nested lists become GeoJSON."""
    columns = dict(enumerate(flat_columns(batch)))
    with suppress(LookupError, TypeError, ValueError, AttributeError):
        geo = json.loads(batch.schema.metadata[b"geo"])
        about = geo["columns"][name := geo["primary_column"]]
        crs = about.get("crs", {"type": "GeographicCRS"})  # absent is WGS 84, and null is unknown
        kind = crs.get("type") if isinstance(crs, dict) else None
        table.geometry = name, {"GeographicCRS": True, "ProjectedCRS": False}.get(kind or "")
        for i, (column, cells) in columns.items():
            if column == name and about["encoding"] not in ("WKB", "point"):
                shapes = [_shape_text(about["encoding"], value) for value in cells.to_pylist()]
                columns[i] = name, from_strings(shapes)
    return list(columns.values())


def _columns(source: Source, kind: str, table: Table) -> Iterator[Columns]:
    errors = pa.ArrowException, OSError, ValueError, SyntaxError, TokenError
    with (
        tables.damage_reported(f"{kind} data is damaged or cannot be read", *errors),
        source.damage_reported(),
    ):
        if kind == ".npy":
            yield from _npy(source)
            return
        for batch in _parquet(source) if kind == "Parquet" else _arrow(source, kind):
            yield _with_geometry(batch, table)


def read_columnar(source: Source, kind: str) -> Table:
    table = Table(iter(()), place="row {line}")
    parts = _columns(source, kind, table)
    first = next(parts, [])
    check_width(len(first))

    def chunks() -> Iterator[Chunk]:
        row = 1
        for columns in filter(None, chain([first], parts)):
            source.tick()
            count = len(columns[0][1])
            size = sum(column.nbytes for _, column in columns)
            cells = {n: _plain(c) for n, c in columns if not table.wanted or n in table.wanted}
            yield Chunk(range(row, row + count), size, cells)
            row += count

    table.chunks, table.names = chunks(), [name for name, _ in first]
    return table
