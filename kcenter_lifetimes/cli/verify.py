"""Judge answers logged elsewhere against their stream."""

import argparse

from kcenter_lifetimes.cli import common
from kcenter_lifetimes.display.text import counted, printable
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files import open_stream
from kcenter_lifetimes.inputs.spaces import space_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("stream", metavar="STREAM", help="any file that kcenter run reads")
    add("answers", metavar="ANSWERS", help='lines of {"t": ..., "centers": [ids]}, in time order')
    add("-k", type=common.positive_whole, required=True, help="the number of centers allowed")
    add("--ratio", type=common.positive_number, required=True, metavar="R", help="such as 2.5")
    limit = "seconds of the exact solver for one answer (default 5)"
    add("--time-limit", type=common.positive_number, default=5, metavar="T", help=limit)
    common.add_file_arguments(parser)


def main(args: argparse.Namespace) -> int:
    from kcenter_lifetimes.oracle.verify import verify

    if args.ratio < 1:
        raise InputError(f"the ratio must be at least 1, not {args.ratio:g}")
    if args.stream == args.answers == "-":
        raise InputError("only one of the two files can be standard input")
    stream = open_stream(args.stream, common.read_options(args), common.note)
    result = verify(stream, args.answers, args.k, args.ratio, args.time_limit)
    right = result.answers - result.wrong - result.undecided
    print(
        f"{result.verdict.upper()}: of {counted(result.answers, 'answer')}, {right:,} certified "
        f"within {args.ratio:g} times the optimum, {result.wrong:,} wrong, "
        f"{result.undecided:,} undecided; up to {counted(result.most_active, 'active point')}"
    )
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
