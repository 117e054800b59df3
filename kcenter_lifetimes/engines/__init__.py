"""The engines behind TwoApprox and SixApprox. They get input that has already been checked."""

from kcenter_lifetimes.engines.choice import make_engine

__all__ = ["make_engine"]
