"""The sizes that a program says it can take."""

import math
from dataclasses import replace
from typing import NamedTuple

from kcenter_lifetimes.inputs.settings import whole_number
from kcenter_lifetimes.oracle.cases.case import Case, Query


class Limits(NamedTuple):
    k: float = math.inf
    dimensions: float = math.inf
    points: float = math.inf
    """That arrive in one stream."""

    @classmethod
    def of(cls, *given: int | None) -> "Limits":
        named = zip(cls._fields, given, strict=True)
        return cls(*(math.inf if n is None else whole_number(n, f"max_{f}", 1) for f, n in named))

    def stated(self) -> dict[str, int]:
        return {name: int(most) for name, most in self._asdict().items() if most < math.inf}

    def exceeded(self, case: Case) -> list[str]:
        sizes = case.k, case.dimension, len(case.points)
        return [name for name, n, most in zip(self._fields, sizes, self, strict=True) if n > most]

    def fitted(self, case: Case) -> Case | None:
        """With a lower k, or without its later points. None if it has too many dimensions."""
        if not (exceeded := self.exceeded(case)):
            return case
        if "dimensions" in exceeded:
            return None
        last = case.points[int(min(self.points, len(case.points))) - 1]
        steps = tuple(s for s in case.steps if isinstance(s, Query) or s.id <= last.id)
        return replace(case, k=int(min(self.k, case.k)), steps=steps)
