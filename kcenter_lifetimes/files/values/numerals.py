"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError

_WORDS = r"na n/a #n/a <na> nan nat null (null) none nil \n missing undefined - -- – — ? ."
EMPTY = ("", *_WORDS.split())
"""How programs and people write that a cell holds nothing."""
FOREVER = ("inf", "+inf", "infinity", "+infinity", "∞", "never")
NEVER = (*EMPTY, *FOREVER)
_OPEN_END = re.compile(
    "ongoing|present|current|open|active|unknown|tbd|tba|tbc|permanent.?|indefinite(ly)?"
    "|(until )?further notice|in progress|en cours|indéterminée?|(jusqu.à )?nouvel ordre"
    "|en curso|indefinid[oa]|indeterminad[oa]|hasta nuevo aviso|em andamento|em curso|in corso"
    "|fino a revoca|laufend|offen|unbefristet|unbekannt|bis auf (weiteres|widerruf)"
    "|tot nader order|onbekend|tills ?vidare|inntil videre|indtil videre|toistaiseksi|visszavonásig"
    "|do odwołania|do odvolání|bezterminowo|бессрочно|devam ediyor|未定|当面の間|长期|미정|상시"
)
"""What people write in place of a date that has not come yet."""

WHOLE = re.compile(r"[+-]?\d{1,300}", re.ASCII)
SPACES = " '’\u00a0\u202f"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{other}{SPACES}]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


OTHER_MARK = {".": ",", ",": "."}
PATTERNS = {mark: _pattern(mark, other) for mark, other in OTHER_MARK.items()}
_PLAIN = {
    mark: str.maketrans({mark: ".", other: None, **dict.fromkeys(SPACES)})
    for mark, other in OTHER_MARK.items()
}


def _marks(text: str) -> list[str]:
    """The decimal marks under which this text is a number."""
    text = text.replace("−", "-")
    return [mark for mark, pattern in PATTERNS.items() if pattern.fullmatch(text)]


def is_empty(cell: str) -> bool:
    return cell.lower() in EMPTY


def is_never(cell: str) -> bool:
    return cell.lower() in NEVER


def check_open_end(words: str) -> None:
    if not _OPEN_END.fullmatch(words.lower().strip("(.)")):
        raise InputError(f"{show(words)} is neither a number nor a date (empty means no end)")


def is_number(cell: str) -> bool:
    return bool(_marks(cell))


def number_in(cell: object, mark: str = ".") -> float:
    """A whole number stays an int."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    if not isinstance(cell, str) or not is_number(cell):
        raise InputError("it is empty" if cell == "" else f"{show(cell)} is not a number")
    if mark not in _marks(cell):
        raise AdvisedError(
            f"{show(cell)} is not a number with {mark!r} as the decimal mark; see --decimal",
            f"--decimal {'comma' if mark == '.' else 'point'}",
        )
    text = cell.replace("−", "-").translate(_PLAIN[mark])
    return int(text) if WHOLE.fullmatch(text) else float(text)


def rough_numbers(cells: Iterable[str]) -> list[float]:
    """The cells that are numbers, each under the mark that suits it. For a first look only."""
    return [number_in(cell, marks[0]) for cell in cells if (marks := _marks(cell))]
