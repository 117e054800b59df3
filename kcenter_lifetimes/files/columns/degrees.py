"""The columns of latitudes and longitudes."""

import re
from collections.abc import Sequence

from kcenter_lifetimes.errors import show
from kcenter_lifetimes.files.columns.names import has_word, simplified, stem
from kcenter_lifetimes.files.columns.samples import Sample
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.inputs.names import LATITUDE, LONGITUDE

MAX_PAIRS = 50

_DEGREES = re.compile(r"\W*\d")
"""Loose, so that degrees which cannot be read are reported and not passed over."""


def _may_be_degrees(name: str, sample: Sample | None) -> bool:
    if sample is None or simplified(name) in LATITUDE | LONGITUDE:
        return True
    cells = sample.cells(name)
    return 2 * sum(bool(_DEGREES.match(cell)) for cell in cells) >= len(cells)


def _by_prefix(columns: Sequence[str], endings: frozenset[str]) -> dict[str, str]:
    """For names without a break, such as reclat and reclong."""
    plain = {simplified(name): name for name in columns}
    return {p.removesuffix(e): name for p, name in plain.items() for e in endings if p.endswith(e)}


def degree_pairs(columns: Sequence[str], sample: Sample | None = None) -> list[list[str]]:
    """Each latitude with its longitude. Plain lat and lon go before those with more words."""

    def having(own: frozenset[str], other: frozenset[str]) -> list[str]:
        found = [n for n in columns if has_word(n, own) and not has_word(n, other)]
        found = [name for name in found if _may_be_degrees(name, sample)][:MAX_PAIRS]
        return [name for name in found if simplified(name) in own] or found

    latitudes, longitudes = having(LATITUDE, LONGITUDE), having(LONGITUDE, LATITUDE)
    pairs = [
        [latitude, longitude]
        for latitude in latitudes
        for longitude in longitudes
        if len(latitudes + longitudes) == 2
        or stem(latitude, LATITUDE) == stem(longitude, LONGITUDE)
    ]
    if pairs:
        return pairs
    north, east = _by_prefix(columns, LATITUDE), _by_prefix(columns, LONGITUDE)
    pairs = [[north[prefix], east[prefix]] for prefix in north if prefix in east]
    return [pair for pair in pairs if all(_may_be_degrees(name, sample) for name in pair)]


def note_oddities(
    pair: Sequence[str], columns: Sequence[str], sample: Sample, notify: Notify
) -> None:
    """Signs that the two are not plain signed degrees."""
    if has_word(pair[0], frozenset({"rad", "radians"})):
        notify(f"{show(pair[0])} is read as degrees; if it holds radians, convert them first")
    for name in pair:
        for following in columns[columns.index(name) + 1 :][:1]:
            letters = set(sample.cells(following))
            if letters & {"S", "W"} and letters <= set("NSEW"):
                notify(
                    f"{show(following)} is not used; south and west need a minus in {show(name)}"
                )
