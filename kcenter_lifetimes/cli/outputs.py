"""The flags of `kcenter run` that ask for pictures and exported files."""

import argparse

from kcenter_lifetimes.display import figures
from kcenter_lifetimes.running.listener import Listener, Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--plot", metavar="OUT", help="draw the bounds and the centers (.png, .svg or .pdf)")


def checked_paths(args: argparse.Namespace) -> list[str]:
    """The files that these flags will write. A path that cannot work is refused here."""
    if args.plot:
        figures.check_picture_path(args.plot)
    return [args.plot] if args.plot else []


def listeners(args: argparse.Namespace, run: Run) -> list[Listener]:
    """Everything that follows the run, except the printer of --json. They finish in this order."""
    found: list[Listener] = []
    if args.plot:
        from kcenter_lifetimes.running.outputs.plot import Plot

        found.append(Plot(run, args.plot))
    if not args.json:
        from kcenter_lifetimes.running.outputs.summary import Summary

        found.append(Summary(run))
    return found
