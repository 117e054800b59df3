"""The times that a table holds: single columns, and columns that make one time together."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property
from itertools import islice

import numpy as np

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.inferring.column import Column, Parts
from kcenter_lifetimes.files.inferring.sample import Sample
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.date_orders import rough_times
from kcenter_lifetimes.files.values.dates import joined
from kcenter_lifetimes.files.values.lengths import UNITS, are_packed_dates, unit_since_1970
from kcenter_lifetimes.files.values.number_columns import read_floats
from kcenter_lifetimes.files.values.written_times import Array

MAX_CANDIDATES = 30
DAY = 86400
_PACKED_CLOCKS = [
    re.compile(r"([01]?\d|2[0-4])?[0-5]?\d|\d\d?h(\d\d)?"),
    re.compile(r"[012]?\d([0-5]\d){2}"),
]
"""HHMM or 8h, and HHMMSS."""
_ZONES = {"utc", "gmt", "local"}


class Rank(IntEnum):
    """How well a time is named for a role. The whole name counts before WORD, and a part after."""

    FLAG = auto()
    OWN_NAME = auto()
    USUAL_NAME = auto()
    LESSER_NAME = auto()
    PLAIN_NAME = auto()
    WORD = auto()
    WEAK_WORD = auto()
    TIME_WORD = auto()
    UNNAMED = auto()
    LAST_RESORT = auto()


_START_RANKS = {
    Rank.OWN_NAME: frozenset({"tarr"}),
    Rank.USUAL_NAME: v.START_NAMES,
    Rank.LESSER_NAME: v.CREATED_NAMES,
    Rank.PLAIN_NAME: v.TIME_NAMES,
    Rank.WORD: v.START,
    Rank.WEAK_WORD: v.OPENED,
    Rank.TIME_WORD: v.DATED,
}
_END_RANKS = {
    Rank.OWN_NAME: frozenset({"tdel"}),
    Rank.USUAL_NAME: v.END_NAMES,
    Rank.LESSER_NAME: v.DEPARTURE_NAMES,
    Rank.WORD: v.END,
    Rank.WEAK_WORD: v.SETTLED,
}


@dataclass(eq=False)
class Time:
    """One that could be the arrival or the deletion."""

    sample: Sample
    parts: Parts
    labels: Parts
    """Those of the parts whose names tell its role."""
    given: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(part.name for part in self.parts)

    def __str__(self) -> str:
        return show("+".join(self.names))

    def flag(self, flag: str) -> str:
        return flag_for(flag, self.names, "+")

    def says(self, among: frozenset[str] | set[str]) -> bool:
        return any(label.says(among) for label in self.labels)

    def _rank(self, ranks: dict[Rank, frozenset[str]]) -> Rank:
        whole = {label.plain for label in self.labels}
        fitting = (
            r for r, fit in ranks.items() if whole & fit or (r >= Rank.WORD and self.says(fit))
        )
        return Rank.FLAG if self.given else next(fitting, Rank.UNNAMED)

    @cached_property
    def as_end(self) -> Rank:
        return self._rank(_END_RANKS)

    @cached_property
    def as_start(self) -> Rank:
        rank = self._rank(_START_RANKS)
        is_end = Rank.LESSER_NAME != self.as_end < min(rank, Rank.UNNAMED)
        if rank >= Rank.WORD and (
            is_end or self.is_aside or (self.is_calendar and rank > Rank.WORD)
        ):
            return Rank.LAST_RESORT
        return Rank.TIME_WORD if rank == Rank.WEAK_WORD and self.says(v.FORECAST) else rank

    @property
    def is_english_end(self) -> bool:
        return self.as_end < Rank.WORD or (self.as_end < Rank.UNNAMED and self.says(v.ENGLISH))

    @cached_property
    def is_aside(self) -> bool:
        """Whether it is named as something else: when the record was changed, an id or a length."""
        has_role = self.kind == "date" and self.says(v.STARTS | v.ENDS)
        return self.says(v.ASIDE if has_role else v.ASIDE | v.ID_WORDS | v.DURATION)

    @cached_property
    def subject(self) -> tuple[str, ...]:
        """What is left of its name without the words for times and roles."""
        return self.labels[0].stem(v.ANY_TIME | v.STARTS | v.ENDS)

    @cached_property
    def kind(self) -> str:
        """As a column's, or "stamp" for numbers such as 1700000000 and 20240131."""
        kind, cells = self.labels[0].kind, self.parts[0].cells
        if len(self.parts) > 1:
            return "empty" if kind == "empty" else "date"
        is_stamp = kind == "number" and (unit_since_1970(cells) or are_packed_dates(cells))
        return "stamp" if is_stamp else kind

    @property
    def is_dated(self) -> bool:
        return self.kind in ("date", "stamp")

    @property
    def is_calendar(self) -> bool:
        return len(self.parts) > 1 and not self.parts[0].is_day and self.parts[0].kind != "date"

    @property
    def is_day(self) -> bool:
        return (self.is_calendar and len(self.parts) < 4) or (
            len(self.parts) == 1 and self.parts[0].is_day
        )

    @property
    def is_sparse(self) -> bool:
        return 2 * len(self.labels[0].first_cells) < self.sample.count

    @cached_property
    def is_constant(self) -> bool:
        return all(map(self.sample.is_constant, self.parts))

    @cached_property
    def values(self) -> Array:
        """For each row of the sample, in seconds if they are dates. NaN where there is none."""
        options, cells = self.sample.options, self.parts[0].cells
        texts = [part.text for part in self.parts]
        if self.kind != "date" and not are_packed_dates(cells):
            unit = unit_since_1970(cells) or "s"
            return read_floats(texts[0], options.decimal or ".")[0] * float(UNITS[unit])
        others = (column.text for column in self.sample.columns[:200] if column.kind == "date")
        text = joined(texts, self.parts[-1].counts_hours, self.labels == self.parts[1:])
        return rough_times(text, options.date_order, list(islice(others, 10)))

    def until(self, other: "Time") -> Array:
        """How long after this time the other comes, in the rows that have both."""
        gaps: Array = other.values - self.values
        return gaps[~np.isnan(gaps)]

    def precedes(self, other: "Time") -> bool:
        """Whether the other is nearly always later."""
        gaps = self.until(other)
        return bool(len(gaps) and (gaps >= 0).mean() >= 0.9 and (gaps > 0).mean() >= 0.25)

    def is_twin(self, other: "Time") -> bool:
        """Whether the two may be one moment: in two zones, with and without its time of day."""
        gaps = abs(self.until(other))
        if not len(gaps) or self.kind == "number":
            return bool(len(gaps)) and not gaps.any()
        if self.is_day != other.is_day:
            return bool((gaps < DAY).all())
        shifted = len(set(gaps)) <= min(2, len(gaps) - 1) and not (gaps % 900).any()
        return bool(gaps.max() <= (14 * 3600 if shifted and np.ptp(gaps) in (0, 3600) else 60))

    def could_end(self, start: "Time") -> bool:
        """By the values alone."""
        follows = start.kind == self.kind and start.precedes(self) and not start.is_twin(self)
        is_fuller = start.is_sparse and not self.is_sparse  # an end may be missing, a start seldom
        return follows and not is_fuller and (not self.is_constant or start.is_constant)


