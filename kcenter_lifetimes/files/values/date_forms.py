"""The forms in which dates are written.

A date's shape is its text with 0 for every digit. The shape alone tells where the year, the hour
and the rest stand, so a column is read shape by shape and never cell by cell.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

from kcenter_lifetimes.errors import InputError

MAX_LENGTH = 80
NOT_A_DATE = "it is neither a number nor a date"
NO_DAY = r"^(?:1899-12-3[01]|1900-01-01)[T ]"
"""What spreadsheets and databases put before a time of day that has no date."""

_MONTH_NAMES = """
    january janvier januar januari enero janeiro gennaio jänner января stycznia ledna ocak
    february février fevrier februar februari febrero fevereiro febbraio февраля lutego února şubat
    march mars märz mrz maart mrt marzo março марта marts marca března mart maret
    april avril abril aprile апреля kwietnia dubna nisan
    may mai mei mayo maio maggio maj мая maja května mayıs
    june juin juni junio junho giugno июня czerwca června čvn haziran
    july juillet juli julio julho luglio июля lipca července čvc temmuz
    august août aout augustus agosto августа augusti sierpnia srpna ağustos agustus
    september septembre septiembre setembro settembre сентября września září eylül
    october octobre oktober octubre outubro ottobre октября października října ekim
    november novembre noviembre novembro ноября listopada listopadu kasım
    december décembre decembre dezember diciembre dezembro dicembre декабря desember grudnia \
        prosince aralık
