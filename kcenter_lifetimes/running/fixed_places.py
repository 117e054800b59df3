"""The file of --fixed, read to fit a stream."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.errors import InputError, errors_in, show
from kcenter_lifetimes.files import ReadOptions, StreamFile, read_places
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.metrics import space_of

EVERY_ROW = ReadOptions(strict=True)


class FixedPlace(NamedTuple):
    id: object
    location: Any


def _node(location: Any, count: int) -> int:
    if len(location) != 1 or location[0] % 1 or not 1 <= location[0] <= count:
        shown = ", ".join(f"{value:g}" for value in location)
        raise InputError(f"{shown} is not a node of the graph, from 1 to {count:,}")
    return int(location[0]) - 1


def _with_the_axes_of(stream: StreamFile, path: str, notify: Notify) -> StreamFile:
    """By the stream's names for its coordinates, or else as any file would be read."""
    options = replace(EVERY_ROW, metric=str(stream.metric))
    try:
        return read_places(path, replace(options, columns=stream.axes))
    except InputError:
        on_globe = space_of(stream.metric).on_globe
        found = read_places(path, EVERY_ROW if on_globe else options, notify)
    ours, theirs = (printable(", ".join(file.axes)) for file in (stream, found))
    # On the globe, x and y would be taken in the wrong order. Columns without names have no other.
    unknown = on_globe and not space_of(found.metric).on_globe
    if len(found.axes) != len(stream.axes) or (unknown and not found.axes[0].isdecimal()):
        raise InputError(
            f"{found.name} has the coordinates {theirs}, and the stream has {ours}; give its "
            "columns the stream's names"
        )
    if unknown or (ours != theirs and not on_globe):
        notify(f"{found.name}: {theirs} stand for the stream's {ours}")
    return found


def read_fixed(path: str | None, stream: StreamFile, notify: Notify) -> list[FixedPlace]:
    """Times in the file are ignored. A place without an id is called "fixed 0", "fixed 1", ..."""
    if path is None:
        return []
    places = []
    with errors_in("--fixed"):
        if path == "-" or not Path(path).is_file():
            raise InputError(f"{show(path)} is not a file")
        is_graph = callable(stream.metric)
        file = read_places(path, EVERY_ROW) if is_graph else _with_the_axes_of(stream, path, notify)
        for row in file.rows:
            label, location = f"fixed {row.position}" if row.id is None else row.id, row.location
            with errors_in(f"{file.name}: line {row.line}"):
                if is_graph:
                    location = _node(location, stream.count or 0)
                    label = location + 1
                space_of(stream.metric).checked(location)
            places.append(FixedPlace(label, location))
    return places
