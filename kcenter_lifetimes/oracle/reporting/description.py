"""A stream in a few lines: a row for each step, or for each group of steps that are alike."""

import json
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from kcenter_lifetimes.display.text import counted, table
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, Query, time_of
from kcenter_lifetimes.point import Point

STEPS_SHOWN, PLACES_SHOWN, AXES_SHOWN = 20, 4, 8


def heading(case: Case) -> str:
    return (
        f"{counted(len(case.points), 'point')}; algorithm {case.algorithm}, k={case.k}, "
        f"eps={case.eps:g}, d_min={case.d_min:g}, d_max={case.d_max:g}, metric {case.metric_name}"
    )


def place_text(x: Any) -> str:
    """Of many coordinates, those that are not 0, or else those at the ends."""
    if not isinstance(x, tuple) or len(x) <= AXES_SHOWN:
        return json.dumps(x)
    others = [f"x[{i}]={value}" for i, value in enumerate(x) if value]
    if len(others) > AXES_SHOWN:
        return f"[{x[0]}, {x[1]}, ..., {x[-1]}] ({len(x)} axes)"
    return ", ".join([*others, f"0 on {len(x) - len(others)} axes"])


def _groups(case: Case) -> list[list[int]]:
    """Positions of steps. Points go together by place, and by whether they last to the end."""
    last, now = len(case.steps) - 1, case.last_time
    if last < STEPS_SHOWN:
        return [[i] for i in range(last + 1)]
    places = [{p.location for p in case.points if (p.t_del > now) == lasts} for lasts in (0, 1)]
    groups = defaultdict(list)
    for i, step in enumerate(case.steps):
        key: object = "query"
        if isinstance(step, Point):
            lasts = step.t_del > now
            key = lasts, step.location if len(places[lasts]) <= PLACES_SHOWN else None
        groups[i if i in (0, last) else key].append(i)
    return list(groups.values())


def _range(values: Sequence[int]) -> str:
    return " to ".join(map(str, dict.fromkeys((min(values), max(values)))))


def _order(ends: Sequence[int]) -> str:
    steps = {(b > a) - (b < a) for a, b in pairwise(ends)} - {0}
    return {(): "", (1,): ", oldest first", (-1,): ", newest first"}.get(tuple(steps), ", mixed")


def _row(case: Case, group: list[int]) -> list[str]:
    steps = [case.steps[i] for i in group]
    op = "query" if isinstance(steps[0], Query) else "update"
    many = counted(len(steps), op, op.replace("y", "ie") + "s")
    row = [
        _range([i + 1 for i in group]),
        many if steps[1:] else op,
        _range([*map(time_of, steps)]),
    ]
    if not (points := [step for step in steps if isinstance(step, Point)]):
        return [*row, "", "", ""]
    places, ends = {p.location for p in points}, [p.t_del for p in points]
    where = counted(len(places), "place") if len(places) > 1 else place_text(*places)
    return [*row, _range([p.id for p in points]), where, _range(ends) + _order(ends)]


def describe(case: Case) -> str:
    parts = [heading(case)]
    if rows := [_row(case, group) for group in _groups(case)]:
        parts.append(table(["step", "op", "time", "id", "x", "t_del"], rows))
    if isinstance(case.metric, MatrixMetric) and 0 < len(case.metric.rows) <= 12:
        matrix = [[i, *row] for i, row in enumerate(case.metric.rows)]
        parts.append(table(["distance", *range(len(matrix))], matrix))
    return "\n\n".join(parts)
