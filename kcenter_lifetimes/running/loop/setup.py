"""Getting a run ready: its algorithm, its schedule and its place in the input."""

from dataclasses import dataclass
from functools import partial

from kcenter_lifetimes.algorithms import ALGORITHMS, Approximation
from kcenter_lifetimes.display.text import counted
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.running.backlog import Backlog
from kcenter_lifetimes.running.checkpoints.fingerprints import Recorder
from kcenter_lifetimes.running.checkpoints.records import Progress
from kcenter_lifetimes.running.checkpoints.resumption import Resumption
from kcenter_lifetimes.running.listener import Run
from kcenter_lifetimes.running.loop.engine_choice import EngineChoice
from kcenter_lifetimes.running.loop.schedule import Grid, Schedule, read_times
from kcenter_lifetimes.running.options import RunOptions


@dataclass(frozen=True)
class Start:
    run: Run
    progress: Progress
    rows: Backlog
    recorder: Recorder
    schedule: Schedule
    engines: EngineChoice


def _settings(options: RunOptions, stream: StreamFile) -> Settings:
    k = options.k or stream.k
    if k is None:
        raise InputError("give the number of centers with -k")
    eps = 0.5 if options.eps is None else options.eps
    algorithm = options.algorithm or "two"
    return Settings(algorithm, k, eps, options.d_min, options.d_max, stream.metric, options.debug)


def _new_algorithm(s: Settings, engine: str) -> Approximation:
    return ALGORITHMS[s.algorithm](s.k, s.eps, s.d_min, s.d_max, s.metric, s.debug, engine=engine)


def _schedule(
    options: RunOptions, stream: StreamFile, progress: Progress, notify: Notify
) -> Schedule:
    origin = progress.origin
    if origin is None:
        return Schedule(progress, [], None)
    at, grid = read_times(options.at, stream, origin), None
    if options.every is not None:
        grid = Grid(origin, stream.duration("--every", options.every, origin))
    if missed := sum(map(progress.is_behind, at)):
        notify(f"the saved run is past {counted(missed, '--at time')}, left out")
    return Schedule(progress, at, grid)


def _steps_ahead(stream: StreamFile, rows: Backlog, schedule: Schedule, offset: int) -> int:
    """How many rows and queries a file still holds. A pipe does not say."""
    if not rows.left or stream.count is None:
        return 0
    last = offset + stream.count - 1 if stream.span is None else stream.span[1]
    return rows.left + schedule.count_until(last)


def prepare(options: RunOptions, stream: StreamFile, notify: Notify) -> Start:
    rows, saved = Backlog(stream), None
    if options.resume is None:
        settings, progress = _settings(options, stream), Progress(window=stream.options.window)
        recorder = Recorder(0)
    else:
        saved = Resumption(options.resume, options, stream, notify)
        settings, progress, recorder = saved.settings, saved.progress, saved.find_start(rows)
    progress.axes = stream.axes
    offset = recorder.input.offset
    if progress.origin is None and (first := rows.first()) is not None:
        progress.origin = first.times(offset).item(0)
    schedule = _schedule(options, stream, progress, notify)
    engines = EngineChoice(options.engine, settings, notify)
    engines.expect(_steps_ahead(stream, rows, schedule, offset))
    algo = engines.build(saved.algorithm if saved else partial(_new_algorithm, settings))
    run = Run(algo, stream, options.refine, saved.active_points() if saved else None)
    return Start(run, progress, rows, recorder, schedule, engines)
