"""`--engine auto`: the fast engine when it is installed, can do the job and repays its start."""

from collections.abc import Callable
from importlib.util import find_spec

from kcenter_lifetimes.algorithms import Approximation, restore
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.inputs.settings import Settings

WORTH_LOADING = 3_000
WORTH_COMPILING = 30_000
"""Rows that the reference engine takes in about the time of each, at k=10 and ε=0.5."""


def is_installed() -> bool:
    return find_spec("numba") is not None


class EngineChoice:
    """It goes by counts and not by the clock, so that a run repeats."""

    def __init__(self, wanted: str, settings: Settings, dimension: int, notify: Notify) -> None:
        self._notify, self._settings = notify, settings
        self._automatic = wanted == "auto"
        self._open = self._automatic and settings.space.built_in and not settings.debug
        self.engine = "reference" if self._automatic else wanted
        self._row_cost = (10 + settings.k) / 20 * (0.5 / settings.eps) * (1 + dimension / 50)

    def expect(self, steps: int) -> None:
        """Choose for this many rows and queries: those of a file, or so far those of a pipe."""
        work = steps * self._row_cost
        if not self._open or work < WORTH_LOADING:
            return
        if is_installed():
            self.engine, self._open = "fast", False
        elif work >= WORTH_COMPILING:
            self._open = False
            self._notify(
                "the fast engine would take this input many times faster; to install it, run "
                "pip install '.[fast]' in the project's folder"
            )

    def fall_back(self) -> bool:
        """The fast engine has refused something. Whether the reference engine takes over."""
        if not self._automatic or self.engine == "reference":
            return False
        self.engine = "reference"
        return True

    def build(self, make: Callable[[str], Approximation]) -> Approximation:
        try:
            return make(self.engine)
        except InputError as error:
            if not self.fall_back():
                raise
            algo = make(self.engine)
            self._notify(f"using the reference engine, since {error}")
            return algo

    def applied_to(self, algo: Approximation) -> Approximation:
        """The same state in the chosen engine."""
        if algo.settings.engine == self.engine:
            return algo
        snapshot = algo.snapshot()
        return self.build(lambda engine: restore(snapshot, engine=engine))
