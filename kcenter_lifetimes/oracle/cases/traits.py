"""Named properties of a stream. A program may decline them, and a report says which it judged."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.metrics import BUILT_IN
from kcenter_lifetimes.oracle.cases.rounding import needs_float64

if TYPE_CHECKING:
    from kcenter_lifetimes.oracle.cases.case import Case

LARGEST_EXACT = 2**53
"""Up to here, a 64-bit float holds every whole number."""
LARGE = 100_000
METRICS = (*BUILT_IN, "matrix")

# No name may hold a word that a program without a JSON library searches for, such as "update".
TRAITS = {
    "duplicates": "two points at one place",
    "ties": "two points with one arrival time or one deletion time",
    "non-window": "lifetimes of different lengths",
    "gaps": "a time with no arrival, between the first request and the last",
    "one-dimension": "points on a line",
    "high-dimension": "more than two dimensions",
    "fractions": "a coordinate or matrix entry that is not whole",
    "negative-coordinates": "a coordinate below 0",
    "small-scale": "d_min below 0.001",
    "large-scale": "a coordinate or d_max above 100,000",
    "poles": "a latitude past 80 degrees",
    "date-line": "places on both sides of longitude 180",
    "many-guesses": "more than 150 guesses, from a small eps or a wide range",
    "large-k": "k above 8",
    "sparse-ids": "ids other than 0, 1, 2, ...",
    "large-ids": "an id above 100,000",
    "large-times": "a time above 100,000",
    "long": "more than 600 points",
    "huge-integers": "an id or a time past 2⁵³",
    "negative-times": "a time below 0",
    "float64": "places that 32-bit floats do not tell apart well",
    "aliases": "one place on the globe written in two ways, or a longitude past 180",
}
ON_REQUEST = frozenset({"huge-integers", "negative-times", "float64", "aliases"})
"""A correct program need not handle these."""
COSTLY = frozenset({"high-dimension", "many-guesses", "large-k", "large-times", "long"})
"""A correct program may be very slow on these, so a time-out on them is no fault."""


def _of_points(case: "Case") -> dict[str, bool]:
    points, n = case.points, len(case.points)
    arrivals, last_id = {p.t_arr for p in points}, points[-1].id
    return {
        "duplicates": len(case.places) < n,
        "ties": min(len(arrivals), len({p.t_del for p in points})) < n,
        "non-window": len({p.t_del - p.t_arr for p in points}) > 1,
        "gaps": len(arrivals) <= case.last_time - case.times[0],
        "sparse-ids": last_id != n - 1,
        "large-ids": last_id > LARGE,
        "long": n > 600,
        "huge-integers": max(last_id, case.times[-1], -case.times[0]) > LARGEST_EXACT,
    }


def _of_places(case: "Case") -> dict[str, bool]:
    numbers = np.array(getattr(case.metric, "rows", case.places), dtype=float)
    found = {
        "one-dimension": case.dimension == 1,
        "high-dimension": case.dimension > 2,
        "fractions": (numbers % 1).any(),
        "negative-coordinates": numbers.min() < 0,
        "large-scale": max(np.abs(numbers).max(), case.d_max) > LARGE,
    }
    if case.metric == "haversine":
        latitudes, longitudes = numbers.T
        spelled_once = len(set(map(case.settings.space.checked, case.places))) == len(case.places)
        found["poles"] = np.abs(latitudes).max() > 80
        found["date-line"] = np.ptp(longitudes) > 180
        found["aliases"] = not spelled_once or np.abs(longitudes).max() > 180
    return found


def traits_of(case: "Case") -> frozenset[str]:
    found = {
        "small-scale": case.d_min < 0.001,
        "many-guesses": len(case.guesses) > 150,
        "large-k": case.k > 8,
        "large-times": any(t > LARGE for t in case.times[-1:]),
        "negative-times": any(t < 0 for t in case.times[:1]),
        "float64": needs_float64(case),
    }
    if case.points:
        found |= _of_points(case) | _of_places(case)
    return frozenset(name for name, present in found.items() if present)


def _named(given: str | Iterable[str], known: Iterable[str], option: str) -> frozenset[str]:
    words = given.split(",") if isinstance(given, str) else given
    names = {str(word).strip().replace("_", "-") for word in words} - {""}
    for name in sorted(names.difference(known)):
        raise InputError(f"{option}: {show(name)} is not one of {', '.join(known)}")
    return frozenset(names)


def left_out(without: str | Iterable[str] = (), with_: str | Iterable[str] = ()) -> frozenset[str]:
    """The traits and metrics that no stream may have."""
    unwanted = _named(without, (*TRAITS, *METRICS), "without")
    wanted = _named(with_, (*TRAITS, "all"), "with")
    if both := unwanted & wanted:
        raise InputError(f"{', '.join(sorted(both))} is both asked for and left out")
    return unwanted if "all" in wanted else unwanted | (ON_REQUEST - wanted)
