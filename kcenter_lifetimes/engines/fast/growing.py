"""Changing Γ in the arrays, when a kernel has stopped and asked for it."""

import math
from bisect import bisect_left

import numpy as np

from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.fast.kernels.layout import T_ARR, T_ARR_LOW
from kcenter_lifetimes.engines.guess_limits import (
    can_fill_up,
    check_arrival,
    exponents_needed,
    filled,
)
from kcenter_lifetimes.inputs.settings import MAX_GUESSES
from kcenter_reference.guesses import guess


def start_growing(arrays: AnyArrays) -> None:
    """Keys are not quite in proportion to distances, so the safe ratio has a margin."""
    beta = arrays.settings.beta
    if can_fill_up(beta):
        arrays.head.widest = math.exp(min(700, (MAX_GUESSES - 6) * math.log1p(beta))) / 2
    grow(arrays)


def _change(arrays: AnyArrays, gammas: list[float], sources: list[int]) -> None:
    head, beta = arrays.head, arrays.settings.beta
    if gammas != arrays.gammas:
        arrays.set_gammas(gammas)
        arrays.copy_guesses(np.array(sources))
        head.next_guess = bisect_left(sources, head.next_guess)
    needed = exponents_needed(beta, *arrays.seen())
    ends = (guess(beta, needed[0]), guess(beta, needed[-1])) if needed else (0, 0)
    head.floor, head.ceiling = (arrays.scale.key(2 * gamma) for gamma in ends)


def grow(arrays: AnyArrays) -> None:
    source_of = filled(arrays.settings.beta, arrays.gammas, *arrays.seen())
    _change(arrays, list(source_of), list(source_of.values()))


def trim(arrays: AnyArrays) -> None:
    kept = [0, *(np.flatnonzero(arrays.S.guess["keep"][1:-1]) + 1).tolist(), len(arrays.gammas) - 1]
    _change(arrays, [arrays.gammas[g] for g in kept], kept)


def try_arrival(arrays: AnyArrays) -> None:
    """Refuse the next row if its distances to the active centers would take Γ past its limits."""
    S, distance = arrays.S, arrays.settings.space.distance
    row = S.rows[arrays.head.row].tolist()
    distances = [
        distance(tuple(row[-arrays.dimension :]), tuple(arrays.locations[slot].tolist()))
        for slot in S.table[: arrays.head.table_size]
        if (S.t_del[slot], S.point["t_del_low"][slot]) > (row[T_ARR], row[T_ARR_LOW])
    ]
    check_arrival(arrays.settings.beta, *arrays.seen(), distances)
