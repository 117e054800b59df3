"""The compiled engine. It keeps the reference's sets, in the reference's order, in flat arrays.

`store`, `bags`, `heap` and the two kernels are compiled by Numba. `engine`, `two` and `six` are the
Python around them, which owns the arrays and enlarges them when a kernel asks.
"""

from kcenter_lifetimes.engines.base import Engine, State
from kcenter_lifetimes.engines.fast.checked import CheckedEngine
from kcenter_lifetimes.engines.fast.six import FastSix
from kcenter_lifetimes.engines.fast.two import FastTwo
from kcenter_lifetimes.errors import UnsupportedError
from kcenter_lifetimes.inputs.settings import Settings


def make_fast_engine(settings: Settings, state: State | None) -> Engine:
    if not settings.reclustering:
        raise UnsupportedError("reclustering=False is for study; use it with engine='reference'")
    engine = (FastTwo if settings.algorithm == "two" else FastSix)(settings, state)
    return CheckedEngine(engine, state) if settings.debug else engine
