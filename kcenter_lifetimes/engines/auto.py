"""`engine="auto"`: the reference at first, and the fast engine once that would repay its start.

It goes by counts and not by the clock, so that a run repeats.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from kcenter_lifetimes.engines.base import Engine, EngineState, StepRefusedError, Wrapper
from kcenter_lifetimes.engines.fast.cache import is_compiled
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.inputs.batches import Batch, Queries
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.point import Point, Solution

Result = TypeVar("Result")

WORTH_LOADING = 1_500
WORTH_COMPILING = 10_000
"""Rows that the reference engine takes in about the time of each, at k=10 and ε=0.5."""


class Payback:
    """When the fast engine is worth starting. The command and the library both ask this."""

    def __init__(self, settings: Settings) -> None:
        self._algorithm = settings.algorithm
        self._possible = settings.space.built_in and settings.reclustering and not settings.debug
        # The work grows with k, and with the number of guesses, which is about 1/β.
        self._row_cost = (5 + settings.k) / 15 * (0.25 / settings.beta)
        self._on_disk: bool | None = None

    def comes_within(self, steps: int) -> bool:
        """Of so many rows and queries."""
        work = steps * self._row_cost
        if not self._possible or work < WORTH_LOADING:
            return False
        if self._on_disk is None:
            self._on_disk = is_compiled(self._algorithm)
        return self._on_disk or work >= WORTH_COMPILING


class AutoEngine(Wrapper):
    """It stays with the reference, or goes back to it, if the fast engine cannot do the job."""

    def __init__(
        self,
        settings: Settings,
        state: EngineState | None,
        make: Callable[[Settings, EngineState | None], Engine],
    ) -> None:
        self._settings, self._make = settings, make
        self._payback: Payback | None = Payback(settings)
        self._steps = state.arrivals if state else 0
        self.chosen, self._engine = "reference", make(replace(settings, engine="reference"), state)

    def _change_to(self, name: str) -> None:
        self._engine = self._make(replace(self._settings, engine=name), self._engine.dump())
        self.chosen = name

    def _take(self, steps: int, call: Callable[[Engine], Result]) -> Result:
        self._steps += steps
        if self._payback and self._payback.comes_within(self._steps):
            self._payback = None
            with suppress(InputError):  # no Numba, or a stored time that it cannot hold
                self._change_to("fast")
        try:
            return call(self._engine)
        except StepRefusedError:
            self._change_to("reference")
        return call(self._engine)

    def update(self, point: Point, x: Any, t_arr: float, t_del: float) -> None:
        self._take(1, lambda engine: engine.update(point, x, t_arr, t_del))

    def update_many(self, batch: Batch) -> None:
        self._take(len(batch), lambda engine: engine.update_many(batch))

    def update_and_query(self, batch: Batch, queries: Queries) -> list[Solution]:
        steps = len(batch) + len(queries.after)
        return self._take(steps, lambda engine: engine.update_and_query(batch, queries))

    def advance(self, t: float) -> None:
        self._take(0, lambda engine: engine.advance(t))

    def query(self, t: float) -> Solution | None:
        return self._take(1, lambda engine: engine.query(t))

    def remove(self, id: object) -> int:
        return self._engine.remove(id)

    def dump(self) -> EngineState:
        return self._engine.dump()
