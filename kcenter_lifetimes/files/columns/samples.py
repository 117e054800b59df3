"""What the first rows of a table hold."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Literal, TypeAlias

from kcenter_lifetimes.files.cells import as_text, is_list
from kcenter_lifetimes.files.date_forms import is_date
from kcenter_lifetimes.files.moments import is_never
from kcenter_lifetimes.files.numbers import is_number
from kcenter_lifetimes.files.tables import Chunk

Kind: TypeAlias = Literal["empty", "number", "date", "clock", "vector", "text"]

OPENING = r"(?i)^(?:srid=\d+;)?(?:point ?z?m?|array|tensor)?\s*(?:\(\[|[\[({])"
"""What may stand before the numbers of a vector or a point that is written in one cell."""
NUMPY_SCALAR = r"np\.\w+\(([^()]*)\)"
MIDNIGHT = r"(?i)[T ]+(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$"

_VECTOR = re.compile(OPENING + r'(?![\d.]+\)$)\s*(?:"?[-+.\d]|np\.)')
_CLOCK = re.compile(
    r"(?i)\d\d?(?::\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?| ?[ap]m) ?([a-z]*|[+-][\d:]+)"
)


def _kind(cell: str) -> Kind:
    if is_number(cell):
        return "number"
    if _VECTOR.match(cell):
        return "vector"
    return "clock" if _CLOCK.fullmatch(cell) else "date" if is_date(cell) else "text"


def _filled(chunks: Sequence[Chunk], name: str) -> list[str]:
    texts = (as_text(chunk.column(name)).to_pylist() for chunk in chunks)
    return [cell for cells in texts for cell in cells if not is_never(cell)]


class Sample:
    def __init__(self, chunks: Sequence[Chunk], is_json: bool, further: Sequence[Chunk]) -> None:
        """`further` rows are asked about a column that is empty in the first ones."""
        self._further = further
        self._chunks, self.is_json = chunks, is_json
        self.count = sum(map(len, chunks))
        self.cells = cache(self._cells)
        self.kind = cache(self._kind)

    def _cells(self, name: str) -> list[str]:
        """As text, and without those that are empty."""
        return _filled(self._chunks, name) or _filled(self._further, name)[: self.count]

    def _kind(self, name: str) -> Kind:
        """A column with a few bad cells keeps its kind, so that they are reported."""
        counts = Counter(map(_kind, self.cells(name)))
        return max(counts, key=lambda kind: (counts[kind], kind != "text"), default="empty")

    def numbers(self, name: str) -> int:
        return sum(map(is_number, _filled(self._chunks, name)))

    def holds_lists(self, name: str) -> bool:
        """As opposed to vectors that are written as text."""
        columns = (chunk.column(name) for chunk in self._chunks)
        return any(is_list(c) or (isinstance(c, list) and list in map(type, c)) for c in columns)
