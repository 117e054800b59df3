"""A user's own points as a case, in the whole times and rising ids that the protocol asks for."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeAlias, cast

import numpy as np

from kcenter_lifetimes.errors import InputError, InputTypeError, errors_in, show
from kcenter_lifetimes.exact.distances import Distances
from kcenter_lifetimes.files import ReadOptions, StreamFile, open_stream
from kcenter_lifetimes.inputs.settings import Algorithm, Settings
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import METRICS, MatrixMetric, Metric, MetricFunction, SphereMetric
from kcenter_lifetimes.oracle.cases.case import Case, plain, with_queries
from kcenter_lifetimes.oracle.cases.rounding import distance_blocks, off_reach, outward
from kcenter_lifetimes.oracle.cases.traits import LARGEST_EXACT
from kcenter_lifetimes.point import Point

Source: TypeAlias = str | os.PathLike[str] | StreamFile | Iterable[Point]

MAX_QUERIES = 200
MAX_ROWS = 2000
MEASURED_PLACES = 3000
ROUNDING = 1e-12


def _is_whole(numbers: Iterable[Any]) -> bool:
    return all(type(n) in (int, float) and 0 <= n < LARGEST_EXACT and n % 1 == 0 for n in numbers)


def _whole_times(spans: Sequence[tuple[float, float]]) -> dict[float, int]:
    """Whole times stay. Others are counted in a finer unit, or else keep only their order."""
    times = sorted({t for span in spans for t in span} - {math.inf})
    for unit in (1, 1000, 1_000_000):
        scaled = [round((t - min(0, times[0])) * unit, 6) for t in times]
        if _is_whole(scaled) and len(set(scaled)) == len(times):
            break
    else:
        scaled = list(range(len(times)))
    return {**dict(zip(times, map(int, scaled), strict=True)), math.inf: int(scaled[-1]) + 1}


def _renumbered(given: Iterable[Point], space: Metric) -> list[Point]:
    clock, dimension, spans, places, ids = Clock(), None, [], [], []
    for number, point in enumerate(given, 1):
        if not isinstance(point, Point):
            raise InputTypeError(f"a stream holds Points, not {show(point)}")
        with errors_in(f"point {number}"):
            clock = clock.at(point.t_arr, "t_arr")
            spans.append((clock.now, clock.deletion(point.t_del)))
            x = space.checked(point.location, dimension)
        dimension = space.dimension(x)
        places.append(tuple(map(plain, x)) if space.built_in else x)
        ids.append(point.id)
    if not spans:
        raise InputError("the stream has no points")
    if not _is_whole(ids) or any(a >= b for a, b in pairwise(ids)):
        ids = list(range(len(ids)))
    whole = _whole_times(spans)
    rows = zip(places, spans, ids, strict=True)
    return [Point(x, whole[start], whole[end], int(label)) for x, (start, end), label in rows]


def _as_matrix(points: list[Point], space: Metric) -> tuple[list[Point], MatrixMetric]:
    row_of = {x: i for i, x in enumerate(dict.fromkeys(p.location for p in points))}
    if len(row_of) > MAX_ROWS:
        raise InputError(f"a matrix for {len(row_of):,} places is too large; {MAX_ROWS:,} will fit")
    rows = [[plain(space.distance(a, b)) for b in row_of] for a in row_of]
    return [replace(p, location=row_of[p.location]) for p in points], MatrixMetric(rows)


def _range_of_many(places: list[Any], metric: str) -> tuple[float, float]:
    """The nearest pair from a tree, and twice the reach of one place."""
    from scipy.spatial import KDTree

    x, space = np.array(places, dtype=float), METRICS[metric]
    if isinstance(space, SphereMetric):
        x, kept = np.unique(space.unit_vectors(x), axis=0, return_index=True)
        places = [places[i] for i in kept]
    if len(x) == 1:
        return 1, 1
    gaps, neighbours = KDTree(x).query(x, 2, p=space.norm)
    pair = [places[i] for i in neighbours[gaps[:, 1].argmin()]]
    least = space.distance(*pair) * 0.999
    return outward(least, 2 * float(Distances(places, metric).row(0).max()))


def _clear_of_rounding(case: Case) -> bool:
    """In 64 bits, no comparison with 2γ hangs on the last digits."""
    for d in distance_blocks(case.places[:MEASURED_PLACES], case.metric):
        if (off_reach(d[d % 1 > 0], case.guesses) <= ROUNDING).any():
            return False
    return True


def own_case(
    source: Source,
    algorithm: Algorithm,
    k: int | None,
    eps: float,
    metric: str | MetricFunction | None,
) -> Case:
    """An opened file has its own metric."""
    name = "your stream"
    if isinstance(source, str | os.PathLike):
        source = open_stream(os.fspath(source), ReadOptions(metric=cast(str | None, metric)))
    if isinstance(source, StreamFile):
        stream, name, metric, k = source, source.name, source.metric, source.k if k is None else k
        source = (stream.point(row, arrivals) for arrivals, row in enumerate(stream.rows))
    if k is None:
        raise InputError("a stream of your own needs k, the number of centers")
    settings = Settings(algorithm, k, eps, metric=metric or "euclidean")
    space, points = settings.space, _renumbered(source, settings.space)
    points, sent = (points, space.name) if space.built_in else _as_matrix(points, space)
    times = sorted({t for p in points for t in (p.t_arr, p.t_del)})
    asked = [*times[:: math.ceil(len(times) / MAX_QUERIES)], points[-1].t_arr]
    steps = with_queries(points, asked)
    case = Case(name, algorithm, settings.k, settings.eps, 1, 1, sent, steps, own=True)
    if len(case.places) <= MEASURED_PLACES:
        case = case.measured()
    else:
        d_min, d_max = _range_of_many(case.places, space.name)
        case = replace(case, d_min=d_min, d_max=d_max)
    nearby = (replace(case, eps=case.eps * (1 + i / 1000)) for i in range(5))
    return next(filter(_clear_of_rounding, nearby), case)
