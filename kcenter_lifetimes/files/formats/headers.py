"""Where a table starts in a text or a sheet: its header, if it has one, and its delimiter.

The last lines at hand show which columns hold values. The header is a line above them that has
words in those columns. Names that are known only choose among such lines, or stand in for none.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain, dropwhile
from typing import NamedTuple

from kcenter_lifetimes.files.advice import AdvisedError, flag_for
from kcenter_lifetimes.files.formats.tables import MAX_COLUMNS, check_width, numbered_names
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.values.date_forms import is_date
from kcenter_lifetimes.files.values.numerals import is_empty, is_number
from kcenter_lifetimes.files.values.vocabulary import is_known

MAX_TITLE_LINES = 30
LINES_ASKED = MAX_TITLE_LINES + 6
CELLS_ASKED = 2**15
"""Fewer lines will do once they have this many cells."""
_PLACE = re.compile(r"(POINT|POLYGON|LINESTRING|MULTI[LP]\w+)[ ZM]*\(.*\)|[\[(] *-?\d.*[\])]")


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or bool(_PLACE.fullmatch(cell))


class Line:
    """The cells of a line under one delimiter, and which of them are values and which words."""

    def __init__(self, number: int, cells: list[str], quoted: bool = False) -> None:
        self.number, self.cells, self.quoted = number, cells, quoted
        asked = list(enumerate(cells[:MAX_COLUMNS]))
        self.values = {i for i, cell in asked if is_value(cell)}
        self.words = {i for i, cell in asked if not is_empty(cell)} - self.values

    def is_known(self, options: ReadOptions) -> bool:
        return sum(is_known(self.cells[i], options) for i in self.words | self.values) > 1

    def fits(self, row: "Line") -> bool:
        """Whether a row is as wide as this line. R quotes both, and leaves out the first name."""
        width = len(self.cells)
        is_named = row.quoted and (0 in row.words or "".join(row.cells[:1]).isdecimal())
        width += self.quoted and is_named and len(row.cells) == width + 1
        return width <= len(row.cells) and not any(row.cells[width:])

    def holds(self, row: "Line") -> bool:
        return bool(row.values) and self.fits(row)

    def is_like(self, row: "Line") -> bool:
        """Whether the two have most of their values in the same columns."""
        return 2 * len(self.values & row.values) > len(self.values | row.values)

    def names(self, row: "Line") -> bool:
        """Whether it has words above a row's values, or the 0, 1, 2 that pandas writes there."""
        numbers = [self.cells[i] for i in sorted(self.values)]
        if len(numbers) > 1 and numbers == list(map(str, range(len(numbers)))):
            return not all(map(str.isdecimal, self.cells + row.cells))
        words = len(self.words & row.values)
        return words >= max(1, 2 * len(numbers), (len(row.values) - self.quoted) / 2)


class Header(NamedTuple):
    names: list[str]
    delimiter: str
    line: Line
    rows: list[Line]
    """Those at hand. Without a header, `line` is the first of them."""

    @property
    def written(self) -> bool:
        return self.line not in self.rows


def _above(row: Line, lines: list[Line], delimiter: str, options: ReadOptions) -> Header:
    """The start of the table that a row is in."""
    shapes = [(len(line.cells), line.values) for line in lines[: lines.index(row) + 1]]
    top = [i for i, shape in enumerate(shapes) if shape == shapes[-1]][:2][-1]  # one may be a title
    above = [
        Header(line.cells, delimiter, line, lines[i + 1 :])
        for i, line in enumerate(lines[: len(shapes) - 1])
        if i < top or (0 in row.words and not line.values)  # Height,12 looks like such a row
        if line.names(row) and any(map(line.holds, lines[i + 1 :]))
    ]
    if known := [header for header in above if header.line.is_known(options)]:
        return known[0]
    # Under unknown names, a row or a line of units must follow at once.
    if above := [h for h in above if h.line.holds(row) and h.line.fits(h.rows[0])]:
        return max(above, key=lambda h: (h.line.holds(h.rows[0]), len(h.line.words)))

    def is_title(line: Line) -> bool:
        sparse = 2 * len(line.values) < len(row.values) and len(line.words) == len(line.values)
        return bool(line.words & row.values) or not row.holds(line) or sparse

    rows = list(dropwhile(is_title, lines))
    return Header(numbered_names(len(rows[0].cells)), delimiter, rows[0], rows)


