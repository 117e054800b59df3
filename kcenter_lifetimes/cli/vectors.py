"""Write the conformance vectors and their JSON Schema."""

import argparse

from kcenter_lifetimes.cli import common
from kcenter_lifetimes.display.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        default="kcenter-out",
        metavar="DIR",
        help="the folder to write to (default kcenter-out)",
    )


def main(args: argparse.Namespace) -> int:
    from kcenter_lifetimes.oracle.reporting.export import published, write_vectors

    vectors, schema = map(printable, write_vectors(args.out))
    print(f"Wrote {len(published())} vectors to {vectors}, and their schema to {schema}.")
    return common.OK
