"""Opening a stream. The libraries that read it are imported only then."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.flag_times import TimeReader
from kcenter_lifetimes.files.options import Notify, OnProgress, ReadOptions, ignore_note
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.row import Row
from kcenter_lifetimes.files.stream_file import StreamFile

if TYPE_CHECKING:
    from kcenter_lifetimes.files.formats.instances import Instance
    from kcenter_lifetimes.files.formats.sources import Source
    from kcenter_lifetimes.files.formats.tables import Table
    from kcenter_lifetimes.files.row_batch import RowBatch


def name_of(path: str) -> str:
    return "standard input" if path == "-" else printable(path)


@contextmanager
def _naming(what: str, path: str = "-") -> Iterator[None]:
    """Puts `what` before an error's message, and keeps its advice."""
    try:
        yield
    except InputError as error:
        error.args = (f"{what}: {error}",)
        if isinstance(error, AdvisedError):
            error.path = path
        raise
    except MemoryError:
        raise InputError(
            f"{what}: there is not enough memory to read it; a CSV file in time order needs little"
        ) from None
    except RecursionError:
        from kcenter_lifetimes.files.formats.tables import TOO_DEEP

        raise InputError(f"{what}: {TOO_DEEP}") from None


def _rows(batches: Iterator["RowBatch"]) -> Iterator[Row]:
    return chain.from_iterable(batch.rows() for batch in batches)


def _instance_stream(name: str, instance: "Instance", options: ReadOptions) -> StreamFile:
    from kcenter_lifetimes.files.applying.time_order import in_slices

    if options.metric is not None and callable(instance.metric):
        raise InputError("a graph has its own distances, so --metric does not apply")
    x = instance.nodes.x
    axes = list("xyz"[: x.shape[1]]) if x.ndim == 2 else ["node"]
    metric, batches = options.metric or instance.metric, in_slices(instance.nodes)
    return StreamFile(
        name,
        _rows(batches),
        len(instance.nodes),
        metric,
        instance.description,
        ["latitude", "longitude"] if metric == "haversine" else axes,
        options,
        TimeReader(Plan(time_unit=options.time_unit), options),
        instance.k,
        source=batches,
    )


def _table_stream(
    path: str, table: "Table", source: "Source", options: ReadOptions, notify: Notify, timed: bool
) -> StreamFile:
    from kcenter_lifetimes.files.applying.batching import Batcher
    from kcenter_lifetimes.files.applying.time_order import Ordered, order_file
    from kcenter_lifetimes.files.inferring.planner import make_plan
    from kcenter_lifetimes.files.inferring.sample import Lookahead

    ahead, name = Lookahead(table, source.piped), name_of(path)
    plan, fields = make_plan(ahead, options, timed)
    table, times = ahead.table, TimeReader(plan, options, notify)
    for note in plan.notes:
        notify(note)
    for flag, length in (("--ttl", options.ttl), ("--every", options.every)):
        with _naming(flag):
            if length is not None:
                times.length(length, plan.dated)
    batcher = Batcher(table, times, fields, source.piped)
    batches = batcher.batches(ahead.chunks())

    def from_pipe() -> Iterator["RowBatch"]:
        with _naming(name), closing(source), closing(batches):
            yield from batches

    place_of = batcher.sieve.place_of
    ordered = Ordered(from_pipe()) if source.piped else order_file(batches, place_of, notify)
    return StreamFile(
        name,
        _rows(ordered.batches),
        ordered.rows,
        plan.metric,
        plan.describe(),
        [str(axis) for axis in plan.axes],
        options,
        times,
        left_out=batcher.sieve.counts,
        span=ordered.span,
        source=ordered.batches,
    )


def _open(
    path: str, options: ReadOptions, notify: Notify, progress: OnProgress | None, timed: bool
) -> StreamFile:
    # Arrow's own allocator reserves a gigabyte of addresses, which a cap on memory counts.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    from kcenter_lifetimes.files.formats.recognising import read_format
    from kcenter_lifetimes.files.formats.sources import Source
    from kcenter_lifetimes.files.formats.tables import Table

    name, told = name_of(path), set[str]()

    def tell(note: str) -> None:
        if note not in told:
            told.add(note)
            notify(f"{name}: {note}")

    with _naming(name, path), ExitStack() as stack:
        source = stack.enter_context(closing(Source(path, options.table, progress)))
        content = read_format(source, options, tell)
        if not isinstance(content, Table):
            return _instance_stream(name, content, options)
        stream = _table_stream(path, content, source, options, tell, timed)
        if source.piped:
            stack.pop_all()
        return stream


def open_stream(
    path: str | os.PathLike[str],
    options: ReadOptions | None = None,
    notify: Notify = ignore_note,
    progress: OnProgress | None = None,
) -> StreamFile:
    """Open a file, or standard input for "-", and plan how to read it.

    `notify` is told whatever the reader assumed or left out, and `progress` how many bytes are
    read. A file is read through at once. An `InputError` names the file, the line and the column.
    """
    return _open(os.fspath(path), options or ReadOptions(), notify, progress, timed=True)


def read_places(
    path: str | os.PathLike[str], options: ReadOptions | None = None, notify: Notify = ignore_note
) -> StreamFile:
    """As `open_stream`, for a file of places. No times are read, and the rows keep their order."""
    options = replace(options or ReadOptions(), ttl=None, every=None)
    return _open(os.fspath(path), options, notify, None, timed=False)
