"""Rewriting a stream so that it lacks a trait. Narrow programs then meet most of the cases too."""

from collections.abc import Callable, Set
from dataclasses import replace
from itertools import count
from statistics import median_high
from typing import Any

from kcenter_lifetimes.oracle.cases.case import Case, Query, Step, time_of
from kcenter_lifetimes.point import Point


def _in_the_plane(case: Case) -> Case:
    return case.with_places(lambda x: (*x, 0))


def _first_at_each_place(case: Case) -> Case:
    first: dict[Any, Point] = {}
    steps = [s for s in case.steps if isinstance(s, Query) or first.setdefault(s.location, s) is s]
    fewer = replace(case, steps=tuple(steps))
    return fewer if "sparse-ids" in case.traits else fewer.with_ids(count())


def _one_event_at_a_time(case: Case) -> Case:
    """Every query meets the same active points as before."""
    events = [(time_of(s), "step", i) for i, s in enumerate(case.steps)]
    events += [(s.t_del, "deletion", i) for i, s in enumerate(case.steps) if isinstance(s, Point)]
    when = {event[1:]: t for t, event in enumerate(sorted(events), case.times[0])}
    steps = [
        Query(when["step", i])
        if isinstance(s, Query)
        else replace(s, t_arr=when["step", i], t_del=when["deletion", i])
        for i, s in enumerate(case.steps)
    ]
    return replace(case, steps=tuple(steps))


def _one_lifetime(case: Case) -> Case:
    life = median_high(p.t_del - p.t_arr for p in case.points)
    return case.with_points(lambda p: replace(p, t_del=p.t_arr + life))


def _latest_points(case: Case) -> Case:
    """One arrival at each time, and a window of as many points as were ever active together."""
    window, now = case.outline.sizes["active points"], case.points[0].t_arr - 1
    steps: list[Step] = []
    for step in case.steps:
        if isinstance(step, Point):
            now += 1
            steps.append(replace(step, t_arr=now, t_del=now + window))
        elif steps and isinstance(steps[-1], Point):
            steps.append(Query(now))
    return replace(case, steps=tuple(steps))


# A rewrite may bring in a trait that a later one takes out, but not the other way round.
REWRITES: dict[str, Callable[[Case], Case]] = {
    "one-dimension": _in_the_plane,
    "duplicates": _first_at_each_place,
    "ties": _one_event_at_a_time,
    "non-window": _one_lifetime,
    "gaps": _latest_points,
    "sparse-ids": lambda case: case.with_ids(count()),
}


def narrowed(case: Case, left_out: Set[str]) -> Case | None:
    """The case, rewritten where it has one of these traits or metrics. None if that cannot be."""
    if case.metric_name in left_out or (case.traits & left_out) - REWRITES.keys():
        return None
    for trait, rewrite in REWRITES.items():
        if trait in left_out and trait in case.traits:
            case = rewrite(case)
    return None if case.traits & left_out else case
