"""Which times are the arrival and the deletion.

The pair with the best names wins, unless the values speak against it. Two equal pairs are a doubt.
"""

from difflib import SequenceMatcher
from typing import NamedTuple

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.advice import doubt
from kcenter_lifetimes.files.inferring.time_candidates import DAY, Rank, Time
from kcenter_lifetimes.files.values import vocabulary as v

MAX_CANDIDATES = 30

_ARRIVING = frozenset({"arrival", "arrived"})


class Span(NamedTuple):
    start: Time
    end: Time | None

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
    english = rank < Rank.UNNAMED and time.says(v.ENGLISH | v.DATED)
    if time.kind == "date":
        counted = time.sample.counts_rows if time.parts[2:] else options.window and not english
        return not (counted or time.sample.bare_ttl)
    if time.is_aside or (time.sample.counts_rows and not english):
        return False
    timed = time.says(v.TIME_WORDS if english else v.ANY_TIME) or bool(v.unit_of(label.name))
    timed |= len(label.words) == 1 and rank < Rank.UNNAMED and label.plain not in ("open", "close")
    if time.kind == "stamp":  # ids can look like seconds since 1970, but seldom like these
        timed |= not english and (time.is_day or all(cell[10:] == "000" for cell in label.cells))
        stamps = [t for t in times if t.kind == "stamp" and not t.is_aside][:MAX_CANDIDATES]
        paired = (t for t in stamps if time.precedes(t) or t.precedes(time))
        within_a_year = (abs(time.until(t)).mean() < 366 * DAY for t in paired)
        return timed or (not options.sets_lifetimes and any(within_a_year))
    if rank >= Rank.UNNAMED or options.sets_lifetimes:
        return False
    if time.kind == "number" and not (english and timed):  # a fine or a final may be anything
        mates = [t for t in times if t.kind == "number" and t.subject == time.subject]
        paired_up = any(t.says(v.START) for t in mates) and any(t.says(v.END) for t in mates)
        return (
            (timed or time.says(v.CALENDAR[0])) and paired_up and not any(t.is_dated for t in times)
        )
    return timed and time.kind in ("number", "empty", "clock")


def starts_among(times: list[Time]) -> list[Time]:
    def fits(time: Time) -> bool:
        counts_rows = time.sample.counts_rows
        return time.as_start < Rank.WORD or not (
            time.says(v.END) or (time.is_aside and counts_rows)
        )

    found = [t for t in times if fits(t) and _is_time(t, t.as_start, times)]
    return sorted(found, key=lambda time: time.as_start)[:MAX_CANDIDATES]


def ends_among(times: list[Time]) -> list[Time]:
    found = [t for t in times if t.as_end < Rank.UNNAMED or not t.says(v.STARTS - _ARRIVING)]
    found = [t for t in found if t.as_end < Rank.WORD or not t.is_aside]
    found = [t for t in found if _is_time(t, t.as_end, times)]
    return sorted(found, key=lambda time: time.as_end)[:MAX_CANDIDATES]


def _may_end(start: Time, end: Time) -> bool:
    if end.as_end == Rank.UNNAMED:
        return end.could_end(start) and not start.sample.options.latest
    mixed = start.kind == "date" and end.kind == "number" and end.as_end >= Rank.WORD
    return end.parts != start.parts and not mixed


