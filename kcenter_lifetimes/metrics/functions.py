"""A user's own function as a metric."""

import math
from typing import Any

from kcenter_lifetimes._reals import as_real
from kcenter_lifetimes.errors import InputError, InputTypeError, show
from kcenter_lifetimes.metrics.base import Measure, Metric
from kcenter_lifetimes.types import MetricFunction


class FunctionMetric(Metric):
    """Any location will do, and each result is checked."""

    name = "function"

    def __init__(self, function: MetricFunction) -> None:
        self._function, self.distance = function, self._checked_distance

    def _checked_distance(self, a: Any, b: Any) -> float:
        result = self._function(a, b)
        value = as_real(int(result) if isinstance(result, bool) else result)
        if value is None or not 0 <= value < math.inf:
            error = InputTypeError if value is None else InputError
            raise error(
                f"the metric gave {show(result)} for {show(a)} and {show(b)}; "
                "a distance must be a finite number, 0 or more"
            )
        return value

    def checked(self, location: Any, dimension: int | None = None) -> Any:
        return location

    def dimension(self, x: Any) -> None:
        return None

    def measure(self, locations: Any) -> Measure:
        import numpy as np

        return lambda p: np.array([self.distance(p, x) for x in locations], dtype=float)
