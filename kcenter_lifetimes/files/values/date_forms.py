"""The forms in which dates are written.

A date's shape is its text with 0 for every digit. The shape alone tells which digits are the year,
the hour and the rest, so a column is read shape by shape and never cell by cell.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.values.date_words import WORD, Sense, folded, senses

MAX_LENGTH = 80
NOT_A_DATE = "it is neither a number nor a date"
NO_DAY = r"^(?:1899-12-3[01]|1900-01-01)[T ]"
"""What spreadsheets and databases put before a time of day that has no date."""
RARE = re.compile(r"\d{4}-?W\d|/Date\((\d{1,15})(?:[+-]\d{4})?\)/$")
"""A date by its week, as in 2013-W14-3, or as .NET writes it."""

_FILLER = (
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|t|at|of|on|st|nd|rd|th|er|º|°|uhr|uur|godz|hs|hrs|r"
)
_WEEKDAY = re.compile(
    r"^[^\W\d]+(?:-feira)?\.?,? +(?=00?[-/.]00?[-/.]0000|0000[-/.]0)|[(（][^\W\d]{1,3}[)）]"
)
"""In any language: a word before a whole date, or a short one in brackets."""
_AT = re.compile(r"\b(?:as?|a las?|alle|ore|um|om|klo?|[ouvwв])\.? +(?=_)")
"""Before a time of day. Babel lacks these."""
_UTC = ("z", "ut", "utc", "gmt")
_ZONE = re.compile(r"[a-z]{1,4}t|ms[kd]|wib")
_LETTER = r"[^\W\d_年月日년월일]"
_LABEL = re.compile(rf"[-/:]{_LETTER}|{_LETTER}[-/:]|0.*{_LETTER}.*0")
"""Most short words are a weekday somewhere, but B-2013-04-03 and 3-5 Mar 2013 are no dates."""
_NO_MONTH = re.compile(r"(?<![-/0])0+[-./]0|0[a-z]{1,2}0|^(?!.*(?:[a-z]{3}|[^ -~]))")
"""Text such as 20-29 yrs or 12A34, for which no other language need be asked."""
_SECONDS = r"(?P<second>00)(?:[.,](?P<fraction>0+))?"
_PACKED_CLOCK = re.compile(
    rf"[t _,-]*(?<!0)(?P<hour>00)(?:(?P<minute>00)(?:{_SECONDS})?)?(?![0:.h]| h | ?[ap]\.?m)"
)
_MONTH = rf"(?<![^\W\d_])(?!(?:{_FILLER})(?![a-z]))[^\W\d_]{{3}}"
_LEADING_DATE = re.compile(
    r"_{8}"  # a packed date, once it is taken
    rf"|[^0:]*{_MONTH}[^0:]*0++[^0:]+0++"
    rf"|[^0:]*0++[^0:]*{_MONTH}[^0:]*0++"
    r"|[^0:]*0++[-/. ]+0++[-/. ]+0++"
)
_PACKED_DATE = re.compile(r"(?P<year>0000)(?P<month>00)(?P<day>00)")
_TAIWANESE_DATE = re.compile(
    r"(?P<year>000)(?:[/年]|(?=0000$))(?P<month>00?)(?:[/月]|(?<=^00000))(?P<day>00?)(?![0/])"
)
_HALF = r"(?P<half>[ap])(?:(?:\. ?)?m\b\.?|$)"
_CLOCKS = [
    re.compile(pattern)
    for pattern in (
        r"(?<![0+])(?<![ m]-)(?P<hour>00?)(?:[:h時时]| h )(?P<minute>00?)"
        rf"(?:[:m分](?:(?P<second>00?)(?:[.,](?P<fraction>0+))?[s秒]?)?)?(?!:?0) *(?:{_HALF})?",
        r"(?:(?<=[0,] )|(?<=kl[o.] )|(?<=[a-z] )(?!00?\.00\.))"  # and not Wed 03.04.13
        rf"(?P<hour>00?)\.(?P<minute>00)(?:\.{_SECONDS})?(?![0.]) *(?:{_HALF})?",
        rf"(?<![0.])(?P<hour>00?) *(?:{_HALF}|h\b)",
    )
]
_OFFSET = re.compile(
    r" *(?:[a-z]{1,5} *)?(?P<sign>[+-])(?P<offset_hour>00?)"
    r"(?::?(?P<offset_minute>00)(?::?(?P<offset_second>00))?)?(?![0/.:-])"
    r"(?: *\([a-z ]+\)| *\[[\w/+-]+\]| +[a-z]{1,5}$)?"
)
_CLOCK_ALONE = re.compile(
    rf"(?i)(?:{NO_DAY})?\d\d?(?::\d\d(?::\d\d(?:[.,]\d+)?)?|h\d\d|[時时]\d\d?分| ?[ap]m)"
    r"(?: ?[ap]\.? ?m\.?)? ?([a-z]*|[+-][\d:]+)"
)
_NUMBERS = {
    "": "",
    "ny": "day year",
    "yn": "year day",
    "nn": "first last",
    "ynn": "year month day",
    "nny": "first middle last",
    "nnn": "first middle last",
}
"""What the numbers of a date are, by their widths. A y has four digits, and an n one or two."""
_DIGITS = str.maketrans("123456789", "0" * 9)


@dataclass
class DateForm:
    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    """Which of the digits each part has. The order of "first", "middle" and "last" is in doubt."""
    senses: dict[str, Sense] = field(default_factory=dict)
    """Of its words, by language."""
    half: str | None = None
    """If it has AM or PM."""
    sign: int | None = None
    """Of the offset, if there is one: 1 is east of Greenwich."""
    zone_name: str | None = None

    @property
    def family(self) -> str:
        numeric = "year first" if "month" in self.spans else "year last"
        return numeric if {"month", "middle"} & self.spans.keys() else "named"

    @property
    def has_short_year(self) -> bool:
        return "last" in self.spans and self.spans["last"][1] - self.spans["last"][0] < 4

    def senses_in(self, languages: Sequence[str]) -> list[Sense]:
        """The different ones, in these languages if they have the words."""
        found = [self.senses[code] for code in languages if code in self.senses]
        return list(dict.fromkeys(found or self.senses.values()))

    def take(self, match: re.Match[str]) -> str:
        """Note the parts that were matched, and give the shape with _ in their place."""
        parts = {name: text for name, text in match.groupdict().items() if text}
        self.half = parts.pop("half", self.half)
        if "sign" in parts:
            self.sign = 1 if parts.pop("sign") == "+" else -1
        self.spans |= {name: match.span(name) for name in parts}
        return match.string[: match.start()].ljust(match.end(), "_") + match.string[match.end() :]


def shape_of(text: str) -> str:
    return respelled(text).translate(_DIGITS)


def respelled(cell: str) -> str:
    """A date of a rare form in a usual one."""
    with suppress(ValueError, OverflowError):
        if (rare := RARE.match(cell)) and rare[1]:
            return str(datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=int(rare[1])))
        return str(datetime.fromisoformat(cell)) if rare else cell
    return cell


def _take_clock(form: DateForm, shape: str) -> str:
    """The sign of an offset means the same after a zone's name: UTC+2 is ahead of UTC."""
    date = _LEADING_DATE.match(shape)
    packed = date and _PACKED_CLOCK.match(shape, date.end())
    clock = packed or next(filter(None, (pattern.search(shape) for pattern in _CLOCKS)), None)
    if clock is None:
        return shape
    shape = form.take(clock)
    later = re.compile(r" (?:utc|gmt)?[+-]0").search(shape, clock.end())
    offset = _OFFSET.match(shape, clock.end()) or (later and _OFFSET.match(shape, later.start()))
    return form.take(offset) if offset else shape


