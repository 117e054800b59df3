"""Γ, either fixed or following the distances of the stream.

A guess learns of distances only by comparing them with 2γ. So two guesses in the same state, twins,
stay twins until a distance falls between them, and so does every guess in between. A Γ that follows
the stream runs from γ=0 to γ=∞, and leaves out powers of 1+β only between twins. It thereby knows
the state of every power.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from kcenter_reference.guesses import guess, least_exponent
from kcenter_reference.observer import Observer
from kcenter_reference.ours.ruler import Ruler
from kcenter_reference.six_state import SixGuess
from kcenter_reference.two_state import TwoGuess

G = TypeVar("G", TwoGuess, SixGuess)


@dataclass(eq=False)
class Ladder(Generic[G]):
    """Stands in for Γ in the mirror's loops, and adds guesses as a loop goes."""

    beta: float
    d: Ruler
    observer: Observer
    grows: bool
    made: list[G] = field(default_factory=list)  # in increasing order of γ
    waited: int = 0  # arrivals since `trim` last looked

    def __iter__(self) -> Iterator[G]:
        i = 0
        while i < len(self.made):
            if self.grows and i > 0:
                self._fill(i)
            yield self.made[i]
            i += 1

    def _fill(self, i: int) -> None:
        """If a distance may have fallen in a gap before made[i], add the gap's lowest useful guess.

        made[i - 1] has taken the step. Its twin has not, so that one is copied.
        """
        lower = self.made[i - 1].gamma
        upper = self.made[i].gamma
        if 2 * upper <= (2 + 3 * self.beta) * lower:  # no power fits between them
            return
        if 2 * upper < self.d.smallest or self.d.largest <= 2 * lower:
            return
        self.observer.growing()
        exponent = least_exponent(self.beta, self.d.smallest / 2) - 1
        if lower > 0:
            exponent = max(exponent, least_exponent(self.beta, lower) + 1)
        g = self.made[i].copy(guess(self.beta, exponent))
        self.made.insert(i, g)

    def settle(self) -> None:
        """Between calls, add all that the distances so far call for."""
        for _ in self:
            continue

    def trim(self) -> None:
        """After an arrival, drop the guesses between twins that no recent distance came near.

        Waiting for as many arrivals as a guess stores points pays for growing them again. And
        unless half can go, none does, so that an ordinary stream keeps a steady Γ.
        """
        if not self.grows:
            return
        self.waited += 1
        if self.waited < 16 + self.made[0].size():
            return
        self.waited = 0
        kept = [self.made[0]]
        for i in range(1, len(self.made) - 1):
            if not self._spare(kept[-1], self.made[i], self.made[i + 1]):
                kept.append(self.made[i])
        kept.append(self.made[-1])
        if 2 * len(kept) <= len(self.made):
            self.made[:] = list(kept)
            self.d.keep_recent()
            self.observer.trimmed()
        self.d.restart_recent()

    def _spare(self, lower: G, g: G, upper: G) -> bool:
        if self.d.recent_smallest <= 2 * upper.gamma and 2 * lower.gamma < self.d.recent_largest:
            return False
        if lower.listing() == g.listing():
            return g.listing() == upper.listing()
        return False

    def below(self, gamma: float) -> G | None:
        """The stored guess before this one."""
        found: G | None = None
        for g in self.made:
            if g.gamma < gamma:
                found = g
        return found
