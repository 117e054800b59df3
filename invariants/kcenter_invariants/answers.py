"""Theorems 3.3 and 4.2: an answer's bounds and witness are true."""

from collections.abc import Collection

from kcenter_invariants.geometry import check_active, check_separated, check_triangle, with_slack
from kcenter_invariants.views import AnswerView
from kcenter_invariants.violation import InvariantViolation
from kcenter_reference.item import Distance, Item

THEOREM = {2: "Theorem 3.3", 6: "Theorem 4.2"}
"""By `factor`, the multiple of γ within which the algorithm covers: 2 or 6."""


def check_coverage(
    answer: AnswerView, active: Collection[Item], k: int, d: Distance, factor: int
) -> None:
    """At most k distinct active centers, and every active point within the upper bound of one."""
    lemma, gamma = THEOREM[factor], answer.gamma
    if len(answer.centers) > k:
        problem = f"{len(answer.centers)} centers for k = {k}"
        raise InvariantViolation(lemma, problem, gamma, answer.centers)
    check_active(lemma, "the answer", answer.centers, active, gamma)
    if answer.upper_bound not in (0, factor * gamma):
        problem = f"the upper bound {answer.upper_bound} is neither 0 nor {factor}γ"
        raise InvariantViolation(lemma, problem, gamma)
    reach = answer.upper_bound if factor == 2 else with_slack(answer.upper_bound)
    for x in active:
        if not any(d(x, c) <= reach for c in answer.centers):
            problem = (
                f"a point is farther than the upper bound {answer.upper_bound} from all centers"
            )
            raise InvariantViolation(lemma, problem, gamma, (x, *answer.centers))


def check_witness(
    answer: AnswerView, active: Collection[Item], k: int, d: Distance, factor: int
) -> None:
    """k+1 active points more than twice the lower bound apart, and no center could serve two."""
    lemma, lower = THEOREM[factor], answer.lower_bound
    due = k + 1 if lower > 0 else 0
    if len(answer.witness) != due:
        problem = f"the lower bound {lower} needs {due} witnesses, not {len(answer.witness)}"
        raise InvariantViolation(lemma, problem, answer.gamma, answer.witness)
    check_active(lemma, "the witness", answer.witness, active, answer.gamma)
    check_separated(lemma, "witnesses", answer.witness, lower, d)
    for x in active:
        served = [w for w in answer.witness if d(x, w) <= lower]
        if len(served) > 1:
            check_triangle(served[1], x, served[0], d)


def check_ratio(answer: AnswerView, eps: float, factor: int) -> None:
    """The upper bound is at most factor + ε times the lower bound."""
    if answer.upper_bound > with_slack((factor + eps) * answer.lower_bound):
        problem = (
            f"the upper bound {answer.upper_bound} is more than {factor + eps} times "
            f"the lower bound {answer.lower_bound}"
        )
        raise InvariantViolation(THEOREM[factor], problem, answer.gamma, answer.centers)
