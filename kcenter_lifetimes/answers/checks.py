"""Debug mode for refined answers. It measures pair by pair, and shares no code with the search."""

import math
from collections.abc import Sequence
from typing import Any

from kcenter_invariants.answers import check_witness
from kcenter_invariants.audit import Auditor
from kcenter_invariants.geometry import check_active, with_slack
from kcenter_invariants.views import AnswerView
from kcenter_invariants.violation import InvariantViolation
from kcenter_invariants.weights import check_weights
from kcenter_lifetimes.answers.options import Options
from kcenter_lifetimes.engines.base import EngineState
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.point import Point, Solution
from kcenter_reference.item import Item

CLAIM = "The refined answer"


def _items(points: Sequence[Point], active: Sequence[Item]) -> list[Item]:
    """A point that is not active gets an item of its own, which the checks then refuse."""
    found: dict[int, list[Item]] = {}
    for item in reversed(active):
        found.setdefault(id(item.payload), []).append(item)

    def item_of(p: Point) -> Item:
        same = found.get(id(p)) or [item for item in active if item.payload == p]
        if not same:
            return Item(p.location, p.t_arr, p.t_del, -1, p)
        return same.pop() if len(same) > 1 else same[0]  # one Point may have been given twice

    return list(map(item_of, points))


class Check:
    def __init__(
        self, refined: Solution, state: EngineState, settings: Settings, options: Options
    ) -> None:
        metric = settings.space.distance
        self.auditor: Auditor[Any] = Auditor(
            settings.k, settings.eps, lambda p, q: metric(p.x, q.x), settings.factor
        )
        self.auditor.active = dict.fromkeys(state.items)
        self.auditor.step = 2 * state.arrivals - len(state.items)
        self.answer, self.active, self.d = refined, state.items, self.auditor.d
        self.k, self.z = settings.k, options.outliers
        self.fixed = [Item(x, -math.inf, math.inf, -1, None) for x in options.fixed]

    def fail(self, problem: str, *points: Item) -> None:
        raise InvariantViolation(CLAIM, problem, self.answer.gamma, points)

    def listed(self, what: str, points: Sequence[Point]) -> list[Item]:
        items = _items(points, self.active)
        check_active(CLAIM, what, items, self.auditor.active, self.answer.gamma)
        return items

    def centers(self, all_stored: bool) -> None:
        s, d, fail = self.answer, self.d, self.fail
        centers, left_out = (
            self.listed("the answer", s.centers),
            self.listed("the outliers", s.outliers),
        )
        if len(centers) > self.k:
            fail(f"{len(centers)} centers for k = {self.k}", *centers)
        if any(d(a, b) == 0 for i, a in enumerate(centers) for b in centers[:i] + self.fixed):
            fail("two centers stand at one place", *centers)
        if not len(set(s.labels)) == len(s.labels) == len(centers):
            fail(f"{len(centers)} centers have the labels {s.labels}")
        if len(left_out) > self.z:
            fail(f"{len(left_out)} outliers, where {self.z} are allowed", *left_out)
        gaps = {
            x: min((d(x, c) for c in centers + self.fixed), default=math.inf) for x in self.active
        }
        if all_stored and any(gaps.values()) and len(centers) < self.k:
            fail(f"only {len(centers)} centers, though a point is {max(gaps.values())} from them")
        least = min((gaps.pop(x) for x in left_out), default=math.inf)
        worst = [*sorted(gaps, key=gaps.__getitem__)[-1:], *centers]
        true = max(gaps.values(), default=0)
        if true > with_slack(s.upper_bound):
            fail(f"a point is {true} from a center, past the upper bound {s.upper_bound}", *worst)
        if true > with_slack(least) or (true and len(left_out) < self.z):
            fail(f"the outliers are not the {self.z} worst-served points", *worst)
        if (all_stored or s.radius is not None) and s.radius != s.upper_bound:
            fail(f"the radius {s.radius} is not the upper bound {s.upper_bound}")
        if s.radius is not None and s.radius > with_slack(true):
            fail(f"the radius is {true}, not {s.radius}", *worst)

    def lower_bound(self, factor: int) -> None:
        s = self.answer
        points = self.listed("the weights", [p for p, _ in s.weights])
        weights = [(x, weight) for x, (_, weight) in zip(points, s.weights, strict=True)]
        if s.lower_bound > s.upper_bound:
            self.fail(f"the lower bound {s.lower_bound} is above the upper, {s.upper_bound}")
        if s.witness or (s.certified and not weights):
            witness = _items(s.witness, self.active)
            view = AnswerView([], s.gamma, s.upper_bound, s.lower_bound, witness)
            check_witness(view, self.auditor.active, self.k + self.z, self.d, factor)
            if any(self.d(x, f) < s.lower_bound for x in witness for f in self.fixed):
                self.fail("a witness is closer than the lower bound to a fixed location", *witness)
        if weights:
            check_weights(weights, s.lower_bound, self.active, self.k, self.d, self.z, self.fixed)


def check_refined(
    refined: Solution, plain: Solution, state: EngineState, settings: Settings, options: Options
) -> None:
    """Its claims hold on the true active set, which `state` lists in debug mode."""
    check = Check(refined, state, settings, options)
    least = 0 if options.changes_the_problem else plain.lower_bound
    with check.auditor.blame():
        check.centers(all_stored=settings.algorithm == "two")
        if (refined.lower_bound, refined.witness, refined.weights) != (least, plain.witness, ()):
            check.lower_bound(settings.factor)
        if refined.upper_bound > plain.upper_bound or refined.lower_bound < least:
            check.fail(
                f"its bounds, {refined.lower_bound} and {refined.upper_bound}, are looser than the "
                f"plain {plain.lower_bound} and {plain.upper_bound}"
            )
