"""The `kcenter` command. Each subcommand imports its heavy libraries only when it runs."""

import argparse
import io
import shlex
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from itertools import islice

from kcenter_invariants import InvariantViolation
from kcenter_lifetimes.cli import (
    bounds,
    check,
    fuzz,
    inspect,
    replay,
    run,
    serve,
    suggestions,
    vectors,
    verify,
)
from kcenter_lifetimes.cli.common import (
    BAD_INPUT,
    INTERRUPTED,
    OK,
    VIOLATION,
    drop_output,
    tell,
)
from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.errors import DistanceRangeError, DistanceRangeWarning, InputError
from kcenter_lifetimes.files.advice import AdvisedError

COMMANDS = (run, inspect, check, replay, verify, serve, vectors, fuzz, bounds)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kcenter",
        description="k-center clustering of expiring points, and an oracle for implementations.",
        epilog="Exit status: 0 success or pass, 1 violation, 2 bad usage or input, 3 inconclusive.",
    )
    parser.add_argument("--version", action="version", version=version("kcenter-lifetimes"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(main=module.main)
    return parser


def _parse(argv: list[str]) -> argparse.Namespace:
    """What follows `--` is another program's command line, which argparse must not touch."""
    split = argv.index("--") if "--" in argv and argv[0] in ("check", "replay") else len(argv)
    args = build_parser().parse_args(argv[:split])
    args.command = argv[split + 1 :]
    return args


def _settle_output() -> None:
    """On a full disk, Python's own flush at exit would fail again and change the exit status."""
    try:
        sys.stdout.flush()
    except OSError:
        if sys.stdout is sys.__stdout__:
            drop_output()


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parse(argv := list(sys.argv[1:] if argv is None else argv))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DistanceRangeWarning)
            warnings.showwarning = lambda message, *_, **__: tell("warning", message)
            status: int = args.main(args)
        sys.stdout.flush()
    except InvariantViolation as violation:
        tell("invariant violated", violation)
        return VIOLATION
    except (InputError, DistanceRangeError) as error:
        tell("error", error)
        if isinstance(error, AdvisedError):
            for command in islice(suggestions.commands(argv, error, _parse), 3):
                print(f"  try: kcenter {printable(shlex.join(command))}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("stopped", "interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        drop_output()
        return OK
    except OSError as error:
        tell("error", error)
        _settle_output()
        return BAD_INPUT
    except MemoryError:
        pass  # told below, once the traceback has let go of what filled the memory
    else:
        return status
    tell("error", "there is not enough memory for this input")
    return BAD_INPUT
