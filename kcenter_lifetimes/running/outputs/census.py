"""Which rows are active at each query. The outputs share one count, which holds no expired row."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from kcenter_lifetimes.inputs.times import measure
from kcenter_lifetimes.point import Assignment, Solution
from kcenter_lifetimes.running.ends import earlier_ends, endless, joined_ends
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener, Run, row_of


class Detail(IntEnum):
    """How much of each active row is kept. Each level includes those before it."""

    COUNT = 1
    PLACES = 2
    ROWS = 4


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
        return cls(joined_ends(ends), *kept)

    def taken(self, which: Any) -> Self:
        return type(self)(*(column[which] for column in self if column is not None))

    def cut_short(self, ends: Mapping[int, float]) -> Self:
        """With these ends for the rows with these numbers."""
        hit = np.flatnonzero(np.isin(self.rows, list(ends)))
        if not len(hit):
            return self
        sooner = earlier_ends(self.ends[hit], [ends[row] for row in self.rows[hit].tolist()])
        order = np.arange(len(self.ends))
        order[hit] = len(order) + np.arange(len(hit))
        return self._replace(ends=joined_ends([self.ends, sooner])[order])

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

    @cached_property
    def strays(self) -> Any:
        """Which of the active rows are outliers."""
        if not self.solution.outliers:
            return np.zeros(len(self.active.ends), bool)
        return np.isin(self.active.rows, list(map(row_of, self.solution.outliers)))

    @property
    def served(self) -> Assignment:
        return Assignment(*(column[~self.strays] for column in self.assignment))

    @property
    def radius(self) -> float:
        """Of the rows that the census knows."""
        return float(self.served.distances.max(initial=0))

    def sizes(self) -> list[int]:
        """Of the clusters of the centers, and then of the fixed places."""
        count = len(self.solution.centers) + len(self.solution.fixed)
        return list(map(int, np.bincount(self.served.labels, minlength=count)))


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
            staying = endless(new.ends)
            self._only_counted += int(staying.sum())
            new = new.taken(~staying)
        parts = [new]
        while self._piles and len(self._piles[-1].ends) < 2 * sum(len(p.ends) for p in parts):
            parts.append(self._piles.pop())
        if len(new.ends):
            self._piles.append(Rows.joined(parts).by_end())

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        new = self._columns(arrivals)
        if arrivals.replaced:
            new = new.cut_short(arrivals.replaced)
            cut = [(pile, pile.cut_short(arrivals.replaced)) for pile in self._piles]
            self._piles = [old if pile is old else pile.by_end() for old, pile in cut]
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
