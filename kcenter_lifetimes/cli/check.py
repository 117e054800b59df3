"""Judge another implementation, which speaks the protocol on its standard input and output."""

import argparse
import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.cli import common
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.storage import envelope

if TYPE_CHECKING:
    from kcenter_lifetimes.oracle import Report


def add_judging_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    limit = "seconds allowed for one reply (default 10)"
    add("--timeout", type=common.positive_number, default=10, metavar="T", help=limit)
    add("--json", action="store_true", help="print the report as one JSON object")
    add("--junit", metavar="FILE", help="also write it as JUnit XML")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] -- COMMAND..."
    add = parser.add_argument
    add("--algorithm", choices=ALGORITHMS, default="two", help="default: two")
    levels = "guarantee (default), exact, state, cost, several with commas, or all"
    add("--level", default="guarantee", metavar="L", help=levels)
    add("--ratio", type=common.positive_number, metavar="R", help="default: 2+ε or 6+ε")
    add("--seed", type=int, default=0, metavar="S", help="of the generated streams (default 0)")
    add("--seconds", type=float, default=20, metavar="N", help="how long to look (default 20)")
    add("--out", default="kcenter-out", metavar="DIR", help="for a counterexample (kcenter-out)")
    add_judging_arguments(parser)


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

    if sys.stderr.isatty():
        common.note(f"looking for a counterexample for up to {args.seconds:g} s")
    options = {name: getattr(args, name) for name in ("ratio", "seed", "seconds", "timeout")}
    with cleanup_on_signals():
        report = check(args.command, args.algorithm, args.level, **options)
    if report.counterexample:
        try:
            report.saved_as = report.counterexample.save(args.out)
        except (OSError, InputError) as error:
            common.tell("warning", f"the counterexample was not saved: {error}")
    return deliver(report, args)
