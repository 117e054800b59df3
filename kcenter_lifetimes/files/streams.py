"""Opening a stream: telling its format, and getting its rows into time order."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice, starmap

from kcenter_lifetimes.display.text import printable, time_text
from kcenter_lifetimes.errors import InputError, errors_in, show
from kcenter_lifetimes.files import instances
from kcenter_lifetimes.files.columns import Layout, choose_layout
from kcenter_lifetimes.files.lines import can_reread, read_lines
from kcenter_lifetimes.files.moments import TimeReader
from kcenter_lifetimes.files.numbers import plain_numbers
from kcenter_lifetimes.files.options import Notify, OnProgress, ReadOptions, ignore_note
from kcenter_lifetimes.files.rows import Row, RowReader, StreamFile
from kcenter_lifetimes.files.tables import Lines, Record, Table, delimited_table, json_table

SAMPLE_ROWS = 200
"""How many rows tell numeric columns from text. A pipe is not waited on if names are enough."""
PIPE_LOOKAHEAD = 10_000
"""How many rows of a pipe may be held back while a date or a decimal mark is in doubt."""


def name_of(path: str) -> str:
    return "standard input" if path == "-" else printable(path)


def _first_line(path: str, options: ReadOptions, notify: Notify) -> tuple[str, Lines]:
    lines = read_lines(path, options.encoding, notify)
    for number, line in lines:
        if line.strip():
            return line, chain([(number, line)], lines)
    raise InputError("it is empty")


def _table(first: str, lines: Lines, options: ReadOptions, notify: Notify) -> Table:
    if first.lstrip().startswith("{"):
        return json_table(lines)
    if first.strip() == "[" or first.lstrip().startswith("[{"):
        raise InputError("this is a JSON array; write one object on each line (JSON Lines)")
    return delimited_table(lines, options, notify)


def _layout(
    table: Table, options: ReadOptions, notify: Notify, *, hurry: bool
) -> tuple[Layout, list[Record]]:
    sample: list[Record] = []

    def choose(tell: Notify) -> Layout:
        cells = [record[1] for record in sample]
        names = table.names or list(dict.fromkeys(chain.from_iterable(cells)))
        return choose_layout(names, cells, options, tell)

    sample += islice(table.records, 1)
    if not sample:
        raise InputError("it has a header and no rows")
    with suppress(InputError):
        if hurry and choose(ignore_note).by_name:
            return choose(notify), sample
    sample += islice(table.records, SAMPLE_ROWS - 1)
    return choose(notify), sample


def _piped_rows(reader: RowReader, held: list[Record], records: Iterator[Record]) -> Iterator[Row]:
    def settled() -> Iterator[Record]:
        for record in held:
            reader.observe(record)
        while True:
            if not reader.in_doubt or len(held) >= PIPE_LOOKAHEAD:
                yield from held
                held.clear()
            if (following := next(records, None)) is None:
                break
            reader.observe(following)
            held.append(following)
        yield from held

    previous = None
    for row in starmap(reader.read, enumerate(settled())):
        if previous is not None and row.t_arr < previous:
            raise InputError(
                f"line {row.line}, column {show(reader.layout.t_arr)}: {time_text(row.t_arr)} "
                f"comes after {time_text(previous)}; a pipe must be sorted by arrival, so "
                "sort it or pass a file"
            )
        previous = row.t_arr
        yield row


def _file_rows(
    reader: RowReader, records: Callable[[], Iterator[Record]], notify: Notify
) -> tuple[Iterator[Row], int]:
    """Read the file through first, so that a bad row stops the run before it starts."""
    for record in records():
        reader.observe(record)
    count, previous, disorder = 0, None, None
    for row in starmap(reader.read, enumerate(records())):
        if disorder is None and previous is not None and row.t_arr < previous:
            disorder = row.line
        count, previous = count + 1, row.t_arr
    rows: Iterator[Row] = starmap(reader.read, enumerate(islice(records(), count)))
    if disorder is not None:
        notify(f"line {disorder} is out of time order, so the rows are sorted in memory")
        rows = iter(sorted(rows, key=lambda row: row.t_arr))
    return rows, count


def _instance_stream(name: str, instance: instances.Instance, options: ReadOptions) -> StreamFile:
    if options.metric is not None and not isinstance(instance.metric, str):
        raise InputError("a graph has its own distances, so --metric does not apply")
    rows = [Row(line, i, x, None, None, node) for i, (line, node, x) in enumerate(instance.nodes)]
    times = TimeReader(options, plain_numbers())
    metric = options.metric or instance.metric
    axes = ["latitude", "longitude"] if metric == "haversine" else ["x", "y", "z"]
    return StreamFile(
        name, iter(rows), len(rows), metric, instance.description, axes, options, times, instance.k
    )


def open_stream(
    path: str,
    options: ReadOptions | None = None,
    notify: Notify = ignore_note,
    progress: OnProgress | None = None,
) -> StreamFile:
    """Open a file, or standard input for "-". Errors name the file, the line and the column."""
    options, name = options or ReadOptions(), name_of(path)
    told: set[str] = set()

    def tell(note: str) -> None:
        if note not in told:
            told.add(note)
            notify(f"{name}: {note}")

    def reread() -> Iterator[Record]:
        return _table(*_first_line(path, options, tell), options, tell).records

    def located(rows: Iterator[Row]) -> Iterator[Row]:
        with errors_in(name):
            yield from rows

    with errors_in(name):
        first, lines = _first_line(path, options, tell)
        if instances.TSPLIB_START.match(first):
            return _instance_stream(name, instances.read_tsplib(lines), options)
        if instances.OR_LIBRARY_START.fullmatch(first):
            return _instance_stream(name, instances.read_or_library(lines), options)
        table = _table(first, lines, options, tell)
        layout, sample = _layout(table, options, tell, hurry=not can_reread(path))
        reader = RowReader(table, layout, options, tell)
        count = None
        if can_reread(path):
            rows, count = _file_rows(reader, reread, tell)
        else:
            rows = _piped_rows(reader, sample, table.records)
    columns, axes = layout.describe(), layout.coordinates
    return StreamFile(
        name, located(rows), count, layout.metric, columns, axes, options, reader.times
    )
