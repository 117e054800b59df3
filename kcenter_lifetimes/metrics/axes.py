"""Telling latitude from longitude by the names that a frame or a row gives them."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

LATITUDE = frozenset({"lat", "latitude"})
LONGITUDE = frozenset({"lon", "lng", "long", "longitude"})


def words(name: object) -> list[str]:
    """In lower case, whether the name is in camelCase or has separators."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", str(name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def field_names(row: Any) -> Sequence[object] | None:
    """Of a pandas row, a named tuple or a NumPy record."""
    if hasattr(row, "iloc"):
        return list(row.keys())
    if hasattr(row, "dtype"):
        return getattr(row.dtype, "names", None)
    return getattr(row, "_fields", None)


def place_order(names: Iterable[object]) -> list[int] | None:
    """The positions of latitude and longitude, or None if the names do not settle them."""
    spelled = [set(words(name)) for name in names]
    latitudes = [i for i, found in enumerate(spelled) if found & LATITUDE and not found & LONGITUDE]
    longitudes = [
        i for i, found in enumerate(spelled) if found & LONGITUDE and not found & LATITUDE
    ]
    if len(latitudes) == len(longitudes) == 1:
        return latitudes + longitudes
    if len(spelled) == 2 and (latitudes, longitudes) in (([1], []), ([], [0])):
        return [1, 0]
    return None
