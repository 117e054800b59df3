"""What becomes of rows that have a fault."""

from collections.abc import Iterator

import numpy as np

from kcenter_lifetimes.display.text import counted
from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.row_batch import RowBatch
from kcenter_lifetimes.files.values.faults import UNREADABLE, UNSETTLED, Fault

NEVER_ACTIVE = "never active"
NO_PLACE = "with no place"
NO_ARRIVAL = "with no arrival time"
LATE = "out of time order"
AT_ZERO = "at exactly (0, 0), which often stands for an unknown place, kept"
OPEN = "with no end, taken never to expire"
TOTAL = "that may be a total, read as a point"
KEPT = (AT_ZERO, OPEN, TOTAL)
"""Such rows stay, but may be a surprise."""

MANY_ROWS = 20
"""In a smaller file, causes are judged one by one and not together."""
PIPE_ROWS = 1000
"""A pipe is not judged on fewer, until it ends."""
_SKIP = "--skip-bad-rows"


class Sieve:
    """Stops at a faulty row, or counts it and leaves it out, or counts it only."""

    def __init__(self, options: ReadOptions, place: str, piped: bool, notify: Notify) -> None:
        self.counts: dict[str, int] = {}
        """Of the rows that were left out, by cause."""
        self._kept: dict[str, int] = {}
        self._options, self._place, self._piped, self._notify = options, place, piped, notify
        self._first: dict[str, tuple[str, str, Fault]] = {}
        """By cause: the place, the whole message and the fault."""
        self._seen = 0

    def place_of(self, batch: RowBatch, row: int) -> str:
        return self._place.format(line=batch.lines[row], record=batch.positions[row] + 1)

    def _message(self, batch: RowBatch, fault: Fault, row: int) -> str:
        names, text = " and ".join(map(show, fault.columns)), fault.explain(row)
        where = f", column{'s' * (len(fault.columns) > 1)} {names}" if names else ""
        return f"{self.place_of(batch, row)}{where}{text if text[0] in ',:' else ': ' + text}"

    def _stops(self, cause: str) -> bool:
        if cause in (UNREADABLE, LATE):
            return not self._options.skip_bad_rows
        return cause == UNSETTLED or (self._options.strict and cause not in KEPT)

    def _error(self, batch: RowBatch, fault: Fault, row: int, bad: int) -> AdvisedError:
        message, seen = self._message(batch, fault, row), self._seen + len(batch)
        if fault.cause != UNREADABLE:
            return AdvisedError(message, *fault.choices)
        most = 2 * bad > seen
        remedy = f"; {fault.remedy}" if most and fault.remedy else ""
        if most and not (self._piped and seen < MANY_ROWS):
            message += f"; most rows are like this, too many for {_SKIP}{remedy}"
            return AdvisedError(message, *fault.choices, _SKIP)  # the later rows may be better
        return AdvisedError(f"{message}; {_SKIP} leaves such rows out{remedy}", _SKIP)

    def sift(self, batch: RowBatch, faults: list[Fault]) -> Iterator[RowBatch]:
        """The good rows, and then the error if there is one. A row counts under its first fault."""
        # A row without a time is most often a line of units or of totals, whatever else it holds.
        faults = sorted(
            (fault for fault in faults if fault.rows.any()),
            key=lambda f: (f.cause in KEPT, f.cause != NO_ARRIVAL, not self._stops(f.cause)),
        )
        good, end, stop = np.ones(len(batch), bool), len(batch), None
        for i, fault in enumerate(faults):
            faults[i] = fault = fault.within(good)
            if fault.cause not in KEPT:
                good &= ~fault.rows
            if self._stops(fault.cause) and fault.rows[:end].any():
                end, stop = int(fault.rows.argmax()), fault
        bad = sum(int(fault.rows.sum()) for fault in faults if fault.cause == UNREADABLE)
        error = stop and self._error(batch, stop, end, bad)
        for fault in sorted(faults, key=lambda fault: int(fault.rows.argmax())):
            if len(rows := np.flatnonzero(fault.rows[:end]).tolist()):
                counts = self._kept if fault.cause in KEPT else self.counts
                counts[fault.cause] = counts.get(fault.cause, 0) + len(rows)
                if fault.cause not in self._first:
                    message = self._message(batch, fault, rows[0])
                    self._first[fault.cause] = self.place_of(batch, rows[0]), message, fault
        self._seen += end
        good[end:] = False
        if self._piped and self._seen >= PIPE_ROWS:
            self.judge()
        if good.any():
            yield batch if good.all() else batch[good]
        if error is not None:
            raise error

    def judge(self) -> None:
        """Stop if most rows would go. Rows that only lack something go if the user insists."""
        if 2 * (gone := sum(self.counts.values())) <= self._seen:
            return
        cause = max(self.counts, key=self.counts.__getitem__)
        alone, (_, message, fault) = 2 * self.counts[cause] > self._seen, self._first[cause]
        hopeless = gone == self._seen or (alone and cause in (UNREADABLE, NEVER_ACTIVE))
        if hopeless or (not self._options.skip_bad_rows and (alone or self._seen >= MANY_ROWS)):
            insist = "" if hopeless else f"to go on with the other rows, give {_SKIP}"
            raise AdvisedError(
                f"most rows would be left out ({gone:,} of {self._seen:,}; {self.counts[cause]:,} "
                f"{cause}), as at {'; '.join(filter(None, [message, fault.remedy, insist]))}",
                *fault.choices,
                *([] if hopeless else [_SKIP]),
            )

    def warn(self) -> None:
        """For a pipe that goes on, since the count may be long in coming."""
        for cause, (place, _, _) in self._first.items():
            if cause in KEPT:
                self._notify(f"{place} is the first of the rows {cause}")
            else:
                self._notify(f"{place} is left out ({cause}); such rows are counted at the end")

    def report(self) -> None:
        if self.counts:
            causes = [f"{n:,} {c} (first: {self._first[c][0]})" for c, n in self.counts.items()]
            gone = counted(sum(self.counts.values()), "row")
            advice = "; see --strict" if set(self.counts) - {UNREADABLE, LATE} else ""
            self._notify(f"{gone} of {self._seen:,} left out: {', '.join(causes)}{advice}")
        for cause, count in self._kept.items():
            self._notify(f"{counted(count, 'row')} {cause} (first: {self._first[cause][0]})")
