"""Cluster a stream of expiring points."""

import argparse
import math
import sys
from contextlib import closing, suppress
from dataclasses import fields, replace
from itertools import combinations

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.cli import common, outputs
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files import open_stream
from kcenter_lifetimes.inputs.settings import ENGINES
from kcenter_lifetimes.running.loop.interrupts import Interrupts
from kcenter_lifetimes.running.options import RunOptions, same_file
from kcenter_lifetimes.running.outputs.progress_bar import ProgressBar
from kcenter_lifetimes.storage import envelope


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        nargs="?",
        default="-",
        help="the points, as CSV, JSON, GeoJSON, Parquet, Arrow, xlsx, .npy, TSPLIB or OR-Library, "
        "plain or in gzip or zip (default: -, which is standard input)",
    )
    add(
        "-k",
        type=common.positive_whole,
        help="the number of centers; needed unless the file or the saved run gives it",
    )
    add(
        "--algorithm",
        choices=ALGORITHMS,
        help="two (default) keeps every active point, and is within 2+ε times the best radius; six "
        "keeps few, and is within 6+ε",
    )
    add("--eps", type=float, metavar="E", help="the ε of the ratio; less is slower (default: 0.5)")
    add(
        "--d-min",
        type=float,
        metavar="A",
        help="the least positive distance between points; give it with --d-max, or leave both out "
        "to have the range found along the way",
    )
    add("--d-max", type=float, metavar="B", help="the greatest distance between points")
    add(
        "--engine",
        choices=("auto", *ENGINES),
        default="auto",
        help="both engines give the same answers; auto (default) takes the fast one if it is "
        "installed and the input is long enough to repay its start",
    )
    add("--debug", action="store_true", help="check every invariant after every step, slowly")
    add(
        "--latest",
        action="store_true",
        help="a row replaces the earlier one with its id, as for things that move; with "
        "--algorithm six, only on a whole file and without --save",
    )
    _add_queries(parser)
    _add_search(parser)
    outputs.add_arguments(parser)
    _add_saving(parser)
    common.add_file_arguments(parser)


def _add_queries(parser: argparse.ArgumentParser) -> None:
    about = "Without --at and --every, there is a query after each distinct arrival time."
    add = parser.add_argument_group("queries and answers", about).add_argument
    add(
        "--at",
        action="append",
        default=[],
        metavar="T,...",
        help="query at these times, which may lie past the last arrival",
    )
    add(
        "--every",
        metavar="LENGTH",
        help="query this far apart, such as 90 or 2h, from the first arrival to the last; at most "
        "100,000,000 times",
    )
    add(
        "--changes",
        action="store_true",
        help="give only the answers whose centers differ from those of the answer before",
    )
    add(
        "--json",
        action="store_true",
        help="print every answer as it is found, one JSON object a line, in place of the summary",
    )


def _add_search(parser: argparse.ArgumentParser) -> None:
    about = (
        "These combine, and each implies --refine. A search takes far longer than a plain query, "
        "so on a long stream add --every or --at."
    )
    add = parser.add_argument_group("better answers", about).add_argument
    add("--refine", action="store_true", help="search for centers with a smaller radius")
    add(
        "--gap",
        type=_share,
        metavar="G",
        help="search until the radius is within this share of the lower bound, such as 0.05 or "
        "5%%; 0 asks for the optimum (not with --algorithm six)",
    )
    add(
        "--time-limit",
        type=common.positive_number,
        metavar="S",
        help="end each search after this many seconds, with the best answer so far (default: none)",
    )
    add(
        "--steady",
        action="store_true",
        help="change few centers from one query to the next, and keep each cluster's number",
    )
    add(
        "--slack",
        type=_share,
        metavar="S",
        help="under --steady, the share by which the radius may pass that of a fresh search "
        "(default: 0.1); --gap overrides it",
    )
    add(
        "--outliers",
        type=count,
        metavar="Z",
        help="leave the Z worst-served points out of the radius and the bounds (not with "
        "--algorithm six)",
    )
    add(
        "--fixed",
        metavar="FILE",
        help="a file of places that serve points too, and do not count toward k; for a graph, a "
        "column of node numbers",
    )


def _add_saving(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("saving and resuming").add_argument
    add(
        "--save",
        metavar="FILE",
        help="write a checkpoint when the rows end, and when Ctrl-C or an error stops them",
    )
    add(
        "--save-every",
        type=common.positive_number,
        metavar="SECONDS",
        help="also write the checkpoint of --save this often, in case the run is killed",
    )
    add(
        "--resume",
        metavar="FILE",
        help="go on from a checkpoint, which gives k, the algorithm, ε, the range of distances and "
        "--latest; give the other flags again",
    )
    add(
        "--input",
        choices=("same", "next"),
        help="under --resume, whether FILE is the saved run's input again or the rows that follow; "
        "needed only if the rows leave that in doubt",
    )


def count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(text)


def _share(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (share := float(text.removesuffix("%"))) < math.inf:
            return share / 100 if text.endswith("%") else share
    raise argparse.ArgumentTypeError(f"{text!r} is not a share of 0 or more, such as 0.05 or 5%")


def _run_options(args: argparse.Namespace) -> RunOptions:
    if args.save_every and not args.save:
        raise InputError("--save-every needs --save FILE")
    if args.slack is not None and not args.steady:
        raise InputError("--slack needs --steady")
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
        if args.fixed and same_file(path, args.fixed):
            raise InputError(f"{show(path)} holds the fixed places, and would be overwritten")
    for path in exports:
        if args.resume and same_file(path, args.resume):
            raise InputError(f"{show(path)} is the saved run, and would be overwritten")
    for path, other in combinations(written, 2):
        if same_file(path, other):
            raise InputError(f"{show(path)} is given for two outputs")


def _run(args: argparse.Namespace, bar: ProgressBar, interrupts: Interrupts) -> None:
    from kcenter_lifetimes.running.checkpoints.resumption import read_as_before, saved_run
    from kcenter_lifetimes.running.loop.runner import Runner
    from kcenter_lifetimes.running.loop.setup import prepare

    options = _run_options(args)
    saved = saved_run(options)
    reading = read_as_before(saved, common.read_options(args))
    stream = open_stream(args.file, reading, bar.note, bar.reading)
    start = prepare(replace(options, latest=reading.latest), stream, saved, bar.note)
    listeners = [bar, *outputs.listeners(args, start, bar.note)]
    bar.start_clustering(start.rows.left)
    Runner(start, listeners, interrupts, bar).run()


def main(args: argparse.Namespace) -> int:
    _check_outputs(args)
    if args.file == "-" and sys.stdin.isatty():
        common.note("reading the stream from the keyboard; end it with Ctrl-D")
    bar = ProgressBar(sys.stderr.isatty() and not (args.json and sys.stdout.isatty()), common.note)
    interrupts = Interrupts()
    with interrupts.installed(), closing(bar):
        _run(args, bar, interrupts)
    return common.OK
