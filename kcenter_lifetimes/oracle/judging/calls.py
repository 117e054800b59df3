"""The `cost` level: the reported distance calls, between what is needed and the proved bound."""

from kcenter_invariants import bounds
from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.findings import Finding

COUNT_ALL = "Count every distance since init, in updates and in queries."


class CallBudget:
    """Grows with each step, by what the paper's algorithm may spend on it."""

    def __init__(self, case: Case) -> None:
        self._case, self._limit, self._points = case, 0, 0
        self._needed = 0
        self._last: float = 0

    def add_update(self) -> None:
        k, two = self._case.k, self._case.algorithm == "two"
        each = bounds.two_guess_distance_calls(1, k) if two else bounds.six_update_distance_calls(k)
        self._limit += each * len(self._case.guesses)
        self._points += 1
        self._needed = 0  # a program may put its work off until the next query

    def add_query(self, h: int, active: int, places: int = 0) -> None:
        """`places` is the number of distinct locations among the active points.

        A place that no chain of distances ties to a center could be anywhere, and each distance
        ties two together. With k = 1 nothing is needed, since any center is within the ratio.
        """
        self._needed = places - self._case.k if self._case.k > 1 else 0
        if self._case.algorithm == "six":
            each = bounds.six_query_distance_calls(self._case.k, h, active)
            self._limit += each * len(self._case.guesses)

    def check(self, calls: object) -> None:
        """Judge the count in the reply to the step that was added last."""
        case = self._case
        if not isinstance(calls, int | float) or isinstance(calls, bool) or not calls >= 0:
            raise Finding("protocol", '"distance_calls" is not a count', "a whole number")
        if calls < self._last:
            problem = f"its count of distance calls fell from {self._last:,} to {calls:,}"
            raise Finding("cost", problem, "the total since init", mistake=COUNT_ALL)
        self._last = calls
        if calls < self._needed:
            raise Finding(
                "cost",
                f"it reports too few distance calls for this answer: {calls:,}",
                f"at least {self._needed:,}, one for each active place beyond k = {case.k}",
                "the count, which must be true for its bound to mean anything",
                COUNT_ALL,
            )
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
