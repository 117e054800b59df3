"""The options of a query, checked before time moves."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from kcenter_lifetimes._reals import as_real
from kcenter_lifetimes.errors import InputError, InputTypeError, UnsupportedError, errors_in, show
from kcenter_lifetimes.inputs.settings import Settings, whole_number
from kcenter_lifetimes.point import Progress, Solution

SLACK = 0.1


def _amount(value: object, name: str) -> float:
    number = as_real(value)
    if number is None:
        raise InputTypeError(f"{name} must be a number, not {show(value)}")
    if not number >= 0:
        raise InputError(f"{name} must be 0 or more, not {show(value)}")
    return float(min(number, 1e100))  # infinity would make NaN of a radius of 0


def _earlier(keep: object, settings: Settings, dimension: int | None) -> Solution:
    if not isinstance(keep, Solution):
        raise InputTypeError(f"keep takes the Solution of an earlier query, not {show(keep)}")
    with errors_in("keep"):
        labels = {whole_number(label, "a label", 0) for label in keep.labels}
        if not len(labels) == len(keep.labels) == len(keep.centers):
            raise InputError(f"each center needs a label of its own, not {show(keep.labels)}")
        for center in keep.centers:
            settings.space.checked(getattr(center, "location", None), dimension)
    return keep


@dataclass(frozen=True)
class Options:
    """The arguments of `query` that steer the search. `fixed` holds checked locations."""

    gap: float | None = None
    time_limit: float = math.inf
    keep: Solution | None = None
    slack: float = SLACK
    outliers: int = 0
    fixed: tuple[Any, ...] = ()
    progress: Callable[[Progress], object] | None = None

    @property
    def changes_the_problem(self) -> bool:
        """The optimum may then lie below the plain lower bound."""
        return bool(self.outliers or self.fixed)

    @classmethod
    def checked(
        cls,
        settings: Settings,
        dimension: int | None = None,
        *,
        gap: object = None,
        time_limit: object = None,
        keep: object = None,
        slack: object = SLACK,
        outliers: object = 0,
        fixed: object = None,
        progress: object = None,
    ) -> Self:
        """Raises an InputError for any that an instance with these settings cannot take."""
        from kcenter_lifetimes.inputs.locations import read_locations

        if progress is not None and not callable(progress):
            raise InputTypeError(f"progress must be a function, not {show(progress)}")
        with errors_in("fixed"):
            places = read_locations(() if fixed is None else fixed, settings.space, dimension).x
        options = cls(
            None if gap is None else _amount(gap, "gap"),
            math.inf if time_limit is None else _amount(time_limit, "time_limit"),
            None if keep is None else _earlier(keep, settings, dimension),
            _amount(slack, "slack"),
            whole_number(outliers, "outliers", 0),
            tuple(map(tuple, places.tolist()) if settings.space.built_in else places),
            progress,
        )
        if settings.algorithm == "six" and (options.gap is not None or options.outliers):
            name = "outliers" if options.outliers else "gap"
            raise UnsupportedError(
                f"{name} needs every active point, and SixApprox forgets most of them; "
                "use TwoApprox, the (2+ε) algorithm"
            )
        return options
