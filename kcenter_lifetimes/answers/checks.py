"""Debug mode for refined answers. It measures pair by pair, and shares no code with the search."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from kcenter_invariants.answers import check_witness
from kcenter_invariants.audit import Auditor
from kcenter_invariants.geometry import check_active, with_slack
from kcenter_invariants.views import AnswerView
from kcenter_invariants.violation import InvariantViolation
from kcenter_lifetimes.engines.base import EngineState
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.point import Point, Solution
from kcenter_reference.item import Item

CLAIM = "The refined answer"


def _items(points: Sequence[Point], active: Sequence[Item]) -> list[Item]:
    """A point that is not active gets an item of its own, which the checks then refuse."""
    found = {id(item.payload): item for item in active}
    return [found.get(id(p)) or Item(p.location, p.t_arr, p.t_del, -1, p) for p in points]


def _check_centers(
    answer: AnswerView, radius: float | None, auditor: Auditor[Any], all_stored: bool
) -> None:
    def fail(problem: str, *points: Item) -> None:
        raise InvariantViolation(CLAIM, problem, answer.gamma, (*points, *answer.centers))

    centers, d = answer.centers, auditor.d
    check_active(CLAIM, "the answer", centers, auditor.active, answer.gamma)
    if len(centers) > auditor.k:
        fail(f"{len(centers)} centers for k = {auditor.k}")
    if any(d(a, b) == 0 for a, b in combinations(centers, 2)):
        fail("two centers stand at one place")
    gaps = {x: min((d(x, c) for c in centers), default=math.inf) for x in auditor.active}
    worst = sorted(gaps, key=gaps.__getitem__)[-1:]
    true = max(gaps.values(), default=0)
    if true > with_slack(answer.upper_bound):
        fail(f"a point is {true} from a center, past the upper bound {answer.upper_bound}", *worst)
    if (all_stored or radius is not None) and radius != answer.upper_bound:
        fail(f"the radius {radius} is not the upper bound {answer.upper_bound}")
    if radius is not None and radius > with_slack(true):
        fail(f"the radius is {true}, not {radius}", *worst)
    if all_stored and true > 0 and len(centers) < auditor.k:
        fail(f"only {len(centers)} centers, though a point is {true} from them", *worst)


def check_refined(
    refined: Solution, plain: Solution, state: EngineState, settings: Settings
) -> None:
    """Its claims hold on the true active set, which `state` lists in debug mode."""
    metric = settings.space.distance
    auditor: Auditor[Any] = Auditor(
        settings.k, settings.eps, lambda p, q: metric(p.x, q.x), settings.factor
    )
    auditor.active = dict.fromkeys(state.items)
    auditor.step = 2 * state.arrivals - len(state.items)
    centers, witness = (
        _items(points, state.items) for points in (refined.centers, refined.witness)
    )
    answer = AnswerView(centers, refined.gamma, refined.upper_bound, refined.lower_bound, witness)
    with auditor.blame():
        _check_centers(answer, refined.radius, auditor, all_stored=settings.algorithm == "two")
        if (refined.lower_bound, refined.witness) != (plain.lower_bound, plain.witness):
            check_witness(answer, auditor.active, settings.k, auditor.d, settings.factor)
        if refined.upper_bound > plain.upper_bound or refined.lower_bound < plain.lower_bound:
            problem = (
                f"its bounds, {refined.lower_bound} and {refined.upper_bound}, are looser than the "
                f"plain {plain.lower_bound} and {plain.upper_bound}"
            )
            raise InvariantViolation(CLAIM, problem, refined.gamma)
