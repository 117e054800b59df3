"""The streams that a candidate is given."""

from kcenter_lifetimes.oracle.cases.case import Case, Query

__all__ = ["Case", "Query"]  # stored pickles name them here
