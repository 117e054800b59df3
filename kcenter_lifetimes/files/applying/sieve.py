"""What can be wrong with rows, and what becomes of them."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kcenter_lifetimes.display.text import counted
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.row_batch import Array, RowBatch
from kcenter_lifetimes.files.values.arrays import Cells, cell_at
from kcenter_lifetimes.files.values.numerals import number_in

UNREADABLE = "unreadable"
NEVER_ACTIVE = "never active"
NO_PLACE = "with no place"
NO_ARRIVAL = "with no arrival time"
LATE = "out of time order"
UNSETTLED = "unsettled"
"""The file needs a flag. Leaving the row out would not help."""

MANY_ROWS = 20
"""In a smaller file, causes are judged one by one and not together."""
PIPE_ROWS = 1000
"""A pipe is not judged on fewer, until it ends."""


class Fault(NamedTuple):
    rows: Array
    """A mask."""
    cause: str
    explain: Callable[[int], str]
    columns: Sequence[str] = ()
    remedy: str = ""
    """The likely reason and what to do, if most rows have this fault."""
    choices: Sequence[str] = ()
    """The flags that may mend it then."""

    def message(self, place: str, row: int) -> str:
        plural = "s" * (len(self.columns) > 1)
        where = f", column{plural} {' and '.join(map(show, self.columns))}" if self.columns else ""
        text = self.explain(row)
        return f"{place}{where}{text if text.startswith((',', ':')) else ': ' + text}"


def error_of(read: Callable[[], object], otherwise: str) -> str:
    """What a reader of single cells says about one."""
    try:
        read()
    except InputError as error:
        return str(error)
    return otherwise


def number_fault(bad: Array, cells: Cells, mark: str, otherwise: str) -> Fault:
    """For cells that hold something, and no number. `otherwise` is said of one that overflows."""

    def explain(row: int) -> str:
        cell = cell_at(cells, row)
        return error_of(lambda: number_in(cell, mark), f"{show(cell)} {otherwise}")

    return Fault(bad, UNREADABLE, explain)


class _First(NamedTuple):
    place: str
    message: str
    fault: Fault


class Sieve:
    """Stops at a faulty row, or leaves it out and counts it."""

    def __init__(self, options: ReadOptions, place: str, piped: bool, notify: Notify) -> None:
        self.counts: dict[str, int] = {}
        self._options, self._place, self._piped, self._notify = options, place, piped, notify
        self._first: dict[str, _First] = {}
        self._seen = 0

    def place_of(self, batch: RowBatch, row: int) -> str:
        return self._place.format(line=batch.lines[row], record=batch.positions[row] + 1)

    def _stops(self, cause: str) -> bool:
        if cause in (UNREADABLE, LATE):
            return not self._options.skip_bad_rows
        return cause == UNSETTLED or self._options.strict

    def _error(self, batch: RowBatch, fault: Fault, row: int) -> InputError:
        message = fault.message(self.place_of(batch, row), row)
        if fault.cause != UNREADABLE:
            return AdvisedError(message, *fault.choices)
        seen = self._seen + len(batch)
        most = 2 * fault.rows.sum() > seen
        remedy = f"; {fault.remedy}" if most and fault.remedy else ""
        if most and not (self._piped and seen < MANY_ROWS):
            return AdvisedError(
                f"{message}; most rows are like this, too many for --skip-bad-rows{remedy}",
                *fault.choices,
            )
        return AdvisedError(
            f"{message}; --skip-bad-rows leaves such rows out{remedy}", "--skip-bad-rows"
        )

    def sift(self, batch: RowBatch, faults: list[Fault]) -> Iterator[RowBatch]:
        """The good rows, and then the error if there is one. A row counts under its first fault."""
        faults = [fault for fault in faults if fault.rows.any()]
        # A row without a time is most often a line of units or of totals, whatever else it holds.
        faults.sort(key=lambda f: (f.cause != NO_ARRIVAL, not self._stops(f.cause)))
        good, end, error = np.ones(len(batch), bool), len(batch), None
        own = []
        for fault in faults:
            own.append(fault._replace(rows=fault.rows & good))
            good &= ~fault.rows
        for fault in own:
            if self._stops(fault.cause) and fault.rows[:end].any():
                end = int(fault.rows.argmax())
                error = self._error(batch, fault, end)
        for fault in sorted(own, key=lambda fault: int(fault.rows.argmax())):
            if count := int(fault.rows[:end].sum()):
                self._count(batch, fault, count)
        self._seen += end
        good[end:] = False
        if self._piped and self._seen >= PIPE_ROWS:
            self.judge()
        if good.any():
            yield batch if good.all() else batch[good]
        if error is not None:
            raise error

    def _count(self, batch: RowBatch, fault: Fault, count: int) -> None:
        self.counts[fault.cause] = self.counts.get(fault.cause, 0) + count
        if fault.cause not in self._first:
            row = int(fault.rows.argmax())
            place = self.place_of(batch, row)
            self._first[fault.cause] = _First(place, fault.message(place, row), fault)

    def judge(self) -> None:
        """Stop if most rows would go. Rows that only lack something go if the user insists."""
        gone = sum(self.counts.values())
        if 2 * gone <= self._seen:
            return
        cause = max(self.counts, key=lambda cause: self.counts[cause])
        alone, nothing_left = 2 * self.counts[cause] > self._seen, gone == self._seen
        hopeless = nothing_left or (alone and cause in (UNREADABLE, NEVER_ACTIVE))
        if hopeless or (not self._options.skip_bad_rows and (alone or self._seen >= MANY_ROWS)):
            first = self._first[cause]
            insist = "" if hopeless else "to go on with the other rows, give --skip-bad-rows"
            raise AdvisedError(
                f"most rows would be left out ({gone:,} of {self._seen:,}; {self.counts[cause]:,} "
                f"{cause}), as at "
                + "; ".join(filter(None, [first.message, first.fault.remedy, insist])),
                *first.fault.choices,
                *([] if hopeless else ["--skip-bad-rows"]),
            )

    def warn(self) -> None:
        """For a pipe that goes on, since the count may be long in coming."""
        for cause, first in self._first.items():
            self._notify(f"{first.place} is left out ({cause}); such rows are counted at the end")

    def report(self) -> None:
        if self.counts:
            causes = [f"{n:,} {c} (first: {self._first[c].place})" for c, n in self.counts.items()]
            gone = counted(sum(self.counts.values()), "row")
            advice = "; see --strict" if set(self.counts) - {UNREADABLE, LATE} else ""
            self._notify(f"{gone} of {self._seen:,} left out: {', '.join(causes)}{advice}")
