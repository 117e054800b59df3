"""Cluster a stream of expiring points."""

import argparse
import os
import sys
from contextlib import ExitStack, suppress
from typing import Any

from kcenter_lifetimes.algorithms import ALGORITHMS, Approximation, restore
from kcenter_lifetimes.cli import common, outputs
from kcenter_lifetimes.errors import BrokenInstanceError, InputError, SnapshotError, show
from kcenter_lifetimes.files import StreamFile, open_stream
from kcenter_lifetimes.inputs.settings import ENGINES
from kcenter_lifetimes.running import checkpoint
from kcenter_lifetimes.running.json_lines import JsonLines
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener, Run
from kcenter_lifetimes.running.runner import Runner, arrivals_of
from kcenter_lifetimes.storage import envelope


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        nargs="?",
        default="-",
        help="CSV, TSV, JSON Lines, TSPLIB or OR-Library, plain or gzip; - is standard input",
    )
    add("-k", type=common.positive_whole, help="the number of centers")
    add("--algorithm", choices=ALGORITHMS, help="two: ratio 2+ε (default); six: 6+ε, little memory")
    add("--eps", type=float, metavar="E", help="ε (default 0.5)")
    add("--d-min", type=float, metavar="A", help="the least positive distance, if known")
    add("--d-max", type=float, metavar="B", help="the greatest distance, if known")
    add("--engine", choices=ENGINES, help="default: reference")
    add("--debug", action="store_true", help="check every invariant after every step")
    add("--json", action="store_true", help="print every answer, one JSON object a line")
    add("--at", action="append", default=[], metavar="T,...", help="query at these times")
    add("--every", metavar="LENGTH", help="query this often, from the first arrival to the last")
    add("--save", metavar="FILE", help="write the state at the end, on Ctrl-C or on an error")
    add("--resume", metavar="FILE", help="go on from a saved state")
    outputs.add_arguments(parser)
    common.add_file_arguments(parser)


class _ProgressBar(Listener):
    def __init__(self, bar: Any) -> None:
        self._bar = bar

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        self._bar.update(len(arrivals))


def _start(args: argparse.Namespace, stream: StreamFile) -> Approximation:
    k = args.k or stream.k
    if k is None:
        raise InputError("give the number of centers with -k")
    return ALGORITHMS[args.algorithm or "two"](
        k,
        0.5 if args.eps is None else args.eps,
        args.d_min,
        args.d_max,
        stream.metric,
        args.debug,
        engine=args.engine or "reference",
    )


def _resume(
    args: argparse.Namespace, stream: StreamFile
) -> tuple[Approximation, checkpoint.Progress]:
    metric = None if isinstance(stream.metric, str) else stream.metric
    try:
        snapshot, progress = checkpoint.load(args.resume)
        algo = restore(snapshot, metric=metric, debug=args.debug, engine=args.engine)
    except SnapshotError as error:
        raise SnapshotError(f"--resume {show(args.resume)}: {error}") from None
    names = ("k", "algorithm", "eps", "d_min", "d_max")
    pairs = {n: (getattr(args, n), getattr(algo.settings, n)) for n in names}
    pairs = {name: pair for name, pair in pairs.items() if pair[0] is not None}
    pairs |= {"metric": (stream.metric, algo.settings.metric)}
    pairs |= {"window": (args.window, progress.window)}
    for name, (given, saved) in pairs.items():
        if given != saved:
            raise InputError(f"the saved run has {name} {show(saved)}, and this one {show(given)}")
    return algo, progress


def _check_outputs(args: argparse.Namespace) -> None:
    if args.save:
        envelope.check_writable(args.save)
    for path in filter(None, (*outputs.checked_paths(args), args.save)):
        with suppress(OSError):
            if os.path.samefile(path, args.file):
                raise InputError(f"{show(path)} is the input, and would be overwritten")


def main(args: argparse.Namespace) -> int:
    _check_outputs(args)
    if args.file == "-" and sys.stdin.isatty():
        common.note("reading the stream from the keyboard; end it with Ctrl-D")
    stream = open_stream(args.file, common.read_options(args), common.note)
    if args.resume:
        algo, progress = _resume(args, stream)
    else:
        algo, progress = _start(args, stream), checkpoint.Progress(window=args.window)

    def save() -> None:
        if args.save and progress.arrivals:
            try:
                checkpoint.save(args.save, algo.snapshot(), progress)
            except BrokenInstanceError:
                common.note(f"{show(args.save)} was not written: the last step stopped halfway")

    run = Run(algo, stream, earlier=arrivals_of([]) if args.resume else None)
    listeners: list[Listener] = [JsonLines()] if args.json else []
    listeners += outputs.listeners(args, run)
    with ExitStack() as stack:
        if sys.stderr.isatty() and not (args.json and sys.stdout.isatty()):
            from tqdm import tqdm

            bar = stack.enter_context(tqdm(total=stream.count, unit=" points", leave=False))
            listeners.append(_ProgressBar(bar))
        at = [text for texts in args.at for text in texts.split(",")]
        Runner(algo, stream, progress, listeners, common.note).run(at, args.every, save)
    for listener in listeners:
        listener.finish(complete=True)
    return common.OK
