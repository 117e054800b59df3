"""The limits on a Γ that grows. kcenter_reference/ours/ladder.py has the rule by which it does."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from kcenter_lifetimes.errors import DistanceRangeError, show
from kcenter_lifetimes.inputs.settings import MAX_DISTANCE, MAX_GUESSES, MIN_DISTANCE
from kcenter_reference.guesses import guess, least_exponent


class PointRefusedError(DistanceRangeError):
    """An arrival would take Γ past its limits. It was left out, and the instance is usable."""

    row = 0
    """How many rows of the call went in before it."""


def can_fill_up(beta: float) -> bool:
    """Whether allowed distances can need too many guesses. Arrivals are then tried first."""
    return math.log(MAX_DISTANCE) - math.log(MIN_DISTANCE) > (MAX_GUESSES - 5) * math.log1p(beta)


def exponents_needed(beta: float, smallest: float, largest: float) -> range:
    """Those of the guesses whose 2γ bracket these distances. It raises if they pass a limit."""
    if smallest == math.inf:
        return range(0)
    if smallest < MIN_DISTANCE or largest > MAX_DISTANCE:
        raise DistanceRangeError(
            f"distances run from {show(smallest)} to {show(largest)}, and guesses exist only for "
            f"{MIN_DISTANCE:g} to {MAX_DISTANCE:g}; rescale the locations"
        )
    needed = range(least_exponent(beta, smallest / 2) - 1, least_exponent(beta, largest / 2) + 1)
    if len(needed) + 2 > MAX_GUESSES:
        raise DistanceRangeError(
            f"distances from {show(smallest)} to {show(largest)} need more than the limit of "
            f"{MAX_GUESSES:,} guesses; raise eps"
        )
    return needed


def filled(
    beta: float, gammas: Sequence[float], smallest: float, largest: float
) -> dict[float, int]:
    """Γ once it has grown, in order, each with the index in `gammas` of the one it copies."""
    needed = [guess(beta, i) for i in exponents_needed(beta, smallest, largest)]
    return {gamma: bisect_left(gammas, gamma) for gamma in sorted({*gammas, *needed})}


def check_arrival(beta: float, smallest: float, largest: float, distances: Sequence[float]) -> None:
    """Refuse a point at these distances from the centers, if Γ could not bracket them too."""
    try:
        exponents_needed(
            beta, min([smallest, *filter(None, distances)]), max([largest, *distances])
        )
    except DistanceRangeError as error:
        raise PointRefusedError(f"{error}. The point was left out") from None
