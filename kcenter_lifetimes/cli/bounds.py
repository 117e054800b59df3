"""Print operation counts beside the proved bounds."""

import argparse

from kcenter_lifetimes.cli import common
from kcenter_lifetimes.display import figures
from kcenter_lifetimes.display.text import table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="OUT", help="also draw them (.png, .svg or .pdf)")


def main(args: argparse.Namespace) -> int:
    from kcenter_lifetimes.costs.sweeps import QUERY_EVERY, Setup, sweeps

    if args.plot:
        figures.check_picture_path(args.plot)
    base = Setup()
    print(
        "Each cell is measured / bound, in operations or stored points, under its statement.\n"
        f"What does not vary is n={base.n}, k={base.k}, H={base.h}, ε={1 / base.inverse_eps:g}; "
        "Remark 3.1 and the orphans use k=2.\n"
        f"3.5 to 3.8 show the dearest guess; 3.10 and 4.4 to 4.6 the worst of every "
        f"{QUERY_EVERY}th step."
    )
    done, broken = [], 0
    for sweep in sweeps():
        done.append(sweep)
        rows = [
            [f"{value:g}", *(f"{r.measured:,} / {r.bound:,}" for r in row.values())]
            for value, row in sweep.rows.items()
        ]
        header = [sweep.parameter, *next(iter(sweep.rows.values()))]
        print(f"\n{sweep.title}, as {sweep.parameter} grows\n{table(header, rows)}", flush=True)
        readings = [reading for row in sweep.rows.values() for reading in row.values()]
        broken += sum(r.promised and r.measured > r.bound for r in readings)
    if args.plot:
        from kcenter_lifetimes.costs.plot import draw

        figures.save_figure(draw(done), args.plot)
    if broken:
        print(f"\nFAIL: {broken} readings are above their bound.")
        return common.VIOLATION
    print("\nEvery bound held. Only the run without Reclustering goes past it, as Remark 3.1 says.")
    return common.OK
