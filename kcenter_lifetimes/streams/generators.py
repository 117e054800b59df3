"""Seeded streams of any length. The same arguments give the same stream."""

import random
from collections.abc import Callable, Sequence

from kcenter_lifetimes.algorithms import TwoApprox
from kcenter_lifetimes.inputs.settings import whole_number
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.streams.families import Draw, Stream, build, family_named


def generate(
    family: str, n: int, seed: int = 0, *, span: int | None = None, h: int = 3, size: int = 100
) -> Stream:
    """A stream of n points. The same arguments give the same stream.

    Args:
        family: A name in `FAMILIES`.
        n: The number of points.
        seed: Another seed gives another stream.
        span: About the longest lifetime. By default it is n + 1, and at most 201.
        h: The H of the family "h_ordered".
        size: A larger size gives more places.
    """
    rng = random.Random(f"{family} {seed}")
    n, h = whole_number(n, "n", 0), whole_number(h, "h", 0)
    span = min(n, 200) + 1 if span is None else whole_number(span, "span", 1)
    space = family_named(family).space(rng.randint, whole_number(size, "size", 2))
    longest = max(span, h + 1) if family == "h_ordered" else span
    draws = [
        Draw(rng.randrange(len(space.places)), rng.randint(0, 2), rng.randint(1, longest))
        for _ in range(n)
    ]
    return build(family, space, draws, span, h)


def remark_3_1(n: int) -> Stream:
    """2n points that take Θ(n²) operations with `reclustering=False`, for any k ≥ 2.

    The paper's times, on a line. A crowd of n-1 long-lived points stands at 0. Short-lived ones
    come at -3 and 3 in turn, and for 3 ≤ 2γ < 6 each inherits the crowd just before it dies.
    """
    points = [Point((-3,), 1, n + 2, 0)]
    points += [Point((0,), t, t + 2 * n - 1, t - 1) for t in range(2, n + 1)]
    for t in range(n + 1, 2 * n + 1):
        points.append(Point((3 if (t - n) % 2 else -3,), t, t + 2, t - 1))
    return Stream("remark_3_1", tuple(points), "euclidean", 3, 6)


def erratum_e2(n: int) -> Stream:
    """n points in one place that expire together: Θ(n²) if ties in t_del are not broken."""
    points = tuple(Point((0,), t, n, t) for t in range(n))
    return Stream("erratum_e2", points, "euclidean", 1, 1)


def orphans(n: int, h: int) -> Stream:
    """n points, H-ordered, of which the (6+ε) algorithm stores about H/2 for each guess.

    Short-lived attractors alternate with points that outlive them by H steps, all in one place.
    """
    life = whole_number(h, "h", 0) + 1
    points = tuple(Point((0,), t, t + (life if t % 2 else min(2, life)), t) for t in range(n))
    return Stream("orphans", points, "euclidean", 1, 1)


def adversary(
    n: int, k: int, seed: int = 0, feed: Callable[[Point], Sequence[Point]] | None = None
) -> Stream:
    """n points on a line, each placed after a look at the current centers.

    Long-lived points crowd around the center that dies next, so that many must move. Short-lived
    ones go far from all centers, so as to become the next ones. `feed` takes a point and gives the
    centers after it; the default is the reference's (2+ε) algorithm.
    """
    rng, length = random.Random(f"adversary {seed}"), 16 * k
    algo = TwoApprox(k, 1, 1, length)

    def feed_reference(point: Point) -> Sequence[Point]:
        algo.update(point)
        return algo.query().centers

    points: list[Point] = []
    centers: Sequence[Point] = ()
    for t in range(n):
        if centers and rng.random() < 0.5:
            doomed = min(centers, key=lambda c: c.t_del)
            x = min(length, max(0, doomed.location[0] + rng.randint(-4, 4)))
            t_del = max(doomed.t_del, t) + rng.randint(1, n // 4 + 1)
        else:
            tries = [rng.randint(0, length) for _ in range(4)]
            taken = [c.location[0] for c in centers]
            x = max(tries, key=lambda x: min((abs(x - c) for c in taken), default=0))
            t_del = t + rng.randint(2, 2 * k + 2)
        points.append(Point((x,), t, t_del, t))
        centers = (feed or feed_reference)(points[-1])
    return Stream("adversary", tuple(points), "euclidean", 1, length)
