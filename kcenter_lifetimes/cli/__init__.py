"""The `kcenter` command. Each subcommand imports its heavy libraries only when it runs."""

import argparse
import io
import os
import shlex
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr
from importlib.metadata import version
from itertools import islice

from kcenter_invariants import InvariantViolation
from kcenter_lifetimes.cli import bounds, check, fuzz, inspect, replay, run, serve, vectors, verify
from kcenter_lifetimes.cli.common import (
    BAD_INPUT,
    INTERRUPTED,
    OK,
    VIOLATION,
    drop_output,
    read_options,
    tell,
)
from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.errors import DistanceRangeError, DistanceRangeWarning, InputError
from kcenter_lifetimes.files import open_stream
from kcenter_lifetimes.files.advice import AdvisedError

MAX_TRIED_SIZE = 2**24
"""Advice for a file of up to so many bytes is tried before it is given as a command."""
MAX_TRIES = 8
ENDS = frozenset({"--t-del", "--lifetime", "--ttl", "--window"})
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


def _with_flags(argv: list[str], flags: list[str]) -> list[str]:
    """One way to give the ends replaces another."""
    end = argv.index("--") if "--" in argv else len(argv)
    own = argv[:end]
    if ENDS.intersection(flags):
        pairs = zip(["", *own], own, strict=False)
        own = [w for before, w in pairs if ENDS.isdisjoint([before, w.partition("=")[0]])]
    return [*own, *flags, *argv[end:]]


def _mended(argv: list[str], error: AdvisedError) -> Iterator[list[str]]:
    """The commands that follow an error's advice, and any that comes next, and so read the file."""
    if not os.path.isfile(error.path) or os.path.getsize(error.path) > MAX_TRIED_SIZE:
        return
    waiting = [shlex.split(choice) for choice in error.choices]
    for _ in range(MAX_TRIES):
        if not waiting:
            return
        flags = waiting.pop(0)
        command = _with_flags(argv, flags)
        try:
            with redirect_stderr(io.StringIO()):
                open_stream(error.path, read_options(_parse(command)))
        except AdvisedError as further:
            more = [shlex.split(choice) for choice in further.choices]
            waiting[:0] = [flags + words for words in more if words[0] not in flags]
        except (InputError, SystemExit):  # the latter, for flags that exclude each other
            pass
        else:
            yield command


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
        for command in islice(_mended(argv, error), 3) if isinstance(error, AdvisedError) else ():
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
