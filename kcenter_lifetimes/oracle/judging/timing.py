"""What one stream costs a candidate. The answers are not judged: the other streams do that."""

import json
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice, repeat

import psutil

from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import checked_reply, excuse
from kcenter_lifetimes.oracle.judging.workloads import Load
from kcenter_lifetimes.oracle.talking.candidates import Candidate
from kcenter_lifetimes.oracle.talking.process import decoded

LEAST_SECONDS = 0.1
"""Clocks tick a hundred times a second, so a stream is repeated until it has taken this long."""
MOST_SECONDS, MOST_WALL_SECONDS = 20.0, 120.0
MOST_REPEATED = 1 << 20
"""Arrivals. A program whose work is done elsewhere, as in a container, shows no time at all."""
MB = 1 << 20
MOST_MEMORY = max(1024 * MB, psutil.virtual_memory().total // 8)
"""A run is stopped once it has gained this much."""
LOOK_EVERY = 0.05
LINES_AT_ONCE, WARM_UP = 1 << 14, 64


@dataclass
class Run:
    seconds: float = 0
    """Of CPU. If it was stopped, the whole stream takes longer."""
    stopped: bool = False
    steps: int = -1
    """The updates and queries that it has answered."""
    arrivals: int = 0
    looked_at: list[int] = field(default_factory=list)
    resident: list[int] = field(default_factory=list)
    """These two have the arrivals so far and the memory, at each look."""
    memory: int = 0
    """The most of those."""
    collected: bool = False


class Stopwatch:
    """Its methods raise DeclinedError, or a Finding that came one request at a time."""

    def __init__(self, candidate: Candidate, demands: Demands) -> None:
        self._candidate, self._demands = candidate, demands
        self._ahead, self._warm = True, False
        self.last = Run()
        """The latest run, even if it failed."""

    def restart(self) -> None:
        self._candidate.close()
        self._warm = False

    def _blocks(self, load: Load, times: int) -> Iterator[list[bytes]]:
        """Made as they are sent, since a class shares its memory with the oracle."""
        lines = load.lines(self._demands.deletes)
        if self._demands.batch:
            yield from repeat(list(lines), times)
            return
        if times > 1:
            lines = chain.from_iterable(repeat(list(lines), times))
        yield [next(lines)]  # it may decline
        while block := list(islice(lines, LINES_AT_ONCE)):
            yield block

    def _answered(self, block: list[bytes], patience: float) -> Iterator[list[bytes]]:
        """The requests, as their replies come."""
        done, pauses = 0, () if self._ahead else range(1, len(block))
        for replies in self._candidate.replies(block, pauses, patience):
            requests = block[done : done + len(replies)]
            for i, (request, reply) in enumerate(zip(requests, replies, strict=False)):
                if i == 0 or b"error" in reply:
                    checked_reply(json.loads(request), decoded(reply))
            done += len(replies)
            yield requests

    def _run(self, load: Load, times: int, enough: Callable[[Run], bool]) -> Run:
        if not self._warm:  # starting is no part of any stream's cost
            self._warm = True
            if self._run(replace(load, points=WARM_UP), 1, lambda _: False).stopped:
                return Run(stopped=True)
        candidate, start = self._candidate, self._candidate.usage().seconds
        run = self.last = Run()
        began = looked = time.monotonic()

        def look() -> None:
            now = candidate.usage()
            run.seconds = max(run.seconds, now.seconds - start)
            run.looked_at.append(run.arrivals)
            run.resident.append(now.memory)
            run.memory = max(run.memory, now.memory)
            run.collected |= now.collected

        def over() -> bool:
            hungry = run.memory > run.resident[0] + MOST_MEMORY
            return enough(run) or hungry or time.monotonic() > began + MOST_WALL_SECONDS

        try:
            for block in self._blocks(load, times):
                for requests in self._answered(block, MOST_WALL_SECONDS / 4):
                    text = b"".join(requests)
                    run.arrivals += text.count(b'"update"')
                    run.steps += len(requests) - text.count(b'"delete"')
                    if time.monotonic() >= looked + LOOK_EVERY and not self._demands.batch:
                        look()
                        looked = time.monotonic()
                        if over():
                            raise Finding("hang", "time is up")
        except Finding as finding:
            look()
            finding.stderr = candidate.stderr_tail()
            self.restart()
            if self._ahead and not (self._demands.batch or (finding.kind == "hang" and over())):
                self._ahead = False  # it may just be unable to take requests ahead
                return self._run(load, times, enough)
            if not excuse(finding, math.inf):
                raise
            return replace(run, stopped=True)
        look()
        return run

    def timed(self, load: Load, limit: float = math.inf, times: int = 1) -> Run:
        """The time for the stream once. It is stopped when that is sure to be above `limit`."""
        most = min(MOST_SECONDS, max(LEAST_SECONDS, limit * times))
        run = self._run(load, times, lambda run: run.seconds > most)
        if run.stopped or run.seconds >= LEAST_SECONDS or times * load.points > MOST_REPEATED:
            return replace(run, seconds=max(run.seconds, LEAST_SECONDS * (not run.stopped)) / times)
        more = 1.3 * LEAST_SECONDS / max(run.seconds, LEAST_SECONDS / 8)
        return self.timed(load, limit, math.ceil(times * more))

    def watched(self, load: Load, enough: Callable[[Run], bool]) -> Run:
        """In a new process, since memory that earlier streams gave back would hide a rise."""
        self.restart()
        return self._run(load, 1, lambda run: run.seconds > MOST_SECONDS or enough(run))
