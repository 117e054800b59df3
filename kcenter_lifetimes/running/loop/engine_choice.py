"""`--engine auto`: the fast engine when it is installed, can do the job and repays its start."""

from collections.abc import Callable

from kcenter_lifetimes.algorithms import Approximation, restore
from kcenter_lifetimes.engines.auto import Payback
from kcenter_lifetimes.engines.choice import fast_is_installed
from kcenter_lifetimes.engines.fast.cache import before_compiling
from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.inputs.settings import Settings

COMPILING = "compiling the fast engine, which takes a while; it is kept for later runs"
INSTALLING = (
    "the fast engine would take this input many times faster; to install it, run "
    "pip install '.[fast]' in the project's folder"
)


class EngineChoice:
    """Unlike the library's `engine="auto"`, it knows a file's length before the first row."""

    def __init__(self, wanted: str, settings: Settings, notify: Notify) -> None:
        self._notify, self._payback = notify, Payback(settings)
        self._open = self._automatic = wanted == "auto"
        self.engine = "reference" if self._automatic else wanted

    def expect(self, steps: int) -> None:
        """Choose for this many rows and queries: those of a file, or so far those of a pipe."""
        if self._open and self._payback.comes_within(steps):
            self._open = False
            if fast_is_installed():
                self.engine = "fast"
            else:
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
