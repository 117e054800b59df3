"""The part of layer 3 that edits the source."""

from functools import partial

from proofs_notes.coq_checks.development import Change
from proofs_notes.mutant_checks.mutants import mutants, renamed
from proofs_notes.mutant_checks.search import REFERENCE, rebuilt, search
from proofs_notes.outcome import Job, Outcome

PLANTED = {
    "at most 100 centers": Change(
        "two.py",
        "if g.ell < S.k:                                         # 2.5",
        "if g.ell < S.k and g.ell < 100:",
    ),
    "points expire half a unit early": Change("two.py", "t_del <= t:", "t_del <= t + 0.5:"),
    "an attractor's representative stays": Change("six_state.py", "        del self.rep[a]\n", ""),
}


def sources() -> dict[str, str]:
    paths = sorted(REFERENCE.rglob("*.py"))
    return {str(path.relative_to(REFERENCE)): path.read_text("utf-8") for path in paths}


def _planted(change: Change) -> Outcome:
    return rebuilt({change.file: change.applied_to(REFERENCE)})


def _renamed() -> Outcome:
    return rebuilt({file: renamed(text) for file, text in sources().items()})


def mutant_jobs(deep: bool) -> list[Job]:
    return [
        Job("source, every variable renamed", _renamed),
        *(
            Job(f"source, mutants of {file}", partial(search, file, deep), "tested")
            for file, text in sources().items()
            if any(mutants(text))
        ),
        *(
            Job(f"source, with the fault '{fault}'", partial(_planted, change), "refuted")
            for fault, change in PLANTED.items()
        ),
    ]
