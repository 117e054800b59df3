"""Layer 3, once it is built: each check, and each planted fault that one must refute."""

from functools import partial
from pathlib import Path

from proofs_notes.coq_checks import development
from proofs_notes.coq_checks.development import THEOREMS, Change
from proofs_notes.outcome import Job

ASSUMPTIONS = {
    "an admitted lemma": "Lemma gap : False. Admitted.",
    "an axiom with a borrowed name": "Module Classical_Prop. Axiom classic : False."
    " End Classical_Prop. Definition gap := Classical_Prop.classic.",
    "a loop without end": "Unset Guard Checking. Fixpoint spin (n : nat) : False := spin n."
    " Set Guard Checking. Definition gap := spin 0.",
}

# For a file of proofs, changes to the model beside it.
WRONG_MODELS = {
    "Two/Histories.vo": {
        "shortest-lived promoted": ("then y else best", "then best else y"),
        "Reclustering never runs": ("if vanishing <? persistent then", "if false then"),
    },
    "Six/Results.vo": {
        "longest-lived evicted": ("then b else attractor a", "then attractor a else b"),
        "line 6.6 drops every tie": (" && orphan g q", ""),
    },
}
E1_UNREPAIRED = Change(
    "Statements.v", "least_exponent beta (d_min / 2)", "least_exponent beta d_min"
)
WRONG_CERTIFICATES = {
    "a tie is enough": (
        "list_sum (firstn z sizes) < list_sum sizes",
        "list_sum (firstn z sizes) <= list_sum sizes",
    ),
    "each outlier weighs 1": ("weights + list_sum (firstn z sizes) <", "weights + z <"),
}


def _assumptions() -> list[Job]:
    def planted(fault: str, gap: str) -> Job:
        first = "Theorem lemma_4_1 "
        theorem = "Theorem planted : 0 = 1. Proof. destruct gap. Qed."
        change = Change(THEOREMS, first, f"{gap}\n{theorem}\n{first}")
        check = partial(development.check_assumptions_after, change)
        return Job(f"Coq, assumptions, with the fault '{fault}'", check, "refuted")

    return [
        Job("Coq, sources", development.check_sources),
        Job("Coq, assumptions", development.check_assumptions),
        *(planted(fault, gap) for fault, gap in ASSUMPTIONS.items()),
    ]


def _wrong_models() -> list[Job]:
    def job(fault: str, change: Change, target: str) -> Job:
        check = partial(development.check_proofs_after, change, target)
        return Job(f"Coq, proofs, with the fault '{fault}'", check, "refuted")

    jobs = [
        job(fault, Change(f"{Path(target).parent}/Model.v", *edit), target)
        for target, faults in WRONG_MODELS.items()
        for fault, edit in faults.items()
    ]
    jobs += [
        job(fault, Change("Certificate.v", *edit), "Certificate.vo")
        for fault, edit in WRONG_CERTIFICATES.items()
    ]
    return [*jobs, job("E1 unrepaired", E1_UNREPAIRED, "Ratio.vo")]


def coq_jobs() -> list[Job]:
    return [*_wrong_models(), *_assumptions()]
