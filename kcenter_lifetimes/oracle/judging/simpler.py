"""Simpler numbers for a case with the same steps: its times, ids, places and settings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, plain
from kcenter_lifetimes.oracle.cases.rounding import FEW_PLACES
from kcenter_lifetimes.oracle.cases.traits import LARGE

LIMITS = (2**15, 2**16, 2**24, 2**31, 2**32, 2**53)
"""Where types of number end."""
FEW = 12
WIDTHS = [round(20 * 1.07**i) for i in range(125)]
"""A failure near a threshold shows only at the scales that suit the program's guesses."""


def _lowered(values: list[int]) -> Iterator[dict[int, int]]:
    """Rising values as 0, 1, 2, ..., and then with the last few starting at a limit."""
    yield dict(zip(values, count()))
    for limit in LIMITS if len(values) <= FEW else ():
        for cut in reversed(range(len(values))):
            lowered = [*range(cut), *range(limit, limit + len(values) - cut)]
            if lowered[::-1] < values[::-1]:
                yield dict(zip(values, lowered, strict=True))


def simpler_times(case: Case) -> Iterator[Case]:
    for lower in _lowered(case.times):
        yield case.with_times(lower.__getitem__)
    yield case.with_times(lambda t: t - case.times[0])


def simpler_ids(case: Case) -> Iterator[Case]:
    if "sparse-ids" in case.traits:
        yield case.with_ids(count())
        yield case.with_ids(count(1))
        for lower in _lowered([p.id for p in case.points]):
            yield case.with_ids(lower.values())


def fewer_places(case: Case) -> Iterator[Case]:
    """A place joins the most crowded one, and takes its center along. No point is lost."""
    crowds = Counter(p.location for p in case.points)
    if case.k > 1 and len(crowds) <= FEW < len(case.points):
        (crowded, _), *others = crowds.most_common()
        for place, _ in others:
            merged = case.with_places(lambda x: crowded if x == place else x)  # noqa: B023
            yield replace(merged, k=case.k - 1)


def _simpler_matrix(case: Case, matrix: MatrixMetric) -> Iterator[Case]:
    rows = [[matrix.rows[a][b] for b in case.places] for a in case.places]
    renamed = case.with_places(case.places.index)
    yield replace(renamed, metric=MatrixMetric(rows))
    unit = min((d for row in rows for d in row if d), default=1)
    whole = [[round(d / unit, 9) for d in row] for row in rows]
    if unit != 1 and all(d.is_integer() for row in whole for d in row):
        yield replace(renamed, metric=MatrixMetric([list(map(plain, r)) for r in whole])).measured()


def _flattened(case: Case) -> Iterator[Case]:
    """Euclidean places that are much alike: the same coordinates, or distances from one place."""
    if case.dimension:
        yield case
    for origin in case.places[:FEW]:
        distances = Distances(case.places, case.metric).to(origin) / case.d_min
        on_a_line = dict(zip(case.places, [(round(d),) for d in distances.tolist()], strict=True))
        yield case.with_places(on_a_line.__getitem__)


def _other_axes(axes: list[tuple[Any, ...]]) -> Iterator[list[tuple[Any, ...]]]:
    """Each axis holds one coordinate of every place."""
    size = len(axes) // 2
    while size:
        starts = range(0, len(axes), size)
        yield from (axes[:i] + axes[i + size :] for i in ([*starts[:4], *starts[4:][-4:]]))
        size //= 2
    yield [tuple(map(sorted(set(axis)).index, axis)) for axis in axes]
    cornered = [tuple(plain(x - min(axis)) for x in axis) for axis in axes]
    yield cornered
    unit = min((x for axis in cornered for x in axis if x), default=1)
    if {type(x) for axis in axes for x in axis} != {int} or unit > FEW**2:
        for parts in (1, 16, 256):
            yield [tuple(round(x / unit * parts) for x in axis) for axis in cornered]
        yield [tuple(plain(float(f"{x:.1g}")) for x in axis) for axis in axes]
    extent = max(map(max, cornered))
    for width in WIDTHS if len(axes) <= 2 and len(axes[0]) <= FEW and extent > LARGE else ():
        yield [tuple(round(x / extent * width) for x in axis) for axis in cornered]
    for i, axis in enumerate(axes):
        if any(axis) and (len(axes) <= FEW or len(set(axis)) > 1):
            yield [*axes[:i], (0,) * len(axis), *axes[i + 1 :]]
    yield [axis if len(set(axis)) > 1 else (0,) * len(axis) for axis in axes]


def simpler_places(case: Case) -> Iterator[Case]:
    if not 0 < len(case.places) <= FEW_PLACES:
        return
    tight = case.measured()
    d_min, d_max = max(case.d_min, tight.d_min), min(case.d_max, tight.d_max)
    yield replace(case, d_min=d_min, d_max=d_max) if len(case.places) > 1 else tight
    if case.metric != "euclidean":
        yield from (replace(flat, metric="euclidean").measured() for flat in _flattened(case))
    if isinstance(case.metric, MatrixMetric):
        yield from _simpler_matrix(case, case.metric)
        return
    if case.metric == "haversine":
        yield case.with_places(lambda x: tuple(map(round, x))).measured()
        return
    for axes in _other_axes(list(zip(*case.places, strict=True))):
        moved = dict(zip(case.places, zip(*axes, strict=True), strict=True))
        legal = case.metric != "angular" or all(map(any, moved.values()))
        if legal and list(moved.values()) != case.places:
            yield case.with_places(moved.__getitem__).measured()


def simpler_eps(case: Case) -> Iterator[Case]:
    if "many-guesses" in case.traits:
        yield from (replace(case, eps=beta * case.settings.factor) for beta in (1, 0.25))
