"""`--engine auto`: the fast engine when it is installed, can do the job and repays its start."""

from collections.abc import Callable

from kcenter_lifetimes.algorithms import Approximation, restore
from kcenter_lifetimes.engines.choice import fast_is_installed
from kcenter_lifetimes.engines.fast.cache import before_compiling, is_compiled
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.inputs.settings import Settings

WORTH_LOADING = 1_500
WORTH_COMPILING = 10_000
"""Rows that the reference engine takes in about the time of each, at k=10 and ε=0.5."""
COMPILING = "compiling the fast engine, which takes a while; it is kept for later runs"
INSTALLING = (
    "the fast engine would take this input many times faster; to install it, run "
    "pip install '.[fast]' in the project's folder"
)


class EngineChoice:
    """It goes by counts and not by the clock, so that a run repeats."""

    def __init__(self, wanted: str, settings: Settings, notify: Notify) -> None:
        self._notify, self._settings = notify, settings
        self._automatic = wanted == "auto"
        can_be_fast = settings.space.built_in and settings.reclustering and not settings.debug
        self._open = self._automatic and can_be_fast
        self.engine = "reference" if self._automatic else wanted
        # The work grows with k, and with the number of guesses, which is about 1/β.
        self._row_cost = (5 + settings.k) / 15 * (0.25 / settings.beta)

    def expect(self, steps: int) -> None:
        """Choose for this many rows and queries: those of a file, or so far those of a pipe."""
        work = steps * self._row_cost
        if not self._open or work < WORTH_LOADING:
            return
        if fast_is_installed():
            if work >= WORTH_COMPILING or is_compiled(self._settings.algorithm):
                self.engine, self._open = "fast", False
        elif work >= WORTH_COMPILING:
            self._open = False
            self._notify(INSTALLING)

    def build(self, make: Callable[[str], Approximation]) -> Approximation:
        try:
            with before_compiling(lambda: self._notify(COMPILING)):
                return make(self.engine)
        except InputError as error:
            if not self._automatic or self.engine == "reference":
                raise
            self.engine = "reference"
            algo = make(self.engine)
            self._notify(f"using the reference engine, since {error}")
            return algo

    def applied_to(self, algo: Approximation) -> Approximation:
        """The same state in the chosen engine."""
        if algo.settings.engine == self.engine:
            return algo
        snapshot = algo.snapshot()
        return self.build(lambda engine: restore(snapshot, engine=engine))
