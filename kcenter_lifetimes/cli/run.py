"""Cluster a stream of expiring points."""

import argparse
import sys
from contextlib import closing, suppress
from dataclasses import fields
from itertools import combinations

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.cli import common, outputs
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files import open_stream
from kcenter_lifetimes.inputs.settings import ENGINES
from kcenter_lifetimes.running.listener import Listener
from kcenter_lifetimes.running.loop.interrupts import Interrupts
from kcenter_lifetimes.running.options import RunOptions, same_file
from kcenter_lifetimes.running.outputs.json_lines import JsonLines
from kcenter_lifetimes.running.outputs.progress_bar import ProgressBar
from kcenter_lifetimes.storage import envelope


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        nargs="?",
        default="-",
        help="CSV, JSON, GeoJSON, Parquet, Arrow, xlsx, .npy, TSPLIB or OR-Library, "
        "plain, gzip or zip; - is standard input",
    )
    add("-k", type=common.positive_whole, help="the number of centers")
    add("--algorithm", choices=ALGORITHMS, help="two: ratio 2+ε (default); six: 6+ε, little memory")
    add("--eps", type=float, metavar="E", help="ε (default 0.5)")
    add("--d-min", type=float, metavar="A", help="the least positive distance, if known")
    add("--d-max", type=float, metavar="B", help="the greatest distance, if known")
    add(
        "--engine",
        choices=("auto", *ENGINES),
        default="auto",
        help="default: auto, which takes the fast engine for a long input if it is installed",
    )
    add("--debug", action="store_true", help="check every invariant after every step")

    add = parser.add_argument_group("queries and answers").add_argument
    add("--at", action="append", default=[], metavar="T,...", help="query at these times")
    add("--every", metavar="LENGTH", help="query this often, from the first arrival to the last")
    add("--refine", action="store_true", help="search for better centers at each query (slower)")
    add("--changes", action="store_true", help="give only the answers whose centers changed")
    add("--json", action="store_true", help="print every answer, one JSON object a line")
    outputs.add_arguments(parser)

    add = parser.add_argument_group("saving and resuming").add_argument
    add("--save", metavar="FILE", help="write the state at the end, on Ctrl-C or on an error")
    add(
        "--save-every",
        type=common.positive_number,
        metavar="SECONDS",
        help="also write it this often, in case the run is killed",
    )
    add("--resume", metavar="FILE", help="go on from a saved state")
    add(
        "--input",
        choices=("same", "next"),
        help="whether FILE is the saved run's input again, or the rows that follow",
    )
    common.add_file_arguments(parser)


def _run_options(args: argparse.Namespace) -> RunOptions:
    if args.save_every and not args.save:
        raise InputError("--save-every needs --save FILE")
    given = {field.name: getattr(args, field.name) for field in fields(RunOptions)}
    given["at"] = [text for texts in args.at for text in texts.split(",")]
    return RunOptions(**given)


def _check_outputs(args: argparse.Namespace) -> None:
    exports = outputs.checked_paths(args)
    written = [*exports, args.save] if args.save else exports
    if args.save:
        envelope.check_writable(args.save)
    for path in written:
        if args.file != "-" and same_file(path, args.file):
            raise InputError(f"{show(path)} is the input, and would be overwritten")
    for path in exports:
        if args.resume and same_file(path, args.resume):
            raise InputError(f"{show(path)} is the saved run, and would be overwritten")
    for path, other in combinations(written, 2):
        if same_file(path, other):
            raise InputError(f"{show(path)} is given for two outputs")


def _run(args: argparse.Namespace, bar: ProgressBar, interrupts: Interrupts) -> None:
    from kcenter_lifetimes.running.loop.runner import Runner
    from kcenter_lifetimes.running.loop.setup import prepare

    def note(message: str) -> None:
        with bar.lifted():
            common.note(message)

    options = _run_options(args)
    stream = open_stream(args.file, common.read_options(args), note, bar.reading)
    start = prepare(options, stream, note)
    listeners: list[Listener] = [bar, *outputs.listeners(args, start.run)]
    if options.json:
        listeners.append(JsonLines(start.progress.log.unwritten))
    bar.start_clustering(start.rows.left)
    try:
        Runner(start, options, listeners, interrupts, note).run()
    except BaseException:
        for listener in listeners:
            with suppress(InputError, OSError):  # what stopped the run is the news
                listener.finish(complete=False)
        raise
    for listener in listeners:
        listener.finish(complete=True)


def main(args: argparse.Namespace) -> int:
    _check_outputs(args)
    if args.file == "-" and sys.stdin.isatty():
        common.note("reading the stream from the keyboard; end it with Ctrl-D")
    bar = ProgressBar(visible=sys.stderr.isatty() and not (args.json and sys.stdout.isatty()))
    interrupts = Interrupts()
    with interrupts.installed(), closing(bar):
        _run(args, bar, interrupts)
    return common.OK
