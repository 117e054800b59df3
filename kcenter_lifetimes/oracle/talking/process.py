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
from collections.abc import Iterable, Sequence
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
    def __init__(self, command: Sequence[str], timeout: float) -> None:
        if os.name != "posix":
            raise InputError("judging a command needs Linux, macOS or WSL")
        self.name = shlex.join(command)
        self._command, self._timeout = list(command), timeout
        self._patience = timeout
        self._child: subprocess.Popen[bytes] | None = None
        self._stderr = b""

    def _start(self) -> "subprocess.Popen[bytes]":
        pipe = subprocess.PIPE
        try:
            child = subprocess.Popen(
                self._command, 0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"cannot start {show(self._command[0])}: {error.strerror}") from None
        self._child, self._stderr = child, b""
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
        self._patience = min(self._timeout, patience)

    def ask(self, request: Request) -> dict[str, Any]:
        return decoded(self._exchange(encoded(request)))

    def usage(self) -> Usage:
        return usage_of(family_of(self._child.pid) if self._child else [])

    def _send(self, unsent: bytes) -> bytes:
        try:
            return unsent[os.write(self._in, unsent) :]
        except BlockingIOError:
            return unsent
        except BrokenPipeError:
            raise self._gone("stopped reading its standard input") from None

    def _read_stderr(self) -> int:
        data = os.read(self._err, 1 << 20)
        self._stderr = (self._stderr + data[-STDERR_KEPT:])[-STDERR_KEPT:]
        if not data and self._err in self._selector.get_map():
            self._selector.unregister(self._err)
        return len(data)

    def _exchange(self, request: bytes) -> bytes:
        child = self._child or self._start()
        deadline, unsent = time.monotonic() + self._patience, self._send(request)
        reply, complete, noise = bytearray(), False, 0
        while unsent or not complete:
            if time.monotonic() > deadline:
                raise self._silent(bool(unsent), bytes(reply[:200]), noise)
            ready = [key.fd for key, _ in self._selector.select(0.001 if unsent else POLL_SECONDS)]
            if self._err in ready:
                noise += self._read_stderr()
            if self._out in ready:
                data = os.read(self._out, 1 << 20)
                if not data:
                    raise self._gone("closed its standard output")
                reply += data if reply else data.lstrip()
                complete = complete or (b"\n" in data and b"\n" in reply)
            elif not ready and self._left_in_silence(child):
                raise self._gone("ended")
            if len(reply) > MAX_REPLY or noise > MAX_STDERR_PER_REQUEST:
                which = "output" if len(reply) > MAX_REPLY else "error"
                raise Finding("flood", f"it flooded its standard {which} and gave no reply")
            unsent = unsent and self._send(unsent)
        return bytes(reply).strip()

    def _left_in_silence(self, child: "subprocess.Popen[bytes]") -> bool:
        """A child of its own may hold the pipes open. They are asked last, for a parting reply."""
        return child.poll() is not None and not self._selector.select(0)

    def _silent(self, unread: bool, partial: bytes, noise: int) -> Finding:
        if noise > MAX_REPLY:
            return Finding("flood", "it flooded its standard error and gave no reply")
        what = "did not read the request" if unread else "gave no whole reply"
        return Finding(
            "hang",
            f"it {what} within {self._patience:g} s",
            mistake="End each reply with a newline, and flush. If it is slow, raise --timeout.",
            reply=partial.decode(errors="replace"),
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
        if child is None:
            return
        family = family_of(child.pid)[1:]
        try:
            assert child.stdin is not None
            child.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(0.5)  # a clean exit lets it write coverage data and the like
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            for member in family:  # also those that left the process group
                with contextlib.suppress(psutil.Error):
                    member.kill()
            child.wait()
            self._selector.close()
            for stream in (child.stdout, child.stderr):
                if stream:
                    stream.close()
