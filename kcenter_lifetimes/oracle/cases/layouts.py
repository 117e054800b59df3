"""Places for a planted stream: sites so far apart that no center can serve two of them."""

import math
import random
from collections.abc import Set
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from kcenter_lifetimes.inputs.settings import FACTOR
from kcenter_lifetimes.metrics import METRICS, MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, plain
from kcenter_lifetimes.oracle.cases.rounding import (
    FEW_PLACES,
    are_fair,
    needs_float64,
    outward,
    range_of,
)
from kcenter_lifetimes.oracle.cases.schedules import RULER, STORM, Recipe, Schedule
from kcenter_lifetimes.types import FloatArray, IntArray
from kcenter_reference.guesses import guess, least_exponent

MAX_VALUES, MAX_ROWS, MAX_PAIRS = 2200, 2200, 3_000_000
"""Of one coordinate, of a matrix, and of guesses times gaps. More would take too long to check."""


class Line(NamedTuple):
    """The sites laid end to end, each of them a short line."""

    position: IntArray
    """Of each place, in rising order. Within a site, it gives the distances."""
    apart: float
    """Places of different sites are at least so far from each other, on the line and off it."""
    ratio: float
    """That an answer may have, with room for rounding."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Place i has the coordinates `plane[i]` and then `rest`, with `height` added on `axis[i]`."""

    head: Case
    """The arguments of `init`, with no steps."""
    plane: FloatArray
    axis: IntArray
    """0 for none."""
    height: float
    rest: tuple[float, ...]
    groupings: tuple[IntArray, ...]
    """From fine to coarse, a group for each place. Where at most k groups of a grouping have an
    active point, an answer that has no center in one of them breaks the ratio."""
    ruler: IntArray
    """The ruler's two ends and its middle. The groupings count on the middle if an end is there."""
    jump: int
    """The optimum falls across at least so many guesses when the first storm is over."""
    line: Line | None = None
    """With one, answers are judged by their radius, and the groupings promise nothing."""

    @property
    def dimension(self) -> int:
        return 0 if self.head.metric_name == "matrix" else self.plane.shape[1] + len(self.rest)

    def numbers(self, places: IntArray) -> FloatArray:
        if not self.dimension:
            return np.array(getattr(self.head.metric, "rows", ()), dtype=float)
        rest, axes = np.array(self.rest), self.axis[places]
        raised = rest[axes[axes > 0] - 2] + self.height
        return np.concatenate([self.plane[places].ravel(), rest, raised])

    def _firsts(self, places: IntArray) -> list[list[float]]:
        plane = self.plane[places]
        whole = not (plane % 1).any() and np.abs(plane).max(initial=0) < 2**53
        return (plane.astype(int) if whole else plane).tolist()  # type: ignore[no-any-return]

    def locations(self, places: IntArray) -> list[Any]:
        if not self.dimension:
            return list(places.tolist())
        found, rest = [], self.rest
        for first, axis in zip(self._firsts(places), self.axis[places].tolist(), strict=True):
            x = [*map(plain, first), *rest]
            x[axis] = plain(x[axis] + self.height * (axis > 0))
            found.append(tuple(x))
        return found

    def texts(self, places: IntArray) -> list[str]:
        """`locations` as JSON, many times sooner."""
        if not self.dimension:
            return list(map(str, places.tolist()))
        parts = [f",{value}" for value in self.rest]
        rest, ends, found = "".join(parts), np.cumsum([0, *map(len, parts)]).tolist(), []
        for first, axis in zip(self._firsts(places), self.axis[places].tolist(), strict=True):
            tail = rest
            if axis:
                raised = plain(self.rest[axis - 2] + self.height)
                tail = f"{rest[: ends[axis - 2]]},{raised}{rest[ends[axis - 1] :]}"
            found.append(f"[{','.join([str(plain(x)) for x in first])}{tail}]")
        return found


def lattice(count: int, columns: int) -> IntArray:
    """The cells that are nearest to the corner come first."""
    if columns == 1:
        return np.arange(count)[:, None]
    side = math.isqrt(count - 1) + 1
    cells = np.column_stack(np.divmod(np.arange(side * side), side))
    return cells[np.argsort(cells.max(axis=1), kind="stable")[:count]]


