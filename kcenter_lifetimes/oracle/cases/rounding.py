"""The protocol's promise on rounding: which streams keep it, and which need 64-bit floats."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from kcenter_lifetimes.exact.distances import Distances, Floats
from kcenter_lifetimes.metrics import EARTH_RADIUS_KM, MatrixMetric

if TYPE_CHECKING:
    from kcenter_lifetimes.oracle.cases.case import Case

MARGIN = 1e-5
"""How far, relatively, a distance stays from every 2γ unless both are the same whole number. It is
wide enough for a candidate that computes in 32-bit floats."""
GLOBE_ALLOWANCE = 1e-3
"""Of a ratio under haversine, whose usual formula loses half its digits between opposite places."""
SQUARES_FIT = 1e-17, 1e17
"""Distances whose squares a 32-bit float holds."""
FLOAT32_ERROR = 2e-7
"""Relative, of a few operations in 32 bits."""
FEW_PLACES = 600
BLOCK_ROWS = 128


def distance_blocks(places: Sequence[Any], metric: str | MatrixMetric) -> Iterator[Floats]:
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


def _float32_shift(places: Sequence[Any]) -> float:
    """No distance between coordinates changes by more when they are stored in 32 bits."""
    x = np.array(places, dtype=float)
    with np.errstate(over="ignore"):
        return 2 * float(np.abs(x - x.astype(np.float32)).sum(axis=-1).max(initial=0))


def is_fair(case: "Case", places: Sequence[Any]) -> bool:
    computed_exactly = case.metric_name == "matrix" or (
        case.metric != "haversine" and not _float32_shift(places)
    )
    for d in distance_blocks(places, case.metric):
        off = off_reach(d, case.guesses)
        exact = (off == 0) & (d == np.round(d)) & computed_exactly
        if d.min() < case.d_min or d.max() > case.d_max or not (exact | (off > MARGIN)).all():
            return False
    return True


def _globe_needs_float64(case: "Case") -> bool:
    """Angles are rounded before they are subtracted, so the error follows their size."""
    shift = FLOAT32_ERROR * EARTH_RADIUS_KM * math.radians(np.abs(case.places).max())
    if shift > case.d_min * GLOBE_ALLOWANCE / 4:
        return True
    for d in distance_blocks(case.places[:FEW_PLACES], case.metric):
        opposite = np.minimum(np.abs(np.tan(d / (2 * EARTH_RADIUS_KM))), 2 / FLOAT32_ERROR**0.5)
        error = shift + FLOAT32_ERROR * EARTH_RADIUS_KM * opposite
        if (off_reach(d, case.guesses) * d <= error).any():
            return True
    return False


def needs_float64(case: "Case") -> bool:
    """A correct program in 32-bit floats could come to another answer."""
    if not SQUARES_FIT[0] <= case.d_min <= case.d_max <= SQUARES_FIT[1]:
        return True
    if not case.dimension:
        return False
    if case.metric == "haversine":
        return _globe_needs_float64(case)
    return _float32_shift(case.places) > case.d_min * MARGIN / 4
