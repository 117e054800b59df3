"""Users' text and numbers, made fit to show."""

import unicodedata
from collections.abc import Sequence
from datetime import date

_ACTIVE_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
_DIRECTION_OVERRIDES = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff")


def printable(value: object, keep: str = "") -> str:
    """The value as text, with whatever a terminal would act on spelled out, except `keep`."""
    return "".join(
        c.encode("unicode_escape").decode()
        if c not in keep
        and (unicodedata.category(c) in _ACTIVE_CATEGORIES or c in _DIRECTION_OVERRIDES)
        else c
        for c in str(value)
    )


def time_text(t: object) -> str:
    return t.isoformat() if isinstance(t, date) else str(t)


def gap_text(lower: float, upper: float) -> str:
    """By how much the upper bound passes the lower one."""
    if upper <= lower:
        return "0"
    return f"{100 * (upper / lower - 1):.3g}%" if lower else "unknown"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def table(header: Sequence[object], rows: Sequence[Sequence[object]], indent: str = "  ") -> str:
    cells = [[printable(cell) for cell in row] for row in [header, *rows]]
    widths = [max(len(row[i]) for row in cells) for i in range(len(header))]
    lines = ["  ".join(map(str.ljust, row, widths)) for row in cells]
    return "\n".join((indent + line).rstrip() for line in lines)
