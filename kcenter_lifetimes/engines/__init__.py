"""The engines behind TwoApprox and SixApprox. They get input that has already been checked."""

from kcenter_lifetimes.engines.base import Engine, State
from kcenter_lifetimes.engines.mirror import SixMirror, TwoMirror
from kcenter_lifetimes.errors import InputError, UnsupportedError
from kcenter_lifetimes.inputs.settings import Settings


def make_engine(settings: Settings, state: State | None) -> Engine:
    if settings.engine == "reference":
        return (TwoMirror if settings.algorithm == "two" else SixMirror)(settings, state)
    if not settings.space.built_in:
        raise UnsupportedError(
            "the fast engine compiles only the built-in metrics; "
            "use engine='reference' for a metric that is a function"
        )
    try:
        from kcenter_lifetimes.engines.fast import make_fast_engine
    except ImportError as error:
        raise InputError(
            f"the fast engine needs the extra 'fast' ({error}); run pip install '.[fast]' in the "
            "project's folder, or use engine='reference'"
        ) from None
    return make_fast_engine(settings, state)
