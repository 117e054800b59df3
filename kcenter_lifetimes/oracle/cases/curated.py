"""Small streams, each aimed at one mistake. The simplest come first, so they name the cause."""

from collections.abc import Sequence
from typing import Any

from kcenter_lifetimes import streams
from kcenter_lifetimes.inputs.settings import FACTOR, Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, with_queries
from kcenter_lifetimes.oracle.cases.vector import FLAGS, Vector
from kcenter_lifetimes.oracle.cases.wide import large_vectors, wide_vectors
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.streams import Stream

__all__ = ["FLAGS", "VECTORS", "Vector", "vectors_for"]


def _vector(
    algorithm: Algorithm,
    name: str,
    flags: str,
    comment: str,
    k: int,
    rows: Sequence[tuple[Any, int, int]],
    *,
    beta: float = 1,
    metric: str | MatrixMetric = "euclidean",
    queries: Sequence[int] | None = None,
) -> Vector:
    """Rows are (x, t_arr, t_del). Unless told otherwise, it queries at every time there is."""
    on_a_line = metric == "euclidean" and isinstance(rows[0][0], int)
    points = [Point((x,) if on_a_line else x, t, end, i) for i, (x, t, end) in enumerate(rows)]
    steps = with_queries(points, queries or range(max(p.t_del for p in points) + 1))
    name, eps = f"{algorithm}-{name}", beta * FACTOR[algorithm]
    case = Case(name, algorithm, k, eps, 1, 1, metric, steps).measured()
    return Vector(case, comment, tuple(flags.split()))


def _long(name: str, flag: str, comment: str, stream: Stream) -> Vector:
    steps = with_queries(stream.points, [stream.points[-1].t_arr, stream.points[-1].t_arr + 9999])
    case = Case(f"two-{name}", "two", 2, **stream.arguments("two", 2), steps=steps)
    return Vector(case, comment, (flag,), "cost")


# fmt: off
def _basics(a: Algorithm) -> list[Vector]:
    return [
        _vector(a, "one-point", "expiry", "One point comes and goes.", 1, [(0, 1, 3)]),
        _vector(a, "radius-zero", "E1 guesses", "Two points for two centers: the radius is 0.",
                2, [(0, 0, 3), (1, 0, 2)], beta=0.5),
        _vector(a, "all-expire", "expiry " + ("E6" if a == "two" else "E7"),
                "Three points expire in one call.", 3, [(0, 0, 2), (5, 1, 2), (9, 1, 2)]),
        _vector(a, "far-pair", "guesses", "One center must serve two points d_max apart.",
                1, [(47, 0, 2), (0, 0, 1)]),
        _vector(a, "heir", "reassignment promotion" if a == "two" else "orphans representatives",
                "A point outlives the first one at its place.", 1, [(0, 0, 2), (0, 1, 3)],
                queries=[2]),
    ]


def _metrics(a: Algorithm) -> list[Vector]:
    """These come last: a candidate that fails only here has its distances wrong."""
    corner = [((0, 0), 0, 3), ((7, 7), 0, 3), ((9, 0), 0, 2), ((0, 19), 1, 4), ((1, 19), 1, 4)]
    globe = [((60, 179), 0, 3), ((60, -179), 0, 3), ((50, 179), 0, 3), ((-30, 20), 1, 2)]
    square = MatrixMetric([[0, 3, 5, 3], [3, 0, 3, 5], [5, 3, 0, 3], [3, 5, 3, 0]])
    return [
        *(_vector(a, name, "metric", f"The {name} metric in the plane.", 2, corner, metric=name)
          for name in ("euclidean", "manhattan", "chebyshev")),
        _vector(a, "haversine", "metric", "Two places lie across the date line.",
                2, globe, metric="haversine"),
        _vector(a, "matrix", "metric", "A cycle of four, given as a matrix.",
                2, [(0, 0, 2), (1, 0, 4), (2, 0, 3), (3, 1, 5)], metric=square),
    ]


