"""Streams for your tests. `generate` makes seeded ones, and `streams.strategies` feeds Hypothesis.

```python
from kcenter_lifetimes import SixApprox
from kcenter_lifetimes.streams import generate

stream = generate("h_ordered", n=50, seed=1, h=7)
algo = SixApprox(k=2, **stream.arguments("six"))
for point in stream.points:
    algo.update(point)
assert stream.h <= 7 and algo.query().centers
```

| Family | Places | Lifetimes |
|---|---|---|
| `line`, `grid`, `globe` | Whole coordinates | Random |
| `boundary` | Distances exactly at twice a guess | Random |
| `graph` | Shortest paths in a random graph | Random |
| `threshold` | A random graph at distances 3 and 5: the most general input for one guess | Random |
| `duplicates` | At most five places | Random |
| `ties` | A line | Many equal arrivals and deletions |
| `window` | A grid | All the same |
| `h_ordered` | A line | In order, up to a chosen H |
| `reversed` | A line | Last in, first out |
| `mass_expiry` | A grid | Nearly all end together |

`remark_3_1`, `erratum_e2`, `orphans` and `adversary` make streams that are hard on purpose.
"""

from kcenter_lifetimes.inputs.ordering import least_h
from kcenter_lifetimes.streams.families import FAMILIES, Stream
from kcenter_lifetimes.streams.generators import (
    adversary,
    erratum_e2,
    generate,
    orphans,
    remark_3_1,
)

__all__ = [
    "FAMILIES",
    "Stream",
    "adversary",
    "erratum_e2",
    "generate",
    "least_h",
    "orphans",
    "remark_3_1",
]
