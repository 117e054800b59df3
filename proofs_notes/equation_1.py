"""The reference's Γ against Equation 1 as repaired, worked out in exact arithmetic."""

import math
from collections.abc import Sequence
from fractions import Fraction

from kcenter_reference.guesses import guesses
from proofs_notes.outcome import Outcome

EDGES = [(4, 1, 5**3), (1, 1, math.nextafter(2**20, math.inf)), (1 / 64, 1e-3, 1e3)]
"""(β, d_min, d_max). Logarithms round up in the first, and down in the second. The last is long."""


def is_equation_1(Gamma: Sequence[float], beta: float, d_min: float, d_max: float) -> bool:
    base, due = 1 + Fraction(beta), [Fraction(1)]
    while 2 * due[0] < d_min:
        due[0] *= base
    while 2 * due[0] >= d_min:
        due[0] /= base
    while due[-1] < d_max:
        due.append(due[-1] * base)
    return len(Gamma) == len(due) and all(map(math.isclose, Gamma, due))


def check_edges() -> Outcome:
    for edge in EDGES:
        if not is_equation_1(guesses(*edge), *edge):
            return Outcome("refuted", f"Γ is wrong for (β, d_min, d_max) = {edge}")
    return Outcome("tested", f"{len(EDGES)} ranges")
