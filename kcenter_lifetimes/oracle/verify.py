"""Judging a log of answers against a stream file."""

import heapq
import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.exact import UndecidedError
from kcenter_lifetimes.exact.choices import Group, better_choices
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.inputs.spaces import space_of
from kcenter_lifetimes.inputs.times import measure
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.guarantee import (
    SOLVER_SECONDS,
    check_centers,
    check_guarantee,
)
from kcenter_lifetimes.oracle.logs import Log, Logged

FAILURES_KEPT = 5


@dataclass
class Verification:
    answers: int = 0
    wrong: int = 0
    undecided: int = 0
    most_active: int = 0
    failures: list[tuple[int, Any, Finding]] = field(default_factory=list)
    """The first few: line, time and what is wrong."""
    replaced: int = 0

    @property
    def verdict(self) -> str:
        if self.wrong:
            return "fail"
        return "inconclusive" if self.undecided or not self.most_active else "pass"


class _Spot(NamedTuple):
    """An id at one place. Rows that share both are one point to the judge."""

    id: str
    place: Any

    def __repr__(self) -> str:
        return repr(self.id)


class _ActiveSet:
    def __init__(self, stream: StreamFile) -> None:
        self._stream, self._next = stream, next(stream.rows, None)
        self.space = space_of(stream.metric)
        self._arrivals = 0
        self._deletions: list[tuple[float, _Spot]] = []
        self.places: dict[_Spot, Any] = {}
        self.by_id: dict[str, Counter[_Spot]] = {}
        """How many active rows each id has at each of its places."""

    def _expire(self, t: Any) -> None:
        now = measure(t, "t")[0]
        while self._deletions and self._deletions[0][0] <= now:
            spot = heapq.heappop(self._deletions)[1]
            rows = self.by_id[spot.id]
            rows[spot] -= 1
            if not rows[spot]:
                del rows[spot], self.places[spot]
            if not rows:
                del self.by_id[spot.id]

    def advance(self, t: Any, line: int) -> None:
        stream, (now, kind) = self._stream, measure(t, "t")
        while (row := self._next) is not None:
            arrival, due = measure(stream.time_of(row), "t_arr")
            if due != kind:
                advice = "; if its times are dates such as 20240131, give --time-unit yyyymmdd"
                raise InputError(
                    f"line {line} of the answers has a {kind}, unlike {stream.name}"
                    + advice * (due == "number")
                )
            if arrival > now:
                break
            point = stream.point(row, self._arrivals)
            self._expire(point.t_arr)
            spot = _Spot(str(point.id), self.space.checked(point.location))
            self.places[spot] = spot.place
            self.by_id.setdefault(spot.id, Counter())[spot] += 1
            heapq.heappush(self._deletions, (measure(point.t_del, "t_del")[0], spot))
            self._arrivals, self._next = self._arrivals + 1, next(stream.rows, None)
        if stream.options.window is None:
            self._expire(t)

    def named(self, answer: Logged) -> list[_Spot] | None:
        """The centers, if the log's locations say which active points they are."""
        if answer.locations is None:
            return None
        try:
            places = map(self.space.checked, answer.locations)
            spots = list(map(_Spot, answer.centers, places))
            return spots if all(spot in self.places for spot in spots) else None
        except (InputError, TypeError):  # another program's field of the same name
            return None

    def any_reading(self, centers: list[str]) -> list[_Spot]:
        """Distinct active points with these ids, as far as there are any."""
        left = {label: list(self.by_id.get(label, [_Spot(label, None)])) for label in centers}
        return [left[label].pop() if left[label][1:] else left[label][0] for label in centers]


def _judge(
    answer: Logged, active: _ActiveSet, metric: Any, k: int, ratio: float, seconds: float
) -> None:
    """An id that is active at several places stands for whichever makes the answer best."""

    def check(centers: list[_Spot]) -> None:
        check_guarantee(centers, active.places, k, metric, ratio, seconds)

    if (named := active.named(answer)) is not None:
        return check(named)
    centers, wanted = active.any_reading(answer.centers), Counter(answer.centers)
    if all(len(active.by_id.get(label, ())) <= count for label, count in wanted.items()):
        return check(centers)
    check_centers(centers, active.places, k)
    spots = list(active.places)
    position = {spot: i for i, spot in enumerate(spots)}
    groups = [Group([position[s] for s in active.by_id[label]], n) for label, n in wanted.items()]
    D = Distances(list(active.places.values()), metric)
    for choice in better_choices(D, groups, time.monotonic() + seconds):
        try:
            return check([spots[i] for i in choice.centers])
        except (Finding, UndecidedError) as error:
            last = error
    raise last


def verify(
    stream: StreamFile, answers: str, k: int, ratio: float, seconds: float = SOLVER_SECONDS
) -> Verification:
    """An answer at time t is judged against the points with t_arr ≤ t < t_del."""
    active, result, log = _ActiveSet(stream), Verification(), Log(answers, stream)
    for answer in log:
        active.advance(answer.t, answer.line)
        result.answers += 1
        result.most_active = max(result.most_active, len(active.places))
        try:
            _judge(answer, active, stream.metric, k, ratio, seconds)
        except UndecidedError:
            result.undecided += 1
        except Finding as finding:
            result.wrong += 1
            if len(result.failures) < FAILURES_KEPT:
                result.failures.append((answer.line, time_text(answer.t), finding))
    result.replaced = log.replaced
    return result
