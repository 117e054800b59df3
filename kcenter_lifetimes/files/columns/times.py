"""The columns of arrival times, deletion times and lifetimes."""

import re
from collections.abc import Callable, Iterator
from typing import TypeAlias

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.columns import names
from kcenter_lifetimes.files.columns.names import Chooser, flag_for, has_word, stem, words
from kcenter_lifetimes.files.columns.samples import MIDNIGHT, Sample
from kcenter_lifetimes.files.date_forms import form_of, is_date, shape_of
from kcenter_lifetimes.files.moments import UNITS, are_packed_dates, has_unit, unit_since_1970
from kcenter_lifetimes.files.numbers import is_number
from kcenter_lifetimes.files.options import Notify, ReadOptions

Parts: TypeAlias = tuple[str, ...]
"""The columns of one time: none, one, a date and a time of day, or a year, a month and so on."""

_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_UPDATE_WORDS = frozenset({"updated", "update", "modified", "due", "birth"})
_PRICES = frozenset({"open", "close"})
_PACKED_CLOCKS = [re.compile(r"([01]?\d|2[0-4])?[0-5]?\d"), re.compile(r"[012]?\d([0-5]\d){2}")]
"""HHMM and HHMMSS."""


class TimeColumns:
    """Call `name_given`, and then `find_others` once the other flags have taken their columns."""

    def __init__(
        self, chooser: Chooser, sample: Sample, options: ReadOptions, notify: Notify
    ) -> None:
        self._chooser, self._sample, self._options, self._notify = chooser, sample, options, notify
        self.t_arr: Parts = ()
        self.t_del: Parts = ()
        self.lifetime: str | None = None

    def name_given(self) -> None:
        options = self._options
        self.t_arr = self._named(options.t_arr, "--t-arr")
        self.t_del = self._named(options.t_del, "--t-del")
        if options.lifetime is not None:
            self.lifetime = self._chooser.named(options.lifetime, "--lifetime")

    def _named(self, given: str | None, flag: str) -> Parts:
        if given is None:
            return ()
        parts = [given] if self._chooser.called(given) else given.split("+")
        shared = {names.simplified(name): name for name in self.t_arr[:-1]}
        found = [shared.get(names.simplified(p)) or self._chooser.named(p, flag) for p in parts]
        as_given = len(found) > 1 or self._may_be_counts(found[0]) or self._is_day(found[0])
        return tuple(found) if as_given else self._joined(found[0])

    def _complete_days(self) -> None:
        """A date that a flag names stands alone, unless a row would then end on its first day."""
        if len(self.t_arr) == len(self.t_del) == 1:
            pairs = zip(*map(self._sample.cells, self.t_arr + self.t_del), strict=False)
            if any(start == end for start, end in pairs) and self._is_day(self.t_arr[0]):
                self.t_arr = self._joined(self.t_arr[0])
        if len(self.t_arr) > 1 and len(self.t_del) == 1:
            self.t_del = self._joined(self.t_del[0])
        for flag, parts in (("--t-arr", self.t_arr), ("--t-del", self.t_del)):
            if len(parts) == 1 and self._is_day(parts[0]) and (clock := self._partner(parts[0])):
                both = flag_for(flag, [parts[0], clock], "+")
                self._notify(f"the time of day in {show(clock)} is not used; to use it give {both}")

    def _is_day(self, name: str) -> bool:
        """Whether it holds dates without a time of day."""
        cells = [re.sub(MIDNIGHT, "", cell) for cell in self._sample.cells(name)]
        if self._sample.kind(name) == "date":
            return all("hour" not in form_of(shape_of(c)).spans for c in cells if is_date(c))
        if not cells:
            return has_word(name, names.DATE_WORDS) and "time" not in words(name)
        return are_packed_dates(cells) and all(len(cell) == 8 for cell in cells)

    def _is_clock(self, name: str) -> bool:
        cells = self._sample.cells(name)
        if self._sample.kind(name) == "clock":
            return not has_word(name, names.LIFETIME_NAMES)
        if names.simplified(name) in names.HOUR_NAMES:
            return bool(cells) and all(re.fullmatch(r"[01]?\d|2[0-4]", cell) for cell in cells)
        if "time" not in words(name) or has_word(name, names.DATE_WORDS) or names.unit_of(name):
            return False
        fitting = (sum(bool(form.fullmatch(cell)) for cell in cells) for form in _PACKED_CLOCKS)
        return not cells or max(fitting) > 0.9 * len(cells)

    def _may_be_counts(self, name: str) -> bool:
        """5 is five past midnight beside a date, but such numbers alone are plain times."""
        cells = self._sample.cells(name)
        small = bool(cells) and all(len(cell) < 3 for cell in cells)
        dated = len(self.t_arr) > 1 or any(self._sample.kind(n) == "date" for n in self.t_arr)
        return small and not dated

    def _partner(self, name: str) -> str | None:
        """The time of day that goes with a date, or the date that goes with a time of day."""
        fits = self._is_day if self._is_clock(name) else self._is_clock
        if not (self._is_clock(name) or self._is_day(name)):
            return None
        time_words = names.TIME_WORDS | names.DATE_WORDS | names.HOUR_NAMES | {"of", "clock", "tm"}
        alike = (n for n in self._chooser.free if stem(n, time_words) == stem(name, time_words))
        return next((n for n in alike if n != name and fits(n)), None)

    def _joined(self, name: str) -> Parts:
        partner = self._partner(name)
        is_clock = self._sample.cells(name) and self._is_clock(name)
        if partner is None and is_clock and not self._may_be_counts(name):
            days = [n for n in self._chooser.among(names.TIME_NAMES) if self._is_day(n)]
            if len(self.t_arr) == 2:
                return self.t_arr[0], name
            partner = days[0] if days and self._sample.cells(days[0]) else None
        if partner is None:
            return (name,)
        self._chooser.free.remove(partner)
        return (partner, name) if self._is_clock(name) else (name, partner)

    def _pick(self, groups: Iterator[list[str]], what: str, flag: str) -> Parts:
        found = next(filter(None, groups), None)
        if found is None:
            return ()
        if len(found) == 2 and self._partner(found[0]) == found[1]:
            found = found[:1]
        elif len(found) == 1 and self._is_clock(found[0]) and self._partner(found[0]) is None:
            # BEGIN_TIME may be a part only, beside a BEGIN_DATE_TIME that has it all.
            same = stem(found[0], names.TIME_WORDS)
            alike = [n for n in self._chooser.free if stem(n, names.TIME_WORDS) == same]
            found = [n for n in alike if same and self._sample.kind(n) == "date"] or found
        return self._joined(self._chooser.take(found, what, flag))

    def _holds_times(self, name: str) -> bool:
        """A word in a name is weaker evidence than a usual name, so the cells must agree."""
        kind, cells, ttl = self._sample.kind(name), self._sample.cells(name), self._options.ttl
        if has_word(name, _UPDATE_WORDS | names.ID_WORDS | names.LIFETIME_NAMES):
            return False
        if kind == "date":
            return ttl is None or not is_number(ttl) or self._options.unit is not None
        timed = (
            has_word(name, names.TIME_WORDS)
            or bool(names.unit_of(name))
            or (len(words(name)) == 1 and not has_word(name, _PRICES))
        )
        if kind == "number" and (unit_since_1970(cells) is not None or are_packed_dates(cells)):
            return timed
        return timed and kind in ("number", "empty", "clock") and not self._options.sets_lifetimes

    def _with_word(self, among: frozenset[str], but: frozenset[str] = frozenset()) -> list[str]:
        found = [n for n in self._chooser.free if has_word(n, among) and not has_word(n, but)]
        found = [name for name in found if self._holds_times(name)]
        tests: list[Callable[[str], object]] = [
            lambda name: self._sample.kind(name) == "date",
            lambda name: self._sample.kind(name) == "date" and not self._is_day(name),
            lambda name: "utc" in words(name),
        ]
        for test in tests:
            found = list(filter(test, found)) or found
        return found

    def _arrival_groups(self, paired: bool) -> Iterator[list[str]]:
        """Beside a dropoff_time, a pickup_time goes before a plain date."""
        ends = names.END_WORDS[0]
        yield from map(self._chooser.among, names.ARRIVAL_NAMES)
        if not paired:
            yield self._chooser.among(names.TIME_NAMES)
        yield from (self._with_word(group, but=ends) for group in names.START_WORDS)
        yield self._chooser.among(names.TIME_NAMES)
        yield self._with_word(frozenset({"time", "timestamp", "date"}), but=ends)
        if self._options.window is None:
            dated = [name for name in self._chooser.free if self._sample.kind(name) == "date"]
            yield [name for name in dated if self._holds_times(name) and not has_word(name, ends)]

    def _calendar(self) -> Parts:
        parts: list[str] = []
        while len(parts) < len(_CALENDAR) and (
            found := self._chooser.called(_CALENDAR[len(parts)])
        ):
            parts.append(found[0])
        if len(parts) < 3 or (self._options.sets_lifetimes and not has_unit(self._options.ttl)):
            return ()
        return tuple(self._chooser.named(name, "--t-arr") for name in parts)

    def _lifetime_groups(self) -> Iterator[list[str]]:
        free, usual = self._chooser.free, names.LIFETIME_NAMES
        yield self._chooser.among(usual)
        yield [n for n in free if len(words(n)) == 2 and words(n)[0] in usual and names.unit_of(n)]

    def _lifetimes_by_words(self) -> list[str]:
        """Such as tripduration, or Trip Seconds."""
        return [
            name
            for name in self._chooser.free
            if has_word(name, names.LIFETIME_NAMES)
            or (
                len(words(name)) == 2
                and words(name)[0] in names.ROW_WORDS
                and words(name)[1] in UNITS
            )
        ]

    def find_others(self) -> None:
        options, chooser = self._options, self._chooser
        flagged = options.sets_lifetimes or self.lifetime is not None
        usual_end = next(filter(None, map(chooser.among, names.DELETION_NAMES)), [])
        worded_end = next(filter(None, map(self._with_word, names.END_WORDS)), [])
        lifetimes = next(filter(None, self._lifetime_groups()), [])
        if not self.t_arr:
            paired = bool(worded_end) and not (usual_end or lifetimes or flagged)
            groups = self._arrival_groups(paired)
            self.t_arr = self._pick(groups, "the arrival time", "--t-arr") or self._calendar()
        if lifetimes and not self._lacks_unit(lifetimes[0]):
            worded_end = []
        if self.t_arr and self._sample.kind(self.t_arr[0]) == "date":
            worded_end = [
                n for n in worded_end if self._sample.kind(n) != "number" or self._is_clock(n)
            ]
        ends = [name for name in usual_end or worded_end if name in chooser.free]
        if flagged:
            for name in ends:
                chooser.free.remove(name)
            if ends:
                self._notify(f"the deletion times in {show(ends[0])} are overridden by a flag")
            self.t_del = ()
        elif not self.t_del:
            self.t_del = self._pick(iter([ends]), "the deletion time", "--t-del")
        lifetimes = [name for name in lifetimes if name in chooser.free]
        if options.sets_lifetimes or self.t_del:
            self.lifetime = None
            chooser.free[:] = [name for name in chooser.free if name not in lifetimes]
        elif self.lifetime is None and (lifetimes := lifetimes or self._lifetimes_by_words()):
            self.lifetime = chooser.take(lifetimes, "the lifetime", "--lifetime")
        self._complete_days()
        self._check()

    def _lacks_unit(self, lifetime: str) -> bool:
        dated = bool(self.t_arr) and self._sample.kind(self.t_arr[0]) == "date"
        bare = self._sample.kind(lifetime) == "number" and not names.unit_of(lifetime)
        return dated and bare and self._options.unit is None

    def _check(self) -> None:
        options, listing = self._options, self._chooser.listing
        dated = [n for n in self._chooser.free[:200] if self._sample.kind(n) == "date"]
        if not self.t_arr:
            naming = f"as in {flag_for('--t-arr', dated[:1])}" if dated else "with --t-arr"
            if not options.sets_lifetimes or (has_unit(options.ttl) and not options.time_unit):
                raise InputError(
                    f"no column of arrival times among {listing}; name it {naming}, "
                    "or take the rows in order, as in --window 1000"
                )
            self._notify("no column of arrival times, so a row's position is its time; see --t-arr")
        if not (self.t_del or self.lifetime or options.sets_lifetimes):
            first = self._sample.cells(self.t_arr[0])
            real = len(self.t_arr) > 1 or self._sample.kind(self.t_arr[0]) == "date"
            real = real or unit_since_1970(first) is not None or are_packed_dates(first)
            raise InputError(
                f"no column of deletion times among {listing}; give --t-del, --lifetime, --ttl or "
                f"--window, as in --ttl {'1d' if real else 100}"
            )
        for parts in (self.t_arr, self.t_del):
            if len(parts) > 1:
                packed = len(parts) == 2 and self._sample.kind(parts[1]) == "number"
                packed = packed and names.simplified(parts[1]) not in names.HOUR_NAMES
                how = "; 805 is read as 08:05, and 5 as 00:05" if packed else ""
                self._notify(f"{' and '.join(map(show, parts))} are joined into one time{how}")
