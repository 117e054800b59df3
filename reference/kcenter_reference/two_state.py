"""The data structures of Section 3, at the costs that the paper states for them."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from kcenter_reference.heap import Queue as Queue
from kcenter_reference.item import Distance, Item, expiry
from kcenter_reference.observer import Observer


@dataclass(eq=False)
class Cluster:
    """A set D_i, or U when it has no center. Members stand in the order they joined."""

    center: Item | None = None
    members: OrderedDict[Item, None] = field(default_factory=OrderedDict)  # a doubly linked list
    persistent: int = 0  # |P_i|
    vanishing: int = 0  # |V_i|

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Item]:
        return iter(self.members)

    def count(self, x: Item, change: int) -> None:
        """Add `change` to the counter that x belongs to."""
        if self.center is not None and expiry(self.center) < expiry(x):
            self.persistent += change
        else:
            self.vanishing += change


@dataclass(eq=False)
class TwoGuess:
    """C, D, U and ℓ for one guess γ. A move takes O(1) time."""

    gamma: float
    observer: Observer
    C: list[Item] = field(default_factory=list)
    D: list[Cluster] = field(default_factory=list)
    U: Cluster = field(default_factory=Cluster)
    ell: int = 0
    home: dict[Item, Cluster] = field(default_factory=dict)  # the handle of each point

    def move(self, x: Item, target: Cluster | None) -> None:
        """Take x out of the set that holds it, if one does, and put it in `target`, if given."""
        self.observer.moved()
        if x in self.home:
            source = self.home.pop(x)
            del source.members[x]
            source.count(x, -1)
        if target is not None:
            self.home[x] = target
            target.members[x] = None
            target.count(x, +1)

    def add_center(self, c: Item) -> None:
        """Append c to C, with a new cluster that holds c itself (E4)."""
        self.C.append(c)
        self.D.append(Cluster(c))
        self.move(c, self.D[-1])

    # For ours/ladder.py. The paper's algorithms use none of these.

    def size(self) -> int:
        return len(self.home)

    def listing(self) -> list[list[Item]]:
        """The whole state, in order."""
        return [list(self.C), list(self.U), *[list(D) for D in self.D]]

    def copy(self, gamma: float) -> "TwoGuess":
        self.observer.copying(self.gamma, gamma)
        g = TwoGuess(gamma, self.observer, list(self.C))
        g.ell = self.ell
        for D in list(self.D):
            g.D.append(Cluster(D.center))
            for x in list(D):
                g.move(x, g.D[-1])
        for x in list(self.U):
            g.move(x, g.U)
        return g


@dataclass(eq=False)
class TwoState:
    """Everything that the (2+ε) algorithm keeps."""

    k: int
    d: Distance
    Gamma: Iterable[TwoGuess]  # in increasing order of γ
    Q: Queue
    observer: Observer
    reclustering: bool  # False skips Algorithm 4, as Remark 3.1 imagines
