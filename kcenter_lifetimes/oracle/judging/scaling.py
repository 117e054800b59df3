"""How a candidate's CPU time and memory grow with one size of the stream."""

import math
from bisect import bisect_left
from collections.abc import Set
from dataclasses import dataclass, replace
from itertools import pairwise

from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.limits import Limits
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import Demands
from kcenter_lifetimes.oracle.judging.judge import DeclinedError
from kcenter_lifetimes.oracle.judging.timing import MB, MOST_MEMORY, Run, Stopwatch
from kcenter_lifetimes.oracle.judging.workloads import WORKLOADS, Load
from kcenter_lifetimes.oracle.talking.candidates import Candidate

ENOUGH_SECONDS = 2.0
"""A size grows no further once a stream takes this long, unless that leaves a suspicion."""
SLACK = 0.5
"""Above the proved power of the size."""
ROUNDS, MEMORY_ROUNDS = 3, 2
WATCHED = tuple(4**i for i in range(11, 3, -1))
"""The arrivals for which memory is followed: the first of these that the program can take."""
LEAST_RISE, LEAST_LEAK, SURE_LEAK = MB // 4, 16 * MB, 256 * MB
COLLECTORS_SHARE = MOST_MEMORY // 4
"""Until its first collection, a collected program looks as if it leaked."""
SAVED_ARRIVALS = 1 << 14
"""A stream that fails early is saved up to here, since a fault may hang on its length."""


