"""Judging a log of answers against a stream file, in one pass over both."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.errors import InputError, errors_in, show
from kcenter_lifetimes.exact import UndecidedError
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.files.lines import read_lines
from kcenter_lifetimes.files.options import ignore_note
from kcenter_lifetimes.files.streams import name_of
from kcenter_lifetimes.files.tables import json_lines
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.inputs.times import Clock, measure
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.guarantee import SOLVER_SECONDS, check_guarantee

FAILURES_KEPT = 5


@dataclass
class Verification:
    answers: int = 0
    wrong: int = 0
    undecided: int = 0
    most_active: int = 0
    failures: list[tuple[int, Any, Finding]] = field(default_factory=list)
    """The first few: line, time and what is wrong."""

    @property
    def verdict(self) -> str:
        return "fail" if self.wrong else "inconclusive" if self.undecided else "pass"


class _ActiveSet:
    """The active points by id, as text. Rows may share an id if they share a place."""

    def __init__(self, stream: StreamFile) -> None:
        self._stream, self._next = stream, next(stream.rows, None)
        self._arrivals = 0
        self._deletions: list[tuple[float, str]] = []
        self._rows: dict[str, int] = {}
        self.places: dict[str, Any] = {}

    def _expire(self, t: Any) -> None:
        now = measure(t, "t")[0]
        while self._deletions and self._deletions[0][0] <= now:
            label = heapq.heappop(self._deletions)[1]
            self._rows[label] -= 1
            if not self._rows[label]:
                del self._rows[label], self.places[label]

    def advance(self, t: Any, line: int) -> None:
        stream = self._stream
        while (row := self._next) is not None:
            if measure(stream.time_of(row), "t_arr")[1] != (kind := measure(t, "t")[1]):
                raise InputError(f"line {line} of the answers has a {kind}, unlike {stream.name}")
            if stream.time_of(row) > t:
                break
            point = stream.point(row, self._arrivals)
            self._expire(point.t_arr)
            label, x = str(point.id), point.location
            x = space_of(stream.metric).checked(x)
            if self.places.setdefault(label, x) != x:
                raise InputError(
                    f"{stream.name}: line {row.line}: an active point elsewhere has the id "
                    f"{show(label)} too; choose a column of unique ids with --id"
                )
            self._rows[label] = self._rows.get(label, 0) + 1
            heapq.heappush(self._deletions, (measure(point.t_del, "t_del")[0], label))
            self._arrivals, self._next = self._arrivals + 1, next(stream.rows, None)
        if stream.options.window is None:
            self._expire(t)


def _answers(path: str, stream: StreamFile) -> Iterator[tuple[int, Any, list[str]]]:
    clock = Clock()
    with errors_in(name_of(path)):
        for line, data in json_lines(read_lines(path, None, ignore_note)):
            with errors_in(f"line {line}"):
                centers = data.get("centers")
                if "t" not in data or not isinstance(centers, list):
                    raise InputError('an answer needs "t" and a list of "centers"')
                if any(type(center) not in (str, int, float) for center in centers):
                    raise InputError(f"centers are ids, as text or numbers, not {show(centers)}")
                clock = clock.at(stream.times.read(data["t"]), "t")
            yield line, clock.given, [str(center) for center in centers]
        if clock.given is None:
            raise InputError("it has no answers")


def verify(
    stream: StreamFile, answers: str, k: int, ratio: float, seconds: float = SOLVER_SECONDS
) -> Verification:
    """An answer at time t is judged against the points with t_arr ≤ t < t_del."""
    active, result = _ActiveSet(stream), Verification()
    for line, t, centers in _answers(answers, stream):
        active.advance(t, line)
        result.answers += 1
        result.most_active = max(result.most_active, len(active.places))
        try:
            check_guarantee(centers, active.places, k, stream.metric, ratio, seconds)
        except UndecidedError:
            result.undecided += 1
        except Finding as finding:
            result.wrong += 1
            if len(result.failures) < FAILURES_KEPT:
                result.failures.append((line, time_text(t), finding))
    return result
