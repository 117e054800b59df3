"""The times that a table holds: single columns, and columns that make one time together."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.inferring.sample import Sample
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import Parts
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.date_forms import form_of, is_date, shape_of
from kcenter_lifetimes.files.values.dates import MIDNIGHT, joined, rough_times
from kcenter_lifetimes.files.values.lengths import UNITS, are_packed_dates, unit_since_1970
from kcenter_lifetimes.files.values.number_columns import read_floats
from kcenter_lifetimes.files.values.vocabulary import has_word, simplified, stem, words
from kcenter_lifetimes.files.values.written_times import Array

_PACKED_CLOCKS = [re.compile(r"([01]?\d|2[0-4])?[0-5]?\d"), re.compile(r"[012]?\d([0-5]\d){2}")]
"""HHMM and HHMMSS."""
_ZONES = frozenset({"utc", "gmt", "local"})


def is_day(sample: Sample, name: str) -> bool:
    """Whether it holds dates without a time of day."""
    kind = sample.kind(name)
    if kind == "date":
        shapes = {shape_of(re.sub(MIDNIGHT, "", cell)) for cell in sample.cells(name)}
        return all("hour" not in form_of(shape).spans for shape in shapes if is_date(shape))
    if kind == "empty":
        return has_word(name, v.DATE_WORDS) and not has_word(name, v.CLOCK_WORDS)
    cells = sample.cells(name)
    return len(cells[0]) == 8 and are_packed_dates(cells) and len(set(map(len, cells))) == 1


def counts_hours(sample: Sample, name: str) -> bool:
    if sample.kind(name) != "number" or not has_word(name, v.HOUR_WORDS):
        return False
    return all(re.fullmatch(r"[01]?\d|2[0-4]", cell) for cell in sample.cells(name))


def _is_clock(sample: Sample, name: str, packed: bool) -> bool:
    """`packed` lets a number such as 930 be a time of day, if its column's name agrees."""
    kind, cells = sample.kind(name), sample.cells(name)
    if has_word(name, v.DURATION | v.ASIDE) or kind == "clock":
        return not has_word(name, v.DURATION | v.ASIDE)
    if not has_word(name, v.CLOCK_WORDS) or has_word(name, v.DATE_WORDS):
        return False
    if counts_hours(sample, name):
        return packed
    fitting = (sum(bool(form.fullmatch(cell)) for cell in cells) for form in _PACKED_CLOCKS)
    return not v.unit_of(name) and (not cells or (packed and max(fitting) > 0.9 * len(cells)))


@dataclass(eq=False)
class Candidate:
    """A time that could be the arrival or the deletion."""

    sample: Sample
    options: ReadOptions
    parts: Parts
    labels: Parts
    """Those of the parts whose names tell its role."""

    def __str__(self) -> str:
        return show("+".join(self.parts))

    def flag(self, flag: str) -> str:
        return flag_for(flag, self.parts, "+")

    def is_called(self, names: frozenset[str] | set[str]) -> bool:
        return any(simplified(label) in names for label in self.labels)

    def has(self, among: frozenset[str]) -> bool:
        return any(has_word(label, among) for label in self.labels)

    @cached_property
    def subject(self) -> tuple[str, ...]:
        """What is left of its name without the words for times and roles."""
        return stem(self.labels[0], v.ANY_TIME | v.STARTS | v.ENDS)

    @cached_property
    def kind(self) -> str:
        """As a column's, or "stamp" for numbers such as 1700000000 and 20240131."""
        kind, cells = self.sample.kind(self.labels[0]), self.sample.cells(self.parts[0])
        if len(self.parts) > 1:
            return "empty" if kind == "empty" else "date"
        is_stamp = kind == "number" and (unit_since_1970(cells) or are_packed_dates(cells))
        return "stamp" if is_stamp else kind

    @cached_property
    def is_day(self) -> bool:
        return len(self.parts) == 3 or (len(self.parts) == 1 and is_day(self.sample, self.parts[0]))

    @cached_property
    def values(self) -> Array:
        """For each row of the sample, in seconds if they are dates. NaN where there is none."""
        texts, cells = list(map(self.sample.text, self.parts)), self.sample.cells(self.parts[0])
        if self.kind != "date" and not are_packed_dates(cells):
            unit = unit_since_1970(cells) or "s"
            return read_floats(texts[0], self.options.decimal or ".")[0] * float(UNITS[unit])
        dated = [n for n in self.sample.names[:200] if self.sample.kind(n) == "date"]
        text = joined(
            texts, counts_hours(self.sample, self.parts[-1]), self.labels == self.parts[1:]
        )
        return rough_times(text, self.options.date_order, list(map(self.sample.text, dated)))

    def until(self, other: "Candidate") -> Array:
        """How long after this time the other comes, in the rows that have both."""
        gaps = other.values - self.values
        return gaps[~np.isnan(gaps)]  # type: ignore[no-any-return]

    def precedes(self, other: "Candidate") -> bool:
        """Whether the other is nearly always later."""
        gaps = self.until(other)
        return bool(len(gaps) and (gaps >= 0).mean() >= 0.9 and (gaps > 0).mean() >= 0.25)

    def is_twin(self, other: "Candidate") -> bool:
        """Whether the two may be one moment: in two zones, with and without its time of day."""
        gaps = abs(self.until(other))
        if not len(gaps) or self.kind == "number":
            return bool(len(gaps)) and not gaps.any()
        if self.is_day != other.is_day:
            return bool((gaps < 86400).all())
        shifted = len(set(gaps)) <= min(2, len(gaps) - 1) and not (gaps % 900).any()
        return bool(gaps.max() <= (14 * 3600 if shifted and np.ptp(gaps) in (0, 3600) else 60))


