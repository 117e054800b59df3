"""Run a saved counterexample on a command again, or show the reference on it step by step."""

import argparse
from pathlib import Path

from kcenter_lifetimes.cli import common
from kcenter_lifetimes.cli.check import add_judging_arguments, cleanup_on_signals, deliver
from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options] [-- COMMAND...]"
    parser.add_argument("file", metavar="FILE", help="written by kcenter check")
    parser.add_argument(
        "--html",
        metavar="OUT",
        help="write a page that steps through the failure; with a command, the failure that it "
        "gives now, and no page if it passes",
    )
    add_judging_arguments(parser)


def main(args: argparse.Namespace) -> int:
    from kcenter_lifetimes.oracle.page import save_page
    from kcenter_lifetimes.oracle.replay import reference_steps, run_again
    from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample

    saved = Counterexample.load(args.file)
    if args.html and Path(args.html).exists() and Path(args.html).samefile(args.file):
        raise InputError("--html names the counterexample itself")
    # Checking every pair of a long stream's places would take longer than finding it did.
    if not (saved.case.own or "long" in saved.case.traits or saved.case.is_fair()):
        raise InputError("the stream has a distance outside its range, or within rounding of 2γ")
    if args.command:
        with cleanup_on_signals():
            report = run_again(saved, args.command, args.timeout)
        status = deliver(report, args)
        if args.html and report.counterexample:
            save_page(report.counterexample, args.html)
        return status
    if args.json or args.junit:
        raise InputError("--json and --junit report on a command; name one after --")
    if args.html:
        save_page(saved, args.html)
        print(f"Open {printable(args.html)} in a browser.")
        return common.OK
    print(f"The saved failure: {saved}\n\nThe reference on this stream:")
    for text in reference_steps(saved.case):
        print(f"\n{text}")
    return common.OK
