"""Long streams as arrays. Their clusters are planted, so a wrong answer shows without a solver."""

import math
import random
from collections.abc import Set
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step
from kcenter_lifetimes.oracle.cases.disguises import start_for
from kcenter_lifetimes.oracle.cases.layouts import Layout, layout_for
from kcenter_lifetimes.oracle.cases.outline import Outline
from kcenter_lifetimes.oracle.cases.schedules import Recipe, Schedule, schedule_for
from kcenter_lifetimes.oracle.cases.touching import touching
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.types import IntArray

TRIES = 40


@dataclass(frozen=True, eq=False)
class Planted:
    """The columns are those of an `Outline`, and `place` points into the layout."""

    layout: Layout
    ids: IntArray
    t_arr: IntArray
    t_del: IntArray
    place: IntArray
    asked_after: IntArray
    asked_at: IntArray

    @property
    def head(self) -> Case:
        return self.layout.head

    @cached_property
    def places(self) -> IntArray:
        return np.flatnonzero(np.bincount(self.place))

    @cached_property
    def outline(self) -> Outline:
        head, layout = self.head, self.layout
        return Outline(
            *(head.k, head.eps, head.d_min, head.d_max, len(head.guesses), head.metric_name),
            *(layout.dimension, self.ids, self.t_arr, self.t_del, self.place),
            *(layout.numbers(self.places), self.asked_after, self.asked_at),
        )

    @cached_property
    def query_steps(self) -> IntArray:
        """The position of each query among the steps."""
        return self.asked_after + np.arange(len(self.asked_after))

    def case(self) -> Case:
        where = dict(zip(self.places.tolist(), self.layout.locations(self.places), strict=True))
        columns = (column.tolist() for column in (self.t_arr, self.t_del, self.ids))
        points = map(Point, map(where.get, self.place.tolist()), *columns)
        queries = dict(zip(self.query_steps.tolist(), self.asked_at.tolist(), strict=True))
        count = len(self.ids) + len(queries)
        steps: list[Step] = [
            Query(queries[i]) if i in queries else next(points) for i in range(count)
        ]
        return replace(self.head, steps=tuple(steps))

    def only(self, points: NDArray[np.bool_], queries: NDArray[np.bool_]) -> "Planted":
        """Ids that had no gaps get none."""
        on_ruler = np.isin(self.place, self.layout.ruler)
        if (points & on_ruler).any():
            points = points | (self.place == self.layout.ruler[-1])
        ids = self.ids[points] if self.ids[-1] >= len(self.ids) else np.arange(points.sum())
        after = np.r_[0, np.cumsum(points)][self.asked_after[queries]]
        t_arr, t_del, place = self.t_arr[points], self.t_del[points], self.place[points]
        return Planted(self.layout, ids, t_arr, t_del, place, after, self.asked_at[queries])

    def until(self, step: int) -> "Planted":
        """Without the steps after this one. One point stays."""
        queries = self.query_steps <= step
        return self.only(np.arange(len(self.ids)) < max(1, step + 1 - queries.sum()), queries)

    def with_k(self, k: int) -> "Planted":
        return replace(self, layout=replace(self.layout, head=replace(self.head, k=k)))

    def with_times(self, t_arr: IntArray, t_del: IntArray, asked_at: IntArray) -> "Planted":
        return replace(self, t_arr=t_arr, t_del=t_del, asked_at=asked_at)


def _timed(layout: Layout, place: IntArray, s: Schedule, again: IntArray) -> Planted:
    """Once all have left, the places `again` come back, to meet whatever the program has kept."""
    n, (asked,) = len(place), s.asked
    end, more = int(s.t_del.max()) + 1, np.arange(len(again))
    last = [end + len(again) - 1, end + len(again)] if len(again) else []
    at = np.r_[asked, s.asked_before, last].astype(int)
    after = np.r_[np.minimum(asked + 1, n), s.asked_before, [n + len(again)] * len(last)]
    order = np.lexsort((after, at))
    t_arr, t_del = np.r_[np.arange(n), end + more], np.r_[s.t_del, end + len(again) + 0 * more]
    columns = t_arr, t_del, np.r_[place, again], after.astype(int)[order], at[order]
    return Planted(layout, np.arange(len(t_arr)), *columns)


def _without_ties(s: Planted) -> Planted:
    """Each event gets a time of its own. Every query meets the same points as before."""
    n, steps = len(s.ids), np.insert(s.t_arr, s.asked_after, s.asked_at)
    when = np.argsort(np.argsort(np.r_[s.t_del, steps], kind="stable"))
    return s.with_times(np.delete(when[n:], s.query_steps), when[:n], when[n:][s.query_steps])


def _with_most_ties(s: Planted) -> Planted:
    """Time moves only when a point expires."""
    ends = np.unique(s.t_del)
    return s.with_times(
        *(np.searchsorted(ends, t, "right") for t in (s.t_arr, s.t_del, s.asked_at))
    )


def _relabelled(s: Planted, rng: random.Random, left_out: Set[str]) -> Planted:
    if rng.random() < 0.7 and "large-times" not in left_out:
        tick = 1 if "gaps" in left_out else rng.choice((1, 1, 1000, 2**16, 2**30))
        start = start_for(rng, tick * int(s.t_del.max() + 1), huge=False)
        s = s.with_times(*(start + tick * t for t in (s.t_arr, s.t_del, s.asked_at)))
    if rng.random() < 0.7 and not left_out & {"sparse-ids", "large-ids"}:
        skips = rng.choice(((1,), (1, 2, 9), (2**8,), (2**16,), (1, 2**30)))
        ids = np.cumsum(rng.choices(skips, k=len(s.ids)))
        s = replace(s, ids=ids + rng.choice((0, start_for(rng, int(ids[-1]), huge=False))))
    return s


def planted(
    name: str,
    algorithm: Algorithm,
    recipe: Recipe,
    ratio: float | None,
    left_out: Set[str],
    most_points: float = math.inf,
) -> Planted | None:
    """The name is the seed. None if no draw is fair and free of what is left out."""
    rng = random.Random(f"{algorithm} {name}")
    head, unwanted = Case(name, algorithm, recipe.k, 1, 1, 1, "euclidean", ()), 0
    for tried in range(TRIES):
        if recipe.touching:
            schedule, found = touching(head, recipe, ratio, rng, left_out)
        else:
            if not tried:
                schedule = schedule_for(recipe, rng, left_out)
            slack = rng.randint(0, min(7, tried // 2))
            found = layout_for(head, recipe, schedule, ratio, rng, left_out, slack)
        if not found:
            continue
        layout, place = found
        usual = np.setdiff1d(place, layout.ruler).tolist()
        once = left_out & {"duplicates", "non-window", "gaps"}
        again = rng.sample(usual, 0 if once else min(recipe.k, len(usual), 64))
        stream = _timed(layout, place, schedule, np.array(again, dtype=int))
        if len(stream.ids) > most_points:
            stream = stream.only(
                stream.ids < most_points,
                (stream.asked_after <= most_points) | ("gaps" not in left_out),
            )
        if "ties" in left_out and "ties" in stream.outline.traits:
            stream = _without_ties(stream)
        if recipe.tied and not left_out & {"ties", "non-window", "gaps"}:
            stream = _with_most_ties(stream)
        stream = _relabelled(stream, rng, left_out) if recipe.relabelled else stream
        if len(stream.ids) <= most_points and not stream.outline.traits & left_out:
            return stream
        if (unwanted := unwanted + 1) == 3:
            break
    return None