def _take_numbers(form: DateForm, shape: str) -> None:
    numbers = [number.span() for number in re.finditer("0+", shape)]
    widths = "".join("y" if b - a == 4 else "n" if b - a <= 2 else "?" for a, b in numbers)
    lacks_year = "y" not in widths and all(b - a == 1 for a, b in numbers[:1] + numbers[-1:])
    if widths not in _NUMBERS or (bool(numbers) if "year" in form.spans else lacks_year):
        partial = "?" not in widths and len(numbers) < 3 and (numbers or form.spans)
        raise InputError("a date needs a day, a month and a year" if partial else NOT_A_DATE)
    form.spans |= zip(_NUMBERS[widths].split(), numbers, strict=True)


def _take_words(form: DateForm, shape: str) -> None:
    words = [word for word in WORD.findall(_AT.sub(" ", shape)) if not re.fullmatch(_FILLER, word)]
    named, timed = form.family == "named", "hour" in form.spans
    if form.sign is None and (utc := set(words).intersection(_UTC)):
        form.sign = 1
        words.remove(utc.pop())
    elif form.sign is None and timed and len(words) > named:
        after = WORD.findall(shape[form.spans["hour"][1] :])
        if zone := next((w for w in after[::-1] if w in words and _ZONE.fullmatch(w)), None):
            form.zone_name = zone.upper()
            words.remove(zone)
    foreign = len(words) < 6 and not (_NO_MONTH if named else _LABEL).search(shape)
    found = senses(words, named, foreign)
    form.senses = {code: sense for code, sense in found.items() if timed or not sense.half}
    if not form.senses:
        raise InputError(NOT_A_DATE if words else "a date needs a day, a month and a year")


@lru_cache(4096)
def form_of(shape: str) -> DateForm:
    if len(shape) > MAX_LENGTH:
        raise InputError(NOT_A_DATE)
    whole = _WEEKDAY.sub(lambda day: " utc" if day[0][1:-1] in _UTC else ",", folded(shape))
    form = DateForm()
    packed = _PACKED_DATE.match(whole) or _TAIWANESE_DATE.match(whole)
    rest = _take_clock(form, form.take(packed) if packed else whole)
    _take_numbers(form, rest)
    _take_words(form, rest)
    for name, (start, end) in form.spans.items():
        form.spans[name] = whole.count("0", 0, start), whole.count("0", 0, end)
    return form


def is_clock(text: str) -> bool:
    return bool(_CLOCK_ALONE.fullmatch(text))


def is_date(text: str) -> bool:
    """By its shape alone. Plain digits do not count."""
    try:
        shape = shape_of(text)
        may_be = shape.count("0") > 2 and not re.fullmatch(r"0*([.,]0*)?", shape)
        return may_be and bool(form_of(shape))
    except InputError:
        return False
