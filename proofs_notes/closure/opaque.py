"""Distances, times and arrival numbers that tell the code no more than a state records.

A comparison that the state does not settle is answered both ways, in separate runs. Any other use
of such a value raises TypeError, and the closure then proves nothing.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeAlias, TypeVar

from kcenter_reference.item import Item

GAMMA = 2.0
T = TypeVar("T")

Cut: TypeAlias = tuple[float, bool]
"""(b, True) stands for "at most b", and (b, False) for "less than b". Narrower cuts sort first."""

NEAR: Cut = (2 * GAMMA, True)


class World:
    """The answers of one run. An open question takes the next of `choices`, or else gets "no"."""

    def __init__(self, choices: list[bool]) -> None:
        self._choices = choices
        self._answers: dict[Hashable, bool] = {}
        self._ranges: dict[frozenset[Item], tuple[Cut, Cut]] = {}
        """For a pair, a cut that its distance is not below, and one that it is below."""

    def choose(self, question: Hashable) -> bool:
        if question not in self._answers:
            if len(self._answers) == len(self._choices):
                self._choices.append(False)
            self._answers[question] = self._choices[len(self._answers)]
        return self._answers[question]

    def is_below(self, p: Item, q: Item, cut: Cut, answer: bool | None = None) -> bool:
        pair = frozenset((p, q))
        low, high = self._ranges.get(pair, ((0, False), (math.inf, False)))
        if not low < cut < high:
            return cut >= high
        answer = self.choose((pair, cut)) if answer is None else answer
        self._ranges[pair] = (low, cut) if answer else (cut, high)
        return answer

    def assume(self, p: Item, q: Item, near: bool) -> None:
        self.is_below(p, q, NEAR, near)

    def is_near(self, p: Item, q: Item) -> bool:
        return p is q or self.is_below(p, q, NEAR)

    def d(self, p: Item, q: Item) -> Any:
        """For the code: any number at all."""
        return 0 if p is q else Distance(self, p, q, math.inf)

    def d_for_checkers(self, p: Item, q: Item) -> Any:
        """At most 2.5γ. That silences the 4γ check, which needs the triangle inequality."""
        return 0 if p is q else Distance(self, p, q, 2.5 * GAMMA)


def in_every_world(run: Callable[[World], T]) -> Iterator[T]:
    """Run once for each way of answering the questions that the run asks."""
    choices: list[bool] = []
    while True:
        yield run(World(choices))
        while choices and choices[-1]:
            choices.pop()
        if not choices:
            return
        choices[-1] = True


class Opaque:
    def __bool__(self) -> bool:
        raise TypeError(f"{self} is used as a truth value")


class Distance(Opaque):
    """It is narrowed by each comparison with a number."""

    def __init__(self, world: World, p: Item, q: Item, ceiling: float) -> None:
        self._world, self._pair, self._ceiling = world, (p, q), ceiling

    def __le__(self, bound: float) -> bool:
        return bound >= self._ceiling or self._world.is_below(*self._pair, (float(bound), True))

    def __lt__(self, bound: float) -> bool:
        return self._world.is_below(*self._pair, (float(bound), False))

    def __gt__(self, bound: float) -> bool:
        return not self <= bound

    def __ge__(self, bound: float) -> bool:
        return not self < bound

    def __eq__(self, bound: Any) -> bool:
        return self <= bound and not self < bound

    def __repr__(self) -> str:
        return "some distance"


class Ranked(Opaque, ABC):
    """A value that can be compared with those of its own class."""

    rank: int

    @abstractmethod
    def _order(self, other: Any) -> int:
        """Below 0, 0 or above 0, as this comes before, with or after the other."""

    def _compare(self, other: Any) -> int:
        if type(other) is not type(self):
            raise TypeError(f"{self} is compared with {other}")
        return self._order(other)

    def __lt__(self, other: Any) -> bool:
        return self._compare(other) < 0

    def __le__(self, other: Any) -> bool:
        return self._compare(other) <= 0

    def __gt__(self, other: Any) -> bool:
        return self._compare(other) > 0

    def __ge__(self, other: Any) -> bool:
        return self._compare(other) >= 0

    def __eq__(self, other: Any) -> bool:
        return self._compare(other) == 0

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.rank})"


class Time(Ranked):
    """A deletion time, or the present."""

    def __init__(self, rank: int) -> None:
        self.rank = rank

    def _order(self, other: "Time") -> int:
        return self.rank - other.rank


class Seq(Ranked):
    """A place in the order of arrival. Ranks settle it within a group, and for the group None."""

    def __init__(self, world: World, rank: int, group: int | None = None) -> None:
        self.world, self.rank, self.group = world, rank, group

    def _order(self, other: "Seq") -> int:
        gap = self.rank - other.rank
        if self.group == other.group or None in (self.group, other.group):
            return gap
        return -gap if self.world.choose(("swapped", frozenset((self.rank, other.rank)))) else gap


class PastArrival(Ranked):
    """The t_arr of a point that came in an earlier call. Any two may be equal."""

    def __init__(self, seq: Seq) -> None:
        self.seq, self.rank = seq, seq.rank

    def _order(self, other: "PastArrival") -> int:
        question = ("together", frozenset((self.rank, other.rank)))
        if self.rank == other.rank or self.seq.world.choose(question):
            return 0
        return self.seq._order(other.seq)


def old_point(t_del: int, seq: Seq) -> Item:
    fields: tuple[Any, ...] = (PastArrival(seq), Time(t_del), seq)
    return Item(None, *fields)


def new_point(now: Time, t_del: int, seq: Seq) -> Item:
    fields: tuple[Any, ...] = (now, Time(t_del), seq)
    return Item(None, *fields)
