"""Named properties of a stream. A program may decline them, and a report says which it judged."""

from collections.abc import Iterable

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.metrics import BUILT_IN

LARGEST_EXACT = 2**53
"""Up to here, a 64-bit float holds every whole number."""
LARGE = 100_000
LONG, MANY_GUESSES = 600, 150
METRICS = (*BUILT_IN, "matrix", "angular")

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
ON_REQUEST = frozenset({"huge-integers", "negative-times", "float64", "aliases", "angular"})
"""A correct program need not handle these traits, nor that metric."""
COSTLY = frozenset({"high-dimension", "many-guesses", "large-k", "large-times", "long"})
"""A correct program may be very slow on these, so a time-out on them is no fault."""


def _named(given: str | Iterable[str], known: Iterable[str], option: str) -> frozenset[str]:
    words = given.split(",") if isinstance(given, str) else given
    names = {str(word).strip().replace("_", "-") for word in words} - {""}
    for name in sorted(names.difference(known)):
        raise InputError(f"{option}: {show(name)} is not one of {', '.join(known)}")
    return frozenset(names)


def left_out(without: str | Iterable[str] = (), with_: str | Iterable[str] = ()) -> frozenset[str]:
    """The traits and metrics that no stream may have. "all" asks for traits, not for a metric."""
    unwanted = _named(without, (*TRAITS, *METRICS), "without")
    wanted = _named(with_, (*TRAITS, "angular", "all"), "with")
    if both := unwanted & wanted:
        raise InputError(f"{', '.join(sorted(both))} is both asked for and left out")
    return unwanted | ON_REQUEST.difference(wanted, TRAITS if "all" in wanted else ())