def _is_clock(column: Column, packed: bool) -> bool:
    """`packed` lets a number such as 930 be a time of day, if its column's name agrees."""
    if column.says(v.DURATION | v.ASIDE | v.NORTH | v.EAST):
        return False
    if column.kind == "clock" or not column.says(v.CLOCK_WORDS) or column.says(v.DATE_WORDS):
        return column.kind == "clock"
    fitting = max(sum(map(bool, map(form.fullmatch, column.cells))) for form in _PACKED_CLOCKS)
    has_unit = v.unit_of(column.name) and not column.counts_hours
    return not has_unit and (not column.cells or (packed and fitting > 0.9 * len(column.cells)))


def _calendars(sample: Sample) -> Iterator[Time]:
    """Columns such as year, month and day, or Start Year, Start Month and Start Day."""
    found: dict[tuple[str, ...], dict[int, Column]] = defaultdict(dict)
    for column in sample.free:
        for i, unit in enumerate(v.CALENDAR):
            if column.says(unit) and column.kind in ("number", "empty"):
                found[column.stem(unit)].setdefault(i, column)
    for parts in found.values():
        count = next(i for i in range(7) if i not in parts)
        if count > 2 or (count == 2 and parts[0].says(v.STARTS | v.ENDS)):
            yield Time(sample, tuple(parts[i] for i in range(count)), (parts[0],))


