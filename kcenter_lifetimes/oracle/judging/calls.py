"""The `cost` level: the reported distance calls against the proved bound."""

from typing import Any

from kcenter_invariants import bounds
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.findings import Finding


class CallBudget:
    """Grows with each step, by what the paper's algorithm may spend on it."""

    def __init__(self, case: Case) -> None:
        self._case, self._limit, self._points = case, 0, 0

    def add_update(self) -> None:
        k, two = self._case.k, self._case.algorithm == "two"
        each = bounds.two_guess_distance_calls(1, k) if two else bounds.six_update_distance_calls(k)
        self._limit += each * len(self._case.guesses)
        self._points += 1

    def add_query(self, h: int, active: int) -> None:
        if self._case.algorithm == "six":
            each = bounds.six_query_distance_calls(self._case.k, h, active)
            self._limit += each * len(self._case.guesses)

    def check(self, calls: Any) -> None:
        case = self._case
        if type(calls) not in (int, float) or not calls >= 0:
            raise Finding("protocol", '"distance_calls" is not a count', "a whole number")
        if calls > self._limit:
            raise Finding(
                "cost",
                f"it has made {calls:,} distance calls",
                f"at most {self._limit:,}, for {self._points} points, k = {case.k} and "
                f"{len(case.guesses)} guesses",
                "the bound on work (Theorem 3.9, Remark 3.1 and erratum E2)"
                if case.algorithm == "two"
                else "the bound on work (Theorems 4.5 and 4.6)",
            )
