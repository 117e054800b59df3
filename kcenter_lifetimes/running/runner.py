"""Feeding a stream file to an algorithm, and querying it on schedule."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from kcenter_lifetimes.algorithms import Approximation
from kcenter_lifetimes.display.text import counted, time_text
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files import Row, StreamFile
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.inputs.times import measure
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.running.checkpoint import Progress, chained
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener
from kcenter_lifetimes.running.schedule import Schedule, read_times


class _Interrupts:
    """Holds Ctrl-C back during a step, so that the state left behind can be saved."""

    def __init__(self) -> None:
        self._holding = self._held = False

    def _handle(self, *_: object) -> None:
        if self._held or not self._holding:
            raise KeyboardInterrupt
        self._held = True

    @contextmanager
    def installed(self) -> Iterator[None]:
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.signal(signal.SIGINT, self._handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    def __enter__(self) -> None:
        self._holding = True

    def __exit__(self, *_: object) -> None:
        self._holding = False
        if self._held:
            raise KeyboardInterrupt


class Runner:
    def __init__(
        self,
        algo: Approximation,
        stream: StreamFile,
        progress: Progress,
        listeners: Sequence[Listener],
        notify: Notify,
    ) -> None:
        self.algo, self.stream, self.progress = algo, stream, progress
        self._listeners, self._notify = listeners, notify
        self._interrupts = _Interrupts()

    def run(self, at: Sequence[str], every: str | None, save: Callable[[], None]) -> None:
        """`save` is called once the rows are in, and also when something stops them."""
        with self._interrupts.installed():
            rows = self._new_rows()
            first = next(rows, None)
            schedule = self._schedule(first, at, every)
            try:
                for row in chain([first] if first else [], rows):
                    self._take(row, schedule)
                if self.progress.time is not None:
                    self._answer_until(self.progress.time, schedule, inclusive=True)
            finally:
                save()
            # After the saving, so that the next file may start before these times.
            for t in schedule.rest() if schedule else ():
                self._answer(t)

    def _new_rows(self) -> Iterator[Row]:
        """The input's rows, less those that a resumed run took from this same input before."""
        progress, rows = self.progress, self.stream.rows
        first = next(rows, None)
        if first is None:
            return rows
        rows = chain([first], rows)
        if progress.rows and chained("", first) == progress.first_digest:
            digest = ""
            for row in islice(rows, progress.rows):
                digest = chained(digest, row)
            if digest != progress.digest:
                raise InputError(
                    f"{self.stream.name} starts like the input of the saved run, but its first "
                    f"{counted(progress.rows, 'row')} are not the same"
                )
            self._notify(f"skipping the {counted(progress.rows, 'row')} that the saved run took")
        else:
            progress.offset, progress.rows, progress.digest = progress.arrivals, 0, ""
            progress.first_digest = chained("", first)
        return rows

    def _schedule(self, first: Row | None, at: Sequence[str], every: str | None) -> Schedule | None:
        progress = self.progress
        if first is not None:
            t = self.stream.time_of(first, progress.offset)
            self._check_follows(first, t)
            progress.origin = t if progress.origin is None else progress.origin
        if progress.origin is None or (not at and every is None):
            return None
        step = None if every is None else self.stream.duration("--every", every, progress.origin)
        times = read_times(at, self.stream, progress.origin)
        schedule = Schedule(times, step, progress.origin)
        if progress.time is not None:
            skipped = schedule.skip_until(progress.reached, inclusive=progress.answered is not None)
            if skipped:
                self._notify(f"the saved run is past {counted(skipped, '--at time')}, left out")
        return schedule

    def _check_follows(self, row: Row, t: Any) -> None:
        saved = self.progress.reached
        if saved is not None and (measure(t, "t")[1] != measure(saved, "t")[1] or t < saved):
            raise InputError(
                f"{self.stream.name}: line {row.line}: time {time_text(t)} cannot follow the "
                f"saved run, which has reached {time_text(saved)}"
            )

    def _take(self, row: Row, schedule: Schedule | None) -> None:
        progress = self.progress
        t = self.stream.time_of(row, progress.offset)
        point = self.stream.point(row, progress.arrivals, progress.offset)
        point = replace(point, id=(point.id, progress.offset + row.position))
        self._answer_until(t, schedule, inclusive=False)
        with self._interrupts:
            try:
                self.algo.update(point)
            except InputError as error:
                raise InputError(f"{self.stream.name}: line {row.line}: {error}") from None
            progress.rows += 1
            progress.digest = chained(progress.digest, row)
            progress.time, progress.answered = t, None
        self._tell([point], [], [], [])

    def _answer_until(self, t: Any, schedule: Schedule | None, *, inclusive: bool) -> None:
        latest = self.progress.time
        if schedule is not None:
            for due in schedule.until(t, inclusive=inclusive):
                self._answer(due)
        elif latest is not None and self.progress.answered is None and (inclusive or latest < t):
            self._answer(latest)

    def _answer(self, t: Any) -> None:
        clock = t if self.stream.options.window is None else self.progress.arrivals - 1
        with self._interrupts:
            solution = self.algo.query(clock)
            self.progress.answered = t
            self._tell([], [t], [measure(clock, "t")[0]], [solution])

    def _tell(self, points: list[Point], times: Any, clocks: Any, solutions: Any) -> None:
        import numpy as np

        arrivals = arrivals_of(points)
        answers = Answers(times, np.array(clocks), np.zeros(len(times), int), solutions)
        for listener in self._listeners:
            listener.stepped(arrivals, answers)


def arrivals_of(points: list[Point]) -> Arrivals:
    import numpy as np

    return Arrivals(
        np.array([p.id[1] for p in points], int),
        np.array([p.id[0] for p in points], object),
        np.array([p.location for p in points]),
        np.array([measure(p.t_del, "t_del")[0] for p in points]),
    )
