"""The rows of a stream that are active at the time of an answer."""

import heapq
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files import Row, StreamFile
from kcenter_lifetimes.inputs.times import measure
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.oracle.verify.log_lines import Logged


class Spot(NamedTuple):
    """An id at one place. Rows that share both are one point to the judge."""

    id: str
    place: Any

    def __repr__(self) -> str:
        return repr(self.id)


def _rows(stream: StreamFile, need_ids: bool) -> Iterator[Row]:
    for batch in stream.batches():
        if need_ids and batch.ids is None:
            raise InputError("--latest needs a column of ids; name it with --id")
        yield from batch.rows()


class ActiveRows:
    """It shares no code with `kcenter run` beyond the reader, since it judges that command too."""

    def __init__(self, stream: StreamFile, latest: bool) -> None:
        self._stream, self._coming = stream, _rows(stream, latest)
        self._next = next(self._coming, None)
        self.space = space_of(stream.metric)
        self._arrivals = 0
        self._deletions: list[tuple[float, int]] = []
        self._latest: dict[str, int] | None = {} if latest else None
        self.rows: dict[int, Spot] = {}
        """By row number."""
        self.places: dict[Spot, Any] = {}
        self.by_id: dict[str, Counter[Spot]] = {}
        """How many active rows each id has at each of its places."""

    def _drop(self, number: int | None) -> None:
        if number is None or (spot := self.rows.pop(number, None)) is None:
            return
        rows = self.by_id[spot.id]
        rows[spot] -= 1
        if not rows[spot]:
            del rows[spot], self.places[spot]
        if not rows:
            del self.by_id[spot.id]
        if self._latest and self._latest.get(spot.id) == number:
            del self._latest[spot.id]

    def _expire(self, t: Any) -> None:
        now = measure(t, "t")[0]
        while self._deletions and self._deletions[0][0] <= now:
            self._drop(heapq.heappop(self._deletions)[1])
        if len(self._deletions) > 2 * len(self.rows) + 64:  # most were replaced
            self._deletions = sorted(entry for entry in self._deletions if entry[1] in self.rows)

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
            spot = Spot(str(point.id), self.space.checked(point.location))
            if self._latest is not None and row.id is not None:
                self._drop(self._latest.get(spot.id))
                self._latest[spot.id] = row.position
            self.rows[row.position], self.places[spot] = spot, spot.place
            self.by_id.setdefault(spot.id, Counter())[spot] += 1
            heapq.heappush(self._deletions, (measure(point.t_del, "t_del")[0], row.position))
            self._arrivals, self._next = self._arrivals + 1, next(self._coming, None)
        if stream.options.window is None:
            self._expire(t)

    def named(self, answer: Logged) -> list[Spot] | None:
        """The centers, if the log's locations say which active points they are."""
        if answer.locations is None:
            return None
        try:
            places = map(self.space.checked, answer.locations)
            spots = list(map(Spot, answer.centers, places))
            return spots if all(spot in self.places for spot in spots) else None
        except (InputError, TypeError):  # another program's field of the same name
            return None

    def any_reading(self, centers: list[str]) -> list[Spot]:
        """Distinct active points with these ids, as far as there are any."""
        left = {label: list(self.by_id.get(label, [Spot(label, None)])) for label in centers}
        return [left[label].pop() if left[label][1:] else left[label][0] for label in centers]
