"""The labels of the pseudocode's lines, as the reference has them."""

import inspect
import re
from types import CodeType
from typing import Any, NamedTuple

from kcenter_reference import six, two

ALGORITHMS: dict[int, Any] = {
    1: two.update,
    2: two.insert,
    3: two.delete,
    4: two.reclustering,
    5: six.update,
    6: six.cleanup,
    7: two.query,
    8: six.query,
}


class Line(NamedTuple):
    label: str
    code: CodeType
    number: int
    """The line that runs when this one does: an `else:` has no code of its own."""


def labels_in(lines: list[str]) -> list[tuple[int, str, str]]:
    """The position, label and statement of each labelled line."""
    found = (re.match(r"\s*(.*?)\s*# (\d\.\d+)\b", line) for line in lines)
    return [(i, match[2], match[1]) for i, match in enumerate(found) if match]


def labelled_lines(algorithm: int) -> list[Line]:
    code = ALGORITHMS[algorithm].__code__
    lines, first = inspect.getsourcelines(code)
    return [
        Line(label, code, first + i + (statement == "else:"))
        for i, label, statement in labels_in(lines)
    ]
