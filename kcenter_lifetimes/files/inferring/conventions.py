"""How a table writes its times and numbers: units, the order in dates and the decimal mark."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.formats.tables import Chunk, Table
from kcenter_lifetimes.files.inferring.sample import Sample
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.plan import LAST_DAY, Plan
from kcenter_lifetimes.files.spools import Spool
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values import dates
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.date_forms import form_of, is_date, shape_of
from kcenter_lifetimes.files.values.lengths import (
    PACKED,
    UNITS,
    are_packed_dates,
    has_unit,
    unit_since_1970,
)
from kcenter_lifetimes.files.values.numerals import PATTERNS, is_number, rough_numbers

PIPE_LOOKAHEAD = 10_000
"""How many rows of a pipe may be held back while a date or a decimal mark is in doubt."""

_UNEVEN_UNITS = frozenset({"month", "months", "year", "years", "yr", "yrs"})
_EXCEL_DAYS = (25_569, 73_051)
"""1970 to 2100."""


def _find_time_unit(sample: Sample, options: ReadOptions, plan: Plan) -> None:
    name, cells = plan.t_arr[0], sample.cells(plan.t_arr[0])
    named, since_1970 = v.unit_of(name), unit_since_1970(cells)
    if options.time_unit in (None, PACKED) and not named and are_packed_dates(cells):
        lengths = [options.ttl, *(sample.cells(plan.lifetime)[:1] if plan.lifetime else [])]
        dated_end = plan.last_day or len(plan.t_del) > 1 or "date" in map(sample.kind, plan.t_del)
        plan.packed = len(cells[0].removesuffix(".0"))
        if not plan.dated and (
            plan.unit or options.every or dated_end or any(map(has_unit, lengths))
        ):
            plan.dated, plan.reasons["times count"] = True, f"they look like {cells[0]}"
            plan.notes.append(f"times such as {cells[0]} are taken as dates; see --time-unit")
        elif not plan.dated and options.ttl and is_number(options.ttl):
            plan.notes.append(
                f"times such as {cells[0]} are taken as plain numbers; if they are dates, "
                "give --ttl a unit, as in 7d"
            )
    elif options.time_unit is None:
        plan.time_unit, plan.since_1970 = named or since_1970, since_1970 is not None
        plan.reasons["times count"] = "the name says so" if named else "so they are recent times"
        if all(_EXCEL_DAYS[0] < t < _EXCEL_DAYS[1] for t in rough_numbers(cells)):
            plan.others["times count"] = ["d"]
    else:
        plan.since_1970 = since_1970 is not None


def find_units(sample: Sample, options: ReadOptions, plan: Plan) -> None:
    """Whether the times are dates, and what the numbers among times and lifetimes count."""
    lifetime = plan.lifetime
    plan.unit = options.unit or (v.lifetime_unit(lifetime) if lifetime else None)
    if options.unit is None:
        plan.reasons["lifetimes count"] = "the name says so"
    if not plan.t_arr:
        return
    cells = sample.cells(plan.t_arr[0])
    first = next((cell for cell in cells if is_number(cell) or is_date(cell)), "")
    numeric = is_number(first) and 2 * sum(map(is_number, cells)) >= len(cells)
    plan.dated = len(plan.t_arr) > 1 or options.time_unit == PACKED or not numeric
    plan.packed = 8 * (options.time_unit == PACKED)
    if len(plan.t_arr) == 1 and numeric:
        _find_time_unit(sample, options, plan)
    elif len(plan.t_del) == 1 < len(plan.t_arr) and are_packed_dates(sample.cells(plan.t_del[0])):
        plan.packed, plan.reasons["times count"] = 8, "the ends look like 20240131"
    if plan.last_day and not plan.dated:
        raise InputError(f"--t-del can end in +{LAST_DAY} only if the times are dates")
    columns = [] if plan.dated else [*plan.t_arr, *plan.t_del]
    units = [v.unit_of(name) or unit_since_1970(sample.cells(name)) for name in columns]
    if len({UNITS[unit] for unit in units if unit}) > 1:
        unlike = f"the arrivals look like {units[0]} and the deletions like {units[1]}"
        if all(map(v.unit_of, columns)):
            raise InputError(f"by their names, {unlike}; write both in one unit")
        plan.notes.append(f"{unlike}, but the two are compared as they stand")
    is_real = plan.dated or plan.time_unit is not None
    if lifetime and is_real and not plan.unit and sample.kind(lifetime) == "number":
        if v.has_word(lifetime, _UNEVEN_UNITS):
            raise AdvisedError(
                f"{show(lifetime)} counts months or years, which differ in length; "
                "write it in days, or give one lifetime for all, as in --ttl 365d",
                "--ttl 365d",
            )
        if not plan.dated and v.simplified(lifetime) not in v.LIFETIME_NAMES:
            plan.notes.append(
                f"{show(lifetime)} is taken as {plan.time_unit}, as the times; see --unit"
            )


class DateOrder:
    """The orders of day, month and year that the dates so far allow."""

    def __init__(self) -> None:
        self.orders = list(dates.ORDERS)
        self.reason = ""
        self._firsts: set[int] = set()
        self._lasts: set[int] = set()

    def observe(self, text: Any) -> int | None:
        """Gives the first row that still has two meanings."""
        readings, failures = [], dict[str, int]()
        for rows, form, parts in dates.unordered(text):
            named = {order: dates.in_order(form, parts, order) for order in self.orders}
            fits = {
                order: (p["month"] <= 12) & (p["day"] <= 31) & (p["day"] * p["month"] > 0)
                for order, p in named.items()
            }
            if form.has_short_year:
                self._firsts.update(np.unique(parts["first"]).tolist())
                self._lasts.update(np.unique(parts["last"]).tolist())
            valid = np.any(list(fits.values()), axis=0)
            for order in self.orders:
                if (failing := rows[valid & ~fits[order]]).size:
                    failures[order] = min(failures.get(order, len(text)), int(failing[0]))
            days = {o: (p["year"] * 100 + p["month"]) * 100 + p["day"] for o, p in named.items()}
            readings.append((rows[valid], {order: d[valid] for order, d in days.items()}))
        for order in sorted(failures, key=failures.__getitem__):
            if len(self.orders) > 1:
                self.orders.remove(order)
                self.reason = f"no other fits {text[failures[order]].as_py()}"
        if "ymd" in self.orders[1:] and len(self._firsts) > 3 * max(len(self._lasts), 1):
            self.orders.remove("ymd")
            self.reason = "the last part changes far less than the first, so it is the year"
        open_rows = [
            rows[np.ptp([days[order] for order in self.orders], axis=0) > 0]
            for rows, days in readings
        ]
        return min((int(rows[0]) for rows in open_rows if len(rows)), default=None)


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
        self._order, self._seen = DateOrder(), 0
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
