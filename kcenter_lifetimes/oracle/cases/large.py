"""Streams with many points, centers or axes. Their clusters are planted, so judging is cheap."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.cases.vector import Vector, window_case
from kcenter_lifetimes.oracle.cases.wide import HUGE, TINY, lattice, probes


def _with_loners(crowd: list[Any], loners: list[Any]) -> list[Any]:
    """One comes first, one in the middle and one last. For k = 4, each must be a center."""
    half = len(crowd) // 2
    return [loners[0], *crowd[:half], loners[1], *crowd[half:], loners[2]]


def _crowd(a: Algorithm, n: int) -> Case:
    """Four places in all, which keeps even a slow program quick."""
    places = _with_loners([(0, 0)] * (n - 3), [(1, 1), (0, 1), (1, 0)])
    return window_case(a, f"crowd-of-{n}", 4, places)


def _field(a: Algorithm, n: int) -> Case:
    """n places. The lattice is under 256 across, and the loners are off every power of two."""
    places = _with_loners(lattice(n - 3), [(1600, 0), (0, 1600), (1700, 1700)])
    return window_case(a, f"field-of-{n}", 4, places, distances=(1, 2405))


def _all_centers(a: Algorithm, k: int) -> Case:
    return window_case(a, f"{k}-centers", k, lattice(k))


def _planted(a: Algorithm, k: int, size: int) -> Case:
    places = [(x + dx, y + dy) for x, y in lattice(k, 45) for dx, dy in lattice(size, side=2)]
    return window_case(a, f"{k}-clusters", k, places)


def _every_axis(a: Algorithm, name: str, step: float) -> Case:
    return window_case(a, name, 2, probes((0,) * 128, step, 63 * step, range(128)), 4)


def _churn(a: Algorithm, n: int) -> Case:
    """Few points are active, and many have come and gone."""
    places = [(i * i % 7, 20 * (i % 3)) for i in range(n)]
    return window_case(a, f"churn-of-{n}", 3, places, 9, queries=range(0, n, 2))


def _many_rows(a: Algorithm, n: int) -> Case:
    rows = [[min(abs(i - j), 1) + 20 * (i // 130 != j // 130) for i in range(n)] for j in range(n)]
    places = [0, 1, n - 1, 2, 256, 3, 4, 129]
    return window_case(a, f"matrix-of-{n}", 2, places, 4, metric=MatrixMetric(rows))


def large_vectors(a: Algorithm) -> list[Vector]:
    """Those of the large cases that are worth their size in a file."""
    return [
        Vector(_all_centers(a, 130), "130 places need 130 centers.", ("k",), "size"),
        Vector(_crowd(a, 5200), "5,200 points are active at four places.", ("length",), "size"),
    ]


def large_cases(a: Algorithm) -> Iterator[Case]:
    """The cheap ones come first, and each size of a kind before the next."""
    yield _crowd(a, 1100)
    yield from (vector.case for vector in large_vectors(a))
    yield _planted(a, 24, 2)
    yield _every_axis(a, "every-axis", 3)
    yield _many_rows(a, 260)
    yield _crowd(a, 20_500)
    yield _churn(a, 2200)
    field = _field(a, 1100)
    yield replace(field, steps=(*field.steps, Query(2 * 1100 - 4)))  # all but three expire at once
    yield _planted(a, 110, 3)
    yield _every_axis(a, "every-axis-tiny", TINY)
    yield _every_axis(a, "every-axis-huge", HUGE / 8)
    yield _all_centers(a, 260)
    yield _field(a, 5200)
    yield _field(a, 20_500)