"""
_SPELLINGS = {
    (name[:length], number)
    for number, names in enumerate(_MONTH_NAMES.strip().splitlines(), 1)
    for name in names.split()
    for length in (3, 4, None)
}
_MEANINGS = Counter(name for name, _ in _SPELLINGS)
_MONTHS = {name: number for name, number in sorted(_SPELLINGS) if _MEANINGS[name] == 1}
"""Without the likes of "jui", which may be June or July."""
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|t|at|of|on|st|nd|rd|th"
    r"|de|à|às|um|uhr|klo?|om|uur|r|godz|hs|hrs|г|[-,./'_:;@年月日년월일]"
)
_WEEKDAY = re.compile(
    r"^[^\W\d]+(?:-feira)?\.?,? +(?=00?[-/.]00?[-/.]0000|0000[-/.]0)|[(（][^\W\d]{1,3}[)）]"
)
"""In any language: a word before a whole date, or a short one in brackets."""
_HALVES = {"a": "上午 午前 오전", "p": "下午 午後 오후"}
_DOTNET = re.compile(r"/date\((?P<milliseconds>0{1,15})(?:[+-]0000)?\)/")
_UTC = ("z", "ut", "utc", "gmt")
_SECONDS = r"(?P<second>00)(?:[.,](?P<fraction>0+))?"
_PACKED_CLOCK = re.compile(
    rf"[t _,-]*(?<!0)(?P<hour>00)(?:(?P<minute>00)(?:{_SECONDS})?)?(?![0:.h]| ?[ap]\.?m)"
)
_MONTH = f"(?:{'|'.join(_MONTHS)})"
_LEADING_DATE = re.compile(
    r" {8}"  # a packed date, once it is taken
    rf"|[^0:]*{_MONTH}[^0:]*0++[^0:]+0++"
    rf"|[^0:]*0++[^0:]*{_MONTH}[^0:]*0++"
    r"|[^0:]*0++[-/. ]+0++[-/. ]+0++"
)
_PACKED_DATE = re.compile(r"(?P<year>0000)(?P<month>00)(?P<day>00)")
_TAIWANESE_DATE = re.compile(r"(?P<year>000)[/年](?P<month>00?)[/月](?P<day>00?)(?![0/])")
_HALF = r"(?P<half>[ap])(?:\. ?)?m\b\.?"
_CLOCKS = [
    re.compile(pattern)
    for pattern in (
        r"(?<![0+])(?<![ m]-)(?P<hour>00?)[:h時时](?P<minute>00?)"
        rf"(?:[:m分](?:(?P<second>00?)(?:[.,](?P<fraction>0+))?[s秒]?)?)?(?!0) *(?:{_HALF})?",
        rf"(?<=[0,] )(?P<hour>00?)\.(?P<minute>00)(?:\.{_SECONDS})?(?![0.]) *(?:{_HALF})?",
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
_DIGITS = str.maketrans("123456789", "0" * 9)


@dataclass
class DateForm:
    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    """Where each part stands. "first", "middle" and "last" are parts whose order is in doubt."""
    month: int | None = None
    """If it is written as a word."""
    half: str | None = None
    """On a clock of twelve hours: "a" or "p" for the half of the day."""
    sign: int | None = None
    """Of the offset, if there is one: 1 is east of Greenwich."""
    zone_name: str | None = None

    @property
    def family(self) -> str:
        return "named" if self.month else "year first" if "year" in self.spans else "year last"

    @property
    def has_short_year(self) -> bool:
        return "last" in self.spans and self.spans["last"][1] - self.spans["last"][0] < 4

    def take(self, match: re.Match[str]) -> str:
        """Note the parts that were matched, and give the shape with blanks in their place."""
        parts = {name: text for name, text in match.groupdict().items() if text}
        self.half = parts.pop("half", self.half)
        if "sign" in parts:
            self.sign = 1 if parts.pop("sign") == "+" else -1
        self.spans |= {name: match.span(name) for name in parts}
        return match.string[: match.start()].ljust(match.end()) + match.string[match.end() :]


def shape_of(text: str) -> str:
    return text.translate(_DIGITS)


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


def _take_words(form: DateForm, shape: str) -> list[tuple[int, int]]:
    """Gives the spans of the numbers that are left."""
    numbers = []
    for token in re.finditer(r"0+|[a-zà-žа-я]+|\S", shape):
        word = token[0]
        zone_may_follow = "hour" in form.spans and form.sign is None and form.zone_name is None
        if word[0] == "0":
            numbers.append(token.span())
        elif word in _MONTHS and form.month is None:
            form.month = _MONTHS[word]
        elif word in _UTC and form.sign is None:
            form.sign = 1
        elif _FILLER.fullmatch(word):
            pass
        elif zone_may_follow and re.fullmatch("[a-z]{1,4}t|ms[kd]|wib", word):
            form.zone_name = word.upper()
        else:
            raise InputError(NOT_A_DATE)
    return numbers


def _name_numbers(form: DateForm, numbers: list[tuple[int, int]]) -> list[str]:
    widths = "".join("y" if b - a == 4 else "n" if b - a <= 2 else "?" for a, b in numbers)
    if "year" in form.spans:
        known: dict[str, list[str]] = {} if form.month else {"": []}
    elif form.month:
        known = {"ny": ["day", "year"], "yn": ["year", "day"], "nn": ["first", "last"]}
    else:
        in_doubt = ["first", "middle", "last"]
        known = {"ynn": ["year", "month", "day"], "nny": in_doubt, "nnn": in_doubt}
    lacks_year = "y" not in widths and all(b - a == 1 for a, b in numbers[:1] + numbers[-1:])
    if widths not in known or (numbers and lacks_year):
        partial = "?" not in widths and len(numbers) < 3 and (numbers or form.spans)
        raise InputError("a date needs a day, a month and a year" if partial else NOT_A_DATE)
    return known[widths]


@lru_cache(4096)
def form_of(shape: str) -> DateForm:
    """Spans count the bytes of UTF-8."""
    form, rest = DateForm(), shape.lower().replace("\u202f", " ").replace("\u00a0", " ")
    if len(shape) > MAX_LENGTH or len(rest) != len(shape):
        raise InputError(NOT_A_DATE)
    if dotnet := _DOTNET.fullmatch(rest):
        return DateForm({"milliseconds": dotnet.span(1)})
    rest = _WEEKDAY.sub(lambda day: day[0] if day[0][1:-1] in _UTC else "," * len(day[0]), rest)
    for half, words in _HALVES.items():
        for word in filter(rest.__contains__, words.split()):
            form.half, rest = half, rest.replace(word, "  ")
    if packed := _PACKED_DATE.match(rest) or _TAIWANESE_DATE.match(rest):
        rest = form.take(packed)
    numbers = _take_words(form, _take_clock(form, rest))
    form.spans |= zip(_name_numbers(form, numbers), numbers, strict=True)
    for name, (start, end) in form.spans.items():
        form.spans[name] = len(shape[:start].encode()), len(shape[:end].encode())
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
