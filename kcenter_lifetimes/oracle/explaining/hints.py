"""Guesses at the mistake. The tests hold each to being right at least as often as it is wrong."""

from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.curated import VECTORS
from kcenter_lifetimes.oracle.cases.vector import FLAGS
from kcenter_lifetimes.oracle.findings import WRONG_ANSWERS, Finding
from kcenter_lifetimes.oracle.judging.demands import Demands

FOR_TRAITS = {
    "fractions": "Coordinates and distances need not be whole numbers.",
    "negative-coordinates": "Coordinates may be negative.",
    "small-scale": "Distances may be as small as d_min: no fixed tolerance or rounding will do.",
    "large-scale": "Coordinates may be large: no fixed number stands for infinity, and none of "
    "their digits may be dropped.",
    "high-dimension": FLAGS["dimension"],
    "many-guesses": FLAGS["eps"],
    "large-k": FLAGS["k"],
    "sparse-ids": FLAGS["ids"],
    "large-times": FLAGS["times"],
    "negative-times": "Times may be below 0.",
    "long": FLAGS["length"],
}
"""Shrinking tries to be rid of these, so one that stays is likely to matter."""
FOR_LEMMAS = {
    "Lemma 3.2": "A point joins the first cluster within 2γ, not the nearest, and waits in U only "
    "if there is none and there are k centers.",
    "Lemma 3.4": "A new center taken from U or U' must be the longest-lived of them.",
    "Equation 2": "Reclustering must run after every change, from the least index, and must order "
    "equal values of t_del by arrival (E2).",
    "Section 3, centers": "A distance of exactly 2γ is within reach; ℓ is the number of centers, "
    "at most k (E3); and a center belongs to its own cluster (E4).",
    "Section 3, partition": "A point was lost in a move, or did not leave at t_del.",
    "Section 3, counters": "|P| and |V| change on every move, with ties ordered by arrival (E2).",
    "Lemma 4.1": "Cleanup keeps k+1 attractors and evicts the one with the least t_del. Its "
    "representative stays in R.",
    "Lemma 4.4": "Cleanup, or the removal of a replaced representative, is missing.",
    "Section 4, attractors": "Attractors are active and more than 2γ apart, and Cleanup keeps at "
    "most k+1 of them.",
    "Section 4, representatives": "Each attractor has an active representative of its own in R, "
    "and Cleanup drops from R what ends before all k+1 attractors.",
}
FOR_COST = {
    "cost-two": "Points move again and again. Reclustering must run just when Equation 2 holds and "
    "pick the longest-lived, and equal values of t_del must be ordered by arrival.",
}
HINTS = {**FLAGS, **FOR_TRAITS, **FOR_LEMMAS, **FOR_COST}

NOT_GIVEN = {"two": {"E4"}, "six": {"boundary", "cleanup", "E10", "E11"}}
"""Their vectors also fail for other mistakes, such as a wrong order, so these would mislead."""
FOR_ANY_PROGRAM = frozenset({"expiry", "metric", *FOR_TRAITS})
ABOUT_DELETIONS = frozenset(
    {"expiry", "E6", "E7", "E9", "reassignment", "promotion", "first-cluster", "orphans"}
    | {"Section 3, partition", "cost-two"}
)


def _suspects(case: Case, finding: Finding) -> list[str]:
    if finding.kind in ("state", "cost"):
        return [finding.concerns if finding.kind == "state" else f"cost-{case.algorithm}"]
    if finding.kind not in WRONG_ANSWERS:
        return []
    aimed = [v for v in VECTORS if v.case.name == case.name and v.aim == "logic"]
    return [flag for vector in aimed for flag in vector.flags]


def hint_names(
    case: Case, finding: Finding, demands: Demands, *, shrunk: bool, explained: bool
) -> list[str]:
    """`shrunk`: shrinking came to its end. `explained`: the states have shown where to look."""
    if case.metric == "haversine":  # shrinking has tried the plane
        unusual = ["metric"] if shrunk else []
    else:
        needed = case.traits
        if not shrunk:  # our large streams run after the small ones, so their size is still a clue
            needed &= set() if case.own else {"long", "large-k"}
        implied = {"fractions"} if "small-scale" in needed else set()
        unusual = [trait for trait in FOR_TRAITS if trait in needed - implied]
    if unusual or finding.mistake or explained:
        return unusual
    names = (
        HINTS.keys() - NOT_GIVEN[case.algorithm] if demands.of_the_paper else set(FOR_ANY_PROGRAM)
    )
    if all(p.t_del > case.last_time for p in case.points):
        names -= ABOUT_DELETIONS
    return [name for name in _suspects(case, finding) if name in names]
