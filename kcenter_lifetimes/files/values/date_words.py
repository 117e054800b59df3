"""The words in dates, in each official language of a country. They are those of Unicode's CLDR."""

import pickle
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

_LETTER = r"[^\s\d\-,./'’_:;@،年月日년월일]"
WORD = re.compile(rf"{_LETTER}+(?:\.{_LETTER}+)*")
"""It may hold dots, as do abbreviations in Greek and Thai."""
_ENGLISH_MONTHS = (
    "january february march april may june july august september october november december"
)
_LIKELIER = ("es", "fr", "nl", "vi", "pl", "cs")
"""These come first where a word has two meanings and nothing else tells."""


def folded(text: str) -> str:
    """In lower case, without accents, and with plain spaces."""
    bare = re.sub("[\u0300-\u036f\u200e\u200f]", "", unicodedata.normalize("NFD", text.lower()))
    return re.sub(r"\s", " ", unicodedata.normalize("NFC", bare)).replace("ı", "i")


class Sense(NamedTuple):
    month: int | None
    half: str | None
    """On a clock of twelve hours, "a" or "p"."""


@dataclass
class _Language:
    """A name may have several words, so each word has all the meanings that it is a part of."""

    months: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    halves: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    idle: set[str] = field(default_factory=set)
    """Weekdays, and the likes of "of" and "at"."""

    def sense(self, words: Sequence[str], named: bool) -> Sense | None:
        # "mar" is both March and Tuesday, but a weekday of that name comes first.
        telling = [w for i, w in enumerate(words) if w not in self.idle or (i and w == "mar")]
        if not all(word in self.months or word in self.halves for word in telling):
            return None
        months = [self.months[word] for word in telling if word in self.months]
        if named and not months:
            months = [self.months[word] for word in words if word in self.months][-1:]
        halves = [self.halves[word] for word in telling if word not in self.months]
        month: set[Any] = set.intersection(*months) if months else {None}
        half: set[Any] = set.intersection(*halves) if halves else {None}
        fits = len(month) == len(half) == 1 and named == bool(months)
        return Sense(month.pop(), half.pop()) if fits else None


_ENGLISH = _Language(
    {
        name[:length]: {month}
        for month, name in enumerate(_ENGLISH_MONTHS.split(), 1)
        for length in (3, 4, None)
    }
)


def _words_in(data: Any, key: Any = None) -> Iterator[tuple[Any, str]]:
    """Those in a tree of Babel's, each with the last key above it. Initials tell too little."""
    if isinstance(data, dict):
        for inner, part in data.items():
            yield from _words_in(part, inner) if inner != "narrow" else ()
    else:
        text = data if isinstance(data, str) else getattr(data, "format", "")  # a pattern's
        text = re.sub(r"%\(\w+\)s|\{\d\}", " ", text)
        yield from ((key, word.replace(".", "")) for word in WORD.findall(folded(text)))


@cache
def _languages() -> dict[str, _Language]:
    """By their codes. Sesotho is left out, since its Jan is June."""
    from babel import Locale, languages, localedata

    official = {
        code.partition("_")[0]
        for country in Locale("en").territories
        for code in languages.get_official_languages(str(country), de_facto=True)
    }
    found = {code: _Language() for code in [*_LIKELIER, *sorted(official - {"st"})]}
    for locale in localedata.locale_identifiers():
        if language := found.get(locale.partition("_")[0]):
            # Babel's own loader would keep all else that it knows of them too, which is 100 MB.
            with open(localedata.resolve_locale_filename(locale), "rb") as file:
                data = pickle.load(file)
            for month, word in _words_in(data.get("months")):
                language.months[word].add(month)
            for period, word in _words_in(data.get("day_periods")):
                if period in ("am", "pm"):
                    language.halves[word].add(period[0])
            for part in ("days", "date_formats", "time_formats", "datetime_formats"):
                language.idle.update(word for _, word in _words_in(data.get(part)))
    # People also cut a name short, where that makes it no other month's name.
    names = {word for language in found.values() for word in language.months}
    for language in found.values():
        for word, months in list(language.months.items()):
            for short in {word[:3], word[:4]} - names:
                language.months[short] |= months
    hebrew = found["he"].months
    hebrew |= {"ב" + word: months for word, months in hebrew.items()}  # "in" joins the month
    found["de"].months["mrz"] = {3}  # as Windows has it
    return found


def senses(words: Sequence[str], named: bool, foreign: bool) -> dict[str, Sense]:
    """What a date's words mean in each language that has them all.

    `named` says whether a month must be among them. The other languages take a moment to load, so
    they are asked only if the words are not English, and may be `foreign`.
    """
    words = [word.replace(".", "") for word in words]
    if english := _ENGLISH.sense(words, named):
        return {"en": english}
    known = _languages() if foreign and words and all(word[0].isalpha() for word in words) else {}
    return {code: s for code, language in known.items() if (s := language.sense(words, named))}
