"""Small functions beside CPython, written or generated, with the prelude exactly as it stands."""

import ast
import inspect
import math
import random
import shutil
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import kcenter_reference
from kcenter_invariants import counts
from kcenter_reference.item import Item
from proofs_notes.translator.kinds import Kind, RefusedError
from proofs_notes.translator.package import ROOT, Package
from proofs_notes.translator.program import Program
from proofs_notes.translator_checks import samples
from proofs_notes.translator_checks.executable import build
from proofs_notes.translator_checks.generator import Generator
from proofs_notes.translator_checks.sessions import Call, Session, compare, metric

TIMES = (-1.5, 0.1, 0.25, 3, math.inf)
FLOATS = (-2.5, -1.0, 0.0, 0.1, 1.0, 2.0, 2.5, 1e9, math.inf)


def _drawn(kind: Kind, rng: random.Random, points: list[Item], observer: counts.Counter) -> Any:
    """From so few values that ties, repeats and both ends of a list come up."""
    if kind.of:
        parts = [_drawn(kind.of[0], rng, points, observer) for _ in range(rng.randrange(6))]
        return parts if kind.name == "list" else rng.choice([None, *parts[:1]])
    choices = {"int": range(-5, 6), "float": FLOATS, "Time": TIMES, "Item": points}
    return rng.choice({**choices, "Observer": [observer], "Metric": [metric]}[kind.name])


def _package(scratch: str, text: str) -> Path:
    folder = Path(scratch, ROOT)
    folder.mkdir()
    for name in ("__init__.py", "item.py", "observer.py"):
        shutil.copy(Path(kcenter_reference.__file__).with_name(name), folder)
    (folder / "samples.py").write_text(text, "utf-8")
    return folder


def _compare(text: str, names: list[str], draws: int) -> Counter[tuple[str, str]]:
    rng, sessions, scope = random.Random(0), [], dict[str, Any]()
    exec(text, scope)
    with tempfile.TemporaryDirectory() as scratch:
        executable = build(_package(scratch, text), [f"samples.{n}" for n in names], Path(scratch))
        for name in names * draws:
            observer, kinds = (
                counts.Counter(),
                executable.entries[f"samples.{name}"].function.parameters,
            )
            points = [Item((i, 0.5), rng.choice(TIMES), rng.choice(TIMES), i) for i in range(5)]
            arguments = [_drawn(kind, rng, points, observer) for kind in kinds]
            call = Call(f"samples.{name}", scope[name], arguments)
            sessions.append(Session([call], observer, name.startswith("partly_")))
        return compare(executable, sessions)


def _summary(ends: Counter[tuple[str, str]]) -> str:
    returned, raised, undefined = (
        sum(n for (_, end), n in ends.items() if end == wanted)
        for wanted in ("returned", "raised", "undefined")
    )
    return f"{returned:,} calls return the same, {raised:,} raise in both, {undefined:,} undefined"


def written() -> str:
    text = inspect.getsource(samples)
    names = [node.name for node in ast.parse(text).body if isinstance(node, ast.FunctionDef)]
    ends = _compare(text, names, 150)
    if idle := [name for name in names if not ends[f"samples.{name}", "returned"]]:
        raise RuntimeError(f"no call of {idle[0]} returned")
    return f"{len(names)} functions: {_summary(ends)}"


def generated(seed: int, count: int) -> str:
    generator, text = Generator(seed), inspect.getsource(samples)
    functions = {f"partly_{i}": generator.function(f"partly_{i}") for i in range(count)}
    with tempfile.TemporaryDirectory() as scratch:
        package = Package(_package(scratch, "\n".join([text, *functions.values()])))
    for node in package.modules["samples"].body:
        if isinstance(node, ast.FunctionDef) and node.name in functions:
            try:
                Program(package).function(node, None)
            except RefusedError:
                del functions[node.name]
    ends = _compare("\n".join([text, *functions.values()]), list(functions), 25)
    if sum(end == "returned" for _, end in ends) < count / 4:
        raise RuntimeError(f"too few functions ever return: {_summary(ends)}")
    return f"{count - len(functions)} refused, {len(functions)} run: {_summary(ends)}"