def _calendars(sample: Sample) -> Iterator[Parts]:
    """Columns such as year, month and day, or Start Year, Start Month and Start Day."""
    found: dict[Parts, dict[int, str]] = defaultdict(dict)
    for name in sample.free:
        for i, unit in enumerate(v.CALENDAR):
            if has_word(name, unit) and sample.kind(name) in ("number", "empty"):
                found[stem(name, unit)].setdefault(i, name)
    for columns in found.values():
        count = next(i for i in range(7) if i not in columns)
        if count >= 3:
            yield tuple(columns[i] for i in range(count))


def _join_clocks(sample: Sample, options: ReadOptions, packed: bool) -> dict[Parts, Parts]:
    """Each time of day with its date, and the labels of each pair."""
    free, pairs = sample.free, dict[Parts, Parts]()
    days = [name for name in free if is_day(sample, name)]
    loose: dict[str, list[str]] = defaultdict(list)

    def distance(day: str, clock: str) -> tuple[bool, int]:
        zones = _ZONES & {*words(day)} != _ZONES & {*words(clock)}
        return zones, abs(2 * (free.index(clock) - free.index(day)) - 1)

    for clock in (name for name in free if days and _is_clock(sample, name, packed)):
        alike = [n for n in free if n != clock and stem(n, v.ANY_TIME) == stem(clock, v.ANY_TIME)]
        filled = [day for day in days if sample.cells(day) and not has_word(day, v.ASIDE)]
        if own := [name for name in alike if name in days]:
            day = min(own, key=lambda day: distance(day, clock))
            pairs[day, clock] = day, clock
        elif filled and not any(sample.kind(name) == "date" for name in alike):
            filled = [d for d in filled if has_word(clock, v.ENDS) or not has_word(d, v.ENDS)]
            plain = [day for day in filled if not stem(day, v.ANY_TIME)]
            if filled:
                loose[min(plain or filled, key=lambda day: distance(day, clock))].append(clock)
    for day, clocks in loose.items():
        has_clock = any(day in parts for parts in pairs)
        # Beside a date, 5 is five past midnight. Where no time of day is any longer, it is a count.
        timed = has_clock or any(len(cell) > 2 for name in clocks for cell in sample.cells(name))
        written = [clock for clock in clocks if sample.kind(clock) == "clock"]
        for clock in clocks:
            if has_word(clock, v.STARTS | v.ENDS) or simplified(clock) in v.TIME_NAMES:
                if timed or counts_hours(sample, clock):
                    pairs[day, clock] = (clock,)
            elif written == [clock] and not has_clock:
                beside = distance(day, clock)[1] <= 3 and not has_word(day, v.STARTS | v.ENDS)
                if has_word(clock, v.CLOCK_WORDS) or (beside and sample.kind(day) == "date"):
                    pairs[day, clock] = day, clock
            elif clock in written and len(written) > 1 and not options.sets_lifetimes:
                pairs[day, clock] = (clock,)
    return pairs


def find_candidates(sample: Sample, options: ReadOptions, packed: bool) -> list[Candidate]:
    """Every free column is in one at least. They are in the order of the file."""
    groups = _join_clocks(sample, options, packed)
    # A date stays a time of its own if the only time of day that it has is that of an end.
    used = {clock for _, clock in groups}
    used |= {
        day for (day, clock), own in groups.items() if day in own or not has_word(clock, v.ENDS)
    }
    groups |= {parts: parts[:1] for parts in _calendars(sample)}
    used |= {name for parts in groups if len(parts) > 2 for name in parts}
    # BEGIN_TIME may be a part only, beside a BEGIN_DATE_TIME that has it all.
    whole = {stem(name, v.ANY_TIME) for name in sample.free if sample.kind(name) == "date"} - {()}
    used |= {
        n
        for n in sample.free
        if stem(n, v.ANY_TIME) in whole and sample.cells(n) and _is_clock(sample, n, packed)
    }
    order = {name: i for i, name in enumerate(sample.free)}
    singles = [((name,), (name,)) for name in sample.free if name not in used]
    found = sorted([*singles, *groups.items()], key=lambda item: order[item[0][-1]])
    return [Candidate(sample, options, parts, labels) for parts, labels in found]
