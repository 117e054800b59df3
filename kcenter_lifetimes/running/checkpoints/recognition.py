"""Telling whether an input is the saved run's again or the next, and where in it to start."""

from dataclasses import dataclass
from datetime import datetime, time
from itertools import chain, islice
from typing import Any, NoReturn

import numpy as np

from kcenter_lifetimes.display.text import counted, time_text
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.row_batch import RowBatch
from kcenter_lifetimes.inputs.times import measure
from kcenter_lifetimes.running.backlog import Backlog
from kcenter_lifetimes.running.checkpoints.file import Checkpoint
from kcenter_lifetimes.running.checkpoints.fingerprints import (
    ROWS_KEPT,
    Recorder,
    chained,
    fingerprints,
)
from kcenter_lifetimes.running.options import Relation

START_ROWS = 2
"""So many rows stand for an input before the latest. A pipe is waited on for no more."""


def _may_be_misread(t: datetime, saved: Any) -> bool:
    """The first release could lose the time of day, flip an offset, or swap day and month."""
    if not isinstance(saved, datetime) or t == saved:
        return False
    if t.date() == saved.date():
        return saved.time() in (time(), t.time())
    return (t.year, t.day, t.month, t.time()) == (saved.year, saved.month, saved.day, saved.time())


@dataclass
class Recognition:
    saved: Checkpoint
    stream: StreamFile
    rows: Backlog
    given: Relation | None
    notify: Notify

    def __post_init__(self) -> None:
        self.progress = self.saved.progress
        self.record = self.progress.input
        self.taken = counted(self.record.rows, "row")

    def recorder(self) -> Recorder:
        """Skip what the saved run took of this input, and give the record to go on with."""
        first = self.rows.first()
        if first is None:
            return Recorder(self.record.offset + self.record.extent)
        if self.given == "same" and not self.record.rows:
            raise InputError("--input same needs a checkpoint: a bare snapshot names no input")
        in_doubt = self.given is None and self._could_be_either(first)
        if (self.given or self._relation(first, in_doubt)) == "next":
            starts = self.record.earlier_starts
            starts = [*starts[:1], *starts[1:][-ROWS_KEPT:], self.record.head[:START_ROWS]]
            return Recorder(self._next_offset(first), starts)
        recorder = self._skip(first, in_doubt)
        self.progress.input = recorder.input
        return recorder

    def _could_be_either(self, first: RowBatch) -> bool:
        """Whether the times leave open if this input is the saved one again or the next."""
        if not self.record.rows:
            return False
        return first.t_arr is None or bool(first.t_arr.item(0) == self.progress.reached)

    def _starts_old_chain(self, first: RowBatch, with_ids: bool) -> bool:
        return chained("", first[:1].rows(), with_ids) == self.record.first_digest

    def _starts_alike(self, first: RowBatch) -> bool:
        if self.record.first_digest:
            return self._starts_old_chain(first, True) or self._starts_old_chain(first, False)
        return fingerprints(first[:1]) == self.record.head[:1]

    def _is_remainder(self, first: RowBatch) -> bool:
        """Whether this input starts with the row at which the saved run was stopped."""
        following = self.progress.following
        return following is not None and fingerprints(first[:1]) == [following[0]]

    def _relation(self, first: RowBatch, in_doubt: bool) -> Relation:
        if self._starts_alike(first):
            if in_doubt and self._is_remainder(first):
                self._ask("its first row is both the saved run's first and the one it stopped at")
            return "same"
        if self._is_remainder(first):
            return "next"
        if in_doubt and self._starts_like_an_earlier_input(first):
            raise InputError(
                f"{self.stream.name} starts like an input that the saved run took before its "
                "latest; give only the rows that follow, or --input next if these are new"
            )
        if self.record.first_digest and self._was_misread(first):
            self._ask("its times may be the saved run's, which an earlier release misread")
        if in_doubt and self._looks_mended():
            self._ask("its first row is new, but others are the saved run's")
        if self.progress.following is not None:
            self.check_follows(first, self.record.offset + self.record.extent)
            raise InputError(
                f"the saved run stopped before the end of its input, and {self.stream.name} does "
                f"not start with the row that was next (row {self.progress.following[1]:,}); give "
                "that input again, or --input next to go on without the rest of it"
            )
        return "next"

    def _head(self, least: int) -> list[str]:
        batches = self.rows.peek(least)[:ROWS_KEPT]
        return [mark for batch in batches for mark in fingerprints(batch[:ROWS_KEPT])][:ROWS_KEPT]

    def _starts_like_an_earlier_input(self, first: RowBatch) -> bool:
        mark = fingerprints(first[:1])
        starts = [start for start in self.record.earlier_starts if start[:1] == mark]
        return any(self._head(len(start))[: len(start)] == start for start in starts)

    def _looks_mended(self) -> bool:
        """Whether this is the saved input after all, with changes near its top."""
        record, is_pipe = self.record, self.stream.count is None
        if record.rows < START_ROWS:
            return False
        if record.first_digest:
            batches = self.rows.peek(START_ROWS if is_pipe else record.rows)
            for with_ids in (True, False):
                rows = islice(chain.from_iterable(b.rows() for b in batches), 1, record.rows)
                if chained(record.first_digest, rows, with_ids) == record.digest:
                    return True
            return False
        seen = self._head(START_ROWS if is_pipe else ROWS_KEPT)
        return 2 * sum(mark in record.head for mark in seen) >= min(len(seen), len(record.head))

    def _was_misread(self, first: RowBatch) -> bool:
        """Whether version 1 may have taken these very rows, at other times."""
        if first.t_arr is None or not first.t_arr.dated:
            return False
        if not self.record.offset:
            return _may_be_misread(first.t_arr.item(0), self.progress.origin)
        batches = self.rows.peek(1 if self.stream.count is None else self.record.rows)
        times = chain.from_iterable(batch.times().tolist() for batch in batches)
        last = next(islice(times, self.record.rows - 1, None), None)
        return last is not None and _may_be_misread(last, self.progress.time)

    def _ask(self, doubt: str) -> NoReturn:
        advice = f"--input same to skip the {self.taken} taken, or --input next to take every row"
        if self.stream.count is not None and self.stream.count < self.record.rows:
            advice = "--input next if its rows are new, or else the whole of that input"
        raise InputError(
            f"cannot tell whether {self.stream.name} is the input of the saved run again: {doubt}; "
            f"give {advice}"
        )

    def _next_offset(self, first: RowBatch) -> int:
        offset = self.record.offset + self.record.extent
        if self.progress.following is not None and self._is_remainder(first):
            # Rows may have been left out between the last one taken and this one.
            return max(offset, self.progress.following[1] - int(first.positions[0]))
        return offset

    def _skip(self, first: RowBatch, in_doubt: bool) -> Recorder:
        record, recorder = self.record, Recorder(self.record.offset, self.record.earlier_starts)
        old_digest, positions = "", []
        with_ids = not self._starts_old_chain(first, with_ids=False)
        for batch in self.rows.take(record.rows):
            recorder.add(batch)
            if record.first_digest:
                old_digest = chained(old_digest, batch.rows(), with_ids)
                positions.append(batch.positions)
            elif in_doubt and recorder.input.head != record.head[: len(recorder.input.head)]:
                break  # so that a pipe is not waited on for nothing
        if (old_digest or recorder.input.digest) != record.digest:
            self._allow_changes(recorder, in_doubt)
        elif in_doubt:
            self._rule_out_repetition(recorder)
        if positions:
            self._recover_row_numbers(np.concatenate(positions))
        recorder.input.extent = max(recorder.input.extent, record.extent)
        hint = " (if they are new rows, give --input next)" * in_doubt
        self.notify(f"skipping the {self.taken} that the saved run took{hint}")
        return recorder

    def _allow_changes(self, recorder: Recorder, in_doubt: bool) -> None:
        """The rows to skip differ from those taken. That passes only on the user's word."""
        name, old, new = self.stream.name, self.record, recorder.input
        if in_doubt:
            self._ask(f"it starts alike, but its first {self.taken} are not the same")
        if new.rows < old.rows:
            raise InputError(
                f"{name} has only {counted(new.rows, 'row')}, and the saved run took {old.rows:,} "
                "from its input; give all of that input, or only the rows that follow"
            )
        in_place = sum(a == b for a, b in zip(old.tail, new.tail, strict=False))
        lined_up = old.rows == 1 or old.tail[-1:] == new.tail[-1:] or 2 * in_place >= len(old.tail)
        if not lined_up or old.last_position not in (None, new.last_position):
            raise InputError(
                f"the first {self.taken} of {name} are not the same as those that the saved run "
                "took, and do not end alike; give only the rows that follow, or start afresh"
            )
        if self.given is None:
            raise InputError(
                f"{name} starts like the input of the saved run, but its first {self.taken} are "
                "not the same; give --input same to skip them anyway"
            )
        self.notify(f"the first {self.taken} of {name} changed; the saved run keeps the old values")

    def _rule_out_repetition(self, recorder: Recorder) -> None:
        """Equal rows may still be new ones, as from a bus that is parked or goes in circles."""
        record, progress = recorder.input, self.progress
        if self.record.first_digest and record.rows > 1:
            return  # a version 1 checkpoint goes on as it always did
        following = self.rows.first()
        if following is not None and self._is_remainder(following):
            return
        if following is None:
            repeats = progress.answered is not None and not progress.log.unwritten
        else:
            repeats = fingerprints(following[:1]) == record.head[:1]
        if repeats or len({*record.head, *record.tail}) == 1:
            self._ask(f"it starts with the same {self.taken}, which may be new all the same")

    def _recover_row_numbers(self, positions: np.ndarray) -> None:
        """Version 1 kept arrival numbers, which differ from row numbers in an unsorted file."""
        offset = self.record.offset
        numbers = self.saved.arrival_numbers()
        self.saved.rows = [
            n if n < offset else offset + int(positions[n - offset]) for n in numbers
        ]

    def check_follows(self, first: RowBatch, offset: int) -> None:
        t, reached = first.times(offset).item(0), self.progress.reached
        place = f"{self.stream.name}: line {first.lines[0]}"
        comparable = reached is None or measure(t, "t")[1] == measure(reached, "t")[1]
        if not comparable or (reached is not None and t < reached):
            # The first release may have read the same file in another way.
            old = bool(self.record.first_digest)
            mended = comparable and self.given is None and (old or self._looks_mended())
            raise InputError(
                f"{place}: time {time_text(t)} cannot follow the saved run, which has reached "
                f"{time_text(reached)}"
                + "; if this is the saved run's input with changes, give --input same"
                * mended
            )
        dimension = self.saved.snapshot["dimension"]
        if first.x.ndim == 2 and dimension not in (None, first.x.shape[1]):
            raise InputError(
                f"{place}: the location has dimension {first.x.shape[1]}, but the saved run's "
                f"have {dimension}"
            )
