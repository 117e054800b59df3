"""The order in dates and the decimal mark, which any row may be the first to show."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.formats.tables import Chunk, Table
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.spools import Spool
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values import dates
from kcenter_lifetimes.files.values.date_forms import form_of, shape_of
from kcenter_lifetimes.files.values.numerals import PATTERNS

PIPE_LOOKAHEAD = 10_000
"""How many rows of a pipe may be held back while a date or a decimal mark is in doubt."""


def _strings(cells: Any) -> Any:
    """The cells that are text. A typed number has no decimal mark."""
    if isinstance(cells, list):
        return arrow.as_text([cell if type(cell) is str else "" for cell in cells])
    is_text = "string" in str(cells.type).partition("<")[0]
    return arrow.as_text(cells) if is_text else None


class Conventions:
    """Completes a plan as rows come: any row may be the first to show an order or a mark."""

    def __init__(self, table: Table, plan: Plan, notify: Notify) -> None:
        self._table, self._plan, self._notify = table, plan, notify
        times = [parts[0] for parts in (plan.t_arr, plan.t_del) if parts]
        self._dates = list(dict.fromkeys(times)) if plan.dated else []
        self._numbers = [axis.column for axis in plan.axes if axis.element is None]
        self._numbers += ([] if plan.dated else times) + ([plan.lifetime] if plan.lifetime else [])
        self._order, self._seen = dates.DateOrder(), 0
        self._doubts: dict[str, tuple[str, str]] = {}
        """For "order" and "mark": the first cell with two meanings, and where it stands."""

    def _doubt(self, about: str, chunk: Chunk, row: int, name: str) -> None:
        place = self._table.place.format(line=chunk.lines[row], record=self._seen + row + 1)
        cell = arrow.cell_at(chunk.column(name), row)
        self._doubts.setdefault(about, (cell, f"{place}, column {show(name)}"))

    def _look_at_dates(self, chunk: Chunk) -> None:
        plan, search = self._plan, self._order
        for name in self._dates if plan.date_order is None else ():
            cells = chunk.column(name)
            row = None if dates.is_typed(cells) else search.observe(arrow.as_text(cells))
            if row is not None:
                self._doubt("order", chunk, row, name)
        cell = self._doubts.get("order", ("",))[0]
        if plan.date_order is None and search.reason:
            # Beside the name of a month, dmy and mdy are one order.
            named = cell and search.observe(arrow.from_strings([cell])) is None
            if len(search.orders) == 1 or named or not (cell or "dmy" in search.orders):
                plan.date_order, plan.reasons["order in dates"] = search.orders[0], search.reason
                self._doubts.pop("order", None)
                if "year" in search.reason:
                    self._notify(f"dates are read as {plan.date_order}: {search.reason}")

    def _look_at_numbers(self, chunk: Chunk) -> None:
        plan = self._plan
        columns = [(n, _strings(chunk.column(n))) for n in self._numbers if plan.decimal is None]
        if not (columns := [(name, text) for name, text in columns if text is not None]):
            return
        text = pa.concat_arrays([text for _, text in columns])
        if not any(mark in arrow.to_bytes(text)[1] for mark in b".,"):
            return
        text = pc.replace_substring(text, "−", "-")
        point, comma = (arrow.matches(text, PATTERNS[mark].pattern) for mark in ".,")
        if (telling := point != comma).any():
            plan.decimal = "." if point[telling.argmax()] else ","
            plan.reasons["decimal mark"] = f"as in {text[int(telling.argmax())].as_py()}"
            self._doubts.pop("mark", None)
            return
        marks = "[.,]" if self._table.delimiter == ";" else ","
        if (either := point & arrow.matches(text, f".*{marks}.*")).any():
            column, row = divmod(int(either.argmax()), len(chunk))
            self._doubt("mark", chunk, row, columns[column][0])
        elif "mark" not in self._doubts and (point & arrow.matches(text, r".*\..*")).any():
            plan.decimal, plan.reasons["decimal mark"] = ".", "no number has a comma"

    def _give_up(self) -> None:
        """No row has settled the doubts."""
        if "mark" in self._doubts:
            cell, place = self._doubts.pop("mark")
            if self._table.delimiter != ";":
                raise AdvisedError(
                    f"{place}: {show(cell)} could have a decimal comma or a thousands separator; "
                    "give --decimal comma or --decimal point",
                    *("--decimal comma", "--decimal point"),
                )
            self._plan.decimal = mark = "," if "," in cell else "."
            self._plan.reasons["decimal mark"] = f"as in {cell}, between semicolons"
            self._notify(f"{mark!r} is read as the decimal mark, as in {cell}; see --decimal")
        if "order" in self._doubts:
            (cell, place), orders = self._doubts["order"], self._order.orders
            if "dmy" in orders and form_of(shape_of(cell)).month:
                orders = [order for order in orders if order != "mdy"]
            raise AdvisedError(
                f"{place}: {show(cell)} cannot be read as a time: the order of its parts is "
                f"ambiguous; give --date-order {' or '.join(orders)}",
                *(f"--date-order {order}" for order in orders),
            )

    def settled(self, chunks: Iterator[Chunk], piped: bool) -> Iterator[Chunk]:
        """The same chunks, each once the plan says how to read it."""
        held, count = Spool[Chunk](), 0
        for chunk in chunks:
            self._look_at_numbers(chunk)
            self._look_at_dates(chunk)
            self._seen, count = self._seen + len(chunk), count + len(chunk)
            if self._doubts and not (piped and count >= PIPE_LOOKAHEAD):
                held.add(chunk)
                continue
            self._give_up()
            yield from chain(held.drain(), [chunk])
            count = 0
        self._give_up()
        yield from held.drain()
