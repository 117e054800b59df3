"""Which times are the arrival and the deletion.

The pair with the best names wins, unless the values speak against it. Two equal pairs are a doubt.
"""

from collections.abc import Callable
from typing import NamedTuple

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.advice import doubt
from kcenter_lifetimes.files.inferring.time_candidates import DAY, MAX_CANDIDATES, Rank, Time
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.metrics import axes as spelled

_ARRIVING = frozenset({"arrival", "arrived"})


class Span(NamedTuple):
    start: Time
    end: Time | None

    @property
    def are_mates(self) -> bool:
        """Whether the names differ only in their words for start and end."""
        start, end = self
        return end is not None and end.as_end < Rank.UNNAMED and start.subject == end.subject

    @property
    def likeness(self) -> int:
        """In any language, a start and its end tend to be named alike (2) and side by side (1)."""
        if self.end is None or max(self.start.as_start, self.end.as_end) < Rank.TIME_WORD:
            return 0
        a, b, columns = self.start.parts[-1], self.end.parts[-1], self.start.sample.columns
        return 2 * a.is_named_like(b) + (columns.index(b) - columns.index(a) == len(self.end.parts))

    @property
    def flags(self) -> str:
        return (
            f"{self.start.flag('--t-arr')} {self.end.flag('--t-del') if self.end else ''}".strip()
        )


def _is_time(time: Time, rank: Rank, times: list[Time]) -> bool:
    """A usual name needs no support. The less a name says, the more the values must."""
    options, label = time.sample.options, time.labels[0]
    if rank < Rank.WORD:
        is_words = time.kind == "text" and not any(map(str.isdigit, "".join(label.cells)))
        return not (is_words and (options.window or any(t.kind == "date" for t in times)))
    is_glued = time.says(v.STARTS | v.ENDS) and v.DATED.isdisjoint(spelled.words(label.name))
    english = rank < Rank.UNNAMED and time.says(v.ENGLISH if is_glued else v.ENGLISH | v.DATED)
    if time.kind == "date":
        counted = time.sample.counts_rows if time.is_calendar else options.window and not english
        return not (counted or time.sample.bare_ttl)
    if time.is_aside or (time.sample.counts_rows and not english):
        return False
    timed = time.says(v.TIME_WORDS if english else v.ANY_TIME) or bool(v.unit_of(label.name))
    timed |= len(label.words) == 1 and rank < Rank.UNNAMED and label.plain not in ("open", "close")
    if time.kind == "stamp":  # ids can look like seconds since 1970, but seldom like these
        timed |= not english and (time.is_day or all(cell[10:] == "000" for cell in label.cells))
        if timed or options.sets_lifetimes:
            return timed
        stamps = [t for t in times if t.kind == "stamp" and not t.is_aside][:MAX_CANDIDATES]
        paired = (t for t in stamps if time.precedes(t) or t.precedes(time))
        return any(abs(time.until(t)).mean() < 366 * DAY for t in paired)
    if rank >= Rank.UNNAMED or options.sets_lifetimes:
        return False
    if time.kind == "number" and not (english and timed):  # a fine or a final may be anything
        mates = [t for t in times if t.kind == "number" and t.subject == time.subject]
        paired_up = any(t.says(v.START) for t in mates) and any(t.says(v.ENDS) for t in mates)
        timed = (timed or time.says(v.CALENDAR[0])) and paired_up
        return timed and not any(t.kind == "date" for t in times)
    return timed and time.kind in ("number", "empty", "clock")


def starts_among(times: list[Time]) -> list[Time]:
    unfit = [t for t in times if t.says(v.END) or (t.is_aside and t.sample.counts_rows)]
    found = [t for t in times if t.as_start < Rank.WORD or t not in unfit]
    found = [t for t in found if _is_time(t, t.as_start, times)]
    return sorted(found, key=lambda time: time.as_start)[:MAX_CANDIDATES]


def ends_among(times: list[Time]) -> list[Time]:
    found = [t for t in times if t.as_end < Rank.WORD or not t.is_aside]
    found = [t for t in found if _is_time(t, t.as_end, times)]
    return sorted(found, key=lambda time: time.as_end)[:MAX_CANDIDATES]


def _may_end(start: Time, end: Time) -> bool:
    if end.as_end == Rank.UNNAMED:
        is_a_start = end.says(v.STARTS - _ARRIVING - {*start.labels[0].words} | v.START)
        return not (is_a_start or start.sample.options.latest) and end.could_end(start)
    mixed = start.kind == "date" and end.kind == "number" and end.as_end >= Rank.WORD
    return end.parts != start.parts and not mixed


def _start_rank(span: Span, starts: list[Time]) -> Rank:
    """Beside a works_end, a works_start goes before a plain date or the day of a request."""
    rank, end = span.start.as_start, span.end
    if end is None or end.as_end == Rank.UNNAMED:
        return Rank.UNNAMED if end and rank == Rank.TIME_WORD else rank
    mated = any(t.as_start == Rank.WORD and t.subject == end.subject for t in starts)
    if rank in (Rank.LESSER_NAME, Rank.PLAIN_NAME) and mated and not end.says(v.CLOSED):
        return Rank.TIME_WORD
    return Rank.TIME_WORD if rank == Rank.PLAIN_NAME and end.as_end >= Rank.WORD else rank


