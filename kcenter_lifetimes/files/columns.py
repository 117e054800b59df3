"""Which column of a table holds what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.moments import UNITS
from kcenter_lifetimes.files.numbers import is_number
from kcenter_lifetimes.files.options import Notify, ReadOptions

MAX_DIMENSION = 4096

# For each role, groups of usual names. An earlier group wins; two names of one group are a doubt.
USUAL_NAMES = {
    "t_arr": [
        "tarr",
        "arrival arrivaltime arrived arrivedat start starttime startdate started startedat tstart "
        "begin begintime validfrom created createdat",
        "time timestamp datetime date t ts",
    ],
    "t_del": [
        "tdel",
        "deletion deletiontime deleted deletedat expiry expirytime expirydate expires expiresat "
        "expiration expirationtime expirationdate end endtime enddate ended endedat tend stop "
        "stoptime until validuntil validto",
        "departure departuretime",
    ],
    "lifetime": ["lifetime ttl duration lifespan"],
    "id": ["id", "identifier uuid key", "name", "label"],
    "latitude": ["lat latitude"],
    "longitude": ["lon lng long longitude"],
}
_ALL_NAMES = {name for groups in USUAL_NAMES.values() for name in " ".join(groups).split()}
_PLACE_NAMES = f"{USUAL_NAMES['latitude'][0]} {USUAL_NAMES['longitude'][0]}".split()
_AXIS = re.compile(r"[xyz]\d*")
_ELEMENT = re.compile(r".*\[\d+\]")
_ROW_NUMBER = re.compile(r"|unnamed\d+|index")


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def simplified(name: str) -> str:
    return "".join(_words(name))


def is_known(name: str, options: ReadOptions) -> bool:
    """Whether a cell looks like part of a header."""
    given = [options.t_arr, options.t_del, options.lifetime, options.id, *(options.columns or ())]
    plain = simplified(name)
    named = {simplified(column) for column in given if column}
    return bool(plain and (plain in _ALL_NAMES | named or _AXIS.fullmatch(plain)))


def unit_of(name: str) -> str | None:
    """The unit that a name such as duration_min ends with."""
    words = _words(name)
    return words[-1] if len(words) > 1 and words[-1] in UNITS else None


@dataclass(frozen=True)
class Layout:
    t_arr: str | None
    t_del: str | None
    lifetime: str | None
    id: str | None
    coordinates: list[str]
    metric: str
    by_name: bool
    """The names alone chose the coordinates, so more rows could not change the choice."""

    def describe(self) -> str:
        shown = self.coordinates[:6] + ["..."] * (len(self.coordinates) > 6)
        place = "latitude and longitude" if self.metric == "haversine" else "coordinates"
        roles = {
            "arrival": self.t_arr,
            "deletion": self.t_del,
            "lifetime": self.lifetime,
            "id": self.id,
            place: ", ".join(shown),
        }
        return "; ".join(f"{role}: {name}" for role, name in roles.items() if name is not None)


class _Chooser:
    """Hands out each column at most once."""

    def __init__(self, names: Sequence[str]) -> None:
        self.free = list(names)
        self.listing = ", ".join(map(show, names[:20])) + ", ..." * (len(names) > 20)

    def _take(self, found: list[str], what: str, flag: str) -> str:
        if len(found) > 1:
            advice = f"choose with {flag}" if len(set(found)) > 1 else "rename one"
            raise InputError(f"{' and '.join(map(show, found[:4]))} could each be {what}; {advice}")
        self.free.remove(found[0])
        return found[0]

    def named(self, name: str, flag: str) -> str:
        found = [n for n in self.free if n == name]
        found = found or [n for n in self.free if simplified(n) == simplified(name)]
        if not found:
            raise InputError(f"{flag} names {show(name)}, but no free one of {self.listing} fits")
        return self._take(found, show(name), flag)

    def usual(self, role: str, flag: str) -> str | None:
        for group in USUAL_NAMES[role]:
            found = [n for n in self.free if simplified(n) in group.split()]
            if not found and role in ("lifetime", "latitude", "longitude"):
                found = [n for n in self.free if self._has_word(n, role, group.split())]
            if found:
                return self._take(found, f"the {role}", flag)
        return None

    @staticmethod
    def _has_word(name: str, role: str, usual: list[str]) -> bool:
        words = _words(name)
        if role == "lifetime":
            return len(words) == 2 and words[0] in usual and words[1] in UNITS
        return any(word in usual for word in words)


def _latitude_and_longitude(names: Sequence[str]) -> list[str]:
    chooser = _Chooser(names)
    pair = [chooser.usual(role, "--columns") for role in ("latitude", "longitude")]
    return [name for name in pair if name] if all(pair) else []


def _mostly_numbers(name: str, sample: Sequence[Mapping[str, Any]]) -> bool:
    """A column with a few bad cells is still numeric, so that they are reported and not skipped."""
    cells = [row[name] for row in sample if row.get(name, "") != ""]
    return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)


def _find_coordinates(
    names: list[str], sample: Sequence[Mapping[str, Any]], notify: Notify
) -> tuple[list[str], bool]:
    names = [name for name in names if not _ROW_NUMBER.fullmatch(simplified(name))]
    axes = [n for n in names if _ELEMENT.fullmatch(n) or _AXIS.fullmatch(simplified(n))]
    numeric = [name for name in names if name in axes or _mostly_numbers(name, sample)]
    chosen = _latitude_and_longitude(names) or (axes if len(axes) > 1 else [])
    kept = set(chosen or numeric)
    if not chosen and any(simplified(n) in _PLACE_NAMES for n in numeric):
        notify("latitude and longitude were not both found, so the numbers are not read as places")
    doubtful = [n for n in names if n not in kept and any(is_number(r.get(n)) for r in sample)]
    if doubtful:
        listing = ", ".join(map(show, doubtful[:8]))
        notify(f"not used as coordinates, though they hold numbers: {listing}; see --columns")
    return chosen or numeric, bool(chosen) or names == axes


def choose_layout(
    names: Sequence[str], sample: Sequence[Mapping[str, Any]], options: ReadOptions, notify: Notify
) -> Layout:
    chooser = _Chooser(names)
    flags = {"t_arr": "--t-arr", "t_del": "--t-del", "lifetime": "--lifetime", "id": "--id"}
    roles: dict[str, str | None] = {
        role: chooser.named(getattr(options, role), flag)
        for role, flag in flags.items()
        if getattr(options, role) is not None
    }
    coordinates = [chooser.named(name, "--columns") for name in options.columns or ()]
    for role, flag in flags.items():
        if role not in roles:
            roles[role] = chooser.usual(role, flag)

    if options.sets_lifetimes or options.lifetime is not None:
        if roles["t_del"] is not None:
            notify(f"the deletion times in {show(roles['t_del'])} are overridden by a flag")
        roles["t_del"] = None
    if options.sets_lifetimes or roles["t_del"] is not None:
        roles["lifetime"] = None
    if roles["t_arr"] is None:
        if not options.sets_lifetimes:
            raise InputError(
                f"no column of arrival times among {chooser.listing}; name it with --t-arr, "
                "or take the rows in order with --window or --ttl"
            )
        notify("no column of arrival times, so a row's position is its time; see --t-arr")
    if roles["t_del"] is None and roles["lifetime"] is None and not options.sets_lifetimes:
        raise InputError(
            f"no column of deletion times among {chooser.listing}; "
            "give --t-del, --lifetime, --ttl or --window"
        )

    by_name = True
    if not coordinates:
        coordinates, by_name = _find_coordinates(chooser.free, sample, notify)
    if not coordinates:
        raise InputError(f"no numeric coordinates among {chooser.listing}; give --columns")
    if len(coordinates) > MAX_DIMENSION:
        raise InputError(f"{len(coordinates):,} coordinates; the limit is {MAX_DIMENSION:,}")
    if len(set(coordinates)) < len(coordinates):
        raise InputError(f"two coordinate columns share a name among {chooser.listing}")
    globe = _latitude_and_longitude(coordinates) if len(coordinates) == 2 else []
    metric = options.metric or ("haversine" if globe else "euclidean")
    return Layout(**roles, coordinates=globe or coordinates, metric=metric, by_name=by_name)
