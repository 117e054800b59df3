"""The part of a plan that says when rows arrive and expire, with its notes and errors."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.advice import AdvisedError, flag_for, listing
from kcenter_lifetimes.files.inferring import time_roles as roles
from kcenter_lifetimes.files.inferring.column import Column
from kcenter_lifetimes.files.inferring.sample import FEW_ROWS, Sample, one_of
from kcenter_lifetimes.files.inferring.time_candidates import DAY, Rank, Time, find_times
from kcenter_lifetimes.files.inferring.units import find_units
from kcenter_lifetimes.files.plan import BY_FLAG, LAST_DAY
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.lengths import UNITS, has_unit


def _reason(time: Time, rank: Rank) -> str:
    if rank < Rank.WORD:
        return BY_FLAG if time.given else "it has a usual name"
    held = "it holds dates" if time.kind == "date" else "its values may be times"
    return f"{held}, and {'its name agrees' if rank < Rank.UNNAMED else 'no other fits as well'}"


class TimePlan:
    def __init__(self, sample: Sample) -> None:
        self.sample, self.plan = sample, sample.plan
        self.options = options = sample.options
        self.lifetime: Column | None = None
        if options.lifetime is not None:
            self.lifetime = sample.named(options.lifetime, "--lifetime")
            sample.take(self.lifetime)
        self.flagged = options.sets_lifetimes or self.lifetime is not None
        """Whether a flag takes the place of the deletion times."""
        usual = [] if self.flagged else sample.among(v.LIFETIME_NAMES)
        bare = sample.bare_ttl or any(map(self._lacks_unit, filter(None, [self.lifetime, *usual])))
        self.times = find_times(sample, packed=not (bare or options.time_unit))
        self.start = self._given(options.t_arr, "--t-arr", None)
        last_day, text = f"+{LAST_DAY}", options.t_del
        if text and text.endswith(last_day) and not sample.called(text):
            self.plan.last_day, text = True, text.removesuffix(last_day)
        self.end = self._given(text, "--t-del", self.start) if not self.flagged else None
        self._take(self.start, self.end)

    def _lacks_unit(self, lifetime: Column) -> bool:
        unit = self.options.unit or v.lifetime_unit(lifetime.name)
        return lifetime.kind == "number" and not unit

    def _take(self, *times: Time | None) -> None:
        self.sample.take(*(part for time in times if time for part in time.parts))

    def _free(self, times: list[Time]) -> list[Time]:
        free = set(self.sample.free)
        return [time for time in times if free.issuperset(time.labels)]

    def _given(self, text: str | None, flag: str, start: Time | None) -> Time | None:
        """The columns as named. Only a time of day, which is no time by itself, gets its date."""
        if text is None:
            return None
        sample = self.sample
        names = [text] if sample.called(text) else text.split("+")
        parts = tuple(sample.named(name, flag) for name in names)
        if dated := [time for time in self.times if time.parts[1:] == parts]:
            return replace(dated[0], given=True)
        days = [start.parts[0]] if start and len(start.parts) == 2 else []
        days += [column for column in sample.among(v.TIME_NAMES) if column.kind == "date"]
        day = days[:1] if len(parts) == 1 and parts[0].kind == "clock" else []
        return Time(sample, (*day, *parts), parts, given=True)

    def _lifetimes(self) -> tuple[list[Column], list[Column]]:
        """The columns with a usual name, and those with a word such as Trip Seconds."""
        usual, free = v.LIFETIME_NAMES, self.sample.free
        short = [c for c in free if len(c.words) == 2 and c.words[1] in UNITS]
        named = self.sample.among(usual) or [c for c in short if c.words[0] in usual]
        worded = [c for c in free if c.says(usual) or (c in short and c.words[0] in v.ROW_WORDS)]
        worded = worded or [column for column in free if column.says(v.DURATION)]
        return named, [column for column in worded if column.kind != "date"]

    def _choose(self, starts: list[Time], ends: list[Time]) -> None:
        sample, plan, (named, worded) = self.sample, self.plan, self._lifetimes()
        dated = any(time.kind == "date" for time in starts[:1])
        usable = [c for c in named + worded if not (dated and self._lacks_unit(c))]
        if usable and usable[0].says(v.LIFETIME_NAMES | v.ROW_WORDS):
            # A lifetime goes before an end that is less well named.
            least = Rank.WORD if usable[0] in named else Rank.UNNAMED
            ends = [time for time in ends if time.as_end < least and time.is_english_end]
        start, end = roles.best_span(starts, [] if self.flagged else ends) or (None, None)
        for role, time, rivals in (("arrival", start, starts), ("deletion", end, ends)):
            if time:
                plan.reasons[role] = _reason(time, time.as_end if time is end else time.as_start)
                plan.others[role] = ["+".join(t.names) for t in rivals if t not in (start, end)]
        if start and end and end.as_end == Rank.UNNAMED:
            sample.wait_for()
            sample.note(f"{end} is taken as the end, since it is later than {start}; see --t-del")
        elif start and end and roles.is_backwards(start, end):
            start, end = end, start
            plan.reasons |= {"arrival": "it is the earlier of two", "deletion": "it is the later"}
            sample.note(f"{start} is the arrival and {end} the deletion, since it comes later")
        self.start, self.end = self._with_clocks(start, end) if start else (None, None)
        self._take(self.start, self.end)
        if self.options.sets_lifetimes or end:
            self.lifetime = None
            sample.take(*named)
        elif self.lifetime is None and (named or worded):
            self.lifetime = one_of(named or worded, "the lifetime", "--lifetime")
            plan.reasons["lifetime"] = "its name says so"
            sample.take(self.lifetime)

    def _with_clocks(self, start: Time, end: Time | None) -> tuple[Time, Time | None]:
        """Dates that flags name get their times of day only where rows would be lost without."""
        whole = {t.parts[:1]: t for t in reversed(self.times) if len(t.labels) == 2}
        if end and start.is_day and end.is_day and not start.until(end).all():
            start = whole.get(start.parts, start)
        if end and start.parts[1:]:
            end = whole.get(end.parts, end)
        note, texts = self.sample.note, (self.options.t_arr, self.options.t_del)
        for time, flag, given in zip((start, end), ("--t-arr", "--t-del"), texts, strict=True):
            if time and (fuller := whole.get(time.parts)):
                unused = f"the time of day in {show(fuller.names[1])} is not used"
                note(f"{unused}; to use it give {fuller.flag(flag)}")
            elif time and len(time.parts) == 2 and not time.is_calendar:
                self.plan.hours += time.names[1:] * time.parts[1].counts_hours
                packed = time.parts[1].kind == "number" and not time.parts[1].counts_hours
                if packed or (given and "+" not in given):
                    how = "; 805 is read as 08:05, and 5 as 00:05" * packed
                    note(f"{listing(time.names)} are joined into one time{how}")
        return start, end

    def _find_last_day(self, start: Time, end: Time) -> None:
        """A row that ends on the day that it starts is never active, unless that day counts."""
        plan, gaps = self.plan, start.until(end)
        same_day = ((gaps <= 0) & (gaps > -DAY)).sum()
        enough = 2 if end.is_english_end else 10  # a file that runs as it stands needs more
        if enough * same_day > len(gaps) and not (self.options.t_del or self.sample.piped):
            plan.last_day, plan.reasons["deletion"] = True, "many rows start on that day too"
            self.sample.note(f"many rows last one day, so each is active through its {end}")
        elif same_day:
            flag = flag_for("--t-del", [*end.names, LAST_DAY], "+")
            self.sample.note(f"rows expire as their {end} begins; to count that day, give {flag}")

    def _missing(self, what: str, role: frozenset[str], how: str, *choices: str) -> NoReturn:
        """A column that is named for the role and cannot be read is the likely cause."""
        unread = [
            f"{show(c.name)} holds no times that can be read, but {show(c.cells[0])}; "
            for c in self.sample.free
            if c.says(role) and c.kind == "text" and sum(map(str.isdigit, c.cells[0])) > 3
        ]
        problem = f"no column of {what} times among {listing(self.sample.names)}"
        advice = f"give {how}, as in {choices[0]}"
        raise AdvisedError(f"{problem}; {''.join(unread[:1])}{advice}", *choices)

    def _check(self, unused: list[Time]) -> None:
        options, start, note = self.options, self.start, self.sample.note
        if start is None:
            if not options.sets_lifetimes or (has_unit(options.ttl) and not options.time_unit):
                dated = [time.flag("--t-arr") for time in self.times if time.is_dated]
                how, choices = "--t-arr, or --window for rows in order", dated or ["--window 1000"]
                self._missing("arrival", v.STARTS | v.DATE_WORDS | v.CLOCK_WORDS, how, *choices[:2])
            note("no column of arrival times, so a row's position is its time; see --t-arr")
        elif not (self.end or self.lifetime or options.sets_lifetimes or options.latest):
            later = [
                t for t in unused if t.kind == start.kind and np.sign(start.until(t)).sum() >= 0
            ]
            later = [t for t in later if not (t.is_aside or t.is_twin(start) or t.is_constant)]
            ttl = "--ttl 1d" if start.is_dated else "--ttl 100"
            choices = [*(time.flag("--t-del") for time in later[:2]), ttl]
            self._missing("deletion", v.ENDS, "--t-del, --lifetime, --ttl or --window", *choices)

    def make(self) -> None:
        sample, plan, options, free = self.sample, self.plan, self.options, self._free(self.times)
        starts = [self.start] if self.start else roles.starts_among(free)
        ends = [self.end] if self.end else roles.ends_among(free)
        self._choose(starts, ends)
        start, end, used = self.start, self.end, list(filter(None, [self.start, self.end]))
        plan.t_arr, plan.t_del = start.names if start else (), end.names if end else ()
        plan.lifetime = self.lifetime.name if self.lifetime else None
        if start and end and end.is_day and not plan.last_day:
            self._find_last_day(start, end)
        if self.flagged and (named := [t for t in self._free(ends) if t.as_end < Rank.UNNAMED]):
            sample.note(f"the deletion times in {named[0]} are overridden by a flag")
            self._take(*(time for time in named if time.as_end == named[0].as_end))
        timed = [t for t in self._free(free) if t.kind in ("date", "clock") or t in starts + ends]
        self._check(timed)
        unused = [t for t in timed if not (t.is_day and any(map(t.is_twin, used)))]
        unused = [t for t in unused if t.kind != "empty" and not t.says(v.NORTH | v.EAST)]
        if unused and not (options.t_arr and (options.t_del or self.flagged)):
            names = listing(["+".join(time.names) for time in unused], 8)
            sample.note(f"not used, though they hold times: {names}; see --t-arr and --t-del")
        if start and any(part.kind in ("empty", "text") for part in start.parts):
            sample.wait_for(FEW_ROWS)
        find_units(sample, start.parts if start else (), end.parts if end else (), self.lifetime)
        if start and end and start.is_dated:
            sample.has_two_dates, sample.is_foreign = True, not end.is_english_end
