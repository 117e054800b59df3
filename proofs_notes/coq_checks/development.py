"""Building the Coq development, and asking what its theorems rest on."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from proofs_notes.outcome import Outcome

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "proofs_notes" / "coq"
THEOREMS = "Theorems.v"
TOOLS = ("coqc", "coqtop", "coq_makefile", "ocamlc", "ocamlopt", "make")
SECONDS = 1800

AXIOMS_OF_THE_REALS = {
    "Coq.Reals.ClassicalDedekindReals.sig_forall_dec",
    "Coq.Reals.ClassicalDedekindReals.sig_not_dec",
    "Coq.Logic.FunctionalExtensionality.functional_extensionality_dep",
    "Coq.Logic.Classical_Prop.classic",
}
"""The first three construct them. The library's logarithm also takes the last."""

UNPROVED = re.compile(
    r"\b(Admitted|admit|give_up|Admit|Axioms?|Parameters?|Conjectures?|bypass_check"
    r"|(Guard|Positivity|Universe)\s+Checking)\b"
)


class Change(NamedTuple):
    """A planted fault: in this file, the one `old` becomes `new`."""

    file: str
    old: str
    new: str

    def applied_to(self, folder: Path) -> str:
        text = (folder / self.file).read_text(encoding="utf-8")
        if text.count(self.old) != 1:
            raise LookupError(f"{self.old!r} must stand once in {self.file}")
        return text.replace(self.old, self.new)

    def apply(self, folder: Path) -> None:
        (folder / self.file).write_text(self.applied_to(folder), encoding="utf-8")


def run(folder: Path, *command: str) -> tuple[bool, str]:
    """Whether the command succeeds, and what it printed. An outer make's flags are kept out."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    env |= {"PYTHON": sys.executable, "ROOT": str(ROOT)}
    done = subprocess.run(
        command, cwd=folder, env=env, capture_output=True, text=True, timeout=SECONDS
    )
    return done.returncode == 0, done.stdout + done.stderr


def lacking_tools() -> Outcome | None:
    if lacking := [tool for tool in TOOLS if not shutil.which(tool)]:
        advice = "On Debian or Ubuntu: sudo apt-get install coq make. We use Coq 8.16."
        return Outcome("unknown", f"Coq checked nothing: no {', '.join(lacking)} here. {advice}")
    return None


def build(workers: int) -> Outcome:
    """Translate the reference, and check every proof."""
    if failure := lacking_tools():
        return failure
    built, output = run(FOLDER, "make", f"-j{workers}")
    if not built:
        return Outcome("unknown", output[-3000:])
    return Outcome("proved", f"{len(_sources(FOLDER))} files")


def _sources(folder: Path) -> list[Path]:
    return sorted(folder.rglob("*.v"))


def _code(path: Path) -> str:
    """The file without its comments, which may nest."""
    text, count = path.read_text(encoding="utf-8"), 1
    while count:
        text, count = re.subn(r"\(\*(?:(?!\(\*).)*?\*\)", " ", text, flags=re.DOTALL)
    return text


def theorems(folder: Path = FOLDER) -> dict[str, str]:
    """The name and the statement of each theorem that the development offers."""
    found = re.findall(
        r"\b(?:Theorem|Example) (\w+)\s*:\s*(.*?)\.\s", _code(folder / THEOREMS), re.S
    )
    return dict(found)


def check_sources(folder: Path = FOLDER) -> Outcome:
    """Nothing is admitted or assumed, even where no theorem uses it."""
    for path in _sources(folder):
        if found := UNPROVED.search(_code(path)):
            return Outcome("refuted", f"{path.relative_to(folder)} has `{found[0]}`")
    return Outcome("proved", "nothing admitted")


def _ask(folder: Path, *sentences: str) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        question = Path(scratch, "Question.v")
        question.write_text("\n".join(["From KCenter Require Theorems.", *sentences]))
        answered, output = run(folder, "coqc", "-Q", ".", "KCenter", str(question))
    if not answered:
        raise RuntimeError(output)
    return output


def check_assumptions(folder: Path = FOLDER) -> Outcome:
    """One `Print Assumptions` for all the theorems. Whatever it lists must be a known axiom."""
    names = list(theorems(folder))
    every = "".join(f"let _ := @Theorems.{name} in " for name in names)
    printed = _ask(folder, f"Definition every := {every}I.", "Print Assumptions every.")
    heading, *entries = [line for line in printed.splitlines() if line[:1].strip()]
    if not names or heading not in ("Axioms:", "Closed under the global context"):
        return Outcome("unknown", f"{len(names)} theorems, and Coq printed: {printed}")
    used = [entry.split()[0] for entry in entries]
    known = {n: path for n in used for path in AXIOMS_OF_THE_REALS if path.endswith(f".{n}")}
    if others := [name for name in used if name not in known]:
        return Outcome("refuted", f"it assumes {', '.join(others)}")
    # Coq prints short names, so it has to confirm that they are the library's.
    _ask(folder, *(f"Goal True. constr_eq (@{n}) (@{path}). Abort." for n, path in known.items()))
    return Outcome("proved", f"{len(names)} theorems, from {len(used)} axioms of the reals")


@contextmanager
def copied() -> Iterator[Path]:
    """A copy with its build products, so that only what depends on a change is checked again."""
    with tempfile.TemporaryDirectory() as scratch:
        yield shutil.copytree(FOLDER, Path(scratch, "coq"))


def check_assumptions_after(change: Change) -> Outcome:
    with copied() as folder:
        change.apply(folder)
        built, output = run(folder, "make", "proofs")
        return check_assumptions(folder) if built else Outcome("unknown", output[-3000:])


def broken_proof(folder: Path, output: str) -> Outcome:
    """A refutation, if Coq's error is in a proof. One in a definition shows nothing."""
    if error := re.search(r'File "\./(.+?)", line (\d+), characters \d+-(\d+):\nError', output):
        lines = (folder / error[1]).read_bytes().splitlines(keepends=True)
        place = len(b"".join(lines[: int(error[2]) - 1])) + int(error[3])
        marks = re.findall(rb"\bProof\b|\b(?:Qed|Defined)\.\s", b"".join(lines)[:place])
        if marks[-1:] == [b"Proof"]:
            return Outcome("refuted", f"the proof at {error[1]}:{error[2]} fails")
    return Outcome("unknown", output[-3000:])


def check_proofs_after(change: Change, target: str) -> Outcome:
    with copied() as folder:
        change.apply(folder)
        built, output = run(folder, "make", target)
        return (
            Outcome("proved", f"{target} still builds") if built else broken_proof(folder, output)
        )
