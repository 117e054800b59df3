"""What the name of a column says."""

import re
import shlex
from collections.abc import Sequence
from functools import lru_cache

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.moments import UNITS
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.inputs import names as spelled
from kcenter_lifetimes.inputs.names import LATITUDE, LONGITUDE


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Whole names. An earlier group wins; two names of one group are a doubt.
ARRIVAL_NAMES = [
    _set("tarr"),
    _set(
        "arrival arrivaltime arrived arrivedat start starttime startdate started startedat tstart "
        "begin begintime validfrom created createdat"
    ),
]
TIME_NAMES = _set("time timestamp datetime date t ts")
DELETION_NAMES = [
    _set("tdel"),
    _set(
        "deletion deletiontime deleted deletedat expiry expirytime expirydate expires expiresat "
        "expiration expirationtime expirationdate end endtime enddate ended endedat tend stop "
        "stoptime until validuntil validto"
    ),
    _set("departure departuretime"),
]
LIFETIME_NAMES = _set("lifetime ttl duration lifespan")
ID_NAMES = [_set("id"), _set("identifier uuid key"), _set("name"), _set("label")]

# Words within names, again in groups.
START_WORDS = [
    _set("start started starting begin began bgn pickup checkout unlock onset entry from origin"),
    _set(
        "created creation opened open requested request received reported issued arrival arrived "
        "occurred occ discovery born"
    ),
]
END_WORDS = [
    _set(
        "end ended ending stop stopped dropoff finish finished closed close completed completion "
        "resolved return returned checkin lock exit expiry expires expired expiration deleted "
        "deletion until"
    ),
    _set("to resolution cleared contained containment removed dest destination"),
]
HOUR_NAMES = _set("hour hr")
DATE_WORDS = _set("date day")
TIME_WORDS = _set("time timestamp datetime date ts dt at on utc local iso epoch unix")
ROW_WORDS = _set(
    "unique ride trip rental journey event incident request sr case complaint record row object "
    "order doc document enquiry collision crash accident gbif"
)
"""With a word for an id, these name the row itself, as vendor_id and bike_id do not."""
ID_WORDS = _set("id key uuid number no")
EMBEDDING_WORDS = _set("embedding embeddings emb vector vectors vec features")
GEOMETRY_WORDS = _set("geometry geom wkt")
PLACE_WORDS = _set("location position coordinates coords point geolocation loc gps")

AXIS = re.compile(r"[xyz]\d*")
_STARTS, _ENDS = START_WORDS[0] | START_WORDS[1], END_WORDS[0] | END_WORDS[1]
_WHOLE_NAMES = frozenset().union(
    *ARRIVAL_NAMES, TIME_NAMES, *DELETION_NAMES, LIFETIME_NAMES, *ID_NAMES, LATITUDE, LONGITUDE
)
_PARTS = (
    _STARTS | _ENDS | ROW_WORDS | LIFETIME_NAMES | LATITUDE | LONGITUDE | EMBEDDING_WORDS
    | _set("time timestamp date id key decimal")
)  # fmt: skip
_PART = re.compile("|".join(sorted(_PARTS, key=lambda part: (-len(part), part))))
_SHORT_PLACE = re.compile(r"^([se])(lat|lon|lng)$")
_TWO_WORDS = re.compile(r"\b(pick|drop|check) (up|off|in|out)\b")


def simplified(name: str) -> str:
    return "".join(re.findall(r"[^\W_]+", name.casefold()))


@lru_cache(2**14)
def words(name: str) -> tuple[str, ...]:
    """Also parts words that are run together, as in tripduration or startlat."""
    found: list[str] = []
    for word in _TWO_WORDS.sub(r"\1\2", " ".join(spelled.words(name))).split():
        word = _SHORT_PLACE.sub(lambda m: {"s": "start", "e": "end"}[m[1]] + m[2], word)
        parts = _PART.findall(word)
        found += parts if "".join(parts) == word else [word]
    return tuple(found)


def has_word(name: str, among: frozenset[str]) -> bool:
    return not among.isdisjoint(words(name))


def stem(name: str, without: frozenset[str]) -> tuple[str, ...]:
    return tuple(word for word in words(name) if word not in without)


def unit_of(name: str) -> str | None:
    """The unit that a name such as duration_min ends with."""
    found = words(name)
    return found[-1] if len(found) > 1 and found[-1] in UNITS else None


def lifetime_unit(name: str) -> str | None:
    """A column of lifetimes may also be called just minutes."""
    return unit_of(name) or (
        plain if len(plain := simplified(name)) > 2 and plain in UNITS else None
    )


def is_known(name: str, options: ReadOptions) -> bool:
    """Whether a cell looks like part of a header."""
    given = [options.t_arr, options.t_del, options.lifetime, options.id, *(options.columns or ())]
    plain = simplified(name)
    if plain in _WHOLE_NAMES or AXIS.fullmatch(plain):
        return True
    if any(plain == simplified(column) for column in given if column and not column.isdecimal()):
        return bool(plain)
    if len(name) > 40 or re.search(r"[:=]|\d\d", name):
        return False
    timed = has_word(name, _STARTS | _ENDS) and has_word(name, TIME_WORDS - _set("at on"))
    return timed or has_word(name, _set("lat latitude lon lng longitude"))


def listing(names: Sequence[str], most: int = 20) -> str:
    return ", ".join(map(show, names[:most])) + ", ..." * (len(names) > most)


def flag_for(flag: str, names: Sequence[str], between: str = ",") -> str:
    """A flag with its value, ready to be typed."""
    return f"{flag} {shlex.quote(between.join(name.replace(',', ' ') for name in names))}"


class Chooser:
    """Hands out each column at most once."""

    def __init__(self, names: Sequence[str]) -> None:
        self.free = list(names)
        self.listing = listing(names)

    def take(self, found: Sequence[str], what: str, flag: str) -> str:
        if len(found) > 1:
            advice = f"choose one, as in {flag_for(flag, found[:1])}"
            raise InputError(
                f"{' and '.join(map(show, found[:4]))} could each be {what}; "
                f"{advice if len(set(found)) > 1 else 'rename one'}"
            )
        self.free.remove(found[0])
        return found[0]

    def called(self, name: str) -> list[str]:
        found = [n for n in self.free if n == name]
        return found or [n for n in self.free if simplified(n) == simplified(name)]

    def named(self, name: str, flag: str) -> str:
        if not (found := self.called(name)):
            raise InputError(f"{flag} names {show(name)}, but no free one of {self.listing} fits")
        return self.take(found, show(name), flag)

    def among(self, group: frozenset[str]) -> list[str]:
        return [name for name in self.free if simplified(name) in group]