def _merit(span: Span, starts: list[Time]) -> tuple[int, ...]:
    """By the names. Less is better."""
    (start, end), rank = span, _start_rank(span, starts)
    end_rank = end.as_end if end else Rank.LAST_RESORT
    named = [t for t, r in ((start, rank), (end, end_rank)) if t and r < Rank.UNNAMED]
    return (
        end is None,
        rank,
        start.as_start * (rank == Rank.TIME_WORD),
        Rank.WORD <= rank < Rank.TIME_WORD and not start.says(v.ENGLISH),
        min(end_rank, Rank.WORD),
        not (span.are_mates and (start.subject or end_rank <= Rank.WORD)),
        end_rank,
        sum(not time.says(v.ENGLISH) for time in named if time is end),
        sum(time.kind != "date" for time in span if time),
        sum(time.is_day for time in named),
        sum(not time.says({"utc"}) for time in named),
    )


def _borne_out(spans: list[Span]) -> list[Span]:
    """A start loses to others if it is the same in every row, or does not go with the end."""
    start, end = spans[0]
    piped, named = start.sample.piped, end is not None and end.as_end < Rank.UNNAMED
    rivals = [
        Span(s, e)
        for s, e in spans
        if s is not start and s.as_start < Rank.LAST_RESORT and s.as_end > Rank.WORD
        if (e and e is end and s.kind == e.kind and not e.precedes(s) if named else s.is_dated)
    ]
    doubtful = start.as_start >= (Rank.TIME_WORD if piped else Rank.PLAIN_NAME)
    is_stamp = (
        rivals and doubtful and start.is_dated and not start.says(v.START) and start.is_constant
    )
    mixed = end and start.kind == "date" and end.kind in ("number", "stamp") and not start.parts[1:]
    if is_stamp or mixed or (end and not piped and end.precedes(start)):
        return [span for span in rivals if not span.start.is_constant] or spans
    return spans


def _untied(tied: list[Span]) -> list[Span]:
    """Of pairs that are named equally well, those that are left after each test in turn."""

    def is_late(span: Span) -> bool:
        """Of a fire's alarm and a crew's arrival, the first is its start."""
        may_tell = span.start.as_start == Rank.WEAK_WORD or (span.end is None and len(tied) == 2)
        may_tell &= span.start.is_dated
        return may_tell and any(e is span.end and span.start.could_end(s) for s, e in tied)

    def is_early(span: Span) -> bool:
        """Of a fire's control and its extinction, the last is its end."""
        end, ends = span.end, (e for s, e in tied if e and s is span.start)
        return bool(end and end.as_end == Rank.WEAK_WORD and any(e.could_end(end) for e in ends))

    def repeats(span: Span) -> bool:
        same = (a is b or (a and b and a.is_twin(b)) for a, b in zip(span, tied[0], strict=True))
        return span is not tied[0] and all(same)

    flaws: list[Callable[[Span], int]] = [
        lambda span: span.end is None and span.start.is_constant,
        is_late,
        lambda span: not span.are_mates,
        lambda span: span.are_mates and bool(span.start.subject),
        lambda span: (
            span.start.is_sparse + bool(span.end and span.end.says(v.ENDS) and span.end.is_sparse)
        ),
        lambda span: sum(time.says(v.FORECAST) for time in span if time),
        lambda span: sum(time.names[0].count(".") for time in span if time),
        is_early,
        lambda span: span.likeness < 3,
        repeats,
    ]
    for flaw in flaws:
        scores = list(map(flaw, tied))
        tied = [span for span, score in zip(tied, scores, strict=True) if score == min(scores)]
    return tied


def _order_of_advice(span: Span) -> tuple[float, ...]:
    start, end = span
    if end is None:
        return ()
    return start.is_day != end.is_day, -span.likeness, -start.until(end).clip(0).sum()


def _ask(tied: list[Span]) -> InputError:
    sides = (
        [str(time) for time in dict.fromkeys(side) if time] for side in zip(*tied, strict=True)
    )
    problem = ", and ".join(
        f"{' and '.join(side[:4])} could each be the {role} time"
        for side, role in zip(sides, ("arrival", "deletion"), strict=True)
        if len(side) > 1
    )
    return doubt(problem, [span.flags for span in sorted(tied, key=_order_of_advice)])


def best_span(starts: list[Time], ends: list[Time]) -> Span | None:
    spans = [Span(s, e) for s in starts for e in [None, *ends] if e is None or _may_end(s, e)]
    if not spans:
        return None
    merits = {span: _merit(span, starts) for span in spans}
    spans = _borne_out(sorted(spans, key=merits.__getitem__))
    tied = [span for span in spans if merits[span] == merits[spans[0]]]
    start, sample = tied[0].start, starts[0].sample
    if start.as_start >= Rank.TIME_WORD and len(starts) > 1:
        sample.wait_for()
    if tied[1:] and start.as_start >= Rank.WORD and sample.counts_rows:
        return None
    if tied[1:] and (start.as_start >= Rank.WORD or all(span.start is start for span in tied)):
        tied = _untied(tied)
    if tied[1:]:
        raise _ask(tied)
    return tied[0]


def is_backwards(start: Time, end: Time) -> bool:
    """Whether the names are the wrong way round, as where a departure comes before an arrival."""
    if min(start.as_start, end.as_end) <= Rank.OWN_NAME or not start.kind == end.kind == "date":
        return False
    opposed = start.says(v.START | _ARRIVING) or end.as_end == Rank.LESSER_NAME
    if not (opposed and start.parts[0] is not end.parts[0] and (start.until(end) < 0).any()):
        return False
    start.sample.wait_for()
    return bool((start.until(end) < 0).mean() >= 0.9)
