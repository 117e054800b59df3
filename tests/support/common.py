"""Small helpers that many tests share."""

import sys
from itertools import combinations
from pathlib import Path

from kcenter_lifetimes import Point

ROOT = Path(__file__).parents[2]
FLIGHTS = ROOT / "examples" / "flights.csv"
FIXTURES = ROOT / "tests" / "fixtures" / "v1"
KCENTER = [sys.executable, "-m", "kcenter_lifetimes"]


def on_a_line(*rows):
    """Points from (x, t_arr, t_del), with their positions as ids."""
    return [Point((x,), t_arr, t_del, i) for i, (x, t_arr, t_del) in enumerate(rows)]


def fed(algo, points):
    for point in points:
        algo.update(point)
    return algo


def ids(points):
    return [point.id for point in points]


def sets_at(algo, gamma):
    return next(g for g in algo.state()["guesses"] if g["gamma"] == gamma)


def radius(places, centers, d):
    return max((min(d(x, c) for c in centers) for x in places), default=0)


def brute_force(places, k, d):
    return min(radius(places, C, d) for C in combinations(places, min(k, len(places))))


def moments(points):
    """Each time at which something happens, with its arrivals and the points then active."""
    for t in sorted({t for p in points for t in (p.t_arr, p.t_del)}):
        yield t, [p for p in points if p.t_arr == t], [p for p in points if p.t_arr <= t < p.t_del]
