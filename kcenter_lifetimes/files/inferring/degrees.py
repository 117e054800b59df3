"""Whether two coordinates are a latitude and a longitude: by their names, or by their values."""

import re
from collections.abc import Sequence
from statistics import median
from typing import TypeAlias

from kcenter_lifetimes.files.advice import flag_for
from kcenter_lifetimes.files.inferring.column import Column
from kcenter_lifetimes.files.values import vocabulary as v

Pair: TypeAlias = tuple[Column, Column]
"""Latitude first."""

MAX_PAIRS = 50
_INHABITED = (-56, 72)
_PLACE = re.compile("[ck]oord|location|position|gps|geo|wgs")
_DEGREES = re.compile(r"\W*[NSEWO]? ?\d")
"""Loose, so that degrees which cannot be read are reported and not passed over."""


def could_be(north: Column, east: Column) -> bool:
    if north.mostly_over(90) or east.mostly_over(180):
        return False
    return all(axis.has_decimals(3) and axis.mostly_over(1) for axis in (north, east))


def are_swapped(north: Column, east: Column) -> bool:
    """A ship that has no fix sends latitude 91, which tells nothing."""
    beyond = [x for x in north.numbers if abs(x) > 90 and x != 91]
    many = len(beyond) > 4 and not (east.mostly_over(90) or north.mostly_over(180))
    return 2 * len(beyond) > len(north.cells) and (many or could_be(east, north))


def are_a_region(north: Column, east: Column, widest: float = 3) -> bool:
    """Precise numbers within `widest` of their middle, and far from where the axes cross."""
    for axis in (north, east):
        if not (axis.numbers and axis.has_decimals(2 if _PLACE.search(axis.plain) else 4)):
            return False
    y, x = abs(north.middle), abs(east.middle)
    spread = max(median(abs(n - axis.middle) for n in axis.numbers) for axis in (north, east))
    return y <= 90 and x <= 180 and spread < widest and max(x, y) > max(12, 5 * spread)


def are_a_map(first: Column, second: Column) -> bool:
    """Metres or feet from an origin that is far away."""
    return first.mostly_over(10_000) and second.mostly_over(10_000)


def _eastness(axis: Column) -> int:
    is_x = axis.says(v.EASTINGS | {"e"}) or re.search(r"^x\D\D|\D{3}x$|[^ -~]x", axis.plain)
    return 1 if is_x else -axis.says({"n", "ns", "north", "northing", "nord"})


def orders(a: Column, b: Column) -> list[Pair]:
    """The likely ways to read two unnamed axes. An x is east, and few live near a pole."""
    if _eastness(a) != _eastness(b):
        north, east = sorted((a, b), key=_eastness)
        return [(east, north) if north.mostly_over(90) else (north, east)]
    both = [(b, a), (a, b)] if a.says({"coordinates"}) and a.holds_lists else [(a, b), (b, a)]
    return [pair for pair in both if _INHABITED[0] < pair[0].middle < _INHABITED[1]] or both


def flags(pair: Pair) -> str:
    return f"--metric haversine {flag_for('--columns', [str(axis.axis) for axis in pair])}"


def _may_be(column: Column) -> bool:
    if column.plain in v.LATITUDE | v.LONGITUDE:
        return True
    if column.says(v.SIZES) and not column.has_decimals(3):
        return False
    return 2 * sum(map(bool, map(_DEGREES.match, column.cells))) >= len(column.cells)


def _by_prefix(columns: Sequence[Column], ends: frozenset[str]) -> dict[str, Column]:
    """For names without a break, such as reclat and reclong."""
    found = ((c.plain.removesuffix(e), c) for c in columns for e in ends if c.plain.endswith(e))
    return {prefix: column for prefix, column in found if _may_be(column)}


def named(columns: Sequence[Column], abroad: bool = False) -> list[Pair]:
    """Each latitude with its longitude. Plain lat and lon go before those with more words."""
    north, east = (v.NORTH, v.EAST) if abroad else (v.LATITUDE, v.LONGITUDE)

    def having(own: frozenset[str], other: frozenset[str]) -> list[Column]:
        found = [c for c in columns if c.says(own) and not c.says(other) and _may_be(c)]
        found = [c for c in found[:MAX_PAIRS] if not (abroad and c.mostly_over(360))]
        return [c for c in found if c.plain in own] or found

    ys, xs = having(north, east), having(east, north)
    pairs = [(y, x) for y in ys for x in xs if len(ys + xs) == 2 or y.stem(north) == x.stem(east)]
    if pairs or abroad:
        return pairs
    first, second = _by_prefix(columns, north), _by_prefix(columns, east)
    return [(first[prefix], second[prefix]) for prefix in first if prefix in second]
