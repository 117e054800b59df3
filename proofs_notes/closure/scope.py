"""Which streams a closure covers, and so which calls can follow a state."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from kcenter_reference.item import Item

SPACING = 4
"""Deletion times are renamed 4, 8, 12, ... and the present is 0. Each gap then has room for a later
present, and for a new deletion time after that."""

MANY = 10**6
"""Stands for the arrivals so far, and for H. Bounds that need a whole history cannot bite here."""


class Call(NamedTuple):
    t: int
    t_del: int | None = None
    """Of the point that arrives, if one does."""


class Scope(NamedTuple):
    k: int
    m: int
    """The most points that are active at once."""
    any_call: bool = True
    """If not, a call either brings a point and deletes none, or comes at the next deletion time."""
    ties: bool = True

    def __str__(self) -> str:
        calls = "any calls" if self.any_call else "single steps"
        return f"k={self.k}, m={self.m}, {calls}" + ("" if self.ties else ", no ties")

    def calls(self, deletions: Sequence[int]) -> Iterator[Call]:
        times = sorted(set(deletions))
        later = [t + late for t in times for late in (0, 1)] if self.any_call else times[:1]
        yield from map(Call, [0, *later])
        for t in [0, *later] if self.any_call else [0]:
            if sum(t_del > t for t_del in deletions) < self.m:
                for t_del in range(2, max(times, default=0) + 3, 2):
                    if t_del > t and (self.ties or t_del not in times):
                        yield Call(t, t_del)


def renamed_deletions(points: Iterable[Item]) -> tuple[int, ...]:
    times: list[Any] = [p.t_del for p in points]
    ranks = sorted({t.rank for t in times})
    return tuple(SPACING * (ranks.index(t.rank) + 1) for t in times)