def _best(seen: dict[str, list[Line]], options: ReadOptions) -> Header | None:
    """Each of the last rows suggests a table under each delimiter.

    One with known names wins, and one that stands above another's header is only a title. Of the
    rest, the table with the most named cells, or else values, wins. Words count
    as a header only if no other delimiter finds values in them.
    """
    valued = sorted({line.number for line in chain(*seen.values()) if line.values})

    def merit(header: Header, row: Line) -> tuple[int, ...]:
        below = (h for h, _ in found if h.written and h.line.number > row.number)
        is_title = any(len(other.names) >= len(header.names) for other in below)
        headed = header.written and (header.line.number not in valued or bool(header.line.values))
        held = [line for line in header.rows if header.line.holds(line)]
        lines = sum(header.written or line.is_like(row) for line in held) + headed
        size = sum(len(row.cells[i]) for i in row.values)
        known = header.written and header.delimiter != " " and header.line.is_known(options)
        cells = lines * (len(header.names) if headed else width[header.delimiter])
        return known, not is_title, cells, lines, size, len(row.cells)

    found = [
        (_above(row, lines, delimiter, options), row)
        for delimiter, lines in seen.items()
        for row in lines
        if row.values and row.number in valued[-3:]
    ]
    width = {d: max((len(r.values) for h, r in found if h.delimiter == d), default=0) for d in seen}
    best = max(found, key=lambda pair: merit(*pair))[0] if found else None
    if best and best.written and best.line.is_known(options):
        return best
    named = (
        Header(line.cells, delimiter, line, lines[i + 1 :])
        for delimiter, lines in seen.items()
        if delimiter != " " or options.delimiter  # any title may have the words start and end
        for i, line in enumerate(lines)
        if not (best and line.number > best.line.number and line.number in valued)
        if line.is_known(options)
    )
    return min(named, key=lambda h: (h.line.number, -len(h.names)), default=best)


def _is_settled(header: Header | None, count: int, options: ReadOptions) -> bool:
    """Whether a pipe need not be waited on. Two lines with words may be a title and a date."""
    if header is None or not header.rows or count < 2:
        return False
    return count > 2 or not header.line.words or header.line.is_known(options)


def find_header(
    lines: Iterable[Mapping[str, Line] | None], options: ReadOptions, notify: Notify
) -> Header:
    """Each line that is not blank comes by delimiter. A None stands where a pipe would wait."""
    seen: dict[str, list[Line]] = {}
    numbers, cells = [], 0
    for splits in lines:
        for delimiter, line in (splits or {}).items():
            seen.setdefault(delimiter, []).append(line)
            cells += len(line.cells)
        if splits:
            numbers.append(line.number)
        elif _is_settled(_best(seen, options), len(numbers), options):
            break
        if len(numbers) == LINES_ASKED or (cells > CELLS_ASKED and len(numbers) > 2):
            break
    if not (header := _best(seen, options)):
        first = "".join(cell for lines in seen.values() for cell in lines[0].cells)
        marks = Counter(re.findall(r"""[^\w\s"'.()-]""", first)).most_common(2)
        raise AdvisedError(
            "no header found; the first line should name the columns, as in t_arr,t_del,x,y "
            "(see also --delimiter)",
            *(flag_for("--delimiter", [mark], "") for mark, _ in marks),
        )
    number, names = header.line.number, header.names
    check_width(len(names), f"line {number}")
    if not header.written:
        notify(f"line {number} is a row and no header, so the columns are called 1, 2, ...")
    elif sum(map(str.isdecimal, names)) >= len(names) - 1 > 0:
        notify(f"line {number} is taken as the header, though it holds numbers")
    if number > numbers[0]:
        what = "header" if header.written else "first row"
        notify(f"the {what} is line {number}; what stands above it is skipped")
    return header
