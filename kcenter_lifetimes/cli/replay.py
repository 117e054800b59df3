"""Run a saved counterexample on a command again, or show the reference on it step by step."""

import argparse

from kcenter_lifetimes.cli import common
from kcenter_lifetimes.cli.check import add_judging_arguments, cleanup_on_signals, deliver
from kcenter_lifetimes.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options] [-- COMMAND...]"
    parser.add_argument("file", metavar="FILE", help="written by kcenter check")
    add_judging_arguments(parser)


def main(args: argparse.Namespace) -> int:
    from kcenter_lifetimes.oracle.replay import reference_steps, run_again
    from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample

    saved = Counterexample.load(args.file)
    if not (saved.case.own or saved.finding.kind == "scaling" or saved.case.is_fair()):
        raise InputError("the stream has a distance outside its range, or within rounding of 2γ")
    if args.command:
        with cleanup_on_signals():
            report = run_again(saved, args.command, args.timeout)
        return deliver(report, args)
    if args.json or args.junit:
        raise InputError("--json and --junit report on a command; name one after --")
    print(f"The saved failure: {saved}\n\nThe reference on this stream:")
    for text in reference_steps(saved.case):
        print(f"\n{text}")
    return common.OK