def _two() -> list[Vector]:
    def vector(*arguments: Any, **options: Any) -> Vector:
        return _vector("two", *arguments, **options)

    return [
        vector("balance-holds", "reclustering", "One persistent point against one vanishing.",
               1, [(19, 0, 1), (0, 0, 2)]),
        vector("balance-tips", "reclustering", "Two persistent points outnumber their center.",
               1, [(19, 0, 1), (19, 0, 2), (0, 0, 3)]),
        vector("equal-deletions", "E2", "A member that ties with its center is persistent.",
               1, [(0, 0, 1), (19, 0, 1), (0, 0, 2)]),
        vector("reach", "boundary", "A distance lies between γ and 2γ.",
               2, [(6, 0, 4), (0, 1, 3), (13, 1, 2)], beta=0.5),
        vector("exactly-2-gamma", "boundary", "A distance of 8 meets γ = 4.",
               2, [(5, 0, 2), (0, 0, 1), (13, 0, 2)]),
        vector("promotion", "promotion E4", "U's only point must replace the center.",
               1, [(0, 0, 1), (3, 0, 3)]),
        vector("promotion-takes-members", "promotion", "Three points at one place wait in U.",
               2, [(0, 0, 4), (2, 1, 3), (2, 1, 3), (2, 1, 3)]),
        vector("longest-lived-promoted", "promotion E2", "Two points of U expire together.",
               1, [(2, 0, 2), (0, 0, 3), (0, 1, 3)]),
        vector("member-through-u", "E9 reassignment", "A member enters U, and meets a point there.",
               1, [(0, 0, 3), (34, 1, 3), (0, 2, 4), (0, 2, 4)]),
        vector("deletion-tips", "reclustering", "Deleting a vanishing point tips the balance.",
               1, [(10, 0, 3), (10, 0, 4), (10, 1, 2), (0, 1, 5)]),
        vector("u-in-the-balance", "reclustering", "A point of U keeps Equation 2 false.",
               1, [(22, 0, 3), (0, 1, 2), (10, 1, 3), (10, 1, 4)]),
        vector("least-index", "reclustering", "Two indexes satisfy Equation 2 at once.",
               2, [(0, 0, 3), (2, 0, 2), (0, 1, 4), (2, 1, 5), (2, 1, 6)]),
        vector("inner-index", "reclustering", "Only the second of three clusters is rebuilt.",
               3, [(0, 0, 9), (40, 0, 2), (41, 0, 3), (42, 1, 4), (80, 1, 5), (160, 1, 2)]),
        vector("one-becomes-two", "E3", "Reclustering makes more clusters than it dissolved.",
               2, [(4, 0, 1), (8, 0, 2), (0, 0, 1), (1, 0, 2)], beta=0.25),
        vector("update-expires-first", "expiry", "A center expires as two points arrive.",
               1, [(4, 0, 1), (0, 1, 2), (16, 1, 3)], queries=[1]),
        vector("members-in-order", "reassignment", "The first member to move becomes a center.",
               3, [(16, 0, 2), (0, 0, 2), (16, 1, 3), (16, 1, 4)]),
        vector("next-cluster", "reassignment", "Members move to the very next cluster.",
               2, [(8, 0, 2), (4, 0, 5), (6, 0, 3), (0, 0, 4), (5, 1, 6)], beta=0.5),
        vector("dying-center-counts", "reassignment", "A member must not jump ahead of U.",
               2, [(62, 0, 3), (0, 1, 3), (1, 1, 4), (29, 1, 6), (46, 2, 6), (35, 2, 5)],
               beta=0.25),
        vector("first-not-nearest", "first-cluster", "A point is in reach of both centers.",
               2, [(56, 0, 7), (102, 1, 4), (80, 2, 6), (0, 2, 5), (60, 3, 8)], beta=0.25),
        vector("promoted-comes-last", "promotion", "The order of centers matters later on.",
               2, [(0, 0, 2), (9, 0, 4), (7, 0, 5), (12, 1, 5), (11, 1, 5), (13, 3, 6),
                   (15, 3, 6)], beta=0.1),
        vector("every-guess", "guesses", "The next guess up would break the ratio.",
               2, [(30, 0, 3), (14, 0, 1), (0, 0, 2), (7, 0, 1), (1, 4, 5)]),
        _long("remark-3-1", "E8", "Short-lived centers pass a crowd on.", streams.remark_3_1(200)),
        _long("expire-together", "E2", "All points expire at once.", streams.erratum_e2(200)),
    ]