def _gaps(values: FloatArray) -> FloatArray:
    return np.unique(np.abs(values[:, None] - values))


def _announced(head: Case, plane: FloatArray, height: float, norm: float) -> Case | None:
    """With its range of distances, or None unless all pairs keep the promise on rounding.

    The pairs are too many to try, but each distance is the norm of a gap in x, one in y, and up to
    two heights. For each gap in x, only the gaps in y that come nearest to a 2γ can be unfair:
    two on each side, since one of them may hit it exactly, which is fair.
    """

    def length(*parts: Any) -> FloatArray:
        return np.asarray(np.linalg.norm(np.broadcast_arrays(*parts), norm, axis=0))

    values = [np.unique(column) for column in plane.T]
    if max(map(len, values)) > MAX_VALUES:
        return None
    xs, ys = [*map(_gaps, values), np.zeros(1)][:2]
    xs = np.unique([xs, length(xs, height), length(xs, height, height)])
    least = min([*xs[1:2], *ys[1:2]], default=1)
    d_min, d_max = outward(float(least), max(float(least), float(length(xs[-1], ys[-1]))))
    head = replace(head, d_min=d_min, d_max=d_max)
    if len(xs) * len(head.guesses) > MAX_PAIRS:
        return None
    reach = 2 * np.array(head.guesses)[:, None]
    missing = reach if norm == math.inf else np.maximum(reach**norm - xs**norm, 0) ** (1 / norm)
    above = np.searchsorted(ys, missing)
    d = np.array([length(xs, ys[np.clip(above - i, 0, len(ys) - 1)]) for i in range(-1, 3)])
    d = np.r_[d[d > 0], xs[1:], least]
    return head if are_fair(d, head, d_max < 2**12 and not (plane % 1).any()) else None


def _beta(recipe: Recipe, rng: random.Random, span: float) -> float:
    """So that the guesses of the jump lie within this span."""
    beta = rng.choice((1, 1, 0.9, 1.3, 2, *(0.5, 0.25, 0.1) * recipe.varied))
    return min(beta, float(f"{span ** (1 / recipe.jump) - 1:.2g}")) if recipe.jump else beta


