"""The protocol's promise on rounding: which streams keep it, and which need 64-bit floats."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

from kcenter_lifetimes.exact.distances import Distances, Floats
from kcenter_lifetimes.metrics import MatrixMetric, space_of

Places: TypeAlias = Sequence[Any] | Floats

MARGIN = 1e-5
"""How far, relatively, a distance stays from every 2γ unless both are the same whole number. It is
wide enough for a candidate that computes in 32-bit floats."""
SPHERE_ALLOWANCE = 1e-3
"""Of a ratio between angles, whose usual formulas lose half their digits near 0 or π."""
SQUARES_FIT = 1e-17, 1e17
"""Distances whose squares a 32-bit float holds."""
FLOAT32_ERROR = 2e-7
"""Relative, of a few operations in 32 bits."""
FEW_PLACES = 600
BLOCK_ROWS = 128


class Announced(Protocol):
    """What an `init` says of the distances to come."""

    @property
    def metric(self) -> str | MatrixMetric: ...
    @property
    def d_min(self) -> float: ...
    @property
    def d_max(self) -> float: ...
    @property
    def guesses(self) -> list[float]: ...


def allowance(metric: str | MatrixMetric) -> float:
    """By how much, relatively, an answer may be past its ratio."""
    return SPHERE_ALLOWANCE if space_of(metric).sphere else MARGIN


def distance_blocks(places: Places, metric: str | MatrixMetric) -> Iterator[Floats]:
    """All positive distances between the places, a few rows at a time."""
    for start in range(0, len(places), BLOCK_ROWS):
        D = Distances(places[start:], metric)
        block = np.concatenate([D.to(x) for x in places[start : start + BLOCK_ROWS]])
        if block.any():
            yield block[block > 0]


def outward(low: float, high: float) -> tuple[float, float]:
    """Round numbers around a range of distances."""
    d_min = math.floor(low) if low >= 1 else float(f"{low * 0.94:.1e}")
    return d_min, math.ceil(high) if high >= 1 else float(f"{high * 1.06:.1e}")


def range_of(places: Sequence[Any], metric: str | MatrixMetric) -> tuple[float, float]:
    ends = [(block.min(), block.max()) for block in distance_blocks(places, metric)] or [(1, 1)]
    return outward(float(np.min(ends)), float(np.max(ends)))


def off_reach(distances: Floats, guesses: Sequence[float]) -> Floats:
    """How far each distance is from the nearest 2γ, as a part of that 2γ."""
    reach = 2 * np.array(guesses)
    nearest = reach[np.searchsorted((reach[1:] + reach[:-1]) / 2, distances)]
    return np.asarray(np.abs(distances - nearest) / nearest)


def _float32_shift(places: Places) -> float:
    """No distance between coordinates changes by more when they are stored in 32 bits."""
    x = np.array(places, dtype=float)
    with np.errstate(over="ignore"):
        return 2 * float(np.abs(x - x.astype(np.float32)).sum(axis=-1).max(initial=0))


def are_fair(d: Floats, init: Announced, computed_exactly: bool) -> bool:
    """These positive distances are in the range, and their comparisons with 2γ are certain."""
    off = off_reach(d, init.guesses)
    exact = (off == 0) & (d == np.round(d)) & computed_exactly
    return bool(init.d_min <= d.min() and d.max() <= init.d_max and (exact | (off > MARGIN)).all())


def is_fair(init: Announced, places: Sequence[Any]) -> bool:
    computed_exactly = not isinstance(init.metric, str) or not (
        space_of(init.metric).sphere or _float32_shift(places)
    )
    return all(are_fair(d, init, computed_exactly) for d in distance_blocks(places, init.metric))


def _sphere_needs_float64(init: Announced, places: Places, radius: float) -> bool:
    """Degrees are rounded before they are subtracted, so that error follows their size."""
    on_globe = space_of(init.metric).on_globe
    shift = FLOAT32_ERROR * radius * (math.radians(np.abs(places).max()) if on_globe else 1)
    if shift > init.d_min * SPHERE_ALLOWANCE / 4:
        return True
    for d in distance_blocks(places[:FEW_PLACES], init.metric):
        # Haversine is steep between opposite places, and an arc cosine between near ones too.
        steep = np.abs(np.tan(d / (2 * radius))) if on_globe else 4 / np.abs(np.sin(d))
        error = shift + FLOAT32_ERROR * radius * np.minimum(steep, 2 / FLOAT32_ERROR**0.5)
        if (off_reach(d, init.guesses) * d <= error).any():
            return True
        if not on_globe and (error > d * SPHERE_ALLOWANCE / 4).any():
            return True
    return False


def needs_float64(init: Announced, places: Places) -> bool:
    """A correct program in 32-bit floats could come to another answer."""
    if not SQUARES_FIT[0] <= init.d_min <= init.d_max <= SQUARES_FIT[1]:
        return True
    if not len(places) or not isinstance(init.metric, str):
        return False
    if radius := space_of(init.metric).sphere:
        return _sphere_needs_float64(init, places, radius)
    return _float32_shift(places) > init.d_min * MARGIN / 4
