"""Plain states: what the checkers judge, with no tie to the reference's data structures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kcenter_reference.item import Item
from kcenter_reference.six_state import SixGuess
from kcenter_reference.two_state import TwoGuess


@dataclass(frozen=True)
class TwoView:
    """One guess of the (2+ε) algorithm.

    Attributes:
        gamma: The guess.
        centers: The paper's C, in order.
        clusters: For each center, its points, itself included.
        unclustered: The paper's U.
        counters: The claimed (|P_i|, |V_i|) of each cluster, if the implementation reports them.
        ell: The claimed ℓ, if the implementation reports it.
    """

    gamma: float
    centers: Sequence[Item]
    clusters: Sequence[Sequence[Item]]
    unclustered: Sequence[Item]
    counters: Sequence[tuple[int, int]] | None = None
    ell: int | None = None


@dataclass(frozen=True)
class SixView:
    """One guess of the (6+ε) algorithm.

    Attributes:
        gamma: The guess.
        attractors: The paper's A.
        rep: The representative of each attractor.
        representatives: All of R, orphans included.
    """

    gamma: float
    attractors: Sequence[Item]
    rep: Mapping[Item, Item]
    representatives: Sequence[Item]


@dataclass(frozen=True)
class AnswerView:
    """A query's `centers`, `gamma`, `upper_bound`, `lower_bound` and `witness`, as in Solution."""

    centers: Sequence[Item]
    gamma: float
    upper_bound: float
    lower_bound: float
    witness: Sequence[Item]


def view_two(g: TwoGuess) -> TwoView:
    """A copy of the reference's sets for one (2+ε) guess."""
    counters = [(D.persistent, D.vanishing) for D in g.D]
    return TwoView(g.gamma, list(g.C), [list(D) for D in g.D], list(g.U), counters, g.ell)


def view_six(g: SixGuess) -> SixView:
    """A copy of the reference's sets for one (6+ε) guess."""
    return SixView(g.gamma, list(g.A), dict(g.rep), list(g.R))
