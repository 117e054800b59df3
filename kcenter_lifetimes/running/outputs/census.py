"""Which rows are active at each query. The outputs share one count, which holds no expired row."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from kcenter_lifetimes.inputs.times import measure
from kcenter_lifetimes.point import Assignment, Solution
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener, Run

NEVER = np.iinfo(np.int64).max


class Detail(IntEnum):
    """How much of each active row is kept. Each level includes those before it."""

    COUNT = 1
    PLACES = 2
    ROWS = 4


def _endless(ends: Any) -> Any:
    return ends == (NEVER if ends.dtype.kind == "i" else np.inf)


def _joined_ends(parts: list[Any]) -> Any:
    """Whole numbers may be too large for floats, so a mixture stays whole if it can."""
    if {part.dtype.kind for part in parts} == {"i", "f"}:
        endless = np.concatenate(list(map(_endless, parts)))
        parts = [np.where(_endless(part), 0, part) for part in parts]
        if all(((part % 1 == 0) & (abs(part) < NEVER)).all() for part in parts):
            return np.where(endless, NEVER, np.concatenate([part.astype(int) for part in parts]))
        return np.where(endless, np.inf, np.concatenate(parts))
    return np.concatenate(parts)


class Rows(NamedTuple):
    """Columns as in `Arrivals`. Those that are not kept are None."""

    ends: Any
    locations: Any = None
    rows: Any = None
    ids: Any = None

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        ends, *others = zip(*parts, strict=True)
        kept = [np.concatenate(column) for column in others if column[0] is not None]
        return cls(_joined_ends(list(ends)), *kept)

    def taken(self, which: Any) -> Self:
        return type(self)(*(column[which] for column in self if column is not None))

    def by_end(self) -> Self:
        if self.locations is None:
            return type(self)(np.sort(self.ends))
        return self.taken(np.argsort(self.ends))


@dataclass(frozen=True)
class Moment:
    """One query. Its rows are picked out only if someone asks for them."""

    t: Any
    solution: Solution
    count: int
    """Of active rows."""
    _parts: list[Rows]
    _clock: Any

    @cached_property
    def active(self) -> Rows:
        found = [part.taken(part.ends > self._clock) for part in self._parts if len(part.ends)]
        return Rows.joined(found) if found else Rows(*[np.zeros(0, int)] * 4)

    @cached_property
    def assignment(self) -> Assignment:
        return self.solution.assign(self.active.locations)

    @property
    def radius(self) -> float:
        """Of the rows that the census knows."""
        return float(self.assignment.distances.max(initial=0))

    def sizes(self) -> list[int]:
        counts = np.bincount(self.assignment.labels, minlength=len(self.solution.centers))
        return list(map(int, counts))


class Census(Listener):
    """It must hear of each step before the outputs that ask it.

    Rows lie in piles that are sorted by their ends and halve in size, so a step costs about as much
    as its own rows, however many are active. No array is changed, so a Moment needs no copy.
    """

    def __init__(self, run: Run, detail: Detail) -> None:
        self._run, self.detail = run, detail
        self.complete = run.earlier is None or run.algo.settings.algorithm == "two"
        """False in a resumed (6+ε) run, whose checkpoint lacks most of the earlier rows."""
        self.points = self.queries = 0
        self.busiest: Moment | None = None
        """The latest of the queries with the most active rows."""
        self._piles: list[Rows] = []
        self._only_counted = 0
        if run.earlier is not None:
            self._add(self._columns(run.earlier))

    @property
    def knows_clusters(self) -> bool:
        return self.complete and self.detail >= Detail.PLACES

    def _columns(self, arrivals: Arrivals) -> Rows:
        return Rows(
            *(arrivals.ends, arrivals.locations, arrivals.rows, arrivals.ids)[: self.detail]
        )

    def _add(self, new: Rows) -> None:
        if self.detail == Detail.COUNT:
            endless = _endless(new.ends)
            self._only_counted += int(endless.sum())
            new = new.taken(~endless)
        parts = [new]
        while self._piles and len(self._piles[-1].ends) < 2 * sum(len(p.ends) for p in parts):
            parts.append(self._piles.pop())
        if len(new.ends):
            self._piles.append(Rows.joined(parts).by_end())

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        new = self._columns(arrivals)
        self.points += len(arrivals)
        self.queries += len(answers)
        if len(answers):
            # A row ends after it arrives, so none that is still to come counts as ended.
            counts = self._only_counted + answers.after
            counts = counts - np.searchsorted(np.sort(new.ends), answers.clocks, "right")
            for pile in self._piles:
                counts += len(pile.ends) - np.searchsorted(pile.ends, answers.clocks, "right")
            self._step = (self._piles, new, answers, counts)
            j = len(counts) - 1 - int(counts[::-1].argmax())
            if self.busiest is None or counts[j] >= self.busiest.count:
                self.busiest = self.moment(j)
        if self._run.algo.time is not None:
            now = measure(self._run.algo.time, "time")[0]
            left = (p.taken(slice(p.ends.searchsorted(now, "right"), None)) for p in self._piles)
            self._piles = [pile for pile in left if len(pile.ends)]
            self._add(new.taken(new.ends > now))

    def moment(self, j: int) -> Moment:
        """Of answer j of the latest step."""
        piles, new, answers, counts = self._step
        parts = [*piles, new.taken(slice(answers.after[j]))]
        return Moment(
            answers.times[j], answers.solutions[j], int(counts[j]), parts, answers.clocks[j]
        )
