"""Telling one fault from another, for a check that keeps going."""

import re
from collections.abc import Set
from typing import NamedTuple

from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.narrowing import narrowed
from kcenter_lifetimes.oracle.explaining.hints import FOR_TRAITS
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from kcenter_lifetimes.oracle.talking.candidates import Candidate

TESTED = ("duplicates", "ties", "non-window", "one-dimension")
"""Shrinking leaves these alone, so a run without each tells whether it matters."""


def symptom(finding: Finding) -> str:
    """What went wrong, without its numbers. The last line of a traceback tells crashes apart."""
    last_words = finding.stderr.strip().rpartition("\n")[2] if finding.kind == "crash" else ""
    words = finding.concerns if finding.kind == "state" else f"{finding.problem} {last_words}"
    return finding.kind + re.sub(r"-?\d[\d.,e+-]*|\[.*?\]", "", words)


def unusual(case: Case) -> frozenset[str]:
    """Its traits and metric, as far as shrinking would take them out if it could."""
    if case.metric == "haversine":
        return frozenset({"haversine"})
    return frozenset(case.traits & FOR_TRAITS.keys() | {case.metric_name} - {"euclidean"})


class Fault(NamedTuple):
    symptom: str
    needs: frozenset[str]
    """The traits and metric without which it does not show."""

    def covers(self, other: "Fault") -> bool:
        if self.symptom != other.symptom:
            return False
        # Shrinking can seldom turn a matrix into coordinates, so its staying proves little.
        return bool(self.needs & other.needs) if self.needs else other.needs <= {*TESTED, "matrix"}


def fault_of(found: Counterexample, first: Case, candidate: Candidate, left_out: Set[str]) -> Fault:
    """`first` is the stream before shrinking. A trait that it lacked cannot be needed."""
    case, needs = found.case, set(unusual(found.case))
    if found.finding.kind not in ("hang", "flood") and not found.failed and not found.before:
        for trait in case.traits.intersection(TESTED, first.traits):
            other = narrowed(case, {*left_out, trait} - (case.traits - {trait}))
            if other and other.is_fair():
                finding, tally = run_case(candidate, other, found.demands)
                if not finding and not tally["unsupported"]:
                    needs.add(trait)
    return Fault(symptom(found.finding), frozenset(needs))
