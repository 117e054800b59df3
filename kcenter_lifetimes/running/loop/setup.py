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
from kcenter_lifetimes.running.checkpoints.file import Checkpoint
from kcenter_lifetimes.running.checkpoints.fingerprints import Recorder
from kcenter_lifetimes.running.checkpoints.records import Progress
from kcenter_lifetimes.running.checkpoints.resumption import Resumption
from kcenter_lifetimes.running.fixed_places import read_fixed
from kcenter_lifetimes.running.listener import Run, Site
from kcenter_lifetimes.running.loop.engine_choice import EngineChoice
from kcenter_lifetimes.running.loop.schedule import Grid, Schedule, last_arrival, read_times
from kcenter_lifetimes.running.loop.step import Feeder
from kcenter_lifetimes.running.options import RunOptions


@dataclass(frozen=True)
class Start:
    run: Run
    progress: Progress
    rows: Backlog
    recorder: Recorder
    schedule: Schedule
    engines: EngineChoice
    feeder: Feeder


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
    return rows.left + schedule.count_until(last_arrival(stream, offset))


def _feeder(
    options: RunOptions, stream: StreamFile, settings: Settings, progress: Progress
) -> tuple[Feeder, Backlog]:
    rows = Backlog(stream.batches(), stream.count)
    if not options.latest:
        return Feeder(), rows
    from kcenter_lifetimes.running.loop.latest import KnownEnds, Removals

    is_whole = stream.count is not None and not options.save and not options.resume
    if not is_whole and settings.algorithm == "six":
        raise InputError(
            "--algorithm six cannot remove a point, so with --latest it needs a whole file, not a "
            "pipe, --save or --resume; give the file, or use --algorithm two"
        )
    if (first := rows.first()) is not None and first.ids is None:
        raise InputError("--latest needs a column of ids; name it with --id")
    if is_whole:
        ends = KnownEnds(rows.take(stream.count or 0), stream.options.window is not None)
        return ends, Backlog(ends.batches, stream.count)
    progress.roster = progress.roster or {}
    return Removals(progress.roster), rows


def prepare(
    options: RunOptions, stream: StreamFile, checkpoint: Checkpoint | None, notify: Notify
) -> Start:
    saved = None if checkpoint is None else Resumption(checkpoint, options, stream, notify)
    settings = saved.settings if saved else _settings(options, stream)
    progress = saved.progress if saved else Progress(window=stream.options.window)
    if settings.algorithm == "six" and (options.outliers or options.gap is not None):
        raise InputError(
            f"{'--outliers' if options.outliers else '--gap'} needs every active point, and "
            "--algorithm six forgets most of them; use --algorithm two"
        )
    fixed = read_fixed(options.fixed, stream, notify)
    feeder, rows = _feeder(options, stream, settings, progress)
    recorder = saved.find_start(rows) if saved else Recorder(0)
    progress.axes, progress.id_column = stream.axes, stream.plan.id
    offset = recorder.input.offset
    if progress.origin is None and (first := rows.first()) is not None:
        progress.origin = first.times(offset).item(0)
    schedule = _schedule(options, stream, progress, notify)
    engines = EngineChoice(options.engine, settings, notify)
    engines.expect(_steps_ahead(stream, rows, schedule, offset))
    algo = engines.build(saved.algorithm if saved else partial(_new_algorithm, settings))
    sites = [Site(settings.k + j, label, None, x) for j, (label, x) in enumerate(fixed)]
    run = Run(algo, stream, options, saved.active_points() if saved else None, sites)
    return Start(run, progress, rows, recorder, schedule, engines, feeder)
