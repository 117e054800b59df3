"""Layer 3, once it is built: each check, and each planted fault that one must refute."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.streams import FAMILIES
from kcenter_reference import guesses, six, six_state, two, two_state
from proofs_notes import equation_1
from proofs_notes.coq_checks import development, trials
from proofs_notes.coq_checks.caps import caps
from proofs_notes.coq_checks.comparison import compare
from proofs_notes.coq_checks.development import DRIVER, THEOREMS, Change
from proofs_notes.outcome import Job, Outcome

MODULES = {"two": (two, two_state), "six": (six, six_state)}
LEVELS = ["guarantee", "exact", "state", "cost"]
ORACLE_SECONDS = 20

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

WRONG_CODE = {
    "two": (
        "Insert tries 3 centers",
        "line 3.22 scans 4 points",
        "a lone member goes through U",
        "a large heap is not sifted",
        "newest promoted",
        "== in line 1.1",
    ),
    "six": (
        "line 6.2 looks at 4 attractors",
        "ties replace a representative",
        "E11 unrepaired",
        "no line 5.2",
    ),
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
    return [*jobs, job("E1 unrepaired", E1_UNREPAIRED, "Ratio.vo")]


def _oracle(algorithm: Algorithm) -> Outcome:
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "kcenter_lifetimes", "check", "--algorithm", algorithm]
        command += ["--level", "all", "--seconds", str(ORACLE_SECONDS), "--timeout", "120"]
        command += ["--json", "--out", scratch, "--", str(DRIVER)]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        return Outcome("refuted" if done.returncode == 1 else "unknown", done.stdout + done.stderr)
    report = json.loads(done.stdout)
    if report["levels"] != LEVELS or report["skipped"]:
        return Outcome("unknown", f"levels {report['levels']}, skipped {report['skipped']}")
    return Outcome("tested", f"all four levels, {report['judged']['points']:,} points")


def _comparisons(algorithm: Algorithm) -> list[Job]:
    def job(name: str, streams: Callable[[], Iterable[trials.Trial]]) -> Job:
        run = partial(compare, DRIVER, streams)
        return Job(f"model and reference, {algorithm}, {name}", run, "tested")

    families = {name: job(name, partial(trials.of_family, algorithm, name)) for name in FAMILIES}
    longest = job("longest loops", partial(trials.longest_loops, algorithm))
    return [
        *families.values(),
        job("adversarial", partial(trials.adversarial, algorithm)),
        longest,
        *families["ties"].against(*WRONG_CODE[algorithm]),
        *(longest.with_fault(*cap) for module in MODULES[algorithm] for cap in caps(module)),
    ]


def coq_jobs() -> list[Job]:
    edges = Job("Γ and Equation 1", equation_1.check_edges, "tested")
    return [
        *_wrong_models(),
        *_assumptions(),
        Job("oracle on the model, two", partial(_oracle, "two"), "tested"),
        Job("oracle on the model, six", partial(_oracle, "six"), "tested"),
        *_comparisons("two"),
        *_comparisons("six"),
        edges,
        *(edges.with_fault(*cap) for cap in caps(guesses, while_rounds=0)),
    ]
