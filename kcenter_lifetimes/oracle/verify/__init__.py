"""Judging a log of answers against a stream file: the work behind `kcenter verify`."""

from kcenter_lifetimes.oracle.verify.verdicts import Failure, Verification, verify

__all__ = ["Failure", "Verification", "verify"]