def _with_day(sample: Sample, clock: Column, clocks: list[Column]) -> Time | None:
    """A time of day joins the date that is named like it, or else the nearest that suits it."""
    free, subject = sample.free, clock.stem(v.ANY_TIME)

    def distance(day: Column) -> tuple[bool, bool, int]:
        steps = abs(2 * (free.index(clock) - free.index(day)) - 1)
        return bool(day.stem(v.ANY_TIME)), _ZONES & {*day.words} != _ZONES & {*clock.words}, steps

    alike = [
        column for column in free if column is not clock and column.stem(v.ANY_TIME) == subject
    ]
    numbered = [c for c in free if c.words[-1:] == clock.words[-1:] and c.plain[-1:].isdigit()]
    if own := [column for column in alike + numbered if column.is_day]:
        return Time(sample, both := (min(own, key=distance), clock), both)
    days = [c for c in free if c.is_day and c.cells and not c.says(v.ASIDE)]
    days = [day for day in days if clock.says(v.ENDS) or not day.says(v.ENDS)]
    if not days and clock.kind == "clock" and clock.says(v.ENDS):  # on the day of its start
        days = [column for column in free if column.says(v.START) and column.kind == "date"]
        alike = [column for column in alike if column not in days]
    if not days or any(column.kind == "date" for column in alike):
        return None
    both = (day := min(days, key=distance), clock)
    if clock.says(v.STARTS | v.ENDS) or clock.plain in v.TIME_NAMES:
        # Beside a date, 5 is five past midnight. Where no time of day is longer, it is a count.
        timed = clock.counts_hours or any(len(cell) > 2 for c in clocks for cell in c.cells)
        return Time(sample, both, (clock,)) if timed else None
    if clock.kind != "clock" or any(c.stem(v.ANY_TIME) == day.stem(v.ANY_TIME) for c in clocks):
        return None
    alone = sum(other.kind == "clock" for other in clocks) == 1
    beside = distance(day)[2] <= 3 and day.kind == "date" and not day.says(v.STARTS | v.ENDS)
    wanted = alone or not sample.options.sets_lifetimes  # two make a start and an end
    if wanted and (beside or (alone and clock.says(v.CLOCK_WORDS))):
        return Time(sample, both, both)
    return None


def find_times(sample: Sample, packed: bool) -> list[Time]:
    """Every free column is in one at least. They are in the order of the file."""
    clocks = [column for column in sample.free if _is_clock(column, packed)][:MAX_CANDIDATES]
    found = [*filter(None, (_with_day(sample, c, clocks) for c in clocks)), *_calendars(sample)]
    # A date stays a time of its own if the only time of day that it has is that of an end.
    ending = [t for t in found if t.labels == t.parts[1:] and t.says(v.ENDS)]
    used = {part for t in found for part in (t.labels if t in ending else t.parts)}
    # BEGIN_TIME may be a part only, beside a BEGIN_DATE_TIME that has it all.
    whole = {column.stem(v.ANY_TIME) for column in sample.free if column.kind == "date"} - {()}
    used |= {clock for clock in clocks if clock.cells and clock.stem(v.ANY_TIME) in whole}
    found += [Time(sample, (column,), (column,)) for column in sample.free if column not in used]
    order = {column: i for i, column in enumerate(sample.free)}
    return sorted(found, key=lambda time: order[time.parts[-1]])
