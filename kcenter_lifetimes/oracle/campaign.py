"""The search of one check: which streams run when, for how long, and what a failure leads to."""

import math
import random
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, cycle

from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.curated import vectors_for
from kcenter_lifetimes.oracle.cases.disguises import lapped
from kcenter_lifetimes.oracle.cases.generated import generated_case, pair_case
from kcenter_lifetimes.oracle.cases.narrowing import REWRITES, narrowed
from kcenter_lifetimes.oracle.cases.planted import Planted, planted
from kcenter_lifetimes.oracle.cases.schedules import Recipe
from kcenter_lifetimes.oracle.cases.traits import COSTLY, LONG
from kcenter_lifetimes.oracle.explaining.cliffs import Cliff
from kcenter_lifetimes.oracle.explaining.confirming import UnconfirmedError, confirmed
from kcenter_lifetimes.oracle.explaining.distinct import Fault, fault_of, symptom, unusual
from kcenter_lifetimes.oracle.explaining.explain import NOT_AFRESH, explain
from kcenter_lifetimes.oracle.explaining.loops import endless_loop
from kcenter_lifetimes.oracle.findings import WRONG_ANSWERS, Finding
from kcenter_lifetimes.oracle.judging.judge import Answer, excuse, run_case
from kcenter_lifetimes.oracle.judging.scaling import Meter
from kcenter_lifetimes.oracle.judging.screen import screened
from kcenter_lifetimes.oracle.judging.workloads import WORKLOADS
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.reporting.report import Outcome, Report
from kcenter_lifetimes.oracle.searching.climb import BETAS, Climber, Measured, measured
from kcenter_lifetimes.oracle.searching.ladders import NORMS, Ladders, Touching
from kcenter_lifetimes.oracle.talking.candidates import Candidate

VECTOR_GRACE = 35.0
"""The vectors on the algorithm's logic may run this long past `seconds`."""
RANGE_SECONDS, FLOOR_SECONDS = 10.0, 120.0
RANDOM_SHARE, PAIRS_SHARE, CLIMB_SHARE, TOUCHING_SHARE, SIZES_SHARE = 0.2, 0.05, 0.3, 0.8, 1.3
"""Of `seconds`."""
USUAL_SECONDS = 20
"""Each fourfold of this doubles the greatest sizes, twice at most."""
LEAST_ALLOWANCE = 1.0
"""For one planted stream."""
LOOP_SECONDS = 10.0
"""In all, for finding out whether stalls are endless loops."""
MAX_IN_VAIN = 400
"""After so many generated streams in a row that it could not be given, the search ends."""
MAX_FAULTS = 12
HUNGRY = 1 << 30
"""A program whose memory has grown by this much is given no larger stream of that kind."""


