"""Writing lines to standard output so that it is known which of them got out."""

import os
import select
import stat
import sys
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate

PIPE_BYTES = getattr(select, "PIPE_BUF", 512)
"""A pipe takes this much whole or not at all."""
FILE_BYTES = 1 << 18
WAIT_MILLISECONDS = 100


def _descriptor() -> int | None:
    """None if the program that calls us has put something else in place of standard output."""
    replaced = sys.stdout is not sys.__stdout__
    return None if replaced else sys.stdout.fileno()


def _wait_for_room(descriptor: int, check: Callable[[], None]) -> None:
    if hasattr(select, "poll"):
        poll = select.poll()
        poll.register(descriptor, select.POLLOUT)
        while not poll.poll(WAIT_MILLISECONDS):
            check()


def _take_back(descriptor: int, count: int) -> None:
    """Remove the start of a line from the end of a file, where it would spoil the next line."""
    with suppress(OSError):
        end = os.lseek(descriptor, 0, os.SEEK_CUR)
        if end == os.fstat(descriptor).st_size:
            os.ftruncate(descriptor, end - count)
            os.lseek(descriptor, end - count, os.SEEK_SET)


def _write_to(descriptor: int, lines: list[str], check: Callable[[], None]) -> None:
    is_file = stat.S_ISREG(os.fstat(descriptor).st_mode)
    limit = FILE_BYTES if is_file else PIPE_BYTES
    starts = [0, *accumulate(map(len, lines))]
    written = done = 0
    try:
        while done < len(lines):
            stop = max(done + 1, bisect_right(starts, written + limit) - 1)
            data = "".join(lines[done:stop]).encode("ascii")
            if not is_file:
                _wait_for_room(descriptor, check)
            written += os.write(descriptor, data[written - starts[done] :])
            done = bisect_right(starts, written) - 1
    finally:
        del lines[:done]
        if is_file and written > starts[done]:
            _take_back(descriptor, written - starts[done])


def drain(lines: list[str], check: Callable[[], None]) -> None:
    """Write these lines of ASCII, and leave in the list those that did not get out whole.

    `check` is called while a reader keeps us waiting, and may raise.
    """
    if (descriptor := _descriptor()) is not None:
        _write_to(descriptor, lines, check)
        return
    done = 0
    try:
        for line in lines:
            print(line, end="", flush=True)
            done += 1
    finally:
        del lines[:done]


def sync() -> None:
    """If standard output is a file, have what it holds survive a power cut."""
    descriptor = _descriptor()
    if descriptor is not None and stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.fsync(descriptor)
