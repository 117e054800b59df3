"""Which times are the arrival and the deletion.

Each candidate gets a rank as a start and as an end, from its name and its values. The best pair
wins, and two pairs that are equally good are a doubt.
"""

from collections.abc import Sequence
from enum import IntEnum, auto
from itertools import permutations
from typing import NoReturn

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError, doubt, flag_for, listing
from kcenter_lifetimes.files.inferring.sample import ROWS_TO_COMPARE, Sample
from kcenter_lifetimes.files.inferring.time_candidates import (
    Candidate,
    counts_hours,
    find_candidates,
)
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import BY_FLAG, LAST_DAY, Plan
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.lengths import UNITS, has_unit
from kcenter_lifetimes.files.values.numerals import is_number
from kcenter_lifetimes.files.values.vocabulary import has_word, words

MAX_CANDIDATES = 30


class Rank(IntEnum):
    FLAG = auto()
    OWN_NAME = auto()
    USUAL_NAME = auto()
    LESSER_NAME = auto()
    """created, or departure."""
    PLAIN_NAME = auto()
    WORD = auto()
    WORD_ABROAD = auto()
    WEAK_WORD = auto()
    WEAK_WORD_ABROAD = auto()
    OUTDONE_NAME = auto()
    """A plain date beside a pickup_time and a dropoff_time."""
    TIME_WORD = auto()
    VALUES = auto()
    LAST_RESORT = auto()


_TIME_WORDS = frozenset({"time", "timestamp", "date"})
_START_RANKS = [
    (frozenset({"tarr"}), Rank.OWN_NAME),
    (v.START_NAMES, Rank.USUAL_NAME),
    (v.CREATED_NAMES, Rank.LESSER_NAME),
    (v.TIME_NAMES, Rank.PLAIN_NAME),
    (v.START, Rank.WORD),
    (v.START_ABROAD, Rank.WORD_ABROAD),
    (v.OPENED, Rank.WEAK_WORD),
    (v.OPENED_ABROAD, Rank.WEAK_WORD_ABROAD),
    (_TIME_WORDS, Rank.TIME_WORD),
]
_END_RANKS = [
    (frozenset({"tdel"}), Rank.OWN_NAME),
    (v.END_NAMES, Rank.USUAL_NAME),
    (v.DEPARTURE_NAMES, Rank.LESSER_NAME),
    (v.END, Rank.WORD),
    (v.END_ABROAD, Rank.WORD_ABROAD),
    (v.SETTLED, Rank.WEAK_WORD),
    (v.SETTLED_ABROAD, Rank.WEAK_WORD_ABROAD),
]
_ABROAD = (Rank.WORD_ABROAD, Rank.WEAK_WORD_ABROAD)
_NO_ROLE = v.ASIDE | v.ID_WORDS | v.DURATION
_PRICES = frozenset({"open", "close"})
_ARRIVING = frozenset({"arrival", "arrived"})

Pair = tuple[Candidate, Candidate | None]


def _by_name(c: Candidate, ranks: Sequence[tuple[frozenset[str], Rank]]) -> Rank:
    fitting = (r for among, r in ranks if (c.is_called(among) if r < Rank.WORD else c.has(among)))
    return next(fitting, Rank.VALUES)


def _are_mates(start: Candidate, end: Candidate | None) -> bool:
    return end is not None and start.subject == end.subject