class Campaign:
    def __init__(
        self,
        candidate: Candidate,
        report: Report,
        algorithm: Algorithm,
        *,
        keep_going: bool = False,
        shrink: bool = True,
    ) -> None:
        self._candidate, self._report, self._algorithm = candidate, report, algorithm
        self._coverage, self._demands = report.coverage, report.demands
        self._keep_going, self._shrink = keep_going, shrink
        self._faults: list[Fault] = []
        self._first: Case | None = None
        self._previous: Case | None = None
        self._pace = 0.0
        """The least seconds for each step that any stream took, or 0 before the first."""
        self._clock_ends = math.inf
        self._explaining = 0.0
        self._loop_seconds = LOOP_SECONDS
        self._ahead = True
        """Whether it may be sent requests before it has answered the earlier ones."""
        self._earlier: list[Planted] = []
        """The longest planted stream that it passed, and the last."""

    def _now(self) -> float:
        """The search's own clock, which stands still while a new fault is explained."""
        return time.monotonic() - self._explaining

    @property
    def _over(self) -> bool:
        return len(self._report.counterexamples) >= (MAX_FAULTS if self._keep_going else 1)

    @property
    def _left_out(self) -> frozenset[str]:
        """Also what it is too slow for, and what a known fault needs, since that hides others."""
        slow = self._coverage.too_slow - self._coverage.judged.keys()
        return self._coverage.left_out.union(slow, *(fault.needs for fault in self._faults))

    @property
    def _perhaps_declined(self) -> Set[str]:
        """A decline gives no reason, so any trait that it has never served may be the one."""
        return self._coverage.refused & REWRITES.keys()

    def run(
        self, case: Case, deadline: float = math.inf, answers: list[Answer] | None = None
    ) -> Outcome:
        """The stream as it is."""
        start = self._now()
        finding, tally = run_case(
            self._candidate, case, self._demands, deadline + self._explaining, answers=answers
        )
        outcome = self._report.record(case, finding, tally)
        if finding:
            self._failed(case, finding)
        elif tally["stalls"]:
            steps = case.steps[: tally["points"] + tally["queries"] + 1]
            self._stalled(case if self._demands.batch else replace(case, steps=steps))
        elif outcome == "passed":
            self._first, self._previous = self._first or case, case
            self._pace = min(self._pace or math.inf, (self._now() - start) / len(case.steps))
        return outcome

    def _fitting(self, case: Case, left_out: Set[str]) -> Case | None:
        within = self._coverage.limits.fitted(case)
        fitting = within and narrowed(within, left_out)
        return None if fitting is None or self._coverage.limits.exceeded(fitting) else fitting

    def _offer(self, case: Case, deadline: float, *, twice: bool = True) -> Outcome:
        """The stream without what is left out. If that is declined, a narrower form of it."""
        if (fitting := self._fitting(case, self._left_out)) is None:
            return "left out"
        outcome = self.run(fitting, deadline)
        if outcome == "unsupported" and twice:
            narrower = self._fitting(fitting, self._left_out | self._perhaps_declined)
            if narrower is not None and narrower is not fitting:
                return self.run(narrower, deadline)
        return outcome

    def _stalled(self, case: Case) -> None:
        """On the last step of a costly stream."""
        start, candidate = time.monotonic(), self._candidate
        left_out, deadline = self._left_out | self._perhaps_declined, start + self._loop_seconds
        if loop := endless_loop(candidate, case, self._demands, left_out, deadline):
            self._failed(*loop)
        self._loop_seconds -= time.monotonic() - start

    def _failed(self, case: Case, finding: Finding, *, thinned: bool = False) -> None:
        known = any(f.covers(Fault(symptom(finding), unusual(case))) for f in self._faults)
        if known:
            return
        start, left_out = self._now(), self._left_out | self._perhaps_declined
        found = Counterexample(case, self._demands, finding, candidate=self._candidate.name)
        if self._shrink:
            found = explain(
                self._candidate,
                case,
                self._demands,
                finding,
                self._previous,
                left_out,
                thinned=thinned,
            )
        self._previous = None
        if self._keep_going:
            fault = fault_of(found, case, self._candidate, left_out)
            if any(other.covers(fault) for other in self._faults):
                return
            self._faults.append(fault)
            self._explaining += self._now() - start
        self._report.add_failure(found)

    def _logic(self, cases: Iterable[Case], seconds: float) -> list[Case]:
        """All of these must run. Gives those that were declined."""
        declined = []
        for case in cases:
            if self._over or self._report.vectors_unfinished:
                break
            outcome = self._offer(case, self._clock_ends + VECTOR_GRACE, twice=False)
            # The clock starts after the first stream, so that a slow start costs no coverage.
            if outcome != "left out":
                self._clock_ends = min(self._clock_ends, self._now() + seconds)
            self._report.vectors_unfinished = outcome == "cut short"
            if outcome == "passed":
                self._report.vectors.append(case.name)
            elif outcome == "unsupported":
                declined.append(case)
        return declined

    def _while_there_is_time(self, cases: Iterable[Case], seconds: float) -> None:
        """What a slow program does not get through is reported as not judged."""
        deadline = self._now() + seconds
        for case in cases:
            if self._over or (remaining := deadline - self._now()) <= 0:
                return
            in_time = remaining > len(case.steps) * self._pace / 2
            if in_time and self._offer(case, deadline) == "passed":
                self._report.vectors.append(case.name)

    def _generated(self, seed: int, until: float) -> None:
        """Past `until`, only short streams run, and only while the floor of coverage is not met."""
        cost, in_vain = "cost" in self._demands.levels, 0
        for index in count():
            now = self._now()
            late = now >= until
            enough = self._report.counterexamples or not self._coverage.shortfalls
            if (
                self._over
                or in_vain > MAX_IN_VAIN
                or now > until + FLOOR_SECONDS
                or (late and enough)
            ):
                return
            left_out = self._left_out | COSTLY if late else self._left_out
            case = generated_case(
                self._algorithm, seed, index, for_cost=cost, left_out=left_out, short=late
            )
            deadline = until + FLOOR_SECONDS if late or index == 0 else until
            outcome = self._offer(case, deadline) if case else "left out"
            in_vain = in_vain + 1 if outcome in ("left out", "unsupported") else 0
            if case and outcome == "passed":
                self._report.families[case.name.split("-")[0]] += 1

    def _served(self) -> tuple[frozenset[str], list[str]]:
        """What to leave out, since it has only ever declined it; and the metrics that it takes."""
        coverage = self._coverage
        needed = frozenset().union(*(fault.needs for fault in self._faults))
        left_out = coverage.left_out | (coverage.refused - {"long"}) | needed
        left_out |= self._left_out & {"large-times"}
        metrics = (*NORMS, *NORMS[:1], "matrix", "haversine")
        return left_out, [m for m in metrics if m in coverage.judged and m not in left_out]

    def _pairs(self, seed: int, seconds: float) -> None:
        end, (left_out, served) = self._now() + seconds, self._served()
        metrics = [m for m in served if m in NORMS] + ["haversine"] * 8 * ("haversine" in served)
        for index, metric in enumerate(cycle(metrics)):
            if self._over or self._now() >= end:
                return
            case = self._fitting(
                pair_case(self._algorithm, f"pair-{seed}-{index}", metric),
                left_out | self._left_out,
            )
            if case and case.is_fair() and self.run(case, end) == "passed":
                self._report.families["pair"] += 1

    def _climb(self, seed: int, seconds: float) -> None:
        rng, end, coverage = random.Random(f"climb {seed}"), self._now() + seconds, self._coverage
        left_out, metrics = self._served()
        norms, betas = [m for m in metrics if m in NORMS], rng.sample(BETAS, len(BETAS))
        for index in count():
            if self._over or not norms or self._now() >= end:
                return
            beta, stop = betas[index % len(betas)], min(end, self._now() + seconds / len(betas))
            allowed = self._demands.ratio or FACTOR[self._algorithm] * (1 + beta)
            scale = 2e4 / allowed if "large-scale" in left_out else 2e5 / allowed
            dimension = int(min(2, coverage.limits.dimensions))
            name = f"climb-{seed}-{index}"
            climb = Climber(
                name,
                self._algorithm,
                beta,
                allowed,
                rng.choice(norms),
                dimension,
                scale / (1 + 4 * ("large-scale" in left_out)),
                rng,
            ).climb()
            with suppress(StopIteration):
                offered = next(climb)
                while not self._over and self._now() < stop:
                    if (
                        not (self._left_out | left_out) & {"sparse-ids", "large-ids"}
                        and rng.random() < 0.5
                    ):
                        offered = lapped(offered, rng)
                    case, found = self._fitting(offered, self._left_out | left_out), Measured()
                    answers: list[Answer] = []
                    if case and case.is_fair() and self.run(case, end, answers) == "passed":
                        self._report.families["climb"] += 1
                        found = measured(case, answers)
                        if found.ratio / allowed > coverage.climbed[0] / coverage.climbed[1]:
                            coverage.climbed = found.ratio, allowed
                    offered = climb.send(found)

    def _screen(self, stream: Planted, deadline: float, cliff: Cliff | None = None) -> Outcome:
        candidate, deletes, report = self._candidate, self._demands.deletes, self._report
        deadline += self._explaining
        finding, tally = screened(candidate, stream, deletes, deadline, ahead=self._ahead)
        if finding and (excused := excuse(finding, deadline)):
            stalled = finding.kind == "hang" and not self._demands.batch
            if stalled and cliff and self._ahead and (loop := cliff.loop(stream)):
                self._failed(*loop)
            elif stalled and self._loop_seconds > 0:
                self._find_the_stall(stream)
            finding, tally = None, tally + excused
        outcome = report.record(stream, finding, tally)
        if finding:
            self._suspect(stream, finding)
        elif outcome == "passed":
            longest = max([*self._earlier, stream], key=lambda it: len(it.ids))
            self._earlier = list(dict.fromkeys([stream, longest]))
            report.coverage.reached |= Counter(jump=stream.layout.jump)
        return outcome

    def _find_the_stall(self, stream: Planted) -> None:
        """Replies that sat in its buffer hide the step, so it gets one request at a time."""
        start, deletes = time.monotonic(), self._demands.deletes
        deadline = start + self._loop_seconds / 2
        finding, tally = screened(
            self._candidate, stream, deletes, deadline, ahead=False, patience=1
        )
        self._loop_seconds -= time.monotonic() - start
        if finding and finding.kind == "hang":
            self._stalled(stream.until(finding.step).case())
        elif not finding and not tally["cut short"]:
            self._ahead = False

    def _suspect(self, stream: Planted, finding: Finding) -> None:
        candidate, demands = self._candidate, self._demands
        left_out = self._served()[0]
        try:
            found = confirmed(
                candidate, stream, finding, demands, self._earlier, left_out, shrink=self._shrink
            )
        except UnconfirmedError:
            doubt = f"{stream.head.name} seemed to fail, and time ran out while it was run again"
            self._report.other_doubts.append(f"{doubt}: {finding.problem}")
            return
        if found is None and self._ahead and finding.kind not in WRONG_ANSWERS:
            self._ahead = False
        elif found is None:
            self._report.tally["unrepeated"] += 1
        elif found.before:
            left_over = replace(found.finding, mistake=NOT_AFRESH)
            self._report.add_failure(
                Counterexample(
                    found.case, demands, left_over, before=found.before, candidate=candidate.name
                )
            )
        else:
            self._failed(found.case, found.finding, thinned=True)

    def _drawn(
        self, name: str, draws: Iterator[int], left_out: Set[str], most: float, recipe: Recipe
    ) -> Planted | None:
        name += f"-{draw}" if (draw := next(draws)) else ""
        return planted(name, self._algorithm, recipe, self._demands.ratio, left_out, most)

    def _sizes(self, seed: int, seconds: float, ladders: Ladders, *, in_full: bool) -> None:
        """Planted streams. They are screened, or else judged `in_full`, at every level."""
        limits, end = self._coverage.limits, self._now() + seconds
        memory = self._candidate.usage().memory
        for index in count():
            left_out, metrics = self._served()
            if self._over or not metrics or (start := self._now()) >= end:
                return
            aim, recipe = ladders.next(end - start, left_out, metrics)
            most = min(limits.points, LONG if "long" in left_out else math.inf)
            name = f"{aim}-{seed}-{index}"
            make = partial(self._drawn, name, count(), left_out, most)
            stream = make(recipe)
            if stream is None or stream.outline.dimension > limits.dimensions:
                ladders.missed(self._now() - start, slow=False)
                continue
            stop = min(end, start + max(LEAST_ALLOWANCE, ladders.allowance))
            cliff = Cliff(self._candidate, self._demands.deletes, recipe, make, left_out)
            outcome = (
                self.run(stream.case(), stop) if in_full else self._screen(stream, stop, cliff)
            )
            if outcome != "passed":
                ladders.missed(self._now() - start, slow=outcome in ("cut short", "too slow"))
                continue
            self._report.families["planted"] += 1
            large = len(stream.ids) > LONG
            if hungry := large and self._candidate.usage().memory > memory + HUNGRY:
                self._candidate.close()
            ladders.passed(self._now() - start, hungry)

    def _doubt_the_declines(self) -> None:
        candidate, doubts = self._candidate, self._report.other_doubts
        if self._first is None:
            other: Algorithm = "six" if self._algorithm == "two" else "two"
            probes = [
                self._fitting(v.case, self._left_out | REWRITES.keys())
                for v in vectors_for(other, False)
            ]
            for case in {c.metric_name: c for c in reversed(probes) if c}.values():
                if not run_case(candidate, case, self._demands)[1]["unsupported"]:
                    doubts.append(
                        f"it declines algorithm {self._algorithm}: try --algorithm {other}"
                    )
                    return
        elif run_case(candidate, self._first, self._demands)[1]["unsupported"]:
            doubts.append(f"it declines {self._first.name}, which it had served before")

    def search(self, seed: int, seconds: float, *, vectors: bool) -> None:
        report, cost = self._report, "cost" in self._demands.levels
        if vectors:
            curated = vectors_for(self._algorithm, cost)
            declined = self._logic((v.case for v in curated if v.aim in ("logic", "cost")), seconds)
            if report.vectors_unfinished:
                return
            wide = [v.case for v in curated if v.aim == "range"]
            self._while_there_is_time([*wide, *declined], max(RANGE_SECONDS, seconds))
        self._generated(seed, self._now() + RANDOM_SHARE * seconds)
        self._pairs(seed, PAIRS_SHARE * seconds)
        self._climb(seed, CLIMB_SHARE * seconds)
        higher = min(2, int(math.log(max(1, seconds / USUAL_SECONDS), 4) + 1e-9))
        limits, touching = self._coverage.limits, TOUCHING_SHARE * seconds
        self._sizes(seed, touching, Touching(seed, touching, limits), in_full=False)
        seconds *= SIZES_SHARE
        if self._demands.levels != ("guarantee",):
            self._sizes(seed, seconds / 4, Ladders(seed, seconds / 4, limits, higher), in_full=True)
            seconds *= 3 / 4
        self._sizes(seed, seconds, Ladders(seed, seconds, limits, higher), in_full=False)
        if report.counterexamples:
            return
        if report.skipped:
            self._doubt_the_declines()
        if self._first and (short := self._coverage.shortfalls):
            report.other_doubts.append(f"too little was judged for a pass ({'; '.join(short)})")

    def measure_scaling(self) -> None:
        # These streams are long by their nature.
        left_out = (self._coverage.left_out | self._perhaps_declined) - {"long"}
        for name in WORKLOADS:
            if self._over:
                return
            limits = self._coverage.limits
            meter = Meter(self._candidate, name, self._algorithm, self._demands, left_out, limits)
            measurement, finding = meter.measure()
            self._report.scaling.append(measurement)
            if finding and meter.case:
                who = self._candidate.name
                found = Counterexample(meter.case, self._demands, finding, candidate=who)
                self._report.add_failure(found)
