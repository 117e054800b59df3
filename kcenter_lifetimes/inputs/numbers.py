"""The earlier name of `_reals`."""

from kcenter_lifetimes._reals import EXACT, as_real

__all__ = ["EXACT", "as_real"]
