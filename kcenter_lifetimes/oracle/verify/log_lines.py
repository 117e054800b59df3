"""A log of answers, less those that a later line replaces."""

import math
import pickle
from bisect import bisect_left
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import Any, NamedTuple

from kcenter_lifetimes.errors import InputError, errors_in, show
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.files.formats.lines import read_lines
from kcenter_lifetimes.files.formats.tables import json_lines
from kcenter_lifetimes.files.opening import name_of
from kcenter_lifetimes.files.options import ignore_note
from kcenter_lifetimes.inputs.times import Clock

BYTES_IN_MEMORY = 1 << 24


class Weight(NamedTuple):
    id: str
    row: int | None
    amount: int


class Claim(NamedTuple):
    """The bounds of a line that has `weights`."""

    lower_bound: float
    upper_bound: float
    weights: list[Weight]
    """If the line's own are empty, its witness stands in with weights of 1."""
    certified: bool


class Logged(NamedTuple):
    line: int
    t: Any
    centers: list[str]
    locations: list[Any] | None
    """One for each center, if the log has them."""
    claim: Claim | None


def _objects(path: str) -> Iterator[tuple[int, dict[str, Any]]]:
    try:
        yield from json_lines(read_lines(path, None, ignore_note))
    except InputError as error:
        advice = "; if a run was killed here, delete the cut-off text" * ("JSON" in str(error))
        raise InputError(f"{error}{advice}") from None


def _claim(data: dict[str, Any]) -> Claim | None:
    """None if the line has no `weights`, or another program's field of that name."""
    pairs: Any = data.get("weights")
    lower: Any = data.get("lower_bound")
    are_pairs = isinstance(pairs, list) and all(type(p) is list and len(p) == 2 for p in pairs)
    if "weights" not in data or not ("certified" in data or (are_pairs and pairs and lower)):
        return None
    upper, rows = data.get("upper_bound", math.inf), data.get("weight_rows")
    bounds_fit = all(type(bound) in (int, float) and bound >= 0 for bound in (lower, upper))
    if not are_pairs or not bounds_fit or any(type(amount) is not int for _, amount in pairs):
        raise InputError('"weights" are pairs of an id and a whole number, beside a "lower_bound"')
    if not pairs and data.get("certified") is True and isinstance(data.get("witness"), list):
        pairs, rows = [(label, 1) for label in data["witness"]], data.get("witness_rows")
    if not isinstance(rows, list) or [type(row) for row in rows] != [int] * len(pairs):
        rows = [None] * len(pairs)
    weights = [Weight(str(p[0]), row, p[1]) for p, row in zip(pairs, rows, strict=True)]
    return Claim(lower, upper, weights, data.get("certified") is True)


def _logged(line: int, data: dict[str, Any], stream: StreamFile) -> Logged:
    centers, locations = data.get("centers"), data.get("locations")
    if "t" not in data or not isinstance(centers, list):
        raise InputError('an answer needs "t" and a list of "centers"')
    if any(type(center) not in (str, int, float) for center in centers):
        raise InputError(f"centers are ids, as text or numbers, not {show(centers)}")
    if not isinstance(locations, list) or len(locations) != len(centers):
        locations = None
    t = stream.times.read(data["t"])
    return Logged(line, t, list(map(str, centers)), locations, _claim(data))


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
