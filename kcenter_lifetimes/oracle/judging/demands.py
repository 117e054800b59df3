"""What a candidate is held to, and how it is spoken to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.oracle.cases.case import Case

LEVELS = ("guarantee", "exact", "state", "cost")


@dataclass(frozen=True)
class Demands:
    """The levels to judge. Each includes `guarantee`, and none includes another."""

    levels: tuple[str, ...] = ("guarantee",)
    ratio: float | None = None
    deletes: bool = False
    batch: bool = False

    @classmethod
    def of(
        cls,
        level: str | Iterable[str],
        ratio: float | None,
        deletes: object = False,
        batch: object = False,
    ) -> "Demands":
        names = level.split(",") if isinstance(level, str) else list(level)
        if not names or not set(names) <= {*LEVELS, "all"}:
            raise InputError(f"level must be {', '.join(LEVELS)} or all, not {show(level)}")
        if ratio is not None and not 1 <= ratio < math.inf:
            raise InputError(f"the ratio must be at least 1, not {ratio}")
        levels = tuple(name for name in LEVELS if name in names or "all" in names)
        return cls(levels, ratio, bool(deletes), bool(batch))

    @property
    def of_the_paper(self) -> bool:
        """Only these levels tell that the candidate means to be the paper's algorithm."""
        return "exact" in self.levels or "state" in self.levels

    def ratio_for(self, case: Case) -> float:
        return self.ratio or case.settings.factor + case.eps
