"""k-center clustering of points that arrive with a known deletion time."""

from kcenter_invariants import InvariantViolation, NotAMetricError
from kcenter_invariants.counts import Counts
from kcenter_lifetimes import _moved
from kcenter_lifetimes.algorithms import SixApprox, TwoApprox, restore
from kcenter_lifetimes.errors import (
    BrokenInstanceError,
    DistanceRangeError,
    DistanceRangeWarning,
    InputError,
    InputTypeError,
    NotAMetricWarning,
    SnapshotError,
    UnsupportedError,
)
from kcenter_lifetimes.inputs.ordering import least_h
from kcenter_lifetimes.point import Assignment, Nearest, Point, Solution

__all__ = [
    "Assignment",
    "BrokenInstanceError",
    "Counts",
    "DistanceRangeError",
    "DistanceRangeWarning",
    "InputError",
    "InputTypeError",
    "InvariantViolation",
    "Nearest",
    "NotAMetricError",
    "NotAMetricWarning",
    "Point",
    "SixApprox",
    "SnapshotError",
    "Solution",
    "TwoApprox",
    "UnsupportedError",
    "least_h",
    "restore",
]

_moved.install()
