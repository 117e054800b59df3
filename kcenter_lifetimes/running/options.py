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
    changes: bool = False
    json: bool = False
    save: str | None = None
    save_every: float | None = None
    resume: str | None = None
    input: Relation | None = None

    @property
    def saves_in_place(self) -> bool:
        return bool(self.save and self.resume and same_file(self.save, self.resume))
