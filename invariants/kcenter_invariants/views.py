"""Plain states: what the checkers judge, with no tie to the reference's data structures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kcenter_reference.item import Item
from kcenter_reference.six_state import SixGuess
from kcenter_reference.two_state import TwoGuess


@dataclass(frozen=True)
class TwoView:
    """One guess of the (2+ε) algorithm. A cluster lists its center too."""

    gamma: float
    centers: Sequence[Item]
    clusters: Sequence[Sequence[Item]]
    unclustered: Sequence[Item]
    counters: Sequence[tuple[int, int]] | None = None
    """The claimed (|P_i|, |V_i|) of each cluster, if the implementation reports them."""
    ell: int | None = None
    """The claimed ℓ, if the implementation reports it."""


@dataclass(frozen=True)
class SixView:
    """One guess of the (6+ε) algorithm. `representatives` is all of R, orphans included."""

    gamma: float
    attractors: Sequence[Item]
    rep: Mapping[Item, Item]
    representatives: Sequence[Item]


@dataclass(frozen=True)
class AnswerView:
    """A query's answer with its certificate."""

    centers: Sequence[Item]
    gamma: float
    upper_bound: float
    lower_bound: float
    witness: Sequence[Item]


def view_two(g: TwoGuess) -> TwoView:
    counters = [(D.persistent, D.vanishing) for D in g.D]
    return TwoView(g.gamma, list(g.C), [list(D) for D in g.D], list(g.U), counters, g.ell)


def view_six(g: SixGuess) -> SixView:
    return SixView(g.gamma, list(g.A), dict(g.rep), list(g.R))
