"""Making a failing case small. Every case that is tried is a legal and fair stream."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, Query, Step, time_of
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.point import Point


def _with_steps(case: Case, steps: Sequence[Step]) -> Case:
    """The case with other steps, its ids renumbered from 0."""
    ids = iter(range(len(steps)))
    numbered = [s if isinstance(s, Query) else replace(s, id=next(ids)) for s in steps]
    return replace(case, steps=tuple(numbered))


def _with_points(case: Case, change: Callable[[Point], Point]) -> Case:
    return replace(case, steps=tuple(s if isinstance(s, Query) else change(s) for s in case.steps))


def _fewer_steps(case: Case) -> Iterator[Case]:
    steps = case.steps
    yield _with_steps(case, [s for s in steps[:-1] if isinstance(s, Point)] + list(steps[-1:]))
    size = len(steps) // 2
    while size:
        for start in range(0, len(steps), size):
            yield _with_steps(case, steps[:start] + steps[start + size :])
        size //= 2


def _fewer_centers(case: Case) -> Iterator[Case]:
    """A point is often needed only to use up a center, so the two go together."""
    if case.k > 1:
        smaller = replace(case, k=case.k - 1)
        yield smaller
        for i in range(len(case.steps)):
            yield _with_steps(smaller, case.steps[:i] + case.steps[i + 1 :])


def _fewer_pairs(case: Case) -> Iterator[Case]:
    steps = case.steps
    for j in range(len(steps) if len(steps) <= 20 else 0):
        for i in range(j):
            yield _with_steps(case, steps[:i] + steps[i + 1 : j] + steps[j + 1 :])


def _simpler_times(case: Case) -> Iterator[Case]:
    times = sorted({time_of(s) for s in case.steps} | {p.t_del for p in case.points})
    rank = {t: i for i, t in enumerate(times)}
    yield replace(
        case,
        steps=tuple(
            Query(rank[s.t])
            if isinstance(s, Query)
            else replace(s, t_arr=rank[s.t_arr], t_del=rank[s.t_del])
            for s in case.steps
        ),
    )


def _simpler_places(case: Case) -> Iterator[Case]:
    places = list(dict.fromkeys(p.location for p in case.points))
    if isinstance(case.metric, MatrixMetric):
        rows = [[case.metric.rows[a][b] for b in places] for a in places]
        renamed = _with_points(case, lambda p: replace(p, location=places.index(p.location)))
        yield replace(renamed, metric=MatrixMetric(rows))
    elif case.metric != "haversine" and places:
        corner = [min(axis) for axis in zip(*places, strict=True)]
        yield _with_points(
            case, lambda p: replace(p, location=tuple(map(int.__sub__, p.location, corner)))
        )
        for j in range(len(corner) if len(corner) > 1 else 0):
            yield _with_points(case, lambda p: replace(p, location=_without(p.location, j)))  # noqa: B023
    distances = case.distances()
    if len(distances):
        low, high = math.floor(distances[0]), math.ceil(distances[-1])
        yield replace(case, d_min=max(low, case.d_min), d_max=min(high, case.d_max))


def _without(x: tuple[int, ...], j: int) -> tuple[int, ...]:
    return x[:j] + x[j + 1 :]


PASSES = (_fewer_steps, _fewer_centers, _fewer_pairs, _simpler_times, _simpler_places)


def shrink(
    case: Case, finding: Finding, attempt: Callable[[Case], Finding | None], deadline: float
) -> tuple[Case, Finding]:
    """Take any simpler case that fails in the same way, until none does or time is up."""
    case = replace(case, steps=case.steps[: finding.step + 1])
    tried = {repr(case)}
    while True:
        for smaller in (c for simplify in PASSES for c in simplify(case)):
            if time.monotonic() > deadline:
                return case, finding
            if (text := repr(smaller)) in tried or not smaller.is_fair():
                continue
            tried.add(text)
            found = attempt(smaller)
            if found is not None and found.kind == finding.kind:
                case, finding = replace(smaller, steps=smaller.steps[: found.step + 1]), found
                break
        else:
            return case, finding
