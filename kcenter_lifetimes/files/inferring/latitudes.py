"""Which columns are latitudes and longitudes."""

import re
from collections.abc import Sequence
from statistics import median

from kcenter_lifetimes.files.inferring.sample import Sample
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.numerals import rough_numbers
from kcenter_lifetimes.files.values.vocabulary import has_word, simplified, stem

MAX_PAIRS = 50

_DEGREES = re.compile(r"\W*[NSEWO]? ?\d")
"""Loose, so that degrees which cannot be read are reported and not passed over."""


def mostly_over(cells: Sequence[str], limit: float) -> bool:
    numbers = rough_numbers(cells)
    return 2 * sum(abs(number) > limit for number in numbers) > len(numbers)


def _is_precise(cells: Sequence[str], digits: int) -> bool:
    return 2 * sum(bool(re.search(rf"[.,]\d{{{digits}}}", cell)) for cell in cells) > len(cells)


def could_be_degrees(north: Sequence[str], east: Sequence[str]) -> bool:
    if mostly_over(north, 90) or mostly_over(east, 180):
        return False
    return all(_is_precise(cells, 3) and mostly_over(cells, 1) for cells in (north, east))


def are_swapped(north: Sequence[str], east: Sequence[str]) -> bool:
    """A ship that has no fix sends latitude 91, which tells nothing."""
    beyond = [x for x in rough_numbers(north) if abs(x) > 90 and x != 91]
    many = len(beyond) > 4 and not (mostly_over(east, 90) or mostly_over(north, 180))
    return 2 * len(beyond) > len(north) and (many or could_be_degrees(east, north))


def looks_like_a_region(north: Sequence[str], east: Sequence[str]) -> bool:
    """Precise numbers within a few degrees of each other, and far from where the axes cross."""
    if not all(_is_precise(cells, 4) and rough_numbers(cells) for cells in (north, east)):
        return False
    both = [rough_numbers(cells) for cells in (north, east)]
    middle = [median(numbers) for numbers in both]
    spread = max(median(abs(x - m) for x in xs) for xs, m in zip(both, middle, strict=True))
    inside = abs(middle[0]) <= 90 and abs(middle[1]) <= 180
    return inside and spread < 3 and max(map(abs, middle)) > max(12, 10 * spread)


def looks_like_a_map(first: Sequence[str], second: Sequence[str]) -> bool:
    """Metres or feet from an origin that is far away."""
    return mostly_over(first, 10_000) and mostly_over(second, 10_000)


def _may_be_degrees(name: str, sample: Sample) -> bool:
    cells = sample.cells(name)
    if simplified(name) in v.LATITUDE | v.LONGITUDE:
        return True
    if has_word(name, v.SIZES) and not _is_precise(cells, 3):
        return False
    return 2 * sum(bool(_DEGREES.match(cell)) for cell in cells) >= len(cells)


def _by_prefix(columns: Sequence[str], endings: frozenset[str]) -> dict[str, str]:
    """For names without a break, such as reclat and reclong."""
    plain = {simplified(name): name for name in columns}
    return {p.removesuffix(e): name for p, name in plain.items() for e in endings if p.endswith(e)}


def degree_pairs(columns: Sequence[str], sample: Sample, abroad: bool) -> list[list[str]]:
    """Each latitude with its longitude. Plain lat and lon go before those with more words."""
    north, east = (v.NORTH, v.EAST) if abroad else (v.LATITUDE, v.LONGITUDE)

    def having(own: frozenset[str], other: frozenset[str]) -> list[str]:
        found = [n for n in columns if has_word(n, own) and not has_word(n, other)]
        found = [name for name in found if _may_be_degrees(name, sample)][:MAX_PAIRS]
        if abroad:
            found = [name for name in found if not mostly_over(sample.cells(name), 360)]
        return [name for name in found if simplified(name) in own] or found

    latitudes, longitudes = having(north, east), having(east, north)
    pairs = [
        [latitude, longitude]
        for latitude in latitudes
        for longitude in longitudes
        if len(latitudes + longitudes) == 2 or stem(latitude, north) == stem(longitude, east)
    ]
    if pairs or abroad:
        return pairs
    first, second = _by_prefix(columns, north), _by_prefix(columns, east)
    pairs = [[first[prefix], second[prefix]] for prefix in first if prefix in second]
    return [pair for pair in pairs if all(_may_be_degrees(name, sample) for name in pair)]
