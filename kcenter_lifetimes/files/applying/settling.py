"""How a file writes its dates and numbers, which any row may be the first to show."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.flag_times import TimeReader
from kcenter_lifetimes.files.formats.tables import Chunk, Table
from kcenter_lifetimes.files.spools import Spool
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.date_forms import DateForm
from kcenter_lifetimes.files.values.date_orders import OrderSearch
from kcenter_lifetimes.files.values.dates import PIVOT, joined
from kcenter_lifetimes.files.values.numerals import PATTERNS

PIPE_LOOKAHEAD = 10_000
"""How many rows of a pipe may be held back while a date or a decimal mark is in doubt."""


class Conventions:
    """Completes a plan as rows come."""

    def __init__(self, table: Table, times: TimeReader) -> None:
        self._table, self._times, self._notify = table, times, times.notify
        self._plan = plan = times.plan
        ends = [parts for parts in (plan.t_arr, plan.t_del) if parts]
        self._days = [parts[: 1 if len(parts) < 3 else 3] for parts in ends if plan.dated]
        self._numbers = [axis.column for axis in plan.axes if axis.element is None]
        self._numbers += [parts[0] for parts in ends if not plan.dated]
        self._numbers += [plan.lifetime] if plan.lifetime else []
        self._search, self._seen = OrderSearch(plan.date_order), 0
        self._foreign: dict[tuple[Any, ...], DateForm] = {}
        """A form for each meaning that words in other languages have had."""
        self._doubts: dict[str, tuple[str, str]] = {}
        """By what is in doubt, the first cell with two meanings, and where it stands."""

    def _doubt(self, about: str, chunk: Chunk, columns: dict[str, Any], cell: int) -> None:
        column, row = divmod(cell, len(chunk))
        name, text = list(columns.items())[column]
        place = self._table.place.format(line=chunk.lines[row], record=self._seen + row + 1)
        self._doubts.setdefault(about, (text[row].as_py(), f"{place}, column {show(name)}"))

    def _look_at_dates(self, chunk: Chunk) -> None:
        days = {parts[0]: joined(list(map(chunk.column, parts)), False) for parts in self._days}
        days = {name: arrow.as_text(day) for name, day in days.items() if not arrow.is_dated(day)}
        if not days:
            return
        if (doubtful := self._search.observe(*days.values())).any():
            self._doubt("order", chunk, days, int(doubtful.argmax()))
        self._take_order()
        forms = self._search.forms
        if any(form.has_short_year for form in forms):
            self._notify(f"years of two digits are read as {1900 + PIVOT} to {1999 + PIVOT}")
        self._foreign |= {tuple(f.senses.items()): f for f in forms if "en" not in f.senses}

    def _take_order(self) -> None:
        plan, search = self._plan, self._search
        if plan.date_order is None and len(search.orders) == 1:
            plan.date_order, plan.reasons["order in dates"] = search.orders[0], search.reason
            self._doubts.pop("order", None)
            if search.is_guess:
                self._notify(
                    f"dates are read as {plan.date_order}: {search.reason}; see --date-order"
                )

    def _take_language(self) -> list[str]:
        """The one with the most of the words. Gives its rivals, if they differ on one of them."""
        votes = Counter(code for form in self._foreign.values() for code in form.senses)
        leaders = [code for code, count in votes.items() if count == max(votes.values())]
        if leaders and self._times.language not in leaders:
            self._times.language = leaders[0]
        unclear = (form for form in self._foreign.values() if len(form.senses_in(leaders)) > 1)
        return next((list(form.senses) for form in unclear), [])

    def _look_at_numbers(self, chunk: Chunk) -> None:
        plan = self._plan
        names = self._numbers if plan.decimal is None else []
        columns = {name: arrow.only_text(chunk.column(name)) for name in names}
        if not (columns := {name: text for name, text in columns.items() if text is not None}):
            return
        text = pa.concat_arrays(columns.values())
        if not any(mark in arrow.to_bytes(text)[1] for mark in b".,"):
            return
        text = pc.replace_substring(text, "−", "-")
        point, comma = (arrow.matches(text, PATTERNS[mark].pattern) for mark in ".,")
        marks = "[.,]" if self._table.delimiter == ";" else ","
        if (telling := point != comma).any():
            plan.decimal = "." if point[telling.argmax()] else ","
            plan.reasons["decimal mark"] = f"as in {text[int(telling.argmax())].as_py()}"
            self._doubts.pop("mark", None)
        elif (either := point & arrow.matches(text, f".*{marks}.*")).any():
            self._doubt("mark", chunk, columns, int(either.argmax()))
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
            cell, place = self._doubts["order"]
            self._search.weigh(cell)
            self._take_order()
            if len(orders := self._search.orders) > 1:
                raise AdvisedError(
                    f"{place}: {show(cell)} cannot be read as a time: the order of its parts is "
                    f"ambiguous; give --date-order {' or '.join(orders)}",
                    *(f"--date-order {order}" for order in orders),
                )
        if rivals := self._take_language():
            self._notify(
                f"a word in the dates differs in meaning between the languages {', '.join(rivals)}"
                f"; it is read as in {self._times.language}, so if that is wrong, write digits"
            )
            self._foreign.clear()

    def settled(self, chunks: Iterator[Chunk], piped: bool) -> Iterator[Chunk]:
        """The same chunks, each once the plan says how to read it."""
        held, count = Spool[Chunk](), 0
        for chunk in chunks:
            self._look_at_numbers(chunk)
            self._look_at_dates(chunk)
            self._seen, count = self._seen + len(chunk), count + len(chunk)
            if (self._doubts or self._take_language()) and not (piped and count >= PIPE_LOOKAHEAD):
                held.add(chunk)
                continue
            self._give_up()
            yield from chain(held.drain(), [chunk])
            count = 0
        self._give_up()
        yield from held.drain()