class TimeRoles:
    """Call `take_given`, and then `find_others` once the other flags have taken their columns."""

    def __init__(self, sample: Sample, options: ReadOptions, plan: Plan) -> None:
        self._sample, self._options, self._plan = sample, options, plan
        ttl, unit = options.ttl, options.unit
        self._bare_ttl = ttl is not None and is_number(ttl) and unit is None
        self._counts_rows = options.sets_lifetimes and not has_unit(ttl) and unit is None
        """A row's position will do for its time, so a column must be well named to replace it."""
        self._starts: dict[Candidate, Rank] = {}
        self._ends: dict[Candidate, Rank] = {}

    def take_given(self) -> None:
        sample, options, plan = self._sample, self._options, self._plan
        if options.lifetime is not None:
            plan.lifetime = sample.named(options.lifetime, "--lifetime")
            sample.take(plan.lifetime)
        lengths = [plan.lifetime] if plan.lifetime else sample.among(v.LIFETIME_NAMES)
        bare = self._bare_ttl or any(map(self._lacks_unit, lengths[: not options.sets_lifetimes]))
        self._all = find_candidates(sample, options, packed=not (bare or options.time_unit))
        self._texts = [c for c in self._all if c.kind == "text"]
        self._all = [
            c for c in self._all if c.kind != "text" or c.has(v.ANY_TIME) or self._usual(c)
        ]
        for given, flag, ranks in (
            (options.t_arr, "--t-arr", self._starts),
            (options.t_del, "--t-del", self._ends),
        ):
            if given is not None:
                ranks[self._given(given, flag)] = Rank.FLAG
        if options.sets_lifetimes or plan.lifetime:
            self._ends.clear()
        sample.take(*(name for c in [*self._starts, *self._ends] for name in c.parts))

    @staticmethod
    def _usual(c: Candidate) -> bool:
        return min(_by_name(c, _START_RANKS), _by_name(c, _END_RANKS)) < Rank.WORD

    def _given(self, given: str, flag: str) -> Candidate:
        """The columns as named. Only a time of day, which is no time by itself, gets its date."""
        sample = self._sample
        names = [given] if sample.called(given) else given.split("+")
        if flag == "--t-del" and names[1:] and names[-1] == LAST_DAY:
            self._plan.last_day, names = True, names[:-1]
        parts = tuple(sample.named(name, flag) for name in names)
        if len(parts) == 1:
            if dated := [c for c in self._all if c.parts[1:] == parts]:
                return dated[0]
            days = [c.parts[0] for c in self._starts if len(c.parts) == 2]
            days += [name for name in sample.among(v.TIME_NAMES) if sample.kind(name) == "date"]
            if sample.kind(parts[0]) == "clock" and days:
                return Candidate(sample, self._options, (days[0], *parts), parts)
        return Candidate(sample, self._options, parts, parts)

    def _lacks_unit(self, lifetime: str) -> bool:
        bare = self._sample.kind(lifetime) == "number" and not v.lifetime_unit(lifetime)
        return bare and self._options.unit is None

    def _holds_times(self, c: Candidate, rank: Rank) -> bool:
        """A usual name needs no support. Any other must be borne out by the values."""
        if rank < Rank.WORD:
            is_words = not any(map(str.isdigit, "".join(self._sample.cells(c.parts[0]))))
            spare = self._options.window or any(o.kind == "date" for o in self._all)
            return c.kind != "text" or not (is_words and spare)
        foreign = (rank in _ABROAD and not c.has(_TIME_WORDS)) or rank >= Rank.VALUES
        if c.kind == "date":
            counted = self._counts_rows if len(c.parts) > 2 else self._options.window and foreign
            return not (self._bare_ttl or counted)
        name = c.labels[0]
        timed = c.has(v.ANY_TIME if foreign else v.TIME_WORDS) or bool(v.unit_of(name))
        timed |= len(words(name)) == 1 and not c.has(_PRICES) and rank < Rank.VALUES
        if c.has(_NO_ROLE) or (foreign and self._counts_rows):
            return False
        if c.kind == "stamp":  # ids can look like seconds since 1970, but seldom like these
            cells = self._sample.cells(name)
            timed |= foreign and (c.is_day or all(x[10:] == "000" for x in cells))
            return timed or (not self._options.sets_lifetimes and self._spans_with_another(c))
        if rank >= Rank.VALUES or self._options.sets_lifetimes:
            return False
        if foreign and c.kind == "number":  # a fine or a final may be anything
            named = [o for o in self._all if o.has(v.START_ABROAD) and o.kind == "number"]
            timed &= bool(named) and not any(o.kind in ("date", "stamp") for o in self._all)
        return timed and c.kind in ("number", "empty", "clock")

    def _spans_with_another(self, c: Candidate) -> bool:
        """Ids do not follow one another, row by row, within a year."""
        stamps = [o for o in self._all if o.kind == "stamp" and not o.has(_NO_ROLE)]
        return any(
            (c.precedes(o) or o.precedes(c)) and abs(c.until(o)).mean() < 366 * 86400
            for o in stamps[:MAX_CANDIDATES]
        )

    def _rank_all(self) -> None:
        free = {*self._sample.free, *(c.parts[0] for c in self._starts if len(c.parts) == 2)}
        find_start, find_end = not self._starts, not self._ends
        for c in self._all:
            if not free.issuperset(c.parts) or c.parts[-1] not in self._sample.free:
                continue
            start, end = _by_name(c, _START_RANKS), _by_name(c, _END_RANKS)
            if len(c.parts) > 2 and not c.has(v.STARTS):
                start = Rank.LAST_RESORT
            elif start == Rank.WEAK_WORD and c.has(v.FORECAST):  # such as when a crew may arrive
                start = Rank.TIME_WORD
            dated = c.kind == "date" and c.has(v.STARTS | v.ENDS)
            aside = c.has(v.ASIDE if dated else _NO_ROLE) and not self._usual(c)
            may_end = end < Rank.VALUES or not c.has(v.STARTS - _ARRIVING)
            if find_end and may_end and not aside and self._holds_times(c, end):
                self._ends[c] = end
            if start >= Rank.WORD and (aside or Rank.LESSER_NAME != end < min(start, Rank.VALUES)):
                start = Rank.LAST_RESORT
            may_start = start < Rank.WORD or not (c.has(v.END) or (aside and self._counts_rows))
            if find_start and may_start and self._holds_times(c, start):
                self._starts[c] = start
        for ranks in (self._starts, self._ends):
            for c in sorted(ranks, key=ranks.__getitem__)[MAX_CANDIDATES:]:
                del ranks[c]

    def _may_end(self, start: Candidate, end: Candidate) -> bool:
        rank = self._ends[end]
        if end.parts == start.parts:
            return False
        if rank < Rank.WORD:
            return True
        if rank < Rank.VALUES:
            return not (start.kind == "date" and end.kind == "number")
        alike = start.kind == end.kind and start.precedes(end) and not start.is_twin(end)
        return alike and not (self._options.latest or self._is_constant(end))

    def _is_constant(self, c: Candidate) -> bool:
        return self._sample.count > 1 and all(map(self._sample.is_constant, c.parts))

    def _merit(self, pair: Pair) -> tuple[int, ...]:
        """Less is better."""
        start, end = pair
        rank, end_rank = self._starts[start], self._ends[end] if end else Rank.LAST_RESORT
        mates = _are_mates(start, end)
        if end is not None and rank in (Rank.LESSER_NAME, Rank.PLAIN_NAME):
            rivals = [c for c, r in self._starts.items() if r in (Rank.WORD, Rank.WORD_ABROAD)]
            matched = any(_are_mates(c, end) for c in rivals) and not end.has(v.CLOSED)
            if matched or (rank == Rank.PLAIN_NAME and Rank.WORD <= end_rank < Rank.VALUES):
                rank = Rank.OUTDONE_NAME
        if end_rank == Rank.VALUES and rank == Rank.TIME_WORD:
            rank = Rank.VALUES
        both = [c for c in pair if c is not None]
        return (
            end is None,
            rank,
            min(end_rank, Rank.WORD),
            not (mates and start.subject and end_rank < Rank.VALUES),
            end_rank,
            not mates and end_rank < Rank.VALUES,
            *(c.kind != "date" for c in both),
            *(c.is_day and r < Rank.VALUES for c, r in zip(both, (rank, end_rank), strict=False)),
            *(not c.has(frozenset({"utc"})) and rank < Rank.VALUES for c in both),
        )

    def _best(self, with_end: bool) -> Pair | None:
        pairs: list[Pair] = [(start, None) for start in self._starts]
        for start, rank in self._starts.items() if with_end else ():
            ends = [end for end in self._ends if self._may_end(start, end)]
            pairs += [(start, end) for end in ends if rank < Rank.LAST_RESORT or ends == [end]]
        pairs.sort(key=self._merit)
        if not pairs:
            return None
        pairs = self._without_backwards(self._without_constant(pairs))
        tied = [pair for pair in pairs if self._merit(pair) == self._merit(pairs[0])]
        (start, end), others = tied[0], tied[1:]
        if self._starts[start] >= Rank.TIME_WORD and len(self._starts) > 1:
            self._sample.wants_rows = ROWS_TO_COMPARE
        if others and self._counts_rows and self._starts[start] >= Rank.WORD:
            return None
        if end is None and len(tied) == 2 and self._starts[start] >= Rank.TIME_WORD:
            for first, second in permutations(c for c, _ in tied):
                if first.precedes(second) and not first.is_twin(second):
                    return first, None
        if self._starts[start] >= Rank.WORD:
            others = [
                (s, e)
                for s, e in others
                if not (s.is_twin(start) and (e is end or (e and end and e.is_twin(end))))
            ]
        if others:
            self._ask([(start, end), *others])
        return start, end

    def _without_constant(self, pairs: list[Pair]) -> list[Pair]:
        """A time that is the same in every row, such as that of an export, loses to others."""
        start, end = pairs[0]
        rank = self._starts[start]
        rivals = [
            (s, e)
            for s, e in pairs
            if s.kind in ("date", "stamp") and s is not start and self._starts[s] < Rank.LAST_RESORT
        ]
        if end is not None and self._ends[end] < Rank.VALUES:  # an end that is named must stay one
            rivals = [(s, e) for s, e in rivals if e and s is not end and not e.precedes(s)]
        else:
            rivals = [(s, e) for s, e in rivals if e or self._ends.get(s, Rank.VALUES) > Rank.WORD]
        least = Rank.TIME_WORD if self._sample.piped else Rank.PLAIN_NAME
        may_lose = rank >= least and not start.has(v.START | v.START_ABROAD)
        if may_lose and rivals and self._is_constant(start):
            return [pair for pair in rivals if not self._is_constant(pair[0])] or pairs
        return pairs

    def _without_backwards(self, pairs: list[Pair]) -> list[Pair]:
        """A start that comes after the end, as a report may, loses to one that comes before."""
        start, end = pairs[0]
        if end is None or self._sample.piped or not end.precedes(start):
            return pairs
        fitting = [(s, e) for s, e in pairs if e is end and self._starts[s] < Rank.LAST_RESORT]
        return [(s, e) for s, e in fitting if s.kind == end.kind and s.precedes(end)] or pairs

    def _ask(self, tied: list[Pair]) -> NoReturn:
        starts, ends = ([c for c in dict.fromkeys(side) if c] for side in zip(*tied, strict=True))
        roles = [(starts, "arrival"), (ends, "deletion")]
        problem = ", and ".join(
            f"{' and '.join(map(str, side[:4]))} could each be the {role} time"
            for side, role in roles
            if len(side) > 1
        )
        tied.sort(key=lambda p: -float(p[0].until(p[1]).clip(0).sum()) if p[1] else 0)
        tied.sort(key=lambda p: p[1] is not None and p[0].is_day != p[1].is_day)
        choices = [f"{s.flag('--t-arr')} {e.flag('--t-del') if e else ''}".strip() for s, e in tied]
        if len(set(choices)) == 1:
            raise InputError(f"{problem}; rename one")
        raise doubt(problem, choices)

    def _lifetimes(self) -> tuple[list[str], list[str]]:
        """The columns with a usual name, and those with a word such as Trip Seconds."""
        free, usual = self._sample.free, v.LIFETIME_NAMES
        short = [name for name in free if len(words(name)) == 2 and words(name)[1] in UNITS]
        named = self._sample.among(usual) or [name for name in short if words(name)[0] in usual]
        worded = [
            n for n in free if has_word(n, usual) or (n in short and words(n)[0] in v.ROW_WORDS)
        ]
        worded = worded or [name for name in free if has_word(name, v.DURATION)]
        return named, [name for name in worded if self._sample.kind(name) != "date"]

    def find_others(self) -> None:
        sample, options, plan = self._sample, self._options, self._plan
        self._rank_all()
        flagged = options.sets_lifetimes or plan.lifetime is not None
        named, worded = self._lifetimes()
        dated = any(
            c.kind == "date" for c in sorted(self._starts, key=self._starts.__getitem__)[:1]
        )
        usable = [n for n in named + worded if not (dated and self._lacks_unit(n))]
        if usable and not flagged:  # a lifetime goes before an end that is less well named
            weakest = Rank.LESSER_NAME if usable[0] in named else Rank.WEAK_WORD
            if has_word(usable[0], v.LIFETIME_NAMES | v.ROW_WORDS):
                kept = {c: r for c, r in self._ends.items() if r <= weakest and r not in _ABROAD}
                self._ends = kept
        start, end = self._best(with_end=not flagged) or (None, None)
        if start and end:
            start, end = self._checked(start, end)
        for c, role, ranks in ((start, "arrival", self._starts), (end, "deletion", self._ends)):
            if c is not None:
                sample.take(*c.parts)
                plan.reasons.setdefault(role, self._reason(c, ranks[c]))
                plan.others[role] = ["+".join(o.parts) for o in ranks if o not in (start, end)]
        plan.t_arr, plan.t_del = start.parts if start else (), end.parts if end else ()
        self._complete_days(start, end)
        if start and end and end.is_day and plan.t_del == end.parts and not plan.last_day:
            self._find_last_day(start, end)
        plan.hours = [
            p[1] for p in (plan.t_arr, plan.t_del) if len(p) == 2 and counts_hours(sample, p[1])
        ]
        if flagged:
            self._override_ends()
        if options.sets_lifetimes or end:
            plan.lifetime = None
            sample.take(*named)
        elif plan.lifetime is None and (named or worded):
            plan.lifetime = sample.one_of(named or worded, "the lifetime", "--lifetime")
            plan.reasons["lifetime"] = "its name says so"
            sample.take(plan.lifetime)
        self._check(start)
        self._note_unused(start, end)

    def _checked(self, start: Candidate, end: Candidate) -> tuple[Candidate, Candidate]:
        """Names give way to values, as where a departure comes before an arrival."""
        plan, ranks = self._plan, (self._starts[start], self._ends[end])
        self._sample.is_foreign = ranks[1] in (*_ABROAD, Rank.VALUES) and start.kind != "number"
        if ranks[1] == Rank.VALUES:
            self._sample.wants_rows = ROWS_TO_COMPARE
            plan.notes.append(
                f"{end} is taken as the end, since it is later than {start}; see --t-del and --ttl"
            )
        if min(ranks) <= Rank.OWN_NAME or start.kind != "date" or end.kind != "date":
            return start, end
        opposed = start.has(v.START | v.START_ABROAD | _ARRIVING) or ranks[1] == Rank.LESSER_NAME
        if not (opposed and start.parts[0] != end.parts[0] and (start.until(end) < 0).any()):
            return start, end
        self._sample.wants_rows = ROWS_TO_COMPARE
        if not (start.until(end) < 0).mean() >= 0.9:
            return start, end
        plan.notes.append(f"{end} is the arrival and {start} the deletion, since it comes later")
        plan.reasons |= {"arrival": "it is the earlier of two", "deletion": "it is the later"}
        self._starts[end], self._ends[start] = ranks
        return end, start

    @staticmethod
    def _reason(c: Candidate, rank: Rank) -> str:
        if rank == Rank.FLAG:
            return BY_FLAG
        if rank < Rank.WORD or rank == Rank.OUTDONE_NAME:
            return "it has a usual name"
        held = "it holds dates" if c.kind == "date" else "its values may be times"
        return f"{held}, and " + (
            "its name agrees" if rank < Rank.VALUES else "no other fits as well"
        )

    def _complete_days(self, start: Candidate | None, end: Candidate | None) -> None:
        """Dates that flags name get their times of day only where rows would be lost without."""
        plan, sample = self._plan, self._sample
        clocks = {
            c.parts[:1]: c for c in reversed(self._all) if c.labels == c.parts[:2] != c.parts[:1]
        }
        if start and end and start.is_day and end.is_day and not start.until(end).all():
            plan.t_arr = clocks.get(plan.t_arr, start).parts
        if end and len(plan.t_arr) > 1:
            plan.t_del = clocks.get(plan.t_del, end).parts
        for flag, c, parts in (("--t-arr", start, plan.t_arr), ("--t-del", end, plan.t_del)):
            sample.take(*parts)
            if whole := clocks.get(parts):
                clock = whole.parts[1]
                plan.notes.append(
                    f"the time of day in {show(clock)} is not used; to use it give "
                    f"{whole.flag(flag)}"
                )
            elif c and len(parts) == 2:
                packed = sample.kind(parts[1]) == "number" and not counts_hours(sample, parts[1])
                given = self._options.t_arr if c is start else self._options.t_del
                if packed or (given and "+" not in given):
                    how = "; 805 is read as 08:05, and 5 as 00:05" * packed
                    plan.notes.append(f"{listing(parts)} are joined into one time{how}")

    def _find_last_day(self, start: Candidate, end: Candidate) -> None:
        """A row that ends on the day that it starts is never active, unless that day counts."""
        plan, gaps = self._plan, start.until(end)
        same_day = ((gaps <= 0) & (gaps > -86400)).sum()
        if 2 * same_day > len(gaps) and not (self._options.t_del or self._sample.piped):
            plan.last_day, plan.reasons["deletion"] = True, "most rows start on that day too"
            plan.notes.append(f"most rows last one day, so each is active through its {end}")
        elif same_day:
            flag = flag_for("--t-del", [*end.parts, LAST_DAY], "+")
            plan.notes.append(f"rows expire as their {end} begins; to count that day, give {flag}")

    def _override_ends(self) -> None:
        free = [c for c in self._ends if c.parts[-1] in self._sample.free]
        best = min((self._ends[c] for c in free), default=Rank.VALUES)
        if ends := [c for c in free if self._ends[c] == best < Rank.VALUES]:
            self._plan.notes.append(f"the deletion times in {ends[0]} are overridden by a flag")
            self._sample.take(*(name for c in ends for name in c.parts))

    def _unused(self) -> list[Candidate]:
        free = set(self._sample.free)
        ranked = self._starts.keys() | self._ends.keys()
        timed = (c for c in self._all if c.kind in ("date", "clock") or c in ranked)
        return [c for c in timed if c.kind != "empty" and free.issuperset(c.labels)]

    def _unreadable(self, role: frozenset[str]) -> str:
        """Of a column that is named for a role, and so is the likely cause of an error."""
        for c in self._texts:
            cell = self._sample.cells(c.parts[0])[0]
            if c.has(role) and sum(map(str.isdigit, cell)) > 3:
                return f"{c} holds no times that can be read, but {show(cell)}; "
        return ""

    def _check(self, start: Candidate | None) -> None:
        options, plan, names = self._options, self._plan, listing(self._sample.names)
        if start is None:
            if not options.sets_lifetimes or (has_unit(options.ttl) and not options.time_unit):
                dated = [c.flag("--t-arr") for c in self._all if c.kind in ("date", "stamp")]
                unread = self._unreadable(v.STARTS | v.DATE_WORDS | v.CLOCK_WORDS)
                choices = dated[:2] or ["--window 1000"]
                raise AdvisedError(
                    f"no column of arrival times among {names}; {unread}name it "
                    f"{f'as in {dated[0]}' if dated else 'with --t-arr'}, "
                    "or take the rows in order, as in --window 1000",
                    *choices,
                )
            plan.notes.append(
                "no column of arrival times, so a row's position is its time; see --t-arr"
            )
        elif not (plan.t_del or plan.lifetime or options.sets_lifetimes or options.latest):
            self._sample.wants_rows = ROWS_TO_COMPARE
            ttl = "--ttl 1d" if start.kind in ("date", "stamp") else "--ttl 100"
            later = [
                c for c in self._unused() if c.kind == start.kind and (start.until(c) > 0).any()
            ]
            later = [c for c in later if (start.until(c) >= 0).mean() > 0.5]
            likely = [c for c in later if c in self._ends and not start.is_twin(c)]
            likely = [c for c in likely if not self._is_constant(c)]
            choices = [c.flag("--t-del") for c in [*likely, *later]]
            choices = list(dict.fromkeys([*choices[: len(likely)], ttl, *choices]))[:3]
            raise AdvisedError(
                f"no column of deletion times among {names}; {self._unreadable(v.ENDS)}"
                f"give --t-del, --lifetime, --ttl or --window, as in {choices[0]}",
                *choices,
            )

    def _note_unused(self, start: Candidate | None, end: Candidate | None) -> None:
        options, plan = self._options, self._plan
        if options.t_arr and (options.t_del or options.lifetime or options.sets_lifetimes):
            return
        used = [c for c in (start, end) if c is not None]
        unused = [c for c in self._unused() if not any(c.is_day and c.is_twin(u) for u in used)]
        if unused:
            names = listing(["+".join(c.parts) for c in unused], 8)
            plan.notes.append(f"not used, though they hold times: {names}; see --t-arr and --t-del")