@dataclass(frozen=True)
class Measurement:
    """Each pair is for a stream of `points` arrivals, and for one `factor` times as large."""

    workload: str
    points: int = 0
    seconds: tuple[float, float] = (0, 0)
    memory: tuple[int, int] = (0, 0)
    stopped: bool = False
    """The larger run was stopped, so it takes longer than is given."""
    missing: str = ""
    """Why there are no figures."""
    factor: int = 10
    size: int = 0
    """Of the smaller stream, in the workload's unit."""
    allowed: float | None = None
    """How many times as long an arrival may take, if the program was held to that."""
    rise: int = 0
    watched: int = 0
    """Its memory rose steadily by `rise` bytes, while it was followed for so many arrivals."""

    @property
    def growth(self) -> float:
        """Of the time for each arrival."""
        return self.seconds[1] / max(self.seconds[0] * self.factor, 1e-9)

    @property
    def too_slow(self) -> bool:
        return self.allowed is not None and self.growth > self.allowed

    def __str__(self) -> str:
        workload, size = WORKLOADS[self.workload], self.size or self.points
        if self.missing:
            return f"{workload.title}: not measured, since {self.missing}"
        small, large = (workload.unit.format(n) for n in (size, size * self.factor))
        first, over = self.seconds[0] / self.points * 1e6, "over " * self.stopped
        bound = f"{self.allowed:.3g} allowed" if self.allowed else "not judged"
        parts = [
            f"{workload.title}: an arrival takes {float(f'{first:.2g}'):,g} µs of CPU at {small}, "
            f"and {over}{self.growth:,.1f} times that at {large} ({bound})"
        ]
        if self.memory[0]:
            parts.append("memory {:,} and {:,} MB".format(*(n // MB for n in self.memory)))
        if self.rise:
            parts.append(f"it rose by {self.rise / MB:,.1f} MB in {self.watched:,} arrivals")
        elif self.watched:
            parts.append(f"no steady rise in {self.watched:,} arrivals")
        return "; ".join(parts)


def steady_rise(run: Run) -> int:
    """The bytes gained for good after a run's first fifth, or 0 unless each later one adds some."""
    if not run.arrivals:
        return 0
    marks = [bisect_left(run.looked_at, run.arrivals * i // 5) for i in range(1, 5)]
    levels = [min(run.resident[i:]) for i in (*marks, -1)]
    rise = levels[-1] - levels[0]
    steady = all(after - before >= rise / 20 for before, after in pairwise(levels))
    return rise if steady and rise >= LEAST_RISE else 0


def _leaks(run: Run) -> bool:
    return steady_rise(run) > (COLLECTORS_SHARE if run.collected else LEAST_LEAK)


def _settled(run: Run) -> bool:
    """A rise is followed far past the least that fails, so that a cache or a heap can fill."""
    rise = steady_rise(run)
    sure = COLLECTORS_SHARE if run.collected else SURE_LEAK
    return rise > sure or (run.seconds > ENOUGH_SECONDS and not rise)


class _NotMeasuredError(Exception):
    pass


class Meter:
    """Measures one workload."""

    def __init__(
        self,
        candidate: Candidate,
        name: str,
        algorithm: Algorithm,
        demands: Demands,
        left_out: Set[str],
        limits: Limits | None = None,
    ) -> None:
        self._name, self._algorithm = name, algorithm
        self._left_out, self._limits, self._demands = left_out, limits or Limits(), demands
        self._workload, self._watch = WORKLOADS[name], Stopwatch(candidate, demands)
        self._held = self._workload.at_every_level or "cost" in demands.levels
        self._timed = self._held and algorithm in self._workload.bounds_time
        self._load = self._workload.make(algorithm, self._workload.sizes[0])
        self.case: Case | None = None
        """The stream to save with a finding."""

    def _obstacles(self, load: Load) -> list[str]:
        sizes = zip(Limits._fields, (load.k, 2, load.points), self._limits, strict=True)
        beyond = [f"a higher limit on {name}" for name, size, most in sizes if size > most]
        return [*sorted(self._left_out & {*load.traits, "euclidean"}), *beyond]

    def _time(self, size: int, limit: float = math.inf) -> Run:
        self._load = self._workload.make(self._algorithm, size)
        return self._watch.timed(self._load, limit)

    def _allowed(self, small: int, large: int) -> float:
        return float((large / small) ** (self._workload.power + SLACK))

    def _limit(self, small: int, run: Run, large: int) -> float:
        """The seconds that the larger stream may take. Its arrivals grow with its size."""
        return run.seconds * large / small * self._allowed(small, large)

    def _compared(self, small: int, first: Run, large: int, second: Run) -> Measurement:
        judged = self._timed and large >= small * self._workload.span and not first.stopped
        return Measurement(
            self._name,
            self._workload.make(self._algorithm, small).points,
            (first.seconds, second.seconds),
            (first.memory, second.memory),
            second.stopped,
            factor=large // small,
            size=small,
            allowed=self._allowed(small, large) if judged else None,
        )

    def _climb(self) -> Measurement:
        """Each size is set beside the smaller one that gives it the tightest limit."""
        workload, runs, found = self._workload, dict[int, Run](), None
        obstacles = {n: self._obstacles(workload.make(self._algorithm, n)) for n in workload.sizes}
        if needed := obstacles[workload.sizes[1]]:
            raise _NotMeasuredError(f"it needs {', '.join(needed)}")
        for size in (n for n in workload.sizes if not obstacles[n]):
            limits = {n: self._limit(n, run, size) for n, run in runs.items()}
            far = {n: limit for n, limit in limits.items() if n * workload.span <= size}
            run = self._time(size, min(far.values()) if far and self._timed else math.inf)
            if runs:
                small = min(far, key=far.__getitem__) if far else min(runs)
                compared = self._compared(small, runs[small], size, run)
                if run.stopped and not compared.too_slow:
                    break
                found, suspect = self._confirmed(compared), compared.too_slow
                suspect |= not far or run.seconds > 0.9 * limits[max(runs)]
                done = run.seconds > ENOUGH_SECONDS and not (self._timed and suspect)
                if found.too_slow or done:
                    break
            elif run.stopped:
                break
            runs |= {} if run.stopped else {size: run}
        if found is None:
            raise _NotMeasuredError("it ran out of time or memory")
        return found

    def _confirmed(self, found: Measurement) -> Measurement:
        for _ in range(ROUNDS - 1):
            found = self._again(found) if found.too_slow else found
        return found

    def _again(self, found: Measurement) -> Measurement:
        """In a new process. The smaller stream runs on both sides, and its slower run counts."""
        small, large = found.size, found.size * found.factor
        self._watch.restart()
        before = self._time(small)
        second = self._time(large, 1.5 * self._limit(small, before, large))
        first = max(before, self._time(small), key=lambda run: run.seconds)
        return self._compared(small, first, large, second)

    def _follow_memory(self, found: Measurement) -> tuple[Measurement, bool]:
        make, demands = self._workload.watched, self._demands
        # A program that is told of each deletion may keep each active point.
        unbounded = demands.batch or (demands.deletes and not self._workload.at_every_level)
        if make is None or unbounded or self._algorithm not in self._workload.bounds_memory:
            return found, False
        loads = (make(self._algorithm, n) for n in WATCHED)
        if (load := next((load for load in loads if not self._obstacles(load)), None)) is None:
            return found, False
        self._load = load
        for _ in range(MEMORY_ROUNDS):
            run = self._watch.watched(load, _settled)
            found = replace(found, rise=steady_rise(run), watched=run.arrivals)
            if not (self._held and _leaks(run)):
                return found, False
        return found, True

    def _excess(self, problem: str, due: str) -> Finding:
        self.case = self._workload.make(self._algorithm, self._workload.sizes[0]).case()
        bounds = "3.9 to 3.11" if self._algorithm == "two" else "4.5 to 4.7"
        concerns = f"the bounds on work and memory (Theorems {bounds})"
        note = "The stream shown is the smallest of its kind; `kcenter replay` measures all again."
        step = len(self.case.steps) - 1
        return Finding("scaling", problem, due, concerns, note, step)

    def measure(self) -> tuple[Measurement, Finding | None]:
        """It fails only if every round, each in a new process, shows the excess."""
        try:
            self._watch.restart()
            found = self._climb()
            if found.too_slow:
                problem = f"its time grows too fast, {ROUNDS} times in {ROUNDS}, with {found}"
                due = f"at most {found.allowed:.3g} times the time for each arrival"
                return found, self._excess(problem, due)
            found, leaks = self._follow_memory(found)
            if leaks:
                each = found.rise / (0.8 * found.watched)
                problem = (
                    f"its memory grows by about {each:,.0f} bytes an arrival, with "
                    f"{self._workload.title}: by {found.rise // MB:,} MB in "
                    f"{found.watched:,} arrivals"
                )
                return found, self._excess(problem, "memory that levels off")
            return found, None
        except DeclinedError:
            return Measurement(self._name, missing="it declines the stream"), None
        except _NotMeasuredError as reason:
            return Measurement(self._name, missing=str(reason)), None
        except Finding as finding:
            last = self._watch.last
            self.case = self._load.case(max(SAVED_ARRIVALS, last.arrivals + 1))
            failed = replace(finding, step=min(last.steps, len(self.case.steps) - 1))
            return Measurement(self._name, missing="it failed"), failed
        finally:
            self._watch.restart()
