"""Feeding a stream to an algorithm in steps, and querying it on schedule."""

import math
import time
from contextlib import closing, suppress
from dataclasses import replace

from kcenter_lifetimes.display.text import counted, time_text
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.row_batch import RowBatch
from kcenter_lifetimes.point import Progress
from kcenter_lifetimes.running.checkpoints import file
from kcenter_lifetimes.running.checkpoints.fingerprints import fingerprints
from kcenter_lifetimes.running.checkpoints.records import Log
from kcenter_lifetimes.running.checkpoints.timer import PeriodicSaves
from kcenter_lifetimes.running.listener import Answers, Listener
from kcenter_lifetimes.running.loop.changes import Marker
from kcenter_lifetimes.running.loop.interrupts import Interrupts
from kcenter_lifetimes.running.loop.refinement import refined
from kcenter_lifetimes.running.loop.schedule import Agenda, last_arrival
from kcenter_lifetimes.running.loop.setup import Start
from kcenter_lifetimes.running.loop.step import Pace, RefusedError, Step, take_step
from kcenter_lifetimes.running.outputs import stdout
from kcenter_lifetimes.running.outputs.progress_bar import ProgressBar

ADVICE_SECONDS = 5


class Runner:
    def __init__(
        self, start: Start, listeners: list[Listener], interrupts: Interrupts, bar: ProgressBar
    ) -> None:
        options, notify = start.run.options, bar.note
        self._run, self._progress, self._rows = start.run, start.progress, start.rows
        self._schedule, self._engines = start.schedule, start.engines
        self._recorder, self._feeder, self._bar = start.recorder, start.feeder, bar
        self._options, self._listeners = options, listeners
        self._interrupts, self._notify = interrupts, notify
        self._marker = Marker(self._progress.log, options.changes)
        self._is_pipe = self._run.stream.count is None
        self._pace = Pace(options.refines)
        self._steps_taken = self._answers = 0
        each_arrival = options.searches and not (options.at or options.every)
        self._advice_due = time.monotonic() + ADVICE_SECONDS if each_arrival else math.inf
        self._in_step = self._took_rows = self._row_refused = self._cut_short = False
        # A checkpoint that is resumed and will be replaced learns at once that it is overtaken.
        self._saves = PeriodicSaves(
            self._save_midway, options.save_every, notify, at_once=options.saves_in_place
        )

    def run(self) -> None:
        """All of the run, up to the listeners' last word."""
        try:
            with self._interrupts.held(self._options.searches):
                self._go()
        except BaseException as error:
            # Searches are dear, so what they found is shown even if a signal ends the run.
            whole = isinstance(error, KeyboardInterrupt) and not self._in_step
            self._run.stopped = whole and self._options.searches and self._answers > 0
            for listener in self._listeners:
                with suppress(*() if self._run.stopped else (InputError, OSError)):
                    listener.finish(complete=self._run.stopped)
            raise
        for listener in self._listeners:
            listener.finish(complete=True)

    def _go(self) -> None:
        """The state is saved once the rows are in, and also when something stops them."""
        careful = self._options.searches or self._options.save is not None
        with self._interrupts.held(careful), closing(self._rows):
            try:
                self._write()
                self._take_rows()
                self._answer(self._schedule.closing())
            except BaseException as error:
                if self._save_at_end(early=True) and not isinstance(error, BrokenPipeError):
                    rows = counted(self._progress.arrivals, "row")
                    self._notify(f"saved to {show(self._options.save)} after {rows}")
                raise
            self._save_at_end(early=False)
        self._interrupts.check()
        # After the saving, so that the next input may start before these times.
        self._answer(self._schedule.rest())
        self._interrupts.check()

    def _next_batch(self) -> RowBatch | None:
        if not self._is_pipe or self._rows.in_hand:
            return self._rows.first()
        with self._saves.while_waiting(), self._interrupts.held(False):
            return self._rows.first()

    def _take_rows(self) -> None:
        progress, record = self._progress, self._recorder.input
        while (batch := self._next_batch()) is not None:
            self._saves.before_step()
            if self._is_pipe:
                self._engines.expect(self._steps_taken + len(batch))
            self._take_some(batch[: self._pace.rows])
            if batch.t_arr is None:  # no later row can tie, so a pipe need not wait for one
                self._answer(self._schedule.closing())
        if progress.input is record:
            left_out = sum(self._run.stream.left_out.values())
            record.extent = max(record.extent, record.rows + left_out)

    def _take_some(self, batch: RowBatch) -> None:
        times = batch.times(self._recorder.input.offset)
        most = self._pace.queries
        agenda = self._schedule.plan(times, most)
        if self._is_pipe and len(agenda.after) == most:
            self._schedule.count_until(times.item(-1))
        try:
            self._step(agenda, batch[: agenda.rows] if agenda.rows else None)
        except RefusedError as error:
            if agenda.rows <= 1:
                self._row_refused = True
                raise InputError(
                    f"{self._run.stream.name}: line {batch.lines[0]}: {error}"
                ) from None
            self._pace.rows = agenda.rows // 2  # closing in on the row

    def _answer(self, times: list[object]) -> None:
        while times:
            count = self._pace.queries
            self._step(Agenda.without_rows(times[:count]), None)
            times = times[count:]

    def _step(self, agenda: Agenda, batch: RowBatch | None) -> None:
        # Between steps the state is whole, so a signal acts here, even while the engine compiles.
        with self._interrupts.held(False):
            self._run.algo = self._engines.applied_to(self._run.algo)
        began, self._in_step = time.monotonic(), True
        arrived, offset = self._progress.arrivals, self._recorder.input.offset
        try:
            step = take_step(self._run, self._feeder, agenda, batch, arrived, offset)
        except RefusedError:
            self._in_step = False
            raise
        if self._options.refines and step.solutions:  # the step then ends with its only query
            with self._bar.searching(step.times[0]):
                step.solutions[0] = refined(self._run, self._progress.log, self._heard)
            self._advise_fewer_queries()
        if batch is not None and len(step.arrivals):
            self._record_rows(batch[: len(step.arrivals)])
        self._tell(step)
        if self._cut_short:  # a resumed run is to give the full answer
            self._progress.reopen()
        self._in_step = False
        self._pace.adjust(agenda, time.monotonic() - began)
        self._write()
        if step.failure is not None:
            raise step.failure
        if self._cut_short:
            raise KeyboardInterrupt

    def _advise_fewer_queries(self) -> None:
        """Once, to someone who may not know that each arrival sets off a search."""
        if (left := self._rows.left) and time.monotonic() >= self._advice_due:
            self._advice_due = math.inf
            last = last_arrival(self._run.stream, self._recorder.input.offset)
            self._notify(
                f"each arrival time gets a search, with {counted(left, 'row')} to go; "
                f"--every asks for fewer, and --at {time_text(last)} only for the last"
            )

    def _heard(self, search: Progress) -> bool:
        """Whether the search is to stop here."""
        self._bar.searched(search)
        self._cut_short = self._options.searches and self._interrupts.asked
        return self._cut_short

    def _record_rows(self, batch: RowBatch) -> None:
        progress, record = self._progress, self._recorder.input
        self._rows.drop(len(batch))
        if self._options.save:
            self._recorder.add(batch)
        progress.input, self._took_rows = record, True
        progress.arrivals += len(batch)
        progress.time, progress.answered = batch.times(record.offset).item(-1), None

    def _tell(self, step: Step) -> None:
        if step.solutions and step.after[-1] == len(step.arrivals):
            self._progress.answered = step.times[-1]
        marks = self._marker.mark(step.times, step.solutions)
        answers = Answers(step.times, step.clocks, step.after, step.solutions, *marks)
        for listener in self._listeners:
            listener.stepped(step.arrivals, answers)
        self._steps_taken += len(step.arrivals) + len(answers)
        self._answers += len(answers)

    def _write(self) -> None:
        if self._progress.log.unwritten:
            with self._interrupts.held():
                stdout.drain(self._progress.log.unwritten, self._interrupts.check)

    def _following(self) -> tuple[str, int] | None:
        """The row to take next, unless it is a bad one, which will come back mended."""
        if not self._is_pipe:
            with suppress(InputError):
                self._rows.peek()
        if self._row_refused or not self._rows.in_hand:
            return None if self._took_rows else self._progress.following
        row = self._rows.in_hand[0][:1]
        return fingerprints(row)[0], self._recorder.input.offset + int(row.positions[0])

    def _save(self, path: str, log: Log) -> None:
        for listener in self._listeners:
            listener.flush()
        progress = replace(self._progress, following=self._following(), log=log)
        file.save(path, self._run.algo.snapshot(), progress)

    def _save_midway(self) -> None:
        if self._options.save is not None and self._progress.arrivals:
            self._save(self._options.save, replace(self._progress.log, overtaken=True))

    def _save_at_end(self, *, early: bool) -> bool:
        """Whether there was a state to save."""
        path, progress = self._options.save, self._progress
        if path is None or not progress.arrivals:
            return False
        if self._in_step:
            self._notify(f"{show(path)} was not written: the last step stopped halfway")
            return False
        ahead = {*progress.log.ahead, *([] if early else self._schedule.rest())}
        self._save(path, replace(progress.log, ahead=sorted(ahead)))
        return True