def layout_for(
    head: Case,
    recipe: Recipe,
    schedule: Schedule,
    ratio: float | None,
    rng: random.Random,
    left_out: Set[str],
    slack: int,
) -> tuple[Layout, IntArray] | None:
    """The places, and that of each point. None if this draw is unfair.

    With no `slack`, neighbouring sites are only just too far apart to share a center.
    """
    keys, place = np.unique(schedule.site << 32 | schedule.spot, return_inverse=True)
    site, spot = keys >> 32, keys & (2**32 - 1)
    metric, plain_site = recipe.metric, site >= 0
    norm = 1 if metric == "matrix" else METRICS[metric].norm
    span = 2.0 ** rng.uniform(*((3, 8) if "large-scale" in left_out else (10, 34)))
    beta = _beta(recipe, rng, span)
    head = replace(head, eps=plain(round(beta * FACTOR[head.algorithm], 9)))
    ratio = 1.0002 * (ratio or FACTOR[head.algorithm] + head.eps)
    ratio *= 1.02 if metric == "haversine" else 1
    unit: float = rng.choice((1, 3, 3, 5))
    if metric == "haversine":
        unit = 2.0**-10
    elif recipe.varied and not left_out & {"fractions", "small-scale", "large-scale"}:
        unit *= 2.0 ** rng.choice((0, rng.randint(-20, 12)))

    # Whole numbers of units from here on.
    columns = min(2, recipe.dimension)
    box = lattice(int(spot[plain_site].max(initial=0)) + 1, columns)
    radius = float(np.linalg.norm(box.max(axis=0), norm))
    half = 0
    if RULER in site:  # just above a guess, which leaves the next guess the least room
        half = round((radius + 1) * 2 ** rng.uniform(0, 6) + 2 ** rng.uniform(0, 9))
        if rng.random() < 0.5:
            half = int(guess(beta, least_exponent(beta, half * unit)) / unit) + 1
    spacing = (int(box.max()) + int(ratio * max(radius, half)) + 1) << slack

    # Site 0 is the corner. The next are above it, each on an axis of its own, the last axis first.
    sites = int(site.max(initial=0)) + 1
    axes = rng.sample(range(2, recipe.dimension - 1), max(0, recipe.dimension - 3))
    axes = [recipe.dimension - 1, *axes][: max(0, min(recipe.dimension - 2, recipe.sites))]
    cells = lattice(max(1, sites - len(axes)), columns)
    plane = np.zeros((len(keys), columns))
    plane[plain_site] = spacing * cells[np.maximum(0, site[plain_site] - len(axes))]
    plane[plain_site] += box[spot[plain_site]]
    axis = np.array([0, *axes, 0])[np.clip(site, 0, len(axes) + 1)]
    extent = spacing * (int(cells.max()) + 1)
    ruler = np.flatnonzero(site == RULER)
    plane[ruler, 0] = extent + half * np.array([0, 2, 1])[spot[ruler]]

    # A storm is k places in a row, and a beacon that is far even from those.
    extent, storms = 4 * (extent + 2 * half), np.flatnonzero(site <= STORM)
    heights = [1, *(rng.random() for _ in range(STORM - int(site.min())))]
    doublings = recipe.jump * math.log2(1 + beta) * np.array(heights)[STORM - site[storms]]
    step = 2.0 ** np.ceil(math.log2(extent) + doublings)
    beacon = spot[storms] == head.k
    beyond = 2.0 ** math.ceil(math.log2((ratio + 1) * (head.k + 1) * step.max(initial=1)))
    plane[storms, 0] = np.where(beacon, beyond, (1 + spot[storms]) * step)
    groups = np.where(site <= STORM, -1, site - RULER)
    groups[storms] = sites - RULER + np.unique(plane[storms, 0], return_inverse=True)[1]

    # Storms may meet at a place, which must then have one number.
    first = np.unique(np.where(site <= STORM, -groups, np.arange(len(keys))), True, True)
    plane, axis, groups, place = plane[first[1]], axis[first[1]], groups[first[1]], first[2][place]
    ruler, far = first[2][ruler], (plane[:, 0] == beyond) & bool(len(storms))
    groupings = np.arange(len(plane)), groups, far.astype(int)

    unit *= 1 if "negative-coordinates" in left_out or not recipe.varied else rng.choice((1, -1))
    plane, height = plane * unit + 0.0, spacing * unit * bool(axes)
    size = rng.choice((0, 999)) * recipe.varied
    rest = tuple(plain(unit * rng.randint(0, size) + 0.0) for _ in range(recipe.dimension - 2))
    jump = recipe.jump * schedule.sudden
    layout = Layout(head, plane, axis, height, rest, groupings, ruler, jump)
    fair = _on_the_globe(layout) if metric == "haversine" else by_norm(layout, metric, norm)
    return (fair, place) if fair else None


def _on_the_globe(layout: Layout) -> Layout | None:
    """Within 8 degrees of latitude and longitude 0, the globe is flat to one part in 100."""
    if len(layout.plane) > FEW_PLACES or np.abs(layout.plane).max() > 8:
        return None
    places = [tuple(x) for x in layout.plane.tolist()]
    d_min, d_max = range_of(places, "haversine")
    head = replace(layout.head, metric="haversine", d_min=d_min, d_max=d_max)
    return (
        replace(layout, head=head)
        if head.is_fair(places) and not needs_float64(head, places)
        else None
    )


def by_norm(layout: Layout, metric: str, norm: float) -> Layout | None:
    plane = layout.plane
    head = _announced(replace(layout.head, metric="euclidean"), plane, abs(layout.height), norm)
    if head is None or needs_float64(head, layout.numbers(np.arange(len(plane)))[:, None]):
        return None
    if metric != "matrix":
        return replace(layout, head=replace(head, metric=metric))
    if len(plane) > MAX_ROWS:
        return None
    rows = sum(np.abs(column[:, None] - column) for column in plane.T)
    whole = not (plane % 1).any() and head.d_max < 2**53
    matrix = MatrixMetric(np.asarray(rows, int if whole else float).tolist())
    return replace(layout, head=replace(head, metric=matrix))
