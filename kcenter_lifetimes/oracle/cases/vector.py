"""A vector is a fixed case with a comment. Its flags name the mistakes that it is aimed at."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, with_queries
from kcenter_lifetimes.point import Point

FLAGS = {
    "expiry": "A point is active for t_arr ≤ t < t_del. Updates and queries both begin by deleting "
    "every point with t_del ≤ t.",
    "guesses": "The lowest guess that succeeds answers, and none of init's guesses is left out.",
    "metric": "The distance must be the one that init names. Haversine takes latitude, then "
    "longitude, in degrees, and gives kilometres.",
    "boundary": "Reach is 2γ, and a distance of exactly 2γ is within it: the test is d ≤ 2γ.",
    "E1": "Γ as printed starts too high. Its lowest guess needs 2γ < d_min, so that at most k "
    "distinct locations get radius 0.",
    "E2": "Section 3 must order equal values of t_del by arrival: in Q, in persistent against "
    "vanishing, and in picking the longest-lived.",
    "E3": "After Reclustering, ℓ is the number of centers, and the loop may make up to k of them.",
    "E4": "A center is a member of its own cluster, and counts as vanishing.",
    "E5": "A point becomes the representative of one attractor only: the first to have arrived of "
    "those in reach whose representative it outlives.",
    "E6": "One call may have to delete every active point.",
    "E7": "One call may have to drop all of A and R, however few points are active after it.",
    "E8": "Remark 3.1's stream needs k ≥ 2. Without Reclustering, its crowd moves at every step.",
    "E9": "Members of a deleted center may enter U, and then take part in the promotion.",
    "E10": "Of attractors with equal t_del, Cleanup evicts the one that arrived first.",
    "E11": "Cleanup may keep or drop the orphans that die exactly when the first attractor does. "
    "The reference drops them; the answers are the same.",
    "first-cluster": "A point joins the first cluster in reach, not the nearest: Delete relies on "
    "that when it tries later clusters only.",
    "reassignment": "A deleted center's members try every later cluster, in the order they joined, "
    "while that center still counts in ℓ.",
    "promotion": "After a center is deleted, the longest-lived point of U becomes the last center "
    "and takes the points of U in its reach.",
    "reclustering": "Reclustering follows every change. It starts at the least index "
    "that satisfies Equation 2 strictly, U counted, and picks the longest-lived points.",
    "representatives": "A point replaces a representative only if it lives strictly longer, and "
    "the old one then leaves R.",
    "orphans": "A representative stays in R after its attractor has gone, and queries cover R.",
    "ties": "Section 4 compares t_del alone, and of equals takes the one that arrived first.",
    "cleanup": "Cleanup keeps k+1 attractors, evicts the one that dies first, and drops from R "
    "what dies strictly before all that remain.",
    "greedy": "A query passes over a guess with k+1 attractors, or whose greedy pass over R, in "
    "arrival order, finds k+1 centers.",
    "coordinates": "A coordinate is any number: a fraction, negative, tiny or huge. Distances are "
    "compared with no fixed tolerance, and no fixed number stands for infinity.",
    "dimension": "x may have any length, and every axis counts.",
    "globe": "Longitudes meet at the date line and at the poles, and places may be metres apart or "
    "opposite each other.",
    "times": "Times need 64 bits, as integers or as floats.",
    "ids": "Centers are named by the ids that updates gave. Ids may skip, and need 64 bits.",
    "eps": "The ratio follows init's eps, and a small one makes hundreds of guesses.",
    "k": "k has no upper limit, and may be above the number of points.",
    "length": "A stream has no longest length, and all of its points may be active at once.",
}


@dataclass(frozen=True)
class Vector:
    case: Case
    comment: str
    flags: tuple[str, ...]
    aim: Literal["logic", "cost", "range", "size"] = "logic"
    """The algorithm's logic, the level `cost`, the range of a field, or large inputs."""


def window_case(
    algorithm: Algorithm,
    name: str,
    k: int,
    places: Sequence[Any],
    window: int | None = None,
    *,
    queries: Iterable[int] | None = None,
    metric: str | MatrixMetric = "euclidean",
    beta: float = 1,
    distances: tuple[float, float] | None = None,
) -> Case:
    """The stream that the most programs can take: one arrival at each time, and one lifetime.

    By default all points are active together, and the one query follows the last. `distances` is
    d_min and d_max, for places that are too many to measure.
    """
    life = window or len(places)
    points = [Point(x, t, t + life, t) for t, x in enumerate(places)]
    steps = with_queries(points, queries or range(life - 1, len(places), life))
    eps, (d_min, d_max) = beta * FACTOR[algorithm], distances or (1, 1)
    case = Case(f"{algorithm}-{name}", algorithm, k, eps, d_min, d_max, metric, steps)
    return case if distances else case.measured()
