"""Many mutants for the price of one proof file.

A lemma that says `unfold py_f` is checked again, unfolding the mutant's body instead. That takes an
axiom that the two are equal, in a scratch session, and spares rebuilding all that the lemma needs.
"""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from proofs_notes.coq_checks.development import FOLDER

SECONDS = 30
"""Some tactics search without end when their goal is wrong. No lemma needs a tenth of this."""
LEMMA = re.compile(r"^ *(?:Lemma|Theorem) (\w+).*?\b(?:Qed|Defined)\.", re.M | re.S)
SECTION = "Section Mutant. Context {X float : Type} {N : numbers float}."

Verdict: TypeAlias = Literal["holds", "fails", "unfit"]
"""A replay that does not fit, or runs out of time, shows nothing. A real build decides then."""


class Lemma(NamedTuple):
    file: str
    start: int
    name: str
    text: str


class Trial(NamedTuple):
    lemma: Lemma
    function: str
    definition: str


def _unfolding(function: str) -> str:
    return rf"\bunfold ((?:[\w.']+,\s+)*){function}\b"


@cache
def _lemmas() -> list[Lemma]:
    return [
        Lemma(str(path.relative_to(FOLDER)), found.start(), found[1], found[0])
        for path in sorted((FOLDER / "Source").rglob("*.v"))
        for found in LEMMA.finditer(path.read_text("utf-8"))
    ]


def lemmas_that_unfold(function: str) -> list[Lemma]:
    return [lemma for lemma in _lemmas() if re.search(_unfolding(function), lemma.text)]


def _script(trials: list[Trial], scratch: Path) -> Iterator[str]:
    """`Load` stops at an error and undoes its file, and coqtop goes on."""

    def load(name: str, text: str) -> str:
        (scratch / f"{name}.v").write_text(text + "\n", "utf-8")
        return f'Locate begin_{name}. Timeout {SECONDS} Load "{scratch / name}". Locate end_{name}.'

    yield "Set Silent. From KCenter Require Import Source.Program."
    for i, (_, function, definition) in enumerate(trials):
        mutant = definition.replace(function, f"mutant_{i}", 1)
        mutant = re.sub(r"\b(world|py_Answer)\b", r"(@\1 X float)", mutant)
        axiom = f"Axiom swap_{i} : @{function} = @mutant_{i}."
        yield load(f"definition_{i}", f"{SECTION}\n{mutant}\nEnd Mutant.\n{axiom}")
        # The original may take N where the mutant has no use for it. One of these two loads fits.
        yield load(f"wider_{i}", f'{SECTION} #[using="All"]{mutant}\nEnd Mutant.\n{axiom}')
    text, done = (FOLDER / trials[0].lemma.file).read_text("utf-8"), 0
    for i, (lemma, function, _) in sorted(enumerate(trials), key=lambda trial: trial[1].lemma):
        yield text[done : lemma.start]
        done = lemma.start
        swap = f"try rewrite swap_{i}; unfold mutant_{i}"
        proof = re.sub(
            _unfolding(function),
            lambda found: f"unfold {found[1].rstrip().rstrip(',')}; {swap}" if found[1] else swap,  # noqa: B023
            lemma.text.replace(f" {lemma.name}", f" trial_{i}", 1),
        )
        yield load(f"proof_{i}", f"{proof}\nLocate trial_{i}.")


def replay(trials: list[Trial]) -> list[Verdict]:
    """For each trial in one file, what becomes of the proof."""
    with tempfile.TemporaryDirectory() as scratch:
        printed = subprocess.run(
            ["coqtop", "-q", "-Q", str(FOLDER), "KCenter"],
            input="\n".join([*_script(trials, Path(scratch)), ""]),
            cwd=scratch,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ).stdout
    parts = dict(re.findall(r"begin_(\w+)\n(.*?)end_\1\n", printed, re.S))

    def verdict(i: int) -> Verdict:
        loads = [parts.get(f"{name}_{i}", "Error") for name in ("definition", "wider")]
        proof = parts.get(f"proof_{i}")
        if all("Error" in printed for printed in loads) or proof is None:
            return "unfit"
        return "unfit" if "Timeout!" in proof else "fails" if "Error" in proof else "holds"

    return [verdict(i) for i in range(len(trials))]
