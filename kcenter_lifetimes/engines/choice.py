"""Making the engine that the settings name. Numba is imported only when a fast one is made."""

from importlib.util import find_spec

from kcenter_lifetimes.engines.auto import AutoEngine
from kcenter_lifetimes.engines.base import Engine, EngineState, without_tied_orphans
from kcenter_lifetimes.engines.mirror import SixMirror, TwoMirror
from kcenter_lifetimes.errors import InputError, UnsupportedError
from kcenter_lifetimes.inputs.settings import Settings


def fast_is_installed() -> bool:
    """A Numba that is there and fails to import is found out only by `make_engine`."""
    return find_spec("numba") is not None


def _make_fast(settings: Settings, state: EngineState | None) -> Engine:
    if not settings.space.built_in:
        raise UnsupportedError(
            "the fast engine compiles only the built-in metrics; "
            "use engine='reference' for a metric that is a function"
        )
    if not settings.reclustering:
        raise UnsupportedError("reclustering=False is for study; use it with engine='reference'")
    try:
        from kcenter_lifetimes.engines.fast.checked import CheckedEngine
        from kcenter_lifetimes.engines.fast.engine import FastEngine
        from kcenter_lifetimes.engines.fast.six import SixArrays
        from kcenter_lifetimes.engines.fast.two import TwoArrays
    except ImportError as error:
        raise InputError(
            f"the fast engine needs the extra 'fast' ({error}); run pip install '.[fast]' in the "
            "project's folder, or use engine='reference'"
        ) from None
    engine = FastEngine(settings, state, TwoArrays if settings.algorithm == "two" else SixArrays)
    return CheckedEngine(engine, state) if settings.debug else engine


def make_engine(settings: Settings, state: EngineState | None) -> Engine:
    if settings.engine == "auto":
        return AutoEngine(settings, state, make_engine)
    state = state and without_tied_orphans(state, settings.k)
    if settings.engine == "fast":
        return _make_fast(settings, state)
    return (TwoMirror if settings.algorithm == "two" else SixMirror)(settings, state)
