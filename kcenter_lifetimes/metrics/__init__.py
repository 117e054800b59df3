"""The metrics. Each is one object in one module of this package.

To add one, copy a class of `norms` or `angles`, and list it in METRICS.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from kcenter_lifetimes.errors import InputError, InputTypeError, show
from kcenter_lifetimes.metrics.angles import Angular, angular
from kcenter_lifetimes.metrics.base import (
    MAX_COORDINATE,
    CoordinateMetric,
    Coordinates,
    Metric,
    SphereMetric,
)
from kcenter_lifetimes.metrics.functions import FunctionMetric
from kcenter_lifetimes.metrics.globe import EARTH_RADIUS_KM, Haversine, great_circle, haversine
from kcenter_lifetimes.metrics.norms import Chebyshev, Euclidean, Manhattan, chebyshev, manhattan
from kcenter_lifetimes.types import MetricFunction

__all__ = [
    "BUILT_IN",
    "EARTH_RADIUS_KM",
    "MAX_COORDINATE",
    "METRICS",
    "CoordinateMetric",
    "Coordinates",
    "MatrixMetric",
    "Metric",
    "MetricFunction",
    "SphereMetric",
    "angular",
    "chebyshev",
    "great_circle",
    "haversine",
    "manhattan",
    "space_of",
]

METRICS: dict[str, CoordinateMetric] = {
    metric.name: metric
    for metric in (Euclidean(), Manhattan(), Chebyshev(), Haversine(), Angular())
}
"""The built-in metrics, by name."""

BUILT_IN: dict[str, MetricFunction] = {
    name: METRICS[name].distance for name in ("euclidean", "manhattan", "chebyshev", "haversine")
}
"""The distances of the four metrics that every program for the oracle's protocol may be sent."""

_COSINE = (
    "the cosine distance, 1 - cos, breaks the triangle inequality, so bounds that rest on it would "
    "be false; use the metric 'angular', the angle in radians, which puts all pairs in the same "
    "order (a radius r is then a cosine distance of 1 - cos r)"
)


@dataclass(frozen=True)
class MatrixMetric:
    """A metric given as a table. Locations are row numbers."""

    rows: Sequence[Sequence[float]]

    def __call__(self, a: int, b: int) -> float:
        return self.rows[a][b]


def space_of(metric: str | MetricFunction) -> Metric:
    """The object for a `metric` argument, or an error that says what the argument may be."""
    if callable(metric):
        return FunctionMetric(metric)
    if isinstance(metric, str) and metric in METRICS:
        return METRICS[metric]
    if isinstance(metric, str) and metric.lower().startswith("cos"):
        raise InputError(_COSINE)
    error = InputError if isinstance(metric, str) else InputTypeError
    raise error(f"metric must be {', '.join(METRICS)} or a function, not {show(metric)}")
