"""A candidate that takes a whole stream at once, in a process of its own for each stream."""

import math
import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.talking.process import MAX_REPLY, Process, decoded, encoded
from kcenter_lifetimes.oracle.talking.script import Request
from kcenter_lifetimes.oracle.talking.usage import Usage

MAX_OUTPUT = 16 * MAX_REPLY
REQUESTS_PER_TIMEOUT = 200
"""A stream has the time of one reply, and as much again for each so many requests."""


class Batch(Process):
    """`begin` runs the program. `ask` then hands out its replies, and at last its failure."""

    reads_to_the_end = True

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        super().__init__(command, timeout)
        self._replies: deque[tuple[str, bytes]] = deque()
        self._end = Finding("crash", "it was never started")
        self._used = Usage()

    def begin(self, requests: Iterable[Request], patience: float = math.inf) -> None:
        script, lines = list(requests), []
        try:
            for chunk in self.replies(list(map(encoded, script)), patience=patience):
                lines += chunk
        except Finding as finding:  # it matters only if a reply is missing
            self._end = finding
        self._replies = deque(zip((r["op"] for r in script), lines, strict=False))

    def replies(
        self, lines: Sequence[bytes], pauses: Iterable[int] = (), patience: float = math.inf
    ) -> Iterator[list[bytes]]:
        self.close()
        self._patience = min(patience, self.timeout * (1 + len(lines) // REQUESTS_PER_TIMEOUT))
        before, output = os.times(), 0
        try:
            for chunk in self._exchange(b"".join(lines), len(lines)):
                if (output := output + sum(map(len, chunk))) > MAX_OUTPUT:
                    raise Finding("flood", "it flooded its standard output")
                yield chunk
        finally:
            self.stderr_tail()
            self.close()
            seconds = sum(os.times()[2:4]) - sum(before[2:4])  # the CPU time of ended children
            self._used = Usage(self._used.seconds + seconds)

    def ask(self, request: Request) -> dict[str, Any]:
        while self._replies:
            op, line = self._replies.popleft()
            if op == request["op"]:  # the judge asks for no more states once one was refused
                return decoded(line)
        raise self._end

    def usage(self) -> Usage:
        """No memory: a program that reads all of its input first must hold all of it."""
        return self._used
