"""A candidate that takes a whole stream at once, in a process of its own for each stream."""

import math
import os
import selectors
import time
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any

from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.talking.process import (
    MAX_REPLY,
    MAX_STDERR_PER_REQUEST,
    POLL_SECONDS,
    Process,
    decoded,
    encoded,
)
from kcenter_lifetimes.oracle.talking.script import Request
from kcenter_lifetimes.oracle.talking.usage import Usage

MAX_OUTPUT = 16 * MAX_REPLY
REQUESTS_PER_TIMEOUT = 200
"""A stream has the time of one reply, and as much again for each so many requests."""


class Batch(Process):
    """`begin` runs the program. `ask` then hands out its replies, and at last its failure."""

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        super().__init__(command, timeout)
        self._replies: deque[tuple[str, bytes]] = deque()
        self._end = Finding("crash", "it was never started")
        self._used = Usage()

    def begin(self, requests: Iterable[Request], patience: float = math.inf) -> None:
        self.close()
        script, output = list(requests), bytearray()
        self._patience = min(patience, self._timeout * (1 + len(script) // REQUESTS_PER_TIMEOUT))
        before = os.times()
        try:
            self._run(memoryview(b"".join(map(encoded, script))), output)
        except Finding as finding:
            self._end = finding
            if finding.kind != "crash":
                del output[output.rfind(b"\n") + 1 :]
        self.stderr_tail()
        self.close()
        after = os.times()
        seconds = sum(after[2:4]) - sum(before[2:4])  # user and system time of ended children
        self._used = Usage(self._used.seconds + seconds)
        lines = filter(None, map(bytes.strip, bytes(output).split(b"\n", 2 * len(script) + 99)))
        self._replies = deque(zip((r["op"] for r in script), lines, strict=False))

    def _run(self, unsent: memoryview, output: bytearray) -> None:
        """Always ends with a Finding, which matters only if a reply is missing.

        Replies are collected during the writing, or a program that answers early would block.
        """
        child, noise = self._start(), 0
        deadline = time.monotonic() + self._patience
        self._selector.register(self._in, selectors.EVENT_WRITE)
        while time.monotonic() < deadline:
            ready = [key.fd for key, _ in self._selector.select(POLL_SECONDS)]
            if self._in in ready:
                try:
                    unsent = unsent[os.write(self._in, unsent) :]
                except BrokenPipeError:  # it may have declined the stream
                    unsent = unsent[:0]
                if not unsent:
                    assert child.stdin is not None
                    self._selector.unregister(self._in)
                    child.stdin.close()
            if self._err in ready:
                noise += self._read_stderr()
            if self._out in ready:
                if not (data := os.read(self._out, 1 << 20)):
                    raise self._gone("closed its standard output")
                output += data
            elif not ready and self._left_in_silence(child):
                raise self._gone("ended")
            if len(output) > MAX_OUTPUT or noise > MAX_STDERR_PER_REQUEST:
                which = "output" if len(output) > MAX_OUTPUT else "error"
                raise Finding("flood", f"it flooded its standard {which}")
        raise Finding("hang", f"it did not finish the stream within {self._patience:g} s")

    def ask(self, request: Request) -> dict[str, Any]:
        while self._replies:
            op, line = self._replies.popleft()
            if op == request["op"]:  # the judge asks for no more states once one was refused
                return decoded(line)
        raise self._end

    def usage(self) -> Usage:
        """No memory: a program that reads all of its input first must hold all of it."""
        return self._used
