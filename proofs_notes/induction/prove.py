"""Discharging the obligations of a model, and showing that none is empty."""

from collections.abc import Callable, Iterator

import z3

from proofs_notes.induction import six_model, theorems, two_model
from proofs_notes.induction.logic import Bounded, Formula, Unbounded
from proofs_notes.induction.obligation import Obligation
from proofs_notes.outcome import Outcome

MODELS: dict[str, Callable[[Unbounded, str | None], Iterator[Obligation]]] = {
    "two": two_model.obligations,
    "six": six_model.obligations,
    "theorems": theorems.obligations,
}
SMALL_WORLD = 4
SECONDS = 60


def _solve(*formulas: Formula) -> str:
    solver = z3.Solver()
    solver.set(timeout=1000 * SECONDS)
    solver.add(*formulas)
    return str(solver.check())


def prove(model: str, fault: str | None = None) -> Outcome:
    """Small worlds come first: they give real counterexamples, and show the premises can hold."""
    for name, premises, conclusion in MODELS[model](Bounded(SMALL_WORLD), fault):
        if _solve(*premises, z3.Not(conclusion)) == "sat":
            return Outcome("refuted", f"{name}: a counterexample on {SMALL_WORLD} points or fewer")
        if fault is None and _solve(*premises) != "sat":
            return Outcome("unknown", f"{name}: its premises were not shown to be satisfiable")
    obligations = list(MODELS[model](Unbounded(), fault))
    for name, premises, conclusion in obligations:
        for part in conclusion.children() if z3.is_and(conclusion) else [conclusion]:
            if (result := _solve(*premises, z3.Not(part))) != "unsat":
                return Outcome("refuted" if result == "sat" else "unknown", f"{name}: {result}")
    return Outcome("proved", f"{len(obligations)} obligations, each with satisfiable premises")
