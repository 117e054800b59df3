"""The flags of `kcenter run` that ask for pictures and exported files."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from kcenter_lifetimes.display import figures
from kcenter_lifetimes.errors import InputError, errors_in, show
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.running.listener import Listener
from kcenter_lifetimes.running.outputs.json_lines import JsonLines
from kcenter_lifetimes.running.outputs.table_writers import scratch_file, table_class
from kcenter_lifetimes.storage import envelope

if TYPE_CHECKING:
    from kcenter_lifetimes.running.loop.setup import Start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("files to write").add_argument
    add("--out", metavar="FILE", help="the centers of each answer (.csv, .geojson or .parquet)")
    add(
        "--assignments",
        metavar="FILE",
        help="each active row's center and distance, in the same formats: at each time of --at "
        "and --every, or else at the busiest query",
    )
    add("--plot", metavar="OUT", help="draw the bounds and the clusters (.png, .svg or .pdf)")


def checked_paths(args: argparse.Namespace) -> list[str]:
    """The files that these flags will write. A path that cannot work is refused here."""
    tables = {"--out": args.out, "--assignments": args.assignments}
    tables = {flag: path for flag, path in tables.items() if path is not None}
    for flag, path in tables.items():
        with errors_in(flag):
            table_class(path)
            envelope.check_writable(path)
            scratch_file(path).close()
            if args.resume and Path(path).is_file():
                raise InputError(
                    f"{show(path)} exists, and a resumed run would replace the earlier answers "
                    "with its own; give it a new name"
                )
    if args.plot:
        figures.check_picture_path(args.plot)
    return [*tables.values(), *[args.plot] * bool(args.plot)]


def listeners(args: argparse.Namespace, start: "Start", notify: Notify) -> list[Listener]:
    """The outputs that the flags ask for. They finish in this order."""
    from kcenter_lifetimes.running.outputs.census import Census, Detail
    from kcenter_lifetimes.running.outputs.exports import Assignments, Centers
    from kcenter_lifetimes.running.outputs.summary import Summary

    run = start.run
    # (6+ε) is chosen for its small memory, so its rows are kept only for a file that needs them.
    places = args.plot or run.algo.settings.algorithm == "two"
    numbered = args.assignments or args.outliers or start.progress.roster is not None
    census = Census(run, Detail.ROWS if numbered else Detail.PLACES if places else Detail.COUNT)
    found: list[Listener] = [census] if args.assignments or args.plot or not args.json else []
    if args.out:
        found.append(Centers(run, args.out))
    if args.assignments:
        found.append(Assignments(run, args.assignments, census, notify))
    if args.plot:
        from kcenter_lifetimes.running.outputs.picture import Plot

        found.append(Plot(run, args.plot, census))
    if args.json:
        return [*found, JsonLines(start.progress.log.unwritten, run.options)]
    return [*found, Summary(run, census)]
