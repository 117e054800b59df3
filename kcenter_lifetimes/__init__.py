"""Keep k centers close to a stream of points that arrive with a known deletion time.

```python
from kcenter_lifetimes import Point, TwoApprox

algo = TwoApprox(k=1)
algo.update(Point((0, 0), t_arr=0, t_del=5, id="a"))
algo.update(Point((3, 4), t_arr=1, t_del=9, id="b"))
assert [center.id for center in algo.query(6).centers] == ["b"]
```

Start with `TwoApprox`. Give it points with `update` or `update_many`, and `query` returns a
`Solution`: centers, with bounds on how good they are. `SixApprox` needs less memory, and promises
less. `kcenter_lifetimes.oracle` checks an implementation of your own.
"""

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
from kcenter_lifetimes.point import Assignment, Nearest, Point, Progress, Solution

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
    "Progress",
    "SixApprox",
    "SnapshotError",
    "Solution",
    "TwoApprox",
    "UnsupportedError",
    "least_h",
    "restore",
]

_moved.install()
