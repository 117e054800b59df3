"""What a user can say about a run. Each field is the flag of the same name."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from kcenter_lifetimes.inputs.settings import Algorithm

Relation: TypeAlias = Literal["same", "next"]
"""What an input is to the saved run's."""


def same_file(a: str, b: str) -> bool:
    try:
        return os.path.samefile(a, b)
    except OSError:
        return os.path.realpath(a) == os.path.realpath(b)


@dataclass(frozen=True)
class RunOptions:
    k: int | None = None
    algorithm: Algorithm | None = None
    eps: float | None = None
    d_min: float | None = None
    d_max: float | None = None
    engine: str = "auto"
    debug: bool = False
    at: Sequence[str] = ()
    every: str | None = None
    refine: bool = False
    gap: float | None = None
    time_limit: float | None = None
    steady: bool = False
    slack: float | None = None
    outliers: int | None = None
    fixed: str | None = None
    latest: bool = False
    changes: bool = False
    json: bool = False
    save: str | None = None
    save_every: float | None = None
    resume: str | None = None
    input: Relation | None = None

    @property
    def searches(self) -> bool:
        """Whether a flag asks for more than --refine. Outputs then have more to say."""
        given = (self.gap, self.time_limit, self.outliers, self.fixed)
        return self.steady or any(value is not None for value in given)

    @property
    def refines(self) -> bool:
        return self.refine or self.searches

    @property
    def saves_in_place(self) -> bool:
        return bool(self.save and self.resume and same_file(self.save, self.resume))