def _six() -> list[Vector]:
    def vector(*arguments: Any, **options: Any) -> Vector:
        return _vector("six", *arguments, **options)

    return [
        vector("short-lived-newcomer", "representatives", "The second point must not represent.",
               1, [(0, 0, 4), (0, 1, 2)]),
        vector("long-lived-newcomer", "representatives", "The first point must leave R.",
               1, [(0, 0, 2), (0, 1, 3)]),
        vector("reach", "boundary", "A distance lies between γ and 2γ.",
               2, [(5, 0, 3), (9, 1, 4), (0, 1, 2)], beta=0.5),
        vector("exactly-2-gamma", "boundary", "A distance of 16 meets γ = 8.",
               2, [(30, 0, 3), (14, 1, 4), (0, 1, 2)]),
        vector("equal-deletions", "ties representatives", "A tie leaves the representative.",
               1, [(0, 0, 1), (0, 0, 1)]),
        vector("prune-strictly", "cleanup", "A representative dies exactly at t_min.",
               1, [(0, 0, 1), (16, 0, 2)]),
        vector("evicted-at-once", "cleanup", "The new attractor is the first to die.",
               1, [(31, 0, 3), (33, 1, 4), (0, 1, 2)]),
        vector("k-plus-one", "cleanup", "Three attractors must be kept for k = 2.",
               2, [(2, 0, 3), (34, 0, 2), (0, 1, 4)]),
        vector("attractor-expires", "expiry", "An expired attractor must free its place.",
               2, [(0, 0, 3), (3, 1, 4), (6, 2, 5)]),
        vector("update-expires-first", "expiry", "An attractor expires as a point arrives.",
               1, [(0, 0, 1), (43, 1, 3), (0, 2, 4)], queries=[1, 2]),
        vector("two-in-reach", "E5", "Two attractors could take the third point.",
               1, [(0, 0, 3), (3, 1, 2), (2, 1, 4)]),
        vector("second-in-reach", "E5", "Only the second attractor can take the third point.",
               2, [(43, 0, 3), (0, 0, 1), (24, 0, 2)]),
        vector("one-attractor-only", "E5", "A shared representative would be lost to one of them.",
               3, [(6, 0, 5), (5, 0, 5), (2, 1, 3), (4, 2, 6), (0, 2, 4), (8, 3, 7)], beta=0.25),
        vector("scan-in-order", "greedy", "The order of R decides the centers.",
               2, [(60, 0, 4), (29, 1, 5), (0, 1, 3)]),
        vector("greedy-fails", "greedy orphans", "Two attractors, but three far representatives.",
               2, [(0, 0, 2), (1, 1, 3), (0, 1, 5), (19, 1, 4)]),
        vector("too-many-attractors", "greedy", "R lacks a far point while A is full.",
               2, [(17, 0, 6), (21, 0, 5), (19, 0, 5), (0, 1, 4), (18, 2, 7)], beta=0.5),
        vector("evict-first-to-die", "cleanup", "Any other eviction frees the guess too early.",
               2, [(99, 0, 1), (99, 0, 6), (0, 1, 8), (3, 1, 8), (6, 1, 8), (2, 1, 9), (9, 1, 3)]),
        vector("evict-on-a-tie", "E10 ties", "Two attractors are first to die.",
               1, [(0, 0, 2), (17, 0, 2), (2, 1, 4), (23, 1, 3), (0, 1, 5)], beta=0.25),
        vector("cleanup-runs", "cleanup", "An attractor that should have gone takes a point.",
               1, [(14, 0, 2), (14, 0, 5), (0, 0, 4), (16, 1, 3), (14, 1, 6)], beta=0.5),
        vector("every-guess", "guesses", "The next guess up would break the ratio.",
               3, [(42, 0, 5), (113, 0, 6), (53, 1, 4), (0, 2, 4), (65, 3, 7)], beta=0.5),
        vector("tied-orphans", "E11", "Every point dies at one time, the evicted ones too.",
               1, [(3 * i, i, 5) for i in range(4)]),
    ]
# fmt: on


VECTORS = [
    *(*_basics("two"), *_two(), *_metrics("two"), *_basics("six"), *_six(), *_metrics("six")),
    *(*wide_vectors("two"), *large_vectors("two"), *wide_vectors("six"), *large_vectors("six")),
]


def vectors_for(algorithm: Algorithm, with_long: bool) -> list[Vector]:
    """`with_long` adds the long streams that only the level `cost` needs."""
    return [v for v in VECTORS if v.case.algorithm == algorithm and (with_long or v.aim != "cost")]
