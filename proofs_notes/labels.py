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


def labelled_lines(algorithm: int) -> list[Line]:
    code = ALGORITHMS[algorithm].__code__
    lines, first = inspect.getsourcelines(code)
    found = (re.match(r"\s*(.*?)\s*# (\d\.\d+)\b", line) for line in lines)
    return [
        Line(match[2], code, number + (match[1] == "else:"))
        for number, match in enumerate(found, first)
        if match
    ]
