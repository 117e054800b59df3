"""The active points of the (2+ε) algorithm, grouped by their nearest center."""

from collections import Counter

from kcenter_invariants.geometry import with_slack
from kcenter_lifetimes.answers.nearest import nearest_centers
from kcenter_lifetimes.engines.base import StoredPoints
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.metrics import MetricFunction
from kcenter_lifetimes.point import Point, Solution


def _stale(problem: str) -> InputError:
    return InputError(
        f"this answer does not fit the points that are active now: {problem}. Query again, or "
        "call solution.assign(locations) to use its centers all the same"
    )


def clusters_of(
    solution: Solution, stored: StoredPoints, metric: str | MetricFunction
) -> list[list[Point]]:
    centers = solution.centers
    points = list(map(stored.point, range(len(stored.x))))
    found = {id(point): i for i, point in enumerate(points)}
    positions = []
    for center in centers:
        try:
            # The answer of a copy or of a restored instance holds equal points, not the same.
            positions.append(found[id(center)] if id(center) in found else points.index(center))
        except ValueError:
            raise _stale(f"its center {show(center)} is not among them") from None
    clusters: list[list[Point]] = [[] for _ in solution.all_centers]
    if not points:
        return clusters
    if not clusters:
        raise _stale("it has no center")
    places = [*stored.x[positions].tolist(), *solution.fixed]
    labels, distances = nearest_centers(stored.x, places, metric)
    left_out = Counter(solution.outliers)
    for point, label, distance in zip(points, labels.tolist(), distances.tolist(), strict=True):
        if left_out and left_out[point]:
            left_out[point] -= 1
        elif distance > with_slack(solution.upper_bound):
            raise _stale(f"{show(point)} lies beyond its upper bound")
        else:
            clusters[label].append(point)
    return clusters
