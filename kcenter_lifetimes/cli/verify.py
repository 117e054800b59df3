"""Judge answers logged elsewhere against their stream."""

import argparse

from kcenter_lifetimes.cli import common
from kcenter_lifetimes.cli.run import count
from kcenter_lifetimes.display.text import counted, printable
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files import open_stream
from kcenter_lifetimes.metrics import space_of
from kcenter_lifetimes.running.fixed_places import read_fixed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("stream", metavar="STREAM", help="the points: any file that kcenter run reads")
    add(
        "answers",
        metavar="ANSWERS",
        help='the log, with lines such as {"t": 3, "centers": ["a", "b"]} in time order; - is '
        "standard input",
    )
    add("-k", type=common.positive_whole, required=True, help="the number of centers allowed")
    add(
        "--ratio",
        type=common.positive_number,
        required=True,
        metavar="R",
        help="how many times the optimum a radius may be: 2.5 for the default run, or 1.05 for "
        "one with --gap 0.05",
    )
    add(
        "--time-limit",
        type=common.positive_number,
        default=5,
        metavar="T",
        help="the seconds that the exact solver may take for one answer (default: 5)",
    )
    add(
        "--outliers",
        type=count,
        default=0,
        metavar="Z",
        help="leave the Z worst-served points out of each radius and of the optimum",
    )
    add("--fixed", metavar="FILE", help="places that serve points too, and do not count toward k")
    add("--latest", action="store_true", help="a row replaces the earlier one with its id")
    common.add_file_arguments(parser)


def main(args: argparse.Namespace) -> int:
    from kcenter_lifetimes.oracle.verify import verify

    if args.ratio < 1:
        raise InputError(f"the ratio must be at least 1, not {args.ratio:g}")
    if args.stream == args.answers == "-":
        raise InputError("only one of the two files can be standard input")
    stream = open_stream(args.stream, common.read_options(args), common.note)
    fixed = [place.location for place in read_fixed(args.fixed, stream, common.note)]
    variant = {"outliers": args.outliers, "fixed": fixed, "latest": args.latest}
    result = verify(stream, args.answers, args.k, args.ratio, args.time_limit, **variant)
    right = result.answers - result.wrong - result.undecided
    print(
        f"{result.verdict.upper()}: of {counted(result.answers, 'answer')}, {right:,} certified "
        f"within {args.ratio:g} times the optimum, {result.wrong:,} wrong, "
        f"{result.undecided:,} undecided; up to {counted(result.most_active, 'active point')}"
    )
    if result.proved or result.unproved:
        rest = f"; {result.unproved:,} came without a proof" * bool(result.unproved)
        print(f"Lower bounds: {result.proved:,} proved by the log's own weights or witness{rest}")
    if result.replaced:
        print(f"Not judged: {counted(result.replaced, 'answer')} that a later line replaces")
    if not result.most_active:
        print("No point is active at any time in the log; are its times those of the stream?")
    space = space_of(stream.metric)
    metric = space.name if space.built_in else "the file's own distances"
    print(f"Read with {printable(stream.columns)}; metric: {metric}")
    for line, t, finding in result.failures:
        print(printable(f"  line {line}, time {t}: {finding.problem}; due was {finding.due}"))
    return common.STATUS[result.verdict]
