"""Earlier names of modules and functions. Programs import them, and stored pickles name them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from kcenter_lifetimes import metrics
from kcenter_lifetimes._moved import answers, engines, files, oracle, running
from kcenter_lifetimes.metrics import space_of

MOVED = {
    "batches": "inputs.batches",
    "figures": "display.figures",
    "inputs.names": "metrics.axes",
    "inputs.numbers": "_reals",
    "inputs.spaces": "_moved.spaces",
    "reals": "_reals",
    "settings": "inputs.settings",
    "snapshots": "storage.snapshots",
    "stored": "storage.envelope",
    "text": "display.text",
    "times": "inputs.times",
    "values": "storage.values",
    **answers.MOVED,
    **engines.MOVED,
    **files.MOVED,
    **oracle.MOVED,
    **running.MOVED,
}
_PREFIX = "kcenter_lifetimes."


class MovedModules:
    """An import hook that gives the module of today for a name in MOVED."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """An import returns whatever stands in sys.modules once this is over."""
        name = module.__name__
        sys.modules[name] = import_module(_PREFIX + MOVED[name.removeprefix(_PREFIX)])


def distance_function(metric: str | metrics.MetricFunction) -> Callable[[Any, Any], float]:
    return space_of(metric).distance


def coordinates(location: Any, metric: str, dimension: int | None) -> metrics.Coordinates:
    return tuple(space_of(metric).checked(location, dimension))


def install() -> None:
    vars(metrics).update(distance_function=distance_function, coordinates=coordinates)
    # First in line: in a moved package, an old name may now be that of another file.
    sys.meta_path.insert(0, MovedModules())
