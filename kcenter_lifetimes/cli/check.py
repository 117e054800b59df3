"""Judge another implementation, which speaks the protocol on its standard input and output."""

import argparse
import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.cli import common
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files import ReadOptions, open_stream
from kcenter_lifetimes.storage import envelope

if TYPE_CHECKING:
    from kcenter_lifetimes.oracle import Report

PASSED_ON = (
    "ratio",
    "seed",
    "seconds",
    "timeout",
    "deletes",
    "batch",
    "keep_going",
    "scaling",
    "k",
    "eps",
    "max_k",
    "max_dimensions",
    "max_points",
)


def add_judging_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    limit = "seconds allowed for one reply (default 10)"
    add("--timeout", type=common.positive_number, default=10, metavar="T", help=limit)
    add("--json", action="store_true", help="print the report as one JSON object")
    add("--junit", metavar="FILE", help="also write the report as JUnit XML")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] -- COMMAND..."
    add = parser.add_argument
    add(
        "--algorithm",
        choices=ALGORITHMS,
        default="two",
        help="whose ratio and sets it is held to: the (2+ε) or the (6+ε) one (default two)",
    )
    levels = "what must hold: guarantee (default), exact, state, cost, several with commas, or all"
    add("--level", default="guarantee", metavar="L", help=levels)
    add(
        "--ratio",
        type=common.positive_number,
        metavar="R",
        help="the most that a radius may be, in times the least possible (default 2+ε or 6+ε)",
    )
    add(
        "--seed",
        type=int,
        default=0,
        metavar="S",
        help="the seed of the generated streams (default 0)",
    )
    add(
        "--seconds",
        type=float,
        default=20,
        metavar="N",
        help="how hard to look; the check takes under three times this (default 20)",
    )
    add(
        "--out",
        default="kcenter-out",
        metavar="DIR",
        help="the folder for counterexamples (default kcenter-out)",
    )
    add("--keep-going", action="store_true", help="report each distinct failure, not the first")
    add("--scaling", action="store_true", help="also measure how its CPU time and memory grow")
    add_judging_arguments(parser)
    add = parser.add_argument_group("what the program can take").add_argument
    names: dict[str, Any] = {"action": "append", "default": [], "metavar": "TRAIT,..."}
    add("--without", **names, help="leave out traits or metrics, such as duplicates,non-window")
    on_request = (
        "also send huge-integers, negative-times, float64, aliases, all of those, or angular"
    )
    add("--with", **names, dest="with_", help=on_request)
    most: dict[str, Any] = {"type": common.positive_whole}
    add("--max-k", **most, metavar="K", help="the greatest k that a stream may have")
    add("--max-dimensions", **most, metavar="D", help="the most coordinates that a point may have")
    add("--max-points", **most, metavar="N", help="the most points that may arrive in one stream")
    add("--deletes", action="store_true", help="send a delete request as each point expires")
    add("--batch", action="store_true", help="a process for each stream, given all input at once")
    add = parser.add_argument_group("a stream of your own").add_argument
    add("--stream", metavar="FILE", help="judge it on this file, which kcenter run can read")
    add("-k", type=common.positive_whole, help="the number of centers for that file")
    add("--eps", type=common.positive_number, metavar="E", help="the ε for that file (default 0.5)")
    common.add_file_arguments(parser)


@contextmanager
def cleanup_on_signals() -> Iterator[None]:
    """Turn a request to end into an exception, so that the candidate is ended too."""
    signals = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    previous = [signal.signal(s, lambda number, _: sys.exit(128 + number)) for s in signals]
    try:
        yield
    finally:
        for number, handler in zip(signals, previous, strict=True):
            signal.signal(number, handler)


def deliver(report: "Report", args: argparse.Namespace) -> int:
    try:
        print(json.dumps(report.to_json()) if args.json else report, flush=True)
    except BrokenPipeError:
        common.drop_output()  # the exit status still has to tell the verdict
    if args.junit:
        envelope.write_bytes(args.junit, report.to_junit())
    return common.STATUS[report.verdict]


def main(args: argparse.Namespace) -> int:
    if not args.command:
        raise InputError("name the program to judge after --, as in: kcenter check -- ./mine")
    if Path(args.out).exists() and not Path(args.out).is_dir():
        raise InputError(f"--out {show(args.out)} is not a folder")
    if args.junit:
        envelope.check_writable(args.junit)
    from kcenter_lifetimes.oracle import check
    from kcenter_lifetimes.oracle.page import save_pages

    options = {name: getattr(args, name) for name in PASSED_ON}
    options |= {"without": ",".join(args.without), "with_": ",".join(args.with_)}
    if args.stream is not None:
        options["stream"] = open_stream(args.stream, common.read_options(args), common.note)
    elif args.k or args.eps or common.read_options(args) != ReadOptions():
        raise InputError("-k, --eps and the flags for reading a file go with --stream FILE")
    elif sys.stderr.isatty():
        common.note(f"looking for a counterexample for up to {3 * args.seconds:g} s")
    with cleanup_on_signals():
        report = check(args.command, args.algorithm, args.level, **options)
    try:
        report.save(args.out)
        save_pages(report)
    except (OSError, InputError) as error:
        common.tell("warning", f"the counterexample was not saved: {error}")
    return deliver(report, args)
