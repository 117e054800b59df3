"""Earlier names of what is now in `kcenter_lifetimes.metrics`."""

from kcenter_lifetimes.metrics import CoordinateMetric as CoordinateSpace
from kcenter_lifetimes.metrics import Metric as MetricSpace
from kcenter_lifetimes.metrics import space_of

__all__ = ["CoordinateSpace", "MetricSpace", "space_of"]
