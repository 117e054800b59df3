"""Test streams. `generate` makes long seeded ones; `streams.strategies` has them for Hypothesis."""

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
