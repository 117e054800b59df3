"""Users' locations, times and ids as strict JSON, and back with their types.

What JSON lacks is written as an object with one key that names the type, such as {"tuple": [1, 2]}.
"""

import math
from collections.abc import Callable
from datetime import MAXYEAR, MINYEAR, date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from kcenter_lifetimes.errors import SnapshotError, show

_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset}
_TEXTS: dict[str, Any] = {"float": float, "fraction": Fraction, "decimal": Decimal, "uuid": UUID}


def to_json(value: Any) -> Any:
    kind = type(value)
    if value is None or kind in (bool, int, str) or (kind is float and math.isfinite(value)):
        return value
    if kind is list:
        return [to_json(entry) for entry in value]
    if kind is dict:
        return {"dict": [[to_json(key), to_json(entry)] for key, entry in value.items()]}
    if kind in _COLLECTIONS.values():
        return {kind.__name__: [to_json(entry) for entry in value]}
    if kind in _TEXTS.values():
        return {kind.__name__.lower(): str(value)}
    if kind is bytes:
        return {"bytes": value.hex()}
    if kind.__name__ in ("NaTType", "NAType"):
        return None
    if isinstance(value, datetime) and MINYEAR <= value.year <= MAXYEAR:
        tag = "timestamp" if getattr(value, "nanosecond", 0) else "datetime"
        return {tag: [value.isoformat(), getattr(value.tzinfo, "key", None)]}
    if kind is date:
        return {"date": value.isoformat()}
    if kind.__module__ == "numpy" and value.dtype.kind in "biufUM":
        entries = value.astype(str) if value.dtype.kind == "M" else value
        return {"numpy": [value.dtype.str, to_json(entries.tolist())]}
    raise SnapshotError(
        f"JSON cannot hold {show(value)}, of type {kind.__name__}; pickle the instance instead"
    )


def _datetime(parts: Any) -> datetime:
    moment = datetime.fromisoformat(parts[0])
    if parts[1] is None:
        return moment
    zone = ZoneInfo(parts[1])
    # Not by way of UTC, which has no room for datetime.max in New York.
    for fold in (0, 1):
        if (local := moment.replace(tzinfo=zone, fold=fold)).utcoffset() == moment.utcoffset():
            return local
    return moment  # the zone's rules have changed since, and the instant is what counts


def _timestamp(parts: Any) -> Any:
    import pandas  # only pandas makes datetimes with nanoseconds

    moment = pandas.Timestamp(parts[0])
    return moment if parts[1] is None else moment.tz_convert(parts[1])


def _numpy(parts: Any) -> Any:
    import numpy

    return numpy.array(from_json(parts[1]), dtype=parts[0])[()]


_READERS: dict[str, Callable[[Any], Any]] = {
    **_TEXTS,
    "dict": lambda pairs: {from_json(key): from_json(entry) for key, entry in pairs},
    "bytes": bytes.fromhex,
    "date": date.fromisoformat,
    "datetime": _datetime,
    "timestamp": _timestamp,
    "numpy": _numpy,
}


def from_json(data: Any) -> Any:
    if isinstance(data, list):
        return [from_json(entry) for entry in data]
    if not isinstance(data, dict):
        return data
    ((tag, content),) = data.items()
    return _COLLECTIONS[tag](from_json(content)) if tag in _COLLECTIONS else _READERS[tag](content)
