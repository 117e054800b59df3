"""Weights on a few points prove a lower bound, and checking them needs no solver.

Suppose that k centers had a radius below the bound. Each weighted point would then be an outlier,
or closer than the bound to a center. So the k centers and the outliers would account for all the
weight, and the check shows that they cannot. `proofs_notes/coq/Certificate.v` proves this. The
argument does not use the triangle inequality.
"""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import TypeVar

from kcenter_invariants.violation import InvariantViolation

P = TypeVar("P", bound=Hashable)

CLAIM = "The certificate"


def check_weights(
    weights: Sequence[tuple[P, int]],
    lower_bound: float,
    active: Collection[P],
    k: int,
    d: Callable[[P, P], float],
    outliers: int = 0,
    fixed: Collection[P] = (),
) -> None:
    """Raise an InvariantViolation unless the weights prove that `lower_bound` ≤ the optimum.

    The optimum is the least radius of k active centers and the `fixed` ones, over all active
    points but `outliers` of them. A witness passes as weights of 1.
    """

    def fail(problem: str) -> None:
        raise InvariantViolation(CLAIM, problem)

    unused = Counter(active)
    for p, weight in weights:
        if type(weight) is not int or weight < 1:
            fail(f"the weight {weight!r} of {p!r} is not a positive whole number")
        unused[p] -= 1
        if unused[p] < 0:
            fail(f"the weighted point {p!r} is not active, or is listed twice")
        if any(not d(p, f) >= lower_bound for f in fixed):
            fail(f"the weighted point {p!r} is closer than {lower_bound} to a fixed location")
    near = (sum(weight for p, weight in weights if not d(p, x) >= lower_bound) for x in active)
    most, sizes = max(near, default=0), sorted((weight for _, weight in weights), reverse=True)
    left_out = sum(sizes[:outliers])
    if k * most + left_out >= sum(sizes):
        fail(
            f"the weights do not prove the lower bound {lower_bound}: each of {k} centers could "
            f"serve a weight of {most}, and outliers take {left_out}, of {sum(sizes)} in all"
        )
