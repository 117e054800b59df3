"""Small vectors that take one field of the protocol at a time to the ends of its range."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from kcenter_lifetimes.inputs.settings import Algorithm
from kcenter_lifetimes.metrics import MatrixMetric
from kcenter_lifetimes.oracle.cases.case import Case, Query, plain, with_queries
from kcenter_lifetimes.oracle.cases.vector import Vector, window_case

Place = tuple[float, ...]

TINY, HUGE = 3 * 2.0**-52, 3 * 2**43
"""Exact in 32 bits, and no multiple of either is a power of two, as each 2γ is for β = 1."""


def _moved(x: Sequence[float], axis: int, by: float) -> Place:
    return tuple(plain(value + by * (i == axis)) for i, value in enumerate(x))


def probes(origin: Place, step: float, far: float, axes: Iterable[int]) -> list[Place]:
    """For each axis, three places a step apart and one that is far from them on that axis alone.

    For k = 2 the far one must be a center. It comes third, so that a program which cannot see the
    difference does not pick it by luck.
    """
    places = []
    for number, axis in enumerate(axes):
        a, b, c = (_moved(origin, int(axis == 0), (3 * number + j) * step) for j in range(3))
        places += [a, b, _moved(b, axis, far), c]
    return places


def _vector(case: Case, flag: str, comment: str) -> Vector:
    return Vector(case, comment, (flag,), "range")


# fmt: off
def _coordinates(a: Algorithm) -> list[Vector]:
    def vector(name: str, comment: str, places: list[Place], flag: str = "coordinates") -> Vector:
        return _vector(window_case(a, name, 2, places, min(4, len(places))), flag, comment)

    def every_axis(dimension: int, step: float) -> list[Place]:
        return probes((0,) * dimension, step, 63 * step, range(dimension))

    return [
        vector("fractions", "Two places lie between 0 and 1.", [(0.1,), (0.9,)]),
        vector("small-fractions", "All places lie between 0 and 1.", every_axis(2, 3 / 1024)),
        vector("signs", "Places differ only in a sign.", probes((-48, -48), -1, 96, range(2))),
        vector("third-axis", "Places differ on one of three axes.", every_axis(3, 1), "dimension"),
        *(vector(f"last-of-{n}-axes", "Places are far apart on the last axis only.",
                 probes((1,) * n, 1, 63, [n - 1]), "dimension") for n in (7, 101, 128)),
        vector("tiny", "Distances are near 1e-15.", every_axis(2, TINY)),
        vector("huge", "Distances are near 1e15.", every_axis(2, HUGE)),
        vector("huge-and-far", "Coordinates are near 1e15 and -1e15.",
               probes((64 * HUGE, -128 * HUGE), HUGE, 63 * HUGE, range(2))),
        vector("past-32-bits", "Places are a multiple of 2³² apart.",
               probes((0, 0), 3 * 2**26, 3 * 2**32, range(2))),
        vector("far-from-0", "Places differ in the seventh digit of x.",
               probes((5_000_000, 0), 3 / 256, 1.5, [0])),
        vector("far-from-0-y", "Places differ in the seventh digit of y.",
               probes((0, -5_000_000), 3 / 256, 1.5, [1])),
        vector("both-scales", "One stream has distances near 1e-15 and near 1e15.",
               probes((0, 0), TINY, 63 * TINY, [0]) + probes((HUGE, 0), HUGE, 63 * HUGE, [1])),
        vector("last-digits", "Places differ in the thirteenth digit.",
               probes((1e9, 1e9), 3 / 2**16, 189 / 2**16, range(2))),
        vector("tinier", "Distances are near 1e-100.", every_axis(2, 1e-100)),
        vector("huger", "Distances are near 1e100.", every_axis(2, 1e100)),
    ]


def _metrics(a: Algorithm) -> list[Vector]:
    """In 128 dimensions, one metric taken for another is enough to break the ratio."""
    origin, diagonal = (0,) * 128, (3,) * 128
    places = [origin, _moved(origin, 5, 3.5), diagonal, origin, diagonal, _moved(origin, 9, 370)]
    line = [0, 1, 64, 2]
    return [
        *(_vector(window_case(a, f"diagonal-{name}", 2, places, 3, metric=name), "metric",
                  "A diagonal of 128 dimensions against one axis.")
          for name in ("euclidean", "manhattan", "chebyshev")),
        *(_vector(window_case(a, f"matrix-{name}", 2, range(4), metric=MatrixMetric(
                      [[abs(x - y) * step for x in line] for y in line])),
                  "coordinates", f"The entries of the matrix are {name}.")
          for name, step in (("tiny", TINY), ("huge", HUGE))),
    ]


NEARLY_OPPOSITE = (
    *((57.7, 0), (-57.6999999, 180)),
    *((65.16, 0), (-65.159999998, 180)),
    *((67.41, 0), (-67.409999999, 180)),
)


def _globe(a: Algorithm) -> list[Vector]:
    def vector(name: str, comment: str, *places: Place) -> Vector:
        return _vector(window_case(a, name, 2, places, 4, metric="haversine"), "globe", comment)

    return [
        vector("date-line", "Near places lie on both sides of longitude 180.",
               (10, 179.75), (10, -179.75), (10, 150), (10.25, 180)),
        vector("full-circle", "Near places differ by almost 360 degrees of longitude.",
               (0, 179.90625), (0, -179.90625), (0, 179), (0.1875, 179.90625)),
        vector("north-pole", "Near places lie around the pole.",
               (89.75, 0), (89.75, 170), (85.25, 0), (90, 0)),
        vector("south-pole", "Near places lie around the pole.",
               (-89.75, -90), (-89.75, 90), (-85.25, 90), (-90, 90)),
        vector("opposite", "Two places are opposite each other.",
               (8, 10), (8.5, 10), (-8, -170), (7.5, 10)),
        _vector(window_case(a, "nearly-opposite", 1, NEARLY_OPPOSITE, 2, metric="haversine"),
                "globe", "Rounding takes the sine of half their angle above 1."),
        vector("hemispheres", "Places differ only in the sign of the latitude.",
               (33, 20), (33.5, 20), (-33, 20), (32.5, 20)),
        vector("metres", "Places are metres apart.", *probes((0, 0), 2**-17, 2**-12, range(2))),
        vector("street", "Places are metres apart, far from latitude and longitude 0.",
               *probes((40.7128, -74.006), 1e-5, 1e-3, range(2))),
        vector("one-place", "The pole and the date line are each written in two ways.",
               (90, 0), (90, 50), (0, 180), (0, -180), (20, 350), (20, -10), (0, 0), (0, 360)),
    ]


def _times_and_ids(a: Algorithm) -> list[Vector]:
    pairs = window_case(a, "", 2, [(0, 0), (5, 0), (0, 7), (9, 9)], 2, queries=range(4))

    def from_time(name: str, start: int) -> Vector:
        case = replace(pairs, name=f"{a}-{name}").with_times(lambda t: start + t)
        return _vector(case, "times", f"Times start at {start}.")

    def with_ids(name: str, *ids: int) -> Vector:
        case = replace(pairs, name=f"{a}-{name}").with_ids(ids)
        return _vector(case, "ids", f"The ids run from {ids[0]} to {ids[-1]}.")

    ends = [2**31 + 5, 2**53 - 1, 2**32 + 1, 9]
    lasting = [replace(p, t_del=end) for p, end in zip(pairs.points, ends, strict=True)]
    steps = (Query(0), *with_queries(lasting, [3, 10, 2**31 + 4, 2**32 + 1, 2**53 - 2, 2**53 - 1]))
    return [
        with_ids("sparse-ids", 7, 9, 300, 70_000),
        with_ids("large-ids", 2**31, 2**32 + 2**31, 2**53 - 2, 2**53 - 1),
        with_ids("huge-ids", 2**53 + 1, 2**53 + 3, 2**63 - 2, 2**63 - 1),
        from_time("times-past-31-bits", 2**31 - 2),
        from_time("times-past-32-bits", 2**32 - 2),
        from_time("milliseconds", 1_700_000_000_001),
        from_time("times-of-53-bits", 2**53 - 6),
        from_time("nanoseconds", 1_700_000_000_000_000_001),
        from_time("before-0", -4),
        _vector(replace(pairs, name=f"{a}-long-lives", steps=steps), "times",
                "A query precedes every point. Lifetimes and pauses run to 2⁵³."),
    ]


def lattice(count: int, spacing: int = 1) -> list[Any]:
    side = int(count**0.5) + 1
    return [(spacing * (i % side), spacing * (i // side)) for i in range(count)]


def _settings(a: Algorithm) -> list[Vector]:
    # A greedy pass needs a reach of 2 for the last three, and must not merge the first two.
    tight = [(plain(x * s), 200 * i) for i, s in enumerate((101, 114, 127))
             for x in (0, 2.03125, 5, 7, 6)]
    spread = [*lattice(21, 45), (1, 0), (45, 1)]
    return [
        _vector(window_case(a, "21-centers", 21, spread, queries=[20, 22]), "k",
                "21 places need 21 centers."),
        _vector(window_case(a, "centers-to-spare", 1000, lattice(3)), "k",
                "There are three points, and k is 1,000."),
        _vector(window_case(a, "small-eps", 3, tight, 5, beta=0.01), "eps",
                "A radius of 2.03 times the optimum is within reach of a coarser guess."),
        _vector(window_case(a, "large-eps", 2, probes((0, 0), 1, 999, [0]), beta=25), "eps",
                "Each guess is 26 times the one before."),
    ]
# fmt: on


def large_vectors(a: Algorithm) -> list[Vector]:
    """For the file of vectors. A check draws its own large streams."""
    crowd = [(1, 1), *[(0, 0)] * 2598, (0, 1), *[(0, 0)] * 2599, (1, 0)]
    return [
        Vector(
            window_case(a, "130-centers", 130, lattice(130)),
            "130 places need 130 centers.",
            ("k",),
            "size",
        ),
        Vector(
            window_case(a, "crowd-of-5200", 4, crowd),
            "5,200 points are active at four places.",
            ("length",),
            "size",
        ),
    ]


def wide_vectors(algorithm: Algorithm) -> list[Vector]:
    groups = (_coordinates, _times_and_ids, _settings, _metrics, _globe)
    return [vector for group in groups for vector in group(algorithm)]
