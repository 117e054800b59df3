"""A Γ that grows with the stream. proofs_notes/growing.md shows that it loses nothing."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Generic

from kcenter_invariants.audit import G
from kcenter_lifetimes.errors import DistanceRangeError, show
from kcenter_lifetimes.inputs.settings import MAX_DISTANCE, MAX_GUESSES, MIN_DISTANCE
from kcenter_reference.guesses import guess, least_exponent


def missing_guesses(
    beta: float, ends: tuple[float, float] | None, count: int, smallest: float, largest: float
) -> tuple[Sequence[float], Sequence[float]]:
    """The guesses to add below and above `ends`, so that 2γ brackets every distance seen.

    `ends` are the lowest and highest finite positive guess, and `count` is |Γ|.
    """
    if smallest == math.inf or (ends and 2 * ends[0] < smallest and largest <= 2 * ends[1]):
        return (), ()
    if smallest < MIN_DISTANCE or largest > MAX_DISTANCE:
        raise DistanceRangeError(
            f"distances run from {show(smallest)} to {show(largest)}, and guesses exist only for "
            f"{MIN_DISTANCE:g} to {MAX_DISTANCE:g}; rescale the locations"
        )
    # Rounded outwards, since a Fraction can lie between two floats.
    first = least_exponent(beta, math.nextafter(smallest / 2, 0)) - 1
    last = least_exponent(beta, math.nextafter(largest / 2, math.inf))
    low, high = [round(math.log(end, 1 + beta)) for end in ends] if ends else (first, first - 1)
    below, above = range(first, low), range(high + 1, last + 1)
    if count + len(below) + len(above) > MAX_GUESSES:
        raise DistanceRangeError(
            f"distances from {show(smallest)} to {show(largest)} need more than the limit of "
            f"{MAX_GUESSES:,} guesses; raise eps"
        )
    return [guess(beta, i) for i in below], [guess(beta, i) for i in above]


class GrowingGamma(Generic[G]):
    """Stands in for Γ in the reference's loops, and adds guesses as the loop goes.

    `made` starts with γ=0 and ends with γ=∞. Between steps, its second entry is in the same state
    as the first, and its last but one in the same state as the last. So whichever of a pair has
    not yet taken the step is the state that a missing guess would have had before it.
    """

    def __init__(
        self,
        made: list[G],
        beta: float,
        seen: Callable[[], tuple[float, float]],
        copy: Callable[[G, float], G],
    ) -> None:
        self.made: list[G] = made
        self._beta = beta
        self._seen = seen
        self._copy: Callable[[G, float], G] = copy

    def _missing(self) -> tuple[Sequence[float], Sequence[float]]:
        made = self.made
        ends = (made[1].gamma, made[-2].gamma) if len(made) > 2 else None
        return missing_guesses(self._beta, ends, len(made), *self._seen())

    def _grow_down(self) -> None:
        self.made[1:1] = [self._copy(self.made[1], gamma) for gamma in self._missing()[0]]

    def _grow_up(self) -> None:
        self.made[-1:-1] = [self._copy(self.made[-1], gamma) for gamma in self._missing()[1]]

    def __iter__(self) -> Iterator[G]:
        yield self.made[0]
        self._grow_down()
        i = 1
        while i < len(self.made):
            if i == len(self.made) - 1:
                self._grow_up()
            yield self.made[i]
            i += 1

    def settle(self) -> None:
        """Between steps, add what the last step's distances call for."""
        self._grow_down()
        self._grow_up()
