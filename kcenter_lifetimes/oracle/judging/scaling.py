"""A candidate's own CPU time and memory, on a stream and on one ten times as long."""

import time
from collections.abc import Callable, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

from kcenter_lifetimes import streams
from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.oracle.cases.case import Case, with_queries
from kcenter_lifetimes.oracle.cases.narrowing import narrowed
from kcenter_lifetimes.oracle.cases.vector import window_case
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import DeclinedError, checked_reply
from kcenter_lifetimes.oracle.talking.candidates import Candidate
from kcenter_lifetimes.oracle.talking.script import Script

GROWTH = 10
TIME_LIMIT = 30
"""For ten times the points. Work that is linear takes 10 times as long, and quadratic 100."""
MEMORY_LIMIT, LEAST_MEMORY = 2, 100 << 20
LEAST_SECONDS = 0.03
"""Clocks tick a hundred times a second, so a shorter time counts as this."""
ENOUGH_SECONDS, ENOUGH_WALL_SECONDS, MOST_WALL_SECONDS = 0.1, 1.5, 90.0
SIZES = (60, 120, 250, 500, 1000, 2000, 4000)
ACTIVE = 20
ROUNDS = 3
LOOK_EVERY = 0.1


def _fixed(algorithm: Algorithm, n: int) -> Case:
    places = [((i * 37) % 200, (i // 200 + i * 11) % 200) for i in range(n)]
    queries = range(1, n, 2)
    return window_case(algorithm, "fixed", 3, places, ACTIVE, queries=queries, distances=(1, 283))


def _crowded(algorithm: Algorithm, n: int) -> Case:
    stream = streams.remark_3_1(n // 2)
    steps = with_queries(stream.points, [stream.points[-1].t_arr])
    arguments = stream.arguments(algorithm, 2 if algorithm == "two" else 6)
    return Case(f"{algorithm}-crowded", algorithm, 2, **arguments, steps=steps)


class Workload(NamedTuple):
    title: str
    make: Callable[[Algorithm, int], Case]
    held_to: tuple[str, ...]
    """The algorithms whose bounds speak of it. For others it is only measured."""
    fixed_memory: bool


WORKLOADS = {
    "fixed": Workload(f"{ACTIVE} active points", _fixed, ("two", "six"), True),
    "crowded": Workload("a crowd passed from center to center", _crowded, ("two",), False),
}


@dataclass(frozen=True)
class Measurement:
    """Each pair is for `points` and for ten times as many."""

    workload: str
    points: int = 0
    seconds: tuple[float, float] = (0, 0)
    memory: tuple[int, int] = (0, 0)
    stopped: bool = False
    """The longer run was stopped when it passed the limit."""
    missing: str = ""
    """Why there are no figures."""

    def __str__(self) -> str:
        title, n = WORKLOADS[self.workload].title, self.points
        if self.missing:
            return f"{title}: not measured, since {self.missing}"
        (short, long), (little, much) = self.seconds, (size >> 20 for size in self.memory)
        memory = f", {little:,} and {much:,} MB" * bool(little)
        times = f"{short:.2f} and {'over ' * self.stopped}{long:.2f} s of CPU"
        return f"{title}: {times}{memory}, for {n:,} and {GROWTH * n:,} points"

    @property
    def too_slow(self) -> bool:
        return self.seconds[1] > TIME_LIMIT * max(self.seconds[0], LEAST_SECONDS)

    @property
    def too_large(self) -> bool:
        little, much = self.memory
        gross = much > MEMORY_LIMIT * little and much - little > LEAST_MEMORY
        return gross and WORKLOADS[self.workload].fixed_memory


class _NotMeasuredError(Exception):
    pass


class Meter:
    """Measures one workload. The answers are not judged: the other streams do that."""

    def __init__(
        self,
        candidate: Candidate,
        name: str,
        algorithm: Algorithm,
        demands: Demands,
        left_out: Set[str],
    ) -> None:
        self._candidate, self._name, self._algorithm = candidate, name, algorithm
        self._demands, self._left_out = demands, left_out
        self._start_up = 0.0
        self.case: Case | None = None
        """The stream that ran last."""

    def _stream(self, n: int) -> Case:
        case = WORKLOADS[self._name].make(self._algorithm, n)
        # Any other rewrite would make it another workload.
        plane = narrowed(case, self._left_out & {"one-dimension"}) or case
        if unwanted := self._left_out & {*plane.traits, plane.metric_name}:
            raise _NotMeasuredError(f"it needs {', '.join(sorted(unwanted))}")
        return plane

    def _run(self, n: int, limit: float = MOST_WALL_SECONDS) -> tuple[float, int, bool]:
        """CPU seconds, the most memory seen, and whether it was stopped at `limit` CPU seconds."""
        candidate, self.case = self._candidate, self._stream(n)
        script, memory = Script(self.case, deletes=self._demands.deletes), 0
        start = candidate.usage().seconds + self._start_up
        began = looked = time.monotonic()
        try:
            candidate.begin(script, min(MOST_WALL_SECONDS, max(10, 4 * limit)))
            for request in script:
                checked_reply(request, candidate.ask(request))
                if time.monotonic() > looked + LOOK_EVERY:
                    now, looked = candidate.usage(), time.monotonic()
                    memory = max(memory, now.memory)
                    if now.seconds - start > limit or looked > began + MOST_WALL_SECONDS:
                        raise Finding("hang", "time is up")
        except Finding as finding:
            if finding.kind != "hang":
                raise replace(finding, step=len(self.case.steps) - 1) from None
            if (seconds := candidate.usage().seconds - start) <= limit:
                raise _NotMeasuredError(f"it was too slow on {n:,} points") from None
            return seconds, memory, True
        now = candidate.usage()
        return max(0, now.seconds - start), max(memory, now.memory), False

    def _round(self, sizes: tuple[int, ...]) -> Measurement:
        self._candidate.close()
        self._start_up = 0
        warm_up = self._run(2 * ACTIVE)[0]
        self._start_up = warm_up if self._demands.batch else 0
        for n in sizes:
            began = time.monotonic()
            short, little, _ = self._run(n)
            if short >= ENOUGH_SECONDS or time.monotonic() > began + ENOUGH_WALL_SECONDS:
                break
        # With a process for each stream, the start's own noise is in every figure.
        short = max(short, self._start_up / 10)
        long, much, stopped = self._run(GROWTH * n, TIME_LIMIT * max(short, LEAST_SECONDS))
        return Measurement(self._name, n, (short, long), (little, much), stopped)

    def _keeps_growing(self, found: Measurement) -> bool:
        """A garbage collector takes a share and is content. A leak is not."""
        self._candidate.close()
        little, much = found.memory
        return self._run(2 * GROWTH * found.points)[1] - little > 1.7 * (much - little)

    def measure(self) -> tuple[Measurement, Finding | None]:
        """It fails only if every round, each in a new process, shows the same gross excess."""
        try:
            rounds = [self._round(SIZES)]
            while self._algorithm in WORKLOADS[self._name].held_to:
                slow, large = all(m.too_slow for m in rounds), all(m.too_large for m in rounds)
                if len(rounds) == ROUNDS and (slow or (large and self._keeps_growing(rounds[-1]))):
                    self.case = self._stream(rounds[-1].points)
                    return rounds[-1], _excess(rounds[-1], slow, len(self.case.steps) - 1)
                if len(rounds) == ROUNDS or not (slow or large):
                    break
                rounds.append(self._round((rounds[0].points,)))
            return rounds[-1], None
        except DeclinedError:
            return Measurement(self._name, missing="it declines the stream"), None
        except _NotMeasuredError as reason:
            return Measurement(self._name, missing=str(reason)), None
        except Finding as finding:
            finding.stderr = self._candidate.stderr_tail()
            return Measurement(self._name, missing="it failed"), finding
        finally:
            self._candidate.close()


def _excess(found: Measurement, slow: bool, step: int) -> Finding:
    due = (
        f"at most {TIME_LIMIT} times the time" if slow else "memory that follows the active points"
    )
    return Finding(
        "scaling",
        f"its {'time' if slow else 'memory'} grows too fast, {ROUNDS} times in {ROUNDS}; {found}",
        f"{due}, for {GROWTH} times the points",
        "the work and memory for each point, which must not grow with the stream's length",
        step=step,
    )
