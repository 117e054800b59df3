"""Each algorithm as a whole: how it starts, what it takes, and answers that carry their proof."""

import math
from dataclasses import dataclass

from kcenter_reference import six, two
from kcenter_reference.guesses import guesses
from kcenter_reference.heap import Queue
from kcenter_reference.item import Item, Metric, Time
from kcenter_reference.observer import Observer
from kcenter_reference.ours.ladder import Ladder
from kcenter_reference.ours.ruler import Ruler
from kcenter_reference.six_state import SixGuess, SixState
from kcenter_reference.two_state import TwoGuess, TwoState


@dataclass(eq=False)
class Answer:
    """lower_bound ≤ the optimum ≤ the radius of `centers` ≤ upper_bound."""

    centers: list[Item]
    gamma: float
    upper_bound: float
    lower_bound: float
    witness: list[Item]  # k+1 points over 2·lower_bound apart, unless that is 0


def certified(
    factor: int,
    gamma: float,
    centers: list[Item],
    below: float | None,
    witness: list[Item],
    d: Ruler,
) -> Answer:
    """`witness` ruled out the guess `below`, which is None if the lowest guess answered.

    That one has merged only duplicates, unless it was shown a distance under d_min.
    """
    if below is not None:
        return Answer(list(centers), gamma, factor * gamma, below, list(witness))
    if d.smallest > 2 * gamma or not centers:
        return Answer(list(centers), gamma, 0.0, 0.0, [])
    return Answer(list(centers), gamma, factor * gamma, 0.0, [])


def first_guesses(beta: float, span: tuple[float, float] | None) -> list[float]:
    """Γ for the range (d_min, d_max). Without one, the two ends that a growing Γ starts from."""
    if span is None:
        return [0.0, math.inf]
    return guesses(beta, span[0], span[1])


@dataclass(eq=False)
class TwoInstance:
    S: TwoState
    Gamma: Ladder[TwoGuess]

    def update(self, p: Item) -> None:
        two.update(self.S, p, p.t_arr)
        self.Gamma.settle()
        self.Gamma.trim()

    def advance(self, t: Time) -> None:
        two.update(self.S, None, t)
        self.Gamma.settle()

    def remove(self, p: Item) -> None:
        """Delete an active point before its time. That keeps the ratio, but not the time bound."""
        self.S.Q.remove(p)
        self.S.observer.withdrawn(p)
        for g in self.S.Gamma:
            two.delete(self.S, p, g)
        self.Gamma.settle()

    def query(self, t: Time) -> Answer | None:
        """None if Γ ends too low. The witness is the centers below, and a point that they miss."""
        if self.S.Q and self.S.Q.first().t_del <= t:
            self.advance(t)
        found = two.query(self.S)
        if found is None:
            return None
        g = self.Gamma.below(found[0])
        if g is None:
            return certified(2, found[0], list(found[1]), None, [], self.Gamma.d)
        witness = [*g.C, next(iter(g.U))]
        return certified(2, found[0], list(found[1]), g.gamma, witness, self.Gamma.d)


def start_two(
    k: int,
    eps: float,
    span: tuple[float, float] | None,
    metric: Metric,
    observer: Observer,
    reclustering: bool,
) -> TwoInstance:
    d = Ruler(metric, observer)
    Gamma = Ladder[TwoGuess](eps / 2, d, observer, span is None)
    Gamma.made = [TwoGuess(gamma, observer) for gamma in first_guesses(Gamma.beta, span)]
    return TwoInstance(TwoState(k, d, Gamma, Queue(observer), observer, reclustering), Gamma)


@dataclass(eq=False)
class SixInstance:
    S: SixState
    Gamma: Ladder[SixGuess]

    def update(self, p: Item) -> None:
        six.update(self.S, p)
        self.Gamma.settle()
        self.Gamma.trim()

    def advance(self, t: Time) -> None:
        """Section 4 has no Update(null, t), so this is the first loop of its Query."""
        for g in self.S.Gamma:
            self.S.observer.enter("query", g.gamma)
            g.remove_expired(t)

    def query(self, t: Time) -> Answer | None:
        """None if Γ ends too low."""
        found = six.query(self.S, t)
        self.Gamma.settle()
        if found is None:
            return None
        g = self.Gamma.below(found[0])
        if g is None:
            return certified(6, found[0], list(found[1]), None, [], self.Gamma.d)
        witness = list(self.S.rejection.witness)
        return certified(6, found[0], list(found[1]), g.gamma, witness, self.Gamma.d)


def start_six(
    k: int, eps: float, span: tuple[float, float] | None, metric: Metric, observer: Observer
) -> SixInstance:
    d = Ruler(metric, observer)
    Gamma = Ladder[SixGuess](eps / 6, d, observer, span is None)
    Gamma.made = [SixGuess(gamma, observer) for gamma in first_guesses(Gamma.beta, span)]
    return SixInstance(SixState(k, d, Gamma, observer), Gamma)
