"""Opening a stream. The libraries that read it are imported only then."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING

from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.errors import InputError, errors_in
from kcenter_lifetimes.files.moments import TimeReader
from kcenter_lifetimes.files.numbers import plain_numbers
from kcenter_lifetimes.files.options import Notify, OnProgress, ReadOptions, ignore_note
from kcenter_lifetimes.files.rows import StreamFile, rows_of

if TYPE_CHECKING:
    from kcenter_lifetimes.files.batches import RowBatch
    from kcenter_lifetimes.files.formats.instances import Instance
    from kcenter_lifetimes.files.sources import Source
    from kcenter_lifetimes.files.tables import Table


def name_of(path: str) -> str:
    return "standard input" if path == "-" else printable(path)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    with errors_in(name):
        try:
            yield
        except MemoryError:
            raise InputError(
                "there is not enough memory to read it; a CSV file in time order needs little"
            ) from None


def _instance_stream(name: str, instance: "Instance", options: ReadOptions) -> StreamFile:
    from kcenter_lifetimes.files.ordering import in_slices

    if options.metric is not None and callable(instance.metric):
        raise InputError("a graph has its own distances, so --metric does not apply")
    x = instance.nodes.x
    axes = list("xyz"[: x.shape[1]]) if x.ndim == 2 else ["node"]
    metric, batches = options.metric or instance.metric, in_slices(instance.nodes)
    return StreamFile(
        name,
        rows_of(batches),
        len(instance.nodes),
        metric,
        instance.description,
        ["latitude", "longitude"] if metric == "haversine" else axes,
        options,
        TimeReader(options, plain_numbers()),
        instance.k,
        source=batches,
    )


def _table_stream(
    name: str, table: "Table", source: "Source", options: ReadOptions, notify: Notify
) -> StreamFile:
    from kcenter_lifetimes.files.checking.reader import TableReader
    from kcenter_lifetimes.files.ordering import Ordered, order_file, order_pipe

    reader = TableReader(table, options, source.piped, notify)
    layout, place_of = reader.layout, reader.sieve.place_of

    def from_pipe() -> Iterator["RowBatch"]:
        with _reading(name), closing(source), closing(reader.batches()) as batches:
            yield from order_pipe(batches, "+".join(layout.t_arr), place_of)

    ordered = (
        Ordered(from_pipe()) if source.piped else order_file(reader.batches(), place_of, notify)
    )
    return StreamFile(
        name,
        rows_of(ordered.batches),
        ordered.rows,
        layout.metric,
        layout.describe(),
        [str(axis) for axis in layout.place.axes],
        options,
        reader.times,
        left_out=reader.sieve.counts,
        span=ordered.span,
        source=ordered.batches,
    )


def open_stream(
    path: str,
    options: ReadOptions | None = None,
    notify: Notify = ignore_note,
    progress: OnProgress | None = None,
) -> StreamFile:
    """Open a file, or standard input for "-". Errors name the file, the line and the column."""
    # Arrow's own allocator reserves a gigabyte of addresses, which a cap on memory counts.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    from kcenter_lifetimes.files.formats import read_format
    from kcenter_lifetimes.files.sources import Source
    from kcenter_lifetimes.files.tables import Table

    options, name = options or ReadOptions(), name_of(path)
    told: set[str] = set()

    def tell(note: str) -> None:
        if note not in told:
            told.add(note)
            notify(f"{name}: {note}")

    with _reading(name), ExitStack() as stack:
        source = stack.enter_context(closing(Source(path, options.table, progress)))
        content = read_format(source, options, tell)
        if not isinstance(content, Table):
            return _instance_stream(name, content, options)
        stream = _table_stream(name, content, source, options, tell)
        if source.piped:
            stack.pop_all()
        return stream
