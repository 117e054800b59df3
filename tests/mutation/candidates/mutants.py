"""Every small change that a few rules can make to the C++ candidates, one line at a time."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tests.mutation.candidates.building import EXAMPLES, source_of

FILES = {"two.cpp": "two", "six.cpp": "six", "protocol.hpp": "two"}
"""And the algorithm that each is checked as."""

SWAPS = {
    " < ": [" <= ", " > "],
    " <= ": [" < ", " > "],
    " > ": [" >= ", " < "],
    " >= ": [" > ", " < "],
    " == ": [" != ", " >= "],
    " != ": [" == "],
    " + ": [" - "],
    " - ": [" + "],
    " * ": [" + "],
    " / ": [" * "],
    " += ": [" -= ", " = "],
    " && ": [" || "],
    "std::min(": ["std::max("],
    "std::max(": ["std::min("],
    "true": ["false"],
    "false": ["true"],
    "continue;": ["break;"],
    "INT64_MAX": ["INT32_MAX"],
    "int64_t": ["int32_t", "int16_t"],
    "size_t": ["uint16_t", "uint8_t"],
    "double": ["float", "int64_t"],
}
NOT_CODE = re.compile(r'"(\\.|[^"\\])*"|\'(\\.|[^\'\\])\'|//.*|^#.*')
NUMBER = re.compile(r"(?<![\w.])\d+(\.\d+)?\b")
SIZE = re.compile(r"\b\w+\.size\(\)")
CONDITION = re.compile(r"\bif \(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)")
DECLARATION = r"(?:const |std::)?[\w:<>*]+ \*?\w+(?: =|;|,|\()"
STATEMENT = re.compile(rf"^ {{8,}}(?!{DECLARATION}|else|[}}:$])(\S.*;)\s*$")


class Mutant(NamedTuple):
    name: str
    """The file, and the line as changed."""
    algorithm: str
    source: str


def changes(line: str) -> Iterator[tuple[int, int, str]]:
    """The start and end of a part of the line, and what takes its place."""
    code = NOT_CODE.sub(lambda found: (" " if found[0][0] == "/" else "$") * len(found[0]), line)
    for old, others in SWAPS.items():
        for found in re.finditer(re.escape(old), code):
            yield from ((*found.span(), new) for new in others)
    for found in NUMBER.finditer(code):
        near = [float(found[0]) * 1.01] if found[1] else [int(found[0]) + 1, int(found[0]) - 1]
        yield from ((*found.span(), str(number)) for number in near if number >= 0)
    for found in SIZE.finditer(code):
        yield *found.span(), f"std::min<size_t>({found[0]}, 1000)"
    for found in CONDITION.finditer(code):
        yield from ((*found.span(1), fixed) for fixed in ("true", "false"))
    if found := STATEMENT.match(code):
        yield *found.span(1), f"; /* {line[slice(*found.span(1))]} */"


def mutants() -> Iterator[Mutant]:
    """Some of them do not compile."""
    seen: Counter[str] = Counter()
    for file, algorithm in FILES.items():
        lines = (EXAMPLES / file).read_text().splitlines(keepends=True)
        for number, line in enumerate(lines):
            for start, end, new in changes(line):
                changed = line[:start] + new + line[end:]
                name = f"{file}: {changed.partition('  //')[0].strip()}"
                seen[name] += 1
                text = "".join([*lines[:number], changed, *lines[number + 1 :]])
                suffix = f" #{seen[name]}" * (seen[name] > 1)
                yield Mutant(name + suffix, algorithm, source_of(algorithm, {file: text}))
