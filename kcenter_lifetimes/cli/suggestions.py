"""Turning an error's advice into whole commands, which are tried before they are shown."""

import argparse
import io
import os
import shlex
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, suppress

from kcenter_lifetimes.cli.common import read_options
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files import open_stream
from kcenter_lifetimes.files.advice import AdvisedError

TRIED_BYTES = 2**24
"""Of a larger file, only so much is read to try a command."""
MAX_TRIES = 8
ENDS = frozenset({"--t-del", "--lifetime", "--ttl", "--window"})


class _ReadEnough(BaseException):
    """It passes through the readers, which report any Exception as damage to the file."""


def _stop_in_time(done: int, size: int | None) -> None:
    if done > TRIED_BYTES:
        raise _ReadEnough


def _with_flags(argv: list[str], flags: list[str]) -> list[str]:
    """A flag replaces itself, and one way to give the ends replaces another."""
    end = argv.index("--") if "--" in argv else len(argv)
    gone = {word.partition("=")[0] for word in flags if word.startswith("--")}
    gone |= ENDS if ENDS & gone else set()
    pairs = zip(["", *argv], argv[:end], strict=False)
    own = [word for before, word in pairs if gone.isdisjoint([before, word.partition("=")[0]])]
    return [*own, *flags, *argv[end:]]


def commands(
    argv: list[str], error: AdvisedError, parse: Callable[[list[str]], argparse.Namespace]
) -> Iterator[list[str]]:
    """Those that follow the advice, and any that comes next. A pipe cannot be read twice."""
    waiting = [shlex.split(choice) for choice in error.choices]
    for _ in range(MAX_TRIES):
        if not waiting:
            return
        command = _with_flags(argv, flags := waiting.pop(0))
        try:
            with redirect_stderr(io.StringIO()), suppress(_ReadEnough):
                options = read_options(parse(command))
                if os.path.isfile(error.path):
                    open_stream(error.path, options, progress=_stop_in_time)
        except AdvisedError as further:
            more = [shlex.split(choice) for choice in further.choices]
            waiting[:0] = [flags + words for words in more if words[0] not in flags]
        except (InputError, SystemExit):  # the latter, for flags that exclude each other
            pass
        else:
            yield command
