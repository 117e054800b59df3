"""The lower bound that a line of the log claims, checked with no solver."""

import heapq
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np

from kcenter_invariants import InvariantViolation
from kcenter_invariants.weights import check_weights
from kcenter_lifetimes.errors import show
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.verify.active_rows import ActiveRows, Spot
from kcenter_lifetimes.oracle.verify.log_lines import Claim, Weight

ROOM = 1e-9
"""Far more than the share by which the arrays of a metric round unlike its `distance`."""


def _row(weight: Weight, active: ActiveRows, taken: dict[int, int]) -> int:
    """The row that the log names, or without one any row with that id that has no weight yet."""
    named = [weight.row] if weight.row in active.rows else []
    for rows in (named, active.rows):
        for row in rows:
            if row is not None and row not in taken and active.rows[row].id == weight.id:
                return row
    problem = "is listed twice" if weight.id in active.by_id else "is not active"
    raise InvariantViolation("weights", f"the point {show(weight.id)} {problem}")


def _suspects(
    weights: dict[int, int], bound: float, active: ActiveRows, k: int, z: int
) -> set[int]:
    """The rows near which too much weight may lie. Arrays clear the others, with room to spare."""
    places = [spot.place for spot in active.rows.values()]
    to = active.space.measure(places)
    reach = bound + ROOM * (bound + (active.space.sphere or 0))
    total = sum(map(abs, weights.values())) or 1
    near = np.zeros(len(places))
    for row, amount in weights.items():
        near += (to(active.rows[row].place) <= reach) * (amount / total)
    left_out = sum(heapq.nlargest(z, weights.values())) / total
    return set(compress(active.rows, k * near + left_out > 1 - ROOM))


def proved_bound(
    claim: Claim, active: ActiveRows, k: int, outliers: int, fixed: Sequence[Any]
) -> float:
    """The claimed lower bound, or 0 if it comes without a proof. A false proof is a Finding."""
    bound = claim.lower_bound
    if not bound or not (claim.weights or claim.certified):
        return 0

    try:
        weights: dict[int, int] = {}
        for weight in claim.weights:
            weights[_row(weight, active, weights)] = weight.amount
        rows = {*weights, *_suspects(weights, bound, active, k, outliers)}
        check_weights(
            [(active.rows[row], amount) for row, amount in weights.items()],
            bound,
            [active.rows[row] for row in rows],
            k,
            lambda p, q: active.space.distance(p.place, q.place),
            outliers,
            [Spot("", place) for place in fixed],
        )
    except InvariantViolation as violation:
        due = f"a proof of the lower bound {bound:.6g}"
        raise Finding("ratio", violation.problem, due, "the certificate") from None
    return bound
