"""Telling one fault from another, for a check that keeps going."""

import re
from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.narrowing import narrowed
from kcenter_lifetimes.oracle.cases.traits import METRICS
from kcenter_lifetimes.oracle.explaining.hints import FOR_TRAITS
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.talking.candidates import Candidate

TESTED = ("duplicates", "ties", "non-window", "one-dimension")
"""Shrinking leaves these alone, so a run without each tells whether it matters."""
OF_TIMING = frozenset({"ties", "non-window"})
"""To take these out changes when everything happens, so nearly any fault may seem to need them."""
OF_COORDINATES = {*METRICS, "one-dimension", "high-dimension", "negative-coordinates"} - {"matrix"}
"""A fault that shows with the same distances in a matrix needs none of these."""
SYMPTOMS = ("centers: center # is not", "centers: no center", "ratio", "exact", "state")
"""One point that is lost, or kept too long, can show as any of these."""


def symptom(finding: Finding) -> str:
    """What went wrong, without its numbers. The last line of a traceback tells crashes apart."""
    last_words = finding.stderr.strip().rpartition("\n")[2] if finding.kind == "crash" else ""
    words = finding.concerns if finding.kind == "state" else f"{finding.problem} {last_words}"
    return f"{finding.kind}: " + re.sub(r"-?\d[\d.,e+-]*|\[.*?\]", "#", words)


def unusual(case: Case) -> frozenset[str]:
    """Its traits and metric, as far as shrinking would take them out if it could."""
    if case.metric == "haversine":
        return frozenset({"haversine"})
    return frozenset(case.traits & FOR_TRAITS.keys() | {case.metric_name} - {"euclidean"})


class Fault(NamedTuple):
    symptom: str
    needs: frozenset[str]
    """The traits and metric without which it does not show."""
    expiry: bool | None = None
    """Whether it needs a point to expire. None if that was not tried."""

    def covers(self, other: "Fault") -> bool:
        """Whether the other one, which was found later, is likely to be this one again."""
        alike = self.symptom.startswith(SYMPTOMS) and other.symptom.startswith(SYMPTOMS)
        if self.symptom != other.symptom and not (alike and self.expiry == other.expiry):
            return False
        unsure = OF_TIMING | {"duplicates"} if self.expiry and other.expiry else OF_TIMING
        needs, others = self.needs - unsure, other.needs - unsure
        # Shrinking can seldom be rid of a matrix or of duplicates, so their staying proves little.
        return bool(needs & others) if needs else others <= {"matrix", "duplicates"}


def _as_matrix(case: Case) -> Case:
    space = case.settings.space
    places = [space.checked(x) for x in case.places]
    matrix = MatrixMetric([[space.distance(x, y) for y in places] for x in places])
    return replace(case.with_places(case.places.index), metric=matrix)


def fault_of(found: Counterexample, first: Case, candidate: Candidate, left_out: Set[str]) -> Fault:
    """`first` is the stream before shrinking. A trait that it lacked cannot be needed."""
    case, kind, needs = found.case, found.finding.kind, set(unusual(found.case))
    if kind in ("hang", "flood") or found.failed or found.before or "long" in case.traits:
        return Fault(symptom(found.finding), frozenset(needs))

    def fails(other: Case | None) -> bool | None:
        """None if it cannot be tried."""
        if not other or left_out & {*other.traits, other.metric_name} - case.traits:
            return None
        if not other.is_fair():
            return None
        finding, tally = run_case(candidate, other, found.demands)
        return None if tally["unsupported"] else finding is not None

    for trait in case.traits.intersection(TESTED, first.traits):
        if fails(narrowed(case, {*left_out, trait} - (case.traits - {trait}))) is False:
            needs.add(trait)
    if needs & OF_COORDINATES and fails(_as_matrix(case)):
        needs -= OF_COORDINATES
    later = 2 + case.times[-1] - case.times[0] if case.times else 0
    lasting = fails(case.with_points(lambda p: replace(p, t_del=p.t_del + later)))
    return Fault(symptom(found.finding), frozenset(needs), None if lasting is None else not lasting)
