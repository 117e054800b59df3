"""Going on from a checkpoint."""

from dataclasses import replace
from typing import Any

import numpy as np

from kcenter_lifetimes.algorithms import Approximation, restore
from kcenter_lifetimes.display.text import counted
from kcenter_lifetimes.errors import InputError, errors_in, show
from kcenter_lifetimes.files import ReadOptions, StreamFile
from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.values.vocabulary import simplified
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.running.backlog import Backlog
from kcenter_lifetimes.running.checkpoints import file
from kcenter_lifetimes.running.checkpoints.fingerprints import Recorder
from kcenter_lifetimes.running.checkpoints.recognition import Recognition
from kcenter_lifetimes.running.checkpoints.records import Progress
from kcenter_lifetimes.running.ends import end_column
from kcenter_lifetimes.running.listener import Arrivals, labels_of
from kcenter_lifetimes.running.options import RunOptions
from kcenter_lifetimes.storage.values import from_json


def _reopen(progress: Progress, t: Any) -> None:
    """A new row arrives at t, which outdates the answers given for that time and later ones."""
    log = progress.log
    log.outdated, log.ahead = sorted({*log.outdated, *log.ahead}), []
    if progress.answered == t:
        progress.reopen()


def _place(options: RunOptions) -> str:
    return f"--resume {show(options.resume)}"


def saved_run(options: RunOptions) -> file.Checkpoint | None:
    """The checkpoint of --resume."""
    with errors_in(_place(options)):
        return None if options.resume is None else file.load(options.resume)


def read_as_before(saved: file.Checkpoint | None, options: ReadOptions) -> ReadOptions:
    """A run under --latest goes on under it. Another column of ids would replace nothing."""
    if saved is None or saved.progress.roster is None:
        return options
    return replace(options, latest=True, id=options.id or saved.progress.id_column)


class Resumption:
    """A checkpoint that fits this run's flags and stream."""

    def __init__(
        self, saved: file.Checkpoint, options: RunOptions, stream: StreamFile, notify: Notify
    ) -> None:
        self._saved, self._options, self._stream, self._notify = saved, options, stream, notify
        self._place = _place(options)
        self.progress = self._saved.progress
        stored = self._saved.snapshot["settings"]
        self._check_settings(stored)
        self._check_axes()
        if options.latest and self.progress.roster is None:
            raise InputError(
                "the saved run was without --latest, so it may hold several points of one id; "
                "leave the flag out, or start afresh"
            )
        self.settings = Settings(**{**stored, "metric": stream.metric, "debug": options.debug})

    def _check_settings(self, stored: dict[str, Any]) -> None:
        names = ("k", "algorithm", "eps", "d_min", "d_max")
        pairs = {name: (getattr(self._options, name), stored[name]) for name in names}
        pairs = {name: pair for name, pair in pairs.items() if pair[0] is not None}
        space, own = space_of(self._stream.metric), "a graph or a function"
        pairs["metric"] = (space.name if space.built_in else own, stored["metric"] or own)
        pairs["window"] = (self._stream.options.window, self.progress.window)
        for name, (given, saved) in pairs.items():
            if given != saved:
                problem = f"the saved run has {name} {show(saved)}, and this one {show(given)}"
                if name == "metric" and own not in (given, saved):
                    problem += f"; give --metric {saved}, and its coordinates in order as --columns"
                raise InputError(problem)

    def _check_axes(self) -> None:
        """Coordinates are taken in the file's order, which the next file need not share."""
        saved = [simplified(name) for name in self.progress.axes]
        given = {simplified(name): name for name in self._stream.axes}
        reordered = sorted(given) == sorted(saved) and list(given) != saved
        if reordered and not self._stream.options.columns:
            flag = flag_for("--columns", [given[name] for name in saved])
            raise InputError(f"the saved run has these coordinates in another order; give {flag}")
        if set(given) < set(saved) and not self._stream.options.columns:
            flag = flag_for("--columns", self.progress.axes)
            raise InputError(f"the saved run has more coordinates; give {flag}")

    def find_start(self, rows: Backlog) -> Recorder:
        """Bring `rows` to the first new one, and the progress to where it can take that row."""
        options, log = self._options, self.progress.log
        recognition = Recognition(self._saved, self._stream, rows, options.input, self._notify)
        recorder = recognition.recorder()
        if (first := rows.first()) is not None:
            recognition.check_follows(first, recorder.input.offset)
            _reopen(self.progress, first.times(recorder.input.offset).item(0))
        if log.unwritten and not options.json:
            lost = counted(len(log.unwritten), "answer")
            self._notify(f"without --json, {lost} that the saved run could not write are left out")
            log.unwritten.clear()
        return recorder

    def algorithm(self, engine: str) -> Approximation:
        snapshot, log = self._saved.labelled_snapshot(), self.progress.log
        metric = self.settings.metric if callable(self.settings.metric) else None
        with errors_in(self._place):
            algo = restore(snapshot, metric=metric, debug=self._options.debug, engine=engine)
        if self._options.changes and log.centers is None and self.progress.answered is not None:
            log.centers = labels_of(algo.query())  # version 1 did not keep its latest answer
        return algo

    def active_points(self) -> Arrivals:
        """Those that the checkpoint holds."""
        snapshot, space = self._saved.snapshot, self.settings.space
        found = []
        if snapshot["points"]:
            now = Clock().at(from_json(snapshot["time"]), "time").now
        for row, (_, *point) in zip(self._saved.rows, snapshot["points"], strict=True):
            location, t_arr, t_del, label = from_json(point)
            if (end := Clock().at(t_arr, "t_arr").deletion(t_del)) > now:
                found.append((row, label, space.checked(location), end))
        rows, ids, locations, ends = zip(*found, strict=True) if found else [()] * 4
        places = np.array(locations)
        if space.built_in:
            places = places.reshape(len(rows), snapshot["dimension"] or len(self._stream.axes))
        return Arrivals(
            np.array(rows, np.int64), np.fromiter(ids, object), places, end_column(ends)
        )
