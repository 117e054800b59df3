"""The line labels in the reference."""

import inspect
import re

from kcenter_reference import six, two

FUNCTIONS = {
    1: (two.update, 6),
    2: (two.insert, 9),
    3: (two.delete, 25),
    4: (two.reclustering, 14),
    5: (six.update, 15),
    6: (six.cleanup, 6),
    7: (two.query, 2),
    8: (six.query, 8),
}


def labels_in(lines):
    """(position, label, code) for each labelled line."""
    found = (re.match(r"(.*?)\s*# (\d\.\d+)\b", line) for line in lines)
    return [(i, match[2], match[1].strip()) for i, match in enumerate(found) if match]


def line_numbers():
    """For each label, the file and the line that runs when it does. An `else:` runs no code."""
    places = {}
    for function, _ in FUNCTIONS.values():
        lines, first = inspect.getsourcelines(function)
        for i, label, code in labels_in(lines):
            places[label] = (function.__code__.co_filename, first + i + (code == "else:"))
    return places
