"""An algorithm's arguments, checked."""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from kcenter_lifetimes._reals import as_real
from kcenter_lifetimes.errors import InputError, InputTypeError, show
from kcenter_lifetimes.metrics import Metric, MetricFunction, space_of
from kcenter_reference.guesses import guesses

Algorithm: TypeAlias = Literal["two", "six"]

FACTOR: dict[Algorithm, int] = {"two": 2, "six": 6}
ENGINES = ("reference", "fast")
MAX_GUESSES = 50_000
MAX_EPS = 1000
MIN_DISTANCE, MAX_DISTANCE = 1e-300, 1e300


def whole_number(value: Any, name: str, least: int) -> int:
    number = as_real(value)
    if not isinstance(number, int):
        raise InputTypeError(f"{name} must be a whole number, not {show(value)}")
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {number}")
    return number


def _positive(value: Any, name: str, least: float, most: float) -> float:
    number = as_real(value)
    if number is None:
        raise InputTypeError(f"{name} must be a number, not {show(value)}")
    if not number > 0:
        raise InputError(f"{name} must be above 0, not {value}")
    if not least <= number <= most:
        raise InputError(f"{name} must lie between {least:g} and {most:g}, not {value}")
    return float(number)


@dataclass(frozen=True)
class Settings:
    """Making one checks the arguments and turns them into plain numbers."""

    algorithm: Algorithm
    k: int
    eps: float = 0.5
    d_min: float | None = None
    d_max: float | None = None
    metric: str | MetricFunction = "euclidean"
    debug: bool = False
    engine: str = "reference"
    reclustering: bool = True

    def __post_init__(self) -> None:
        if self.algorithm not in FACTOR:
            raise InputError(f"algorithm must be 'two' or 'six', not {show(self.algorithm)}")
        object.__setattr__(self, "k", whole_number(self.k, "k", 1))
        object.__setattr__(self, "eps", _positive(self.eps, "eps", MIN_DISTANCE, MAX_EPS))
        self._check_range()
        space_of(self.metric)
        if self.engine not in ("auto", *ENGINES):
            raise InputError(
                f"engine must be 'reference', 'fast' or 'auto', not {show(self.engine)}"
            )

    def _check_range(self) -> None:
        if (self.d_min is None) != (self.d_max is None):
            raise InputError("give both d_min and d_max, or neither")
        span, need = math.log(10), "for each tenfold spread of distances"
        if self.d_min is not None:
            d_min = _positive(self.d_min, "d_min", MIN_DISTANCE, MAX_DISTANCE)
            d_max = _positive(self.d_max, "d_max", MIN_DISTANCE, MAX_DISTANCE)
            if d_min > d_max:
                raise InputError(f"d_min ({self.d_min}) is above d_max ({self.d_max})")
            object.__setattr__(self, "d_min", d_min)
            object.__setattr__(self, "d_max", d_max)
            span, need = math.log(2 * d_max) - math.log(d_min), f"from {d_min:g} to {d_max:g}"
        count = span / math.log1p(self.beta) + 2
        if count > MAX_GUESSES:
            raise InputError(
                f"eps={self.eps:g} needs about {count:.3g} guesses {need}, and the limit is "
                f"{MAX_GUESSES:,}; raise eps or narrow the range"
            )

    @property
    def space(self) -> Metric:
        return space_of(self.metric)

    @property
    def factor(self) -> int:
        """Answers cover within this many γ."""
        return FACTOR[self.algorithm]

    @property
    def beta(self) -> float:
        return self.eps / self.factor

    @property
    def growing(self) -> bool:
        return self.d_min is None

    def first_guesses(self) -> list[float]:
        """Γ for a declared range. Without one, the two ends that a growing Γ starts from."""
        if self.d_min is None or self.d_max is None:
            return [0.0, math.inf]
        return guesses(self.beta, self.d_min, self.d_max)
