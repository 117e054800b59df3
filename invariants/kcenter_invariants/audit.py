"""What the two auditors share: the true active set, the step number and the judging of answers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from typing import Generic, TypeVar

from kcenter_invariants import answers
from kcenter_invariants.counts import Counter
from kcenter_invariants.geometry import check_metric
from kcenter_invariants.views import AnswerView
from kcenter_invariants.violation import POINTS_SHOWN, InvariantViolation, NotAMetricError
from kcenter_reference.item import Distance, Item
from kcenter_reference.six_state import SixGuess
from kcenter_reference.two_state import TwoGuess

G = TypeVar("G", TwoGuess, SixGuess)

DISTANCES_REMEMBERED = 1 << 17
DIAGNOSIS_POOL = 200
"""How many points the search for a broken metric axiom tries, the likeliest first."""


class Auditor(Counter, Generic[G]):
    """Counts like a `Counter`, and checks. `d` must be the bare metric, so checks cost no count."""

    def __init__(self, k: int, eps: float, d: Distance, factor: int) -> None:
        super().__init__()
        self.factor = factor
        self.k = k
        self.eps = eps
        self.d: Distance = lru_cache(DISTANCES_REMEMBERED)(d)
        self.guesses: Sequence[G] = ()
        self.active: dict[Item, None] = {}
        self.arrivals = 0
        self.peak = 0
        self.step = 0
        """The number of arrivals and deletions so far: the paper's time step."""
        self._by_gamma: dict[float, G] = {}

    def guess(self, gamma: float) -> G:
        if gamma not in self._by_gamma:
            self._by_gamma = {g.gamma: g for g in self.guesses}
        return self._by_gamma[gamma]

    def trimmed(self) -> None:
        self._by_gamma = {}

    def admit(self, p: Item) -> None:
        self.active[p] = None
        self.arrivals += 1
        self.step += 1
        self.peak = max(self.peak, len(self.active))

    def likely_middles(self, violation: InvariantViolation) -> list[Item]:
        """Points through which a proof of the failed check would apply the triangle inequality."""
        return []

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Stamp a violation with the step, and blame the metric instead if that is at fault."""
        try:
            yield
        except InvariantViolation as violation:
            violation.step = self.step
            if not isinstance(violation, NotAMetricError):
                self.suspect_the_metric(violation)
            raise

    def suspect_the_metric(self, violation: InvariantViolation) -> None:
        suspects: Sequence[Item] = violation.points[:POINTS_SHOWN]
        pool = dict.fromkeys([*suspects, *self.likely_middles(violation), *self.active])
        try:
            check_metric(suspects, list(islice(pool, DIAGNOSIS_POOL)), self.d)
        except NotAMetricError as cause:
            cause.step = self.step
            raise cause from None

    def check_answer(self, answer: AnswerView, *, in_range: bool) -> None:
        """`in_range` is False once a distance under d_min was seen: no ratio is then promised."""
        with self.blame():
            answers.check_coverage(answer, self.active, self.k, self.d, self.factor)
            answers.check_witness(answer, self.active, self.k, self.d, self.factor)
            if in_range or answer.lower_bound > 0:
                answers.check_ratio(answer, self.eps, self.factor)
