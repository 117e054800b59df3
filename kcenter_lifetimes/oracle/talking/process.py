"""A candidate in a process of its own. Nothing that it does can block or swamp the oracle."""

import contextlib
import json
import math
import os
import selectors
import shlex
import signal
import subprocess
import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import psutil

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.talking.script import Request
from kcenter_lifetimes.oracle.talking.usage import Usage, family_of, usage_of

MAX_REPLY = 16 << 20
MAX_STDERR_PER_REQUEST = 256 << 20
STDERR_KEPT = 2000
POLL_SECONDS = 0.1
GATHER_SECONDS = 0.0005
"""A pause that lets replies gather, since reading each by itself slows both sides."""
IDLE = 0.03
"""A program that gets no more than this share of a core is not computing."""
START_TIMEOUTS = 12
"""A program may be compiled when it first starts, and gets so many time-outs of CPU time for it."""

_compact = json.JSONEncoder(separators=(",", ":")).encode


def encoded(request: Request) -> bytes:
    return _compact(request).encode() + b"\n"


def decoded(line: bytes) -> dict[str, Any]:
    try:
        reply = json.loads(line)
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict):
        raise Finding(
            "protocol",
            "it printed something other than one JSON object on one line",
            mistake="Logging belongs on standard error; standard output is for replies only.",
            reply=line[:200].decode(errors="replace"),
        )
    return reply