def _merit(span: Span, starts: list[Time]) -> tuple[int, ...]:
    """Less is better."""
    start, end = span
    rank, end_rank = start.as_start, end.as_end if end else Rank.LAST_RESORT
    named = end is not None and end_rank < Rank.UNNAMED
    if end and named and rank in (Rank.LESSER_NAME, Rank.PLAIN_NAME):
        # Beside a works_end, a works_start goes before a plain date, or the day of a request.
        mated = any(t.as_start == Rank.WORD and t.subject == end.subject for t in starts)
        if (mated and not end.says(v.CLOSED)) or (
            rank == Rank.PLAIN_NAME and end_rank >= Rank.WORD
        ):
            rank = Rank.TIME_WORD
    elif end and not named and rank == Rank.TIME_WORD:
        rank = Rank.UNNAMED
    mates = end is not None and named and start.subject == end.subject
    worded = [start] * (rank < Rank.UNNAMED) + ([end] if end and named else [])
    return (
        end is None,
        end is not None and start.kind == "date" and end.kind in ("number", "stamp"),
        rank,
        start.as_start * (rank == Rank.TIME_WORD),
        Rank.WORD <= rank < Rank.TIME_WORD and not start.says(v.ENGLISH),
        min(end_rank, Rank.WORD),
        not (mates and (start.subject or end_rank <= Rank.WORD)),
        end_rank,
        end is not None and named and not end.says(v.ENGLISH),
        sum(time.kind != "date" for time in span if time),
        sum(time.is_day for time in worded),
        sum(not time.says({"utc"}) for time in worded),
        start.says(v.RECORDED),
        not mates,
        mates and bool(start.subject),
        sum(time.is_sparse for time in worded),
        sum(time.says(v.FORECAST) for time in worded),
    )


def _borne_out(spans: list[Span]) -> list[Span]:
    """A start loses to others if it is the same in every row, or if it comes after the end."""
    start, end = spans[0]
    piped, named = start.sample.piped, end is not None and end.as_end < Rank.UNNAMED
    rivals = [
        Span(s, e)
        for s, e in spans
        if s is not start and s.is_dated and s.as_start < Rank.LAST_RESORT and s.as_end > Rank.WORD
        if not named or (e is end and e and not e.precedes(s))
    ]
    doubtful = start.as_start >= (Rank.TIME_WORD if piped else Rank.PLAIN_NAME)
    is_stamp = rivals and doubtful and not start.says(v.START) and start.is_constant
    if is_stamp or (end and not piped and end.precedes(start)):
        return [span for span in rivals if not span.start.is_constant] or spans
    return spans


def _unlikeness(span: Span) -> tuple[float, ...]:
    """In any language, a start and its end tend to be written and named alike, and to be close."""
    if span.end is None:
        return ()
    a, b, columns = span.start.parts[-1], span.end.parts[-1], span.start.sample.columns
    unnamed = max(span.start.as_start, span.end.as_end) >= Rank.TIME_WORD
    alike = SequenceMatcher(None, a.plain, b.plain).ratio() > 0.6
    beside = columns.index(b) - columns.index(a) == len(span.end.parts)
    covered = span.start.until(span.end).clip(0).sum()
    return span.start.is_day != span.end.is_day, -unnamed * (2 * alike + beside), -covered


def _ask(tied: list[Span]) -> InputError:
    sides = (
        [str(time) for time in dict.fromkeys(side) if time] for side in zip(*tied, strict=True)
    )
    problem = ", and ".join(
        f"{' and '.join(side[:4])} could each be the {role} time"
        for side, role in zip(sides, ("arrival", "deletion"), strict=True)
        if len(side) > 1
    )
    return doubt(problem, [span.flags for span in sorted(tied, key=_unlikeness)])


def best_span(starts: list[Time], ends: list[Time]) -> Span | None:
    spans = [Span(s, e) for s in starts for e in [None, *ends] if e is None or _may_end(s, e)]
    if not spans:
        return None
    spans = _borne_out(sorted(spans, key=lambda span: _merit(span, starts)))
    tied = [span for span in spans if _merit(span, starts) == _merit(spans[0], starts)]
    (start, end), sample = tied[0], starts[0].sample
    if start.as_start >= Rank.TIME_WORD and len(starts) > 1:
        sample.wait_for()
    if tied[1:] and start.as_start >= Rank.WORD:
        if sample.counts_rows:
            return None
        if end is None and len(tied) == 2 and start.as_start >= Rank.TIME_WORD:
            a, b = (span.start for span in tied)
            if a.could_end(b) or b.could_end(a) or a.is_constant != b.is_constant:
                return tied[a.could_end(b) or a.is_constant]
        tied[1:] = [
            Span(s, e)
            for s, e in tied[1:]
            if not (s.is_twin(start) and (e is end or (e and end and e.is_twin(end))))
        ]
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
