"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from typing import Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.options import Notify, ignore_note

EMPTY: tuple[str, ...] = (
    "",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "nan",
    "nat",
    "null",
    "(null)",
    "none",
    "nil",
    "\\n",
)
EMPTY += ("missing", "undefined", "-", "--", "–", "—", "?", ".")
"""How programs and people write that a cell holds nothing."""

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


def is_number(cell: Any) -> bool:
    return bool(_marks(cell)) if isinstance(cell, str) else type(cell) in (int, float)


class NumberReader:
    """Reads a file's numbers under one decimal mark, which the first telling value settles."""

    def __init__(self, mark: str | None, delimiter: str | None, notify: Notify) -> None:
        self.mark = mark
        self.in_doubt = False
        self._delimiter = delimiter
        self._notify = notify

    def observe(self, cell: Any) -> None:
        if self.mark is None and isinstance(cell, str) and ("." in cell or "," in cell):
            marks = _marks(cell)
            if len(marks) == 1:
                self.mark, self.in_doubt = marks[0], False
            elif marks and ("," in cell or self._delimiter == ";"):
                self.in_doubt = True

    def _settle(self, text: str) -> None:
        """Decide on a value such as 1,234, which is a number under both marks."""
        if self._delimiter == ";":
            self.mark = "," if "," in text else "."
            self._notify(f"{self.mark!r} is read as the decimal mark, as in {text}; see --decimal")
        elif "," in text:
            raise InputError(
                f"{show(text)} could have a decimal comma or a thousands separator; "
                "give --decimal comma or --decimal point"
            )
        else:
            self.mark = "."

    def read(self, cell: Any) -> float:
        if type(cell) in (int, float):
            return cell  # type: ignore[no-any-return]
        if not isinstance(cell, str) or not cell:
            raise InputError("it is empty" if cell == "" else f"{show(cell)} is not a number")
        if WHOLE.fullmatch(cell):
            return int(cell)
        text = cell.replace("−", "-")
        self.observe(text)
        if self.mark is None and ("." in text or "," in text) and is_number(text):
            self._settle(text)
        mark = self.mark or "."
        if not PATTERNS[mark].fullmatch(text):
            hint = f" with {mark!r} as the decimal mark; see --decimal" if is_number(text) else ""
            raise InputError(f"{show(cell)} is not a number{hint}")
        text = text.translate(_PLAIN[mark])
        return int(text) if WHOLE.fullmatch(text) else float(text)


def plain_numbers() -> NumberReader:
    """For numbers that come from no table, such as those in flags: always a decimal point."""
    return NumberReader(".", None, ignore_note)
