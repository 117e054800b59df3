"""Places of any metric, laid out on a sheet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.types import AsGiven, FloatArray

BALLS = {"euclidean": "circle", "manhattan": "diamond", "chebyshev": "square"}
FEW_PLACES, ROUNDS = 80, 200


class Sheet(NamedTuple):
    xy: FloatArray
    """In the metric's own unit."""
    ball: str
    """The shape of all that is within some distance of a place, or "" if the sheet distorts it."""


def _projected(D: Distances, start: int) -> FloatArray:
    """FastMap: each axis joins two places that are far apart in what the axes before leave over."""
    xy = np.zeros((len(D), 2))

    def left_over(i: int) -> FloatArray:
        return np.asarray(np.maximum(0, D.row(i) ** 2 - ((xy - xy[i]) ** 2).sum(axis=1)))

    for axis in range(2):
        from_a = left_over(int(left_over(start).argmax()))
        if (squared := from_a.max()) > 1e-12 * D.row(start).max() ** 2:
            xy[:, axis] = (from_a + squared - left_over(int(from_a.argmax()))) / (2 * squared**0.5)
    return xy


def _relaxed(xy: FloatArray, true: FloatArray) -> FloatArray:
    """Stress majorization. A nudge parts the places that the projection put together."""
    xy = xy + np.random.default_rng(0).normal(size=xy.shape) * true[true > 0].min(initial=1) / 100
    for _ in range(ROUNDS):
        gaps = xy[:, None] - xy[None]
        drawn = np.maximum(np.linalg.norm(gaps, axis=2), np.finfo(float).tiny)
        xy = (gaps / drawn[..., None] * true[..., None]).mean(axis=1)
    return np.asarray(xy)


def flattened(case: Case, places: Sequence[AsGiven]) -> Sheet:
    """Distinct places: as they are if at most two coordinates vary, or else as near as can be."""
    if not places:
        return Sheet(np.zeros((0, 2)), "")
    if case.metric_name in BALLS:
        x = np.array(places, dtype=float).reshape(len(places), -1)
        x = (x - x[0])[:, np.ptp(x, axis=0) > 0]
        if x.shape[1] <= 2:
            return Sheet(np.pad(x, ((0, 0), (0, 2 - x.shape[1]))), BALLS[case.metric_name])
    D = Distances([case.settings.space.checked(x) for x in places], case.metric)
    xy = _projected(D, 0)
    return Sheet(_relaxed(xy, D.rows(range(len(D)))) if 1 < len(D) <= FEW_PLACES else xy, "")
