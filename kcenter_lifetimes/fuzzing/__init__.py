"""Hypothesis state machines for the algorithms, and the loop behind `kcenter fuzz`."""

from kcenter_lifetimes.fuzzing.base import StreamMachine
from kcenter_lifetimes.fuzzing.machines import SixMachine, TwoMachine

__all__ = ["SixMachine", "StreamMachine", "TwoMachine"]
