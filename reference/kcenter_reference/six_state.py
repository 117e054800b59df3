"""The data structures of Section 4."""

from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass, field

from kcenter_reference.item import Distance, Item, Time
from kcenter_reference.observer import Observer


@dataclass(eq=False)
class SixGuess:
    """A, rep and R for one guess γ. A and R stand in arrival order; R includes the orphans."""

    gamma: float
    observer: Observer
    A: list[Item] = field(default_factory=list)
    rep: dict[Item, Item] = field(default_factory=dict)
    R: OrderedDict[Item, None] = field(default_factory=OrderedDict)  # a doubly linked list

    def add_attractor(self, a: Item) -> None:
        self.observer.moved()
        self.A.append(a)

    def remove_attractor(self, a: Item) -> None:
        """Its representative stays in R, as an orphan."""
        self.observer.moved()
        self.A.remove(a)
        del self.rep[a]

    def add_representative(self, r: Item) -> None:
        self.observer.moved()
        self.R[r] = None

    def remove_representative(self, r: Item) -> None:
        self.observer.moved()
        del self.R[r]

    def remove_expired(self, t: Time) -> None:
        """Drop every point with t_del ≤ t, in one pass over A and R."""
        self.observer.scanned(len(self.A) + len(self.R))
        self.A = [a for a in self.A if a.t_del > t]
        self.rep = {a: self.rep[a] for a in self.A}
        for r in [r for r in self.R if r.t_del <= t]:
            self.remove_representative(r)

    # For ours/ladder.py. The paper's algorithms use none of these.

    def size(self) -> int:
        return len(self.A) + len(self.R)

    def listing(self) -> list[list[Item]]:
        """The whole state, in order."""
        return [list(self.A), [self.rep[a] for a in self.A], list(self.R)]

    def copy(self, gamma: float) -> "SixGuess":
        self.observer.copying(self.gamma, gamma)
        g = SixGuess(gamma, self.observer)
        g.rep = {a: self.rep[a] for a in self.A}
        for a in list(self.A):
            g.add_attractor(a)
        for r in list(self.R):
            g.add_representative(r)
        return g


@dataclass(eq=False)
class Rejection:
    """What ruled out the last guess that a query passed over. The paper does not keep it."""

    witness: list[Item] = field(default_factory=list)


@dataclass(eq=False)
class SixState:
    """Everything that the (6+ε) algorithm keeps. It has no record of the active set."""

    k: int
    d: Distance
    Gamma: Iterable[SixGuess]  # in increasing order of γ
    observer: Observer
    rejection: Rejection = field(default_factory=Rejection)

    def reject(self, g: SixGuess, witness: list[Item]) -> None:
        self.observer.rejected(g.gamma, list(witness))
        self.rejection.witness = list(witness)
