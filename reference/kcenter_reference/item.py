"""A point as the algorithms see it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

Time: TypeAlias = float
"""Times are only ever compared."""

Metric: TypeAlias = Callable[[Any, Any], float]


@dataclass(frozen=True, eq=False, slots=True)
class Item:
    """One arrival. Items compare by identity, so locations may repeat or be unhashable."""

    x: Any
    t_arr: Time
    t_del: Time
    seq: int
    """How many points arrived before this one."""
    payload: Any = None
    """Whatever the caller wants back with an answer. The algorithms never read it."""


Distance: TypeAlias = Callable[[Item, Item], float]


def expiry(p: Item) -> tuple[Time, int]:
    """The order of deletions. Section 3 uses it wherever the paper compares t_del (E2)."""
    return (p.t_del, p.seq)
