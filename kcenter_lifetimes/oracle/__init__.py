"""Judging other implementations. docs/oracle.md is the guide, docs/protocol.md the protocol."""

from kcenter_lifetimes.oracle.checking import check
from kcenter_lifetimes.oracle.reporting.report import Report
from kcenter_lifetimes.oracle.talking.server import Factory, Implementation
from kcenter_lifetimes.oracle.testing import CandidateMachine, checks, parametrize_with_checks

__all__ = [
    "CandidateMachine",
    "Factory",
    "Implementation",
    "Report",
    "check",
    "checks",
    "parametrize_with_checks",
]
