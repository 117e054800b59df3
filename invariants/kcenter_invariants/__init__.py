"""The paper's lemmas as checkers, and the operation counts that its bounds speak of.

`two_checks`, `six_checks` and `answers` judge plain states (see `views`), whoever made them.
`two_audit` and `six_audit` listen to the reference and run them after every step.
Every failure is raised, never asserted, so `python -O` changes nothing.
"""

from kcenter_invariants.violation import InvariantViolation, NotAMetricError

__all__ = ["InvariantViolation", "NotAMetricError"]
