"""The order of day, month and year, found by reading the dates in each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import doubt
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Array
from kcenter_lifetimes.files.values.date_forms import NOT_A_DATE, DateForm
from kcenter_lifetimes.files.values.dates import ORDERS, Dates, DateStyle, forms_in
from kcenter_lifetimes.files.values.zones import DAY, SECOND

SORTED_STEPS = 5
"""Fewer steps from day to day may all go one way by chance."""
_YEAR_LAST = "the last part changes far less than the first, so it is the year"


@dataclass
class _Story:
    """What the rows would be like under one order."""

    backward: int = 0
    """How many end before they start."""
    rises: int = 0
    falls: int = 0
    longest_step: int = 0
    years: set[int] = field(default_factory=set)
    latest: Any = ()

    def add(self, dates: Dates, count: int) -> None:
        """The first `count` dates are starts, and the last so many are their ends."""
        days, good = dates.local // DAY, dates.good
        self.backward += int(((days[-count:] < days[:count]) & good[-count:] & good[:count]).sum())
        starts = np.r_[self.latest, days[:count][good[:count]]]
        steps, self.latest = np.diff(starts), starts[-1:]
        self.rises, self.falls = self.rises + (steps > 0).sum(), self.falls + (steps < 0).sum()
        self.longest_step = abs(steps).max(initial=self.longest_step)
        self.years.update(
            np.unique(days[good].astype("M8[D]").astype("M8[Y]").view(np.int64)).tolist()
        )

    @property
    def is_sorted(self) -> bool:
        return not (self.rises and self.falls) and self.rises + self.falls >= SORTED_STEPS


class OrderSearch:
    def __init__(self, given: str | None) -> None:
        self.orders = [given] if given else list(ORDERS)
        """Those that the dates so far allow."""
        self.reason = ""
        self.is_guess = False
        """Whether an order was given up in which the dates could have been read."""
        self.forms: list[DateForm] = []
        """Those of the latest rows."""
        self._stories = {order: _Story() for order in ORDERS}

    def _keep(self, fitting: Mapping[str, object], reason: str, guess: bool = True) -> None:
        if 0 < len(kept := [order for order in self.orders if fitting[order]]) < len(self.orders):
            self.orders, self.reason, self.is_guess = kept, reason, self.is_guess or guess

    def observe(self, *columns: Any) -> Array:
        """Take in starts, and perhaps their ends. Tells which cells still have two meanings."""
        text = pa.concat_arrays(columns)
        self.forms = [form for form in forms_in(text, packed=True)[0] if form]
        parts = {name for form in self.forms for name in form.spans}
        if len(self.orders) == 1 or "first" not in parts:
            return np.zeros(len(text), bool)
        if "middle" not in parts:  # beside the name of a month, dmy and mdy are one order
            self._keep({order: order != "mdy" for order in ORDERS}, "", guess=False)
        read = {order: Dates(text, DateStyle(order, packed=True)) for order in self.orders}
        wrong = {order: dates.misordered for order, dates in read.items()}
        hopeless = np.all(list(wrong.values()), axis=0)
        # A few rows may be mistaken, so the fewest failures win, and then the latest.
        failures = {o: (rows.sum(), -(rows & ~hopeless).argmax()) for o, rows in wrong.items()}
        best = min(failures, key=failures.__getitem__)
        rival = min(set(wrong) - {best}, key=failures.__getitem__)
        telling = text[int((wrong[rival] & ~wrong[best]).argmax())].as_py()
        fitting = {order: failure == failures[best] for order, failure in failures.items()}
        self._keep(fitting, f"no other fits {telling}", guess=False)
        for order in self.orders:
            self._stories[order].add(read[order], len(columns[0]))
        if len(self._stories["ymd"].years) > 3 * max(len(self._stories[best].years), 1):
            self._keep({order: order != "ymd" for order in ORDERS}, _YEAR_LAST)
        return np.where(hopeless, 0, np.ptp([read[o].local for o in self.orders], axis=0)) > 0

    def weigh(self, cell: str) -> None:
        """No value has settled a date such as `cell`. The likeliest order is put first."""
        stories = self._stories
        best = min((stories[order] for order in self.orders), key=lambda story: story.backward)
        # Among several days, one row that ends too early may just be mistaken.
        allowed = 4 * best.backward + (best.rises + best.falls > 2)
        following = {order: story.backward <= allowed for order, story in stories.items()}
        self._keep(following, "in another order, rows would end before they start")
        in_order = {order: story.is_sorted for order, story in stories.items()}
        self._keep(in_order, "in another order, the rows would not be sorted")
        years = {order: np.ptp([*story.years] or [0]) for order, story in stories.items()}
        if len(stories["ymd"].years) > 2 and years["ymd"] > max(15, 5 * years[self.orders[0]]):
            self._keep({order: order != "ymd" for order in ORDERS}, _YEAR_LAST)
        usual = {order: order != "mdy" or cell.count(".", 0, 7) < 2 for order in ORDERS}
        self._keep(usual, "the month does not come first in dates with dots")
        american = any(form.half for form in self.forms)
        self.orders.sort(
            key=lambda o: (stories[o].backward, american and o != "mdy", stories[o].longest_step)
        )


def rough_times(text: Any, order: str | None = None, others: Sequence[Any] = ()) -> Array:
    """Seconds since 1970, with NaN where there is no date. For a first look only.

    Without an order, the one is taken that best fits this column and the `others`.
    """
    search = OrderSearch(order)
    for columns in () if order else [others[:2] or [text], *zip([*others[2:], text])]:
        search.observe(*columns)
    search.weigh("")
    dates = Dates(text, DateStyle(search.orders[0], packed=True))
    return np.where(dates.good, dates.utc / SECOND, np.nan)


def read_one_date(cell: str, style: DateStyle, zone: ZoneInfo | None) -> datetime:
    search, text = OrderSearch(style.order), arrow.from_strings([cell])
    if search.observe(text).any():
        choices = [f"--date-order {order}" for order in search.orders]
        raise doubt(f"the order of the parts of {show(cell)} is ambiguous", choices)
    if any(len(form.senses_in([style.language])) > 1 for form in search.forms):
        raise InputError(f"{show(cell)} has other meanings in other languages; write it in digits")
    dates = Dates(text, style._replace(order=search.orders[0]))
    dates.place_in(zone)
    dates.reject(dates.repeated, f"clocks in {zone} skip or repeat it; write its UTC offset")
    if not dates.good[0]:
        empty = f"{show(cell)} {NOT_A_DATE.removeprefix('it ')}"
        raise InputError(dates.faults[0].explain(0) if dates.faults else empty)
    moment: datetime = dates.times(bool(dates.zoned[0])).item(0)
    return moment
