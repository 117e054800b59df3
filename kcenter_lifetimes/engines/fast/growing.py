"""A growing Γ in the arrays. A kernel stops in mid-step when it has seen a distance outside it."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.growing import missing_guesses

PLACEHOLDER = 1e307
"""The one inner guess until a positive distance is seen. No real guess is as large."""

Guess = TypeVar("Guess")


def with_placeholder(gammas: list[float]) -> list[float]:
    """New guesses are copies of inner ones, so the kernels need one between γ=0 and γ=∞."""
    return [0.0, PLACEHOLDER, math.inf] if gammas == [0.0, math.inf] else gammas


def without_placeholder(arrays: AnyArrays, by_guess: Sequence[Guess]) -> list[Guess]:
    return [
        guess for guess, gamma in zip(by_guess, arrays.gammas, strict=False) if gamma != PLACEHOLDER
    ]


def grow(arrays: AnyArrays) -> None:
    """Add guesses as copies of the outermost inner ones, which have not taken the step yet."""
    old, count, head = arrays.gammas, len(arrays.gammas), arrays.head
    ends = None if old[1] == PLACEHOLDER else (old[1], old[-2])
    below, above = missing_guesses(arrays.settings.beta, ends, count, head.smallest, head.largest)
    kept = list(range(1, count - 1)) if ends else []
    arrays.gammas = [0.0, *below, *(old[g] for g in kept), *above, math.inf]
    sources = [0, *[1] * len(below), *kept, *[count - 2] * len(above), count - 1]
    arrays.S = arrays.S._replace(reach=2 * np.array(arrays.gammas))
    arrays.copy_guesses(np.array(sources))
    head.guess = -1
