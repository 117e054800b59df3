"""What is to be proved, and the world that it is proved in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import z3

from proofs_notes.induction.logic import Concrete, Formula, Unbounded


class Obligation(NamedTuple):
    name: str
    premises: list[Formula]
    conclusion: Formula


@dataclass(frozen=True)
class World:
    """What a step can see. `fault` names a planted change to the model."""

    L: Concrete
    k: Any
    near: Callable[[Any, Any], Formula]
    dies: Callable[[Any], Any]
    """t_del in Section 4, and the rank in the order of deletions in Section 3."""
    fault: str | None = None


class Metric:
    """An uninterpreted metric, in which points may coincide, and one guess."""

    def __init__(self, L: Unbounded, fault: str | None) -> None:
        self.d = d = L.function(2, "real")
        self.gamma = z3.FreshReal()
        near = lambda a, b: d(a, b) <= 2 * self.gamma  # noqa: E731
        self.world = World(L, z3.FreshInt(), near, L.function(1, "real"), fault)
        self.basics = L.all(
            self.world.k >= 1,
            self.gamma >= 0,
            L.every(lambda a: d(a, a) == 0),
            L.every(lambda a, b: L.all(d(a, b) == d(b, a), d(a, b) >= 0)),
        )
        self.triangle = L.every(lambda a, b, c: d(a, c) <= d(a, b) + d(b, c))
        if fault == "no triangle inequality":
            self.triangle = z3.BoolVal(True)
