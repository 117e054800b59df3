"""A log of answers, less those that a later line replaces."""

import pickle
from bisect import bisect_left
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import Any, NamedTuple

from kcenter_lifetimes.errors import InputError, errors_in, show
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.files.lines import read_lines
from kcenter_lifetimes.files.options import ignore_note
from kcenter_lifetimes.files.streams import name_of
from kcenter_lifetimes.files.tables import json_lines
from kcenter_lifetimes.inputs.times import Clock

BYTES_IN_MEMORY = 1 << 24


class Logged(NamedTuple):
    line: int
    t: Any
    centers: list[str]
    locations: list[Any] | None
    """One for each center, if the log has them."""


def _objects(path: str) -> Iterator[tuple[int, dict[str, Any]]]:
    try:
        yield from json_lines(read_lines(path, None, ignore_note))
    except InputError as error:
        advice = "; if a run was killed here, delete the cut-off text" * ("JSON" in str(error))
        raise InputError(f"{error}{advice}") from None


def _logged(line: int, data: dict[str, Any], stream: StreamFile) -> Logged:
    centers, locations = data.get("centers"), data.get("locations")
    if "t" not in data or not isinstance(centers, list):
        raise InputError('an answer needs "t" and a list of "centers"')
    if any(type(center) not in (str, int, float) for center in centers):
        raise InputError(f"centers are ids, as text or numbers, not {show(centers)}")
    if not isinstance(locations, list) or len(locations) != len(centers):
        locations = None
    return Logged(line, stream.times.read(data["t"]), list(map(str, centers)), locations)


class Log:
    """The last line may replace any other, so all go through a scratch file first."""

    def __init__(self, path: str, stream: StreamFile) -> None:
        self._path, self._stream = path, stream
        self.replaced = 0

    def __iter__(self) -> Iterator[Logged]:
        with SpooledTemporaryFile(BYTES_IN_MEMORY) as scratch:
            with errors_in(name_of(self._path)):
                count = self._copy_to(scratch)
            scratch.seek(0)
            for _ in range(count):
                yield pickle.load(scratch)

    def _copy_to(self, scratch: SpooledTemporaryFile[bytes]) -> int:
        clock = Clock()
        times: list[float] = []
        offsets: list[int] = []
        for line, data in _objects(self._path):
            with errors_in(f"line {line}"):
                answer, replaces = _logged(line, data, self._stream), data.get("replaces") is True
                latest, clock = clock, Clock(kind=clock.kind).at(answer.t, "t")
                if clock.now < latest.now and not replaces:
                    raise InputError(
                        f"time cannot go back: t is {answer.t}, after time {latest.given}; were "
                        "two runs resumed from one checkpoint?"
                    )
            if replaces and (first := bisect_left(times, clock.now)) < len(times):
                self.replaced += len(times) - first
                scratch.seek(offsets[first])
                del times[first:], offsets[first:]
            times.append(clock.now)
            offsets.append(scratch.tell())
            pickle.dump(answer, scratch)
        if not times:
            raise InputError("it has no answers")
        return len(times)
