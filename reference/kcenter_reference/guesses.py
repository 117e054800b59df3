"""Equation 1: the set Γ of guesses for the optimal radius."""

import math


def guess(beta: float, i: int) -> float:
    """(1+β)^i."""
    return math.pow(1 + beta, i)


def least_exponent(beta: float, bound: float) -> int:
    """The least i with (1+β)^i ≥ bound."""
    i = math.ceil(math.log(bound, 1 + beta))
    # A floating logarithm can land on either side of a whole number, so comparisons decide.
    while guess(beta, i) < bound:
        i += 1
    while guess(beta, i - 1) >= bound:
        i -= 1
    return i


def exponents(beta: float, d_min: float, d_max: float) -> range:
    """The exponents of Γ. The lowest guess has 2γ < d_min, so it merges only duplicates (E1)."""
    first = least_exponent(beta, d_min / 2) - 1
    last = least_exponent(beta, d_max)
    return range(first, last + 1)


def guesses(beta: float, d_min: float, d_max: float) -> list[float]:
    """Γ in increasing order. β is ε/2 for the (2+ε) algorithm and ε/6 for the (6+ε) one."""
    return [guess(beta, i) for i in exponents(beta, d_min, d_max)]
