"""The verdict on each answer of a log."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Literal, NamedTuple

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.errors import show
from kcenter_lifetimes.exact import UndecidedError
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.inputs.settings import whole_number
from kcenter_lifetimes.oracle.cases.rounding import MARGIN
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.guarantee import (
    SOLVER_SECONDS,
    check_centers,
    check_guarantee,
)
from kcenter_lifetimes.oracle.verify.active_rows import ActiveRows, Spot
from kcenter_lifetimes.oracle.verify.certificates import proved_bound
from kcenter_lifetimes.oracle.verify.covers import Covers, Group
from kcenter_lifetimes.oracle.verify.log_lines import Log, Logged
from kcenter_lifetimes.types import Location, MetricLike

FAILURES_KEPT = 5


class Failure(NamedTuple):
    """A wrong answer.

    Attributes:
        line: Its line in the log, from 1.
        time: Its time, as text.
        finding: What is wrong with it, and what was due.
    """

    line: int
    time: str
    finding: Finding


@dataclass
class Verification:
    """What `verify` found.

    Attributes:
        answers: How many answers were judged.
        wrong: How many of them are wrong.
        undecided: For how many the exact solver ran out of time.
        most_active: The most points that were active at any of them.
        failures: The first five wrong answers.
        replaced: How many answers were not judged, because a later line replaces them.
        proved: How many answers prove their own lower bound, by weights or a witness.
        unproved: How many give a lower bound for which only their own solver vouches.
    """

    answers: int = 0
    wrong: int = 0
    undecided: int = 0
    most_active: int = 0
    failures: list[Failure] = field(default_factory=list)
    replaced: int = 0
    proved: int = 0
    unproved: int = 0

    @property
    def verdict(self) -> Literal["pass", "fail", "inconclusive"]:
        """It is "inconclusive" if an answer is undecided, or if no point was ever active."""
        if self.wrong:
            return "fail"
        return "inconclusive" if self.undecided or not self.most_active else "pass"


class _Task(NamedTuple):
    k: int
    ratio: float
    metric: MetricLike
    outliers: int
    fixed: list[Location]
    seconds: float


@dataclass
class _Hearing:
    """Of one answer, whose lower bound is known to be at least `proved`."""

    answer: Logged
    active: ActiveRows
    task: _Task
    proved: float

    @cached_property
    def _position(self) -> dict[Spot, int]:
        return {spot: i for i, spot in enumerate(self.active.places)}

    @cached_property
    def _covers(self) -> Covers:
        active, task = self.active, self.task
        counts = [active.by_id[spot.id][spot] for spot in active.places]
        D = Distances(list(active.places.values()), task.metric)
        return Covers(D, counts, task.outliers, task.fixed)

    def _deadline(self) -> float:
        import_module("scipy.optimize")  # its seconds on a busy machine are not the solver's
        return time.monotonic() + self.task.seconds

    def judge(self) -> None:
        """An id that is active at several places stands for whichever makes the answer best."""
        answer, active = self.answer, self.active
        if (named := active.named(answer)) is not None:
            return self._check(named)
        centers, wanted = active.any_reading(answer.centers), Counter(answer.centers)
        if all(len(active.by_id.get(label, ())) <= count for label, count in wanted.items()):
            return self._check(centers)
        check_centers(centers, active.places, self.task.k)
        spots, position = list(active.places), self._position
        groups = [Group([position[s] for s in active.by_id[name]], n) for name, n in wanted.items()]
        for choice in self._covers.better_choices(groups, self._deadline()):
            try:
                return self._check([spots[i] for i in choice.centers])
            except (Finding, UndecidedError) as error:
                last = error
        raise last

    def _check(self, centers: list[Spot]) -> None:
        places, task = self.active.places, self.task
        if not places or not (self.answer.claim or task.outliers or task.fixed):
            check_guarantee(centers, places, task.k, task.metric, task.ratio, task.seconds)
            return
        if centers or (not task.fixed and len(self.active.rows) > task.outliers):
            check_centers(centers, places, task.k)
        radius = self._covers.radius([self._position[center] for center in centers])
        if (claim := self.answer.claim) and radius > claim.upper_bound * (1 + MARGIN):
            due = f"at most {claim.upper_bound:.6g}, the line's own upper bound"
            raise Finding("ratio", f"the radius is {radius:.6g}", due, "the upper bound")
        if (bound := radius / (task.ratio * (1 + MARGIN))) > self.proved:
            self._rule_out_better(radius, bound)

    def _rule_out_better(self, radius: float, bound: float) -> None:
        spots, task = list(self.active.places), self.task
        better = self._covers.below([Group(range(len(spots)), task.k)], self._deadline(), bound)
        if better is not None:
            raise Finding(
                "ratio",
                f"the radius is {radius:.6g}",
                f"a radius of at most {task.ratio * better.radius:.6g}, which is {task.ratio:g} "
                f"times the {better.radius:.6g} that the centers "
                f"{show([spots[i] for i in better.centers])} reach",
                "the ratio between the radius and the least possible one",
            )


def verify(
    stream: StreamFile,
    answers: str,
    k: int,
    ratio: float,
    seconds: float = SOLVER_SECONDS,
    *,
    outliers: int = 0,
    fixed: Sequence[Location] = (),
    latest: bool = False,
) -> Verification:
    """Judge each answer of a log against the points with t_arr ≤ t < t_del at its time t.

    An answer is right if it has at most k distinct centers, all active, and its radius is within
    `ratio` times the optimum. If its line has `weights`, its own bounds must be true too.

    Args:
        stream: The points, from `open_stream`. It is read to the time of the last answer.
        answers: The path of the log, or "-" for standard input. Each line is a JSON object with
            the time `t` and the ids of the `centers`.
        k: The most centers that an answer may have.
        ratio: How many times the optimum a radius may be.
        seconds: How long the exact solver may take for one answer.
        outliers: How many of the worst-served points the radius and the optimum leave out.
        fixed: Locations that serve points too, and do not count toward k.
        latest: Whether a row replaces the earlier one with its id.

    Raises:
        InputError: If the log or the stream cannot be read.
    """
    active, result, log = ActiveRows(stream, latest), Verification(), Log(answers, stream)
    places: list[Location] = list(map(active.space.checked, fixed))
    task = _Task(k, ratio, stream.metric, whole_number(outliers, "outliers", 0), places, seconds)
    for answer in log:
        active.advance(answer.t, answer.line)
        result.answers += 1
        result.most_active = max(result.most_active, len(active.places))
        try:
            proved = 0.0
            if (claim := answer.claim) is not None:
                proved = proved_bound(claim, active, k, task.outliers, places)
                result.proved += proved == claim.lower_bound
                result.unproved += proved < claim.lower_bound
            _Hearing(answer, active, task, proved).judge()
        except UndecidedError:
            result.undecided += 1
        except Finding as finding:
            result.wrong += 1
            if len(result.failures) < FAILURES_KEPT:
                result.failures.append(Failure(answer.line, time_text(answer.t), finding))
    result.replaced = log.replaced
    return result
