"""What becomes of the mutants of one module."""

import random
import re
import shutil
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from proofs_notes.coq_checks import development
from proofs_notes.mutant_checks.mutants import Mutant, mutants
from proofs_notes.mutant_checks.replay import Trial, Verdict, lemmas_that_unfold, replay
from proofs_notes.outcome import Outcome
from proofs_notes.translator.kinds import RefusedError
from proofs_notes.translator.program import program_of, translate

REFERENCE = development.ROOT / "reference" / "kcenter_reference"
REFUSED, BROKEN, HARMLESS = "refused", "break a proof", "harmless"


def harmless() -> set[str]:
    lines = Path(__file__).with_name("harmless.txt").read_text("utf-8").splitlines()
    return {line.strip() for line in lines if line.startswith("    ")}


@contextmanager
def reference_with(texts: dict[str, str]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, REFERENCE.name)
        shutil.copytree(REFERENCE, folder, ignore=shutil.ignore_patterns("__pycache__"))
        for file, text in texts.items():
            (folder / file).write_text(text, "utf-8")
        yield folder


def _definitions(folder: Path) -> dict[str, str]:
    return {line.split()[1]: line for line in program_of(folder).lines}


def rebuilt(texts: dict[str, str]) -> Outcome:
    """A real build from the edited source. The proofs nearest to the edit come first."""
    with reference_with(texts) as package, development.copied() as folder:
        try:
            translate(package)
        except RefusedError as refusal:
            return Outcome("refuted", f"refused at {refusal}")
        old, new = _definitions(REFERENCE), _definitions(package)
        changed = [name for name in new if new[name] != old.get(name)]
        callers = [name for name in new if set(changed) & set(re.findall(r"\w+", new[name]))]
        nearest = [lemma.file + "o" for f in changed + callers for lemma in lemmas_that_unfold(f)]
        for target in [*nearest[:1], "proofs"]:
            built, output = development.run(folder, "make", f"PACKAGE={package}", target)
            if not built:
                return development.broken_proof(folder, output)
    return Outcome("proved", f"{len(changed)} definitions changed, and every proof holds")


def _trials(file: str, mutant: Mutant, original: dict[str, str]) -> list[Trial] | None:
    """None if a changed function is not unfolded by name in any lemma."""
    with reference_with({file: mutant.text}) as package:
        changed = {f: text for f, text in _definitions(package).items() if text != original.get(f)}
    if not all(map(lemmas_that_unfold, changed)):
        return None
    return [Trial(lemma, f, changed[f]) for f in changed for lemma in lemmas_that_unfold(f)]


def _replayed(trials: list[Trial], original: dict[str, str]) -> dict[Trial, Verdict]:
    """A failure counts only if the same replay passes with the original body."""
    controls = {trial: trial._replace(definition=original[trial.function]) for trial in trials}
    by_file, holds = defaultdict(list), dict[Trial, Verdict]()
    for trial in dict.fromkeys([*controls.values(), *trials]):
        by_file[trial.lemma.file].append(trial)
    for group in by_file.values():
        holds.update(zip(group, replay(group), strict=True))
    return {
        trial: holds[trial] if holds[controls[trial]] == "holds" else "unfit" for trial in trials
    }


def fates(file: str, every: bool) -> Iterator[tuple[Mutant, str]]:
    """Of every mutant, or of one for each function: a seeded draw from those that a replay fits."""
    original, pending, places = _definitions(REFERENCE), [], set[str]()
    listed = harmless()
    candidates = list(mutants((REFERENCE / file).read_text("utf-8")))
    random.Random(0).shuffle(candidates)
    for mutant in candidates:
        place = mutant.name.partition(":")[0]
        if not every and (place in places or mutant.name in listed):
            continue
        try:
            trials = _trials(file, mutant, original)
        except RefusedError:
            yield mutant, REFUSED
            continue
        places.add(place)
        if every or trials is not None:
            pending.append((mutant, trials))
    holds = _replayed([trial for _, trials in pending for trial in trials or ()], original)
    for mutant, trials in pending:
        verdicts = {"unfit"} if trials is None else {holds[trial] for trial in trials}
        survives = HARMLESS if mutant.name in listed else "survives"
        if "fails" in verdicts:
            yield mutant, BROKEN
        elif verdicts <= {"holds"}:
            yield mutant, survives
        else:
            status, detail = rebuilt({file: mutant.text})
            yield mutant, {"refuted": BROKEN, "proved": survives}.get(status, detail)


def search(file: str, every: bool) -> Outcome:
    found = list(fates(file, every))
    faults = [f"{m.name}  # {fate}" for m, fate in found if fate not in (REFUSED, BROKEN, HARMLESS)]
    counts = ", ".join(f"{n} {fate}" for fate, n in sorted(Counter(f for _, f in found).items()))
    return (
        Outcome("refuted", "\n".join([counts, *sorted(faults)]))
        if faults
        else Outcome("tested", counts)
    )