class Process:
    reads_to_the_end = False
    """It gets the end of its input after the requests, and has one time limit for them all."""

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        if os.name != "posix":
            raise InputError("judging a command needs Linux, macOS or WSL")
        self.name = shlex.join(command)
        self._command, self.timeout = list(command), timeout
        self._patience = timeout
        self._child: subprocess.Popen[bytes] | None = None
        self._stderr = b""
        self._owes_replies = False
        self._ended_seconds = 0.0
        self._has_replied = False

    def _start(self) -> "subprocess.Popen[bytes]":
        pipe = subprocess.PIPE
        try:
            child = subprocess.Popen(
                self._command, 0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"cannot start {show(self._command[0])}: {error.strerror}") from None
        self._child, self._stderr, self._unended = child, b"", bytearray()
        self._in, self._out, self._err = (
            stream.fileno() for stream in (child.stdin, child.stdout, child.stderr) if stream
        )
        self._selector = selectors.DefaultSelector()
        for fd in (self._in, self._out, self._err):
            os.set_blocking(fd, False)
        self._selector.register(self._out, selectors.EVENT_READ)
        self._selector.register(self._err, selectors.EVENT_READ)
        return child

    def begin(self, requests: Iterable[Request], patience: float = math.inf) -> None:
        if self._owes_replies:
            self.close()
        self._patience = min(self.timeout, patience)

    def ask(self, request: Request) -> dict[str, Any]:
        chunks = self._exchange(encoded(request), 1)
        return decoded(b"\n".join(line for lines in chunks for line in lines))

    def replies(
        self, lines: Sequence[bytes], pauses: Iterable[int] = (), patience: float = math.inf
    ) -> Iterator[list[bytes]]:
        self.begin((), patience)
        for start, end in pairwise([0, *pauses, len(lines)]):
            yield from self._exchange(b"".join(lines[start:end]), end - start)

    def usage(self) -> Usage:
        """The seconds include those of its earlier processes."""
        now = usage_of(family_of(self._child.pid) if self._child else [])
        return now._replace(seconds=now.seconds + self._ended_seconds)

    def _send(self, unsent: memoryview) -> memoryview | None:
        """The rest, or None if it has stopped reading. Its last replies may still tell why."""
        assert self._child is not None and self._child.stdin is not None
        rest: memoryview | None = unsent
        try:
            rest = unsent[os.write(self._in, unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            rest = None
        if rest and self._in not in self._selector.get_map():
            self._selector.register(self._in, selectors.EVENT_WRITE)
        elif not rest and self._in in self._selector.get_map():
            self._selector.unregister(self._in)
        if not rest and self.reads_to_the_end:
            self._child.stdin.close()
        return rest

    def _whole_lines(self, data: bytes) -> list[bytes]:
        self._unended += data
        if b"\n" not in data:
            return []
        *lines, rest = bytes(self._unended).split(b"\n")
        self._unended = bytearray(rest)
        return list(filter(None, map(bytes.strip, lines)))

    def _read_stderr(self) -> int:
        data = os.read(self._err, 1 << 20)
        self._stderr = (self._stderr + data[-STDERR_KEPT:])[-STDERR_KEPT:]
        if not data and self._err in self._selector.get_map():
            self._selector.unregister(self._err)
        return len(data)

    def _exchange(self, requests: bytes, due: int) -> Iterator[list[bytes]]:
        """Lines are read during the writing, or a program that answers early would block."""
        if not due:
            return
        starting = self._child is None and not self.reads_to_the_end
        patience = self.timeout if starting else self._patience
        child, self._owes_replies = self._child or self._start(), True
        deadline, unsent, noise = time.monotonic() + patience, self._send(memoryview(requests)), 0
        looks: list[float] = []
        while unsent or due > 0:
            late = time.monotonic() > deadline  # before the look, in case we were the slow one
            ready = [key.fd for key, _ in self._selector.select(0 if late else POLL_SECONDS)]
            if unsent and self._in in ready:
                unsent = self._send(unsent)
            if self._err in ready:
                noise += self._read_stderr()
            if self._out in ready:
                if not (data := os.read(self._out, 1 << 20)):
                    if self.reads_to_the_end:
                        yield self._whole_lines(b"\n")
                    raise self._gone("closed its standard output")
                if (lines := self._whole_lines(data)) and due > 0:
                    due, noise, late, looks = due - len(lines), 0, False, []
                    self._owes_replies, self._has_replied = due > 0 or bool(unsent), True
                    yield lines
                    if not self.reads_to_the_end:
                        deadline = time.monotonic() + patience
                    if due > 100 > len(lines):
                        time.sleep(GATHER_SECONDS)
            elif not ready and self._left_in_silence(child):
                raise self._gone("ended")
            elif not ready and unsent is None and not self.reads_to_the_end:
                raise self._gone("stopped reading its standard input")
            if len(self._unended) > MAX_REPLY or noise > MAX_STDERR_PER_REQUEST:
                which = "output" if len(self._unended) > MAX_REPLY else "error"
                raise Finding("flood", f"it flooded its standard {which} and gave no reply")
            if late or not (ready or looks):
                looks.append(usage_of(family_of(child.pid)).seconds)
            if late and self._is_computing(looks, patience):
                deadline = time.monotonic() + min(1, patience)
            elif late:
                raise self._silent(bool(unsent), patience, noise)

    def _is_computing(self, looks: list[float], patience: float) -> bool:
        """It has not had its time-out in CPU time yet, by these looks at that since it fell silent.

        One that forgot to flush waits for input, and does not compute.
        """
        due = patience if self._has_replied else START_TIMEOUTS * self.timeout
        busy = len(looks) == 1 or looks[-1] - looks[-2] > IDLE * min(1, patience)
        in_haste = self._has_replied and patience < self.timeout
        return busy and not in_haste and looks[-1] - looks[0] < due

    def _left_in_silence(self, child: "subprocess.Popen[bytes]") -> bool:
        """A child of its own may hold the pipes open. They are asked last, for a parting reply."""
        return child.poll() is not None and not self._selector.select(0)

    def _silent(self, unread: bool, waited: float, noise: int) -> Finding:
        if noise > MAX_REPLY:
            return Finding("flood", "it flooded its standard error and gave no reply")
        what = "did not read the request" if unread else "gave no whole reply"
        what = "did not finish the stream" if self.reads_to_the_end else what
        return Finding(
            "hang",
            f"it {what} within {waited:g} s",
            mistake="End each reply with a newline, and flush. If it is slow, raise --timeout.",
            reply=self._unended[:200].decode(errors="replace"),
        )

    def _gone(self, otherwise: str) -> Finding:
        assert self._child is not None
        try:
            status = self._child.wait(1)
        except subprocess.TimeoutExpired:
            return Finding("crash", f"it {otherwise}")
        if status < 0:
            return Finding(
                "crash", f"it was killed by signal {-status}: {signal.strsignal(-status)}"
            )
        return Finding("crash", f"it exited with status {status} before replying")

    def stderr_tail(self) -> str:
        if self._child is not None:
            with contextlib.suppress(BlockingIOError):
                self._read_stderr()
        return self._stderr.decode(errors="replace")

    def close(self) -> None:
        """End the process and all that it started. The next request starts a new one."""
        child, self._child = self._child, None
        grace, self._owes_replies = 0 if self._owes_replies else 0.5, False
        if child is None:
            return
        family = family_of(child.pid)
        self._ended_seconds += usage_of(family).seconds
        try:
            assert child.stdin is not None
            child.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(grace)  # a clean exit lets it write coverage data and the like
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            for member in family[1:]:  # also those that left the process group
                with contextlib.suppress(psutil.Error):
                    member.kill()
            child.wait()
            self._selector.close()
            for stream in (child.stdout, child.stderr):
                if stream:
                    stream.close()
