"""The columns of the coordinates."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.columns import names
from kcenter_lifetimes.files.columns.degrees import degree_pairs, note_oddities
from kcenter_lifetimes.files.columns.names import Chooser, flag_for, has_word, listing, stem, words
from kcenter_lifetimes.files.columns.samples import NUMPY_SCALAR, OPENING, Sample
from kcenter_lifetimes.files.numbers import is_number
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.tables import MAX_DIMENSION
from kcenter_lifetimes.inputs.names import LATITUDE, LONGITUDE

CLOSING = r"(?:\]\)|[\])}])$"
SEPARATOR = r"\s*[,;]\s*|\s+"
LEAST_FAMILY = 8
"""So many names that differ only in a number, such as emb_0 to emb_7, are one vector."""

_XYZ = frozenset("xyz")
_GEOJSON = "geometry.coordinates"
_ROW_NUMBER = re.compile(r"|unnamed\d+|index|indexlevel\d+")
_ELEMENT = re.compile(r"(.+)\[(\d{1,9})\]")
_OVER_90 = re.compile(r"[-+]?(9[1-9]|[1-9]\d\d)")


class Axis(NamedTuple):
    column: str
    element: int | None = None
    """If the column holds vectors."""

    def __str__(self) -> str:
        return self.column if self.element is None else f"{self.column}[{self.element}]"


@dataclass(frozen=True)
class Place:
    axes: list[Axis]
    on_globe: bool = False
    widths: dict[str, int] = field(default_factory=dict)
    """Of the vectors that are taken whole."""
    by_name: bool = True
    """The names alone chose the coordinates, so more rows could not change the choice."""

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(axis.column for axis in self.axes))


def _elements(cell: str) -> list[str]:
    inner = re.sub(CLOSING, "", re.sub(OPENING, "", re.sub(NUMPY_SCALAR, r"\1", cell))).replace(
        '"', ""
    )
    return re.split(SEPARATOR, inner.strip())


def _leaf(name: str) -> str:
    return names.simplified(name.rpartition(".")[2])


def _plain(columns: Sequence[str], on_globe: bool = False) -> Place:
    return Place([Axis(name) for name in columns], on_globe)


def _is_start(place: Place) -> bool:
    return has_word(place.columns[0], names.START_WORDS[0])


def _together(places: Sequence[Place]) -> Place:
    if len(places) == 1:
        return places[0]
    widths = {name: width for place in places for name, width in place.widths.items()}
    return Place([axis for place in places for axis in place.axes], widths=widths)


class PlaceColumns:
    def __init__(
        self, chooser: Chooser, sample: Sample, options: ReadOptions, notify: Notify
    ) -> None:
        self._chooser, self._sample, self._options, self._notify = chooser, sample, options, notify

    def given(self) -> Place | None:
        """The columns of --columns."""
        places = []
        for name in self._options.columns or ():
            element = _ELEMENT.fullmatch(name)
            if element and not self._chooser.called(name) and self._chooser.called(element[1]):
                places.append(Place([Axis(self._chooser.called(element[1])[0], int(element[2]))]))
            else:
                places.append(self._whole(self._chooser.named(name, "--columns")))
        if not places:
            return None
        place = _together(places)
        pairs = degree_pairs(place.columns) if len(place.axes) == 2 else []
        return _plain(pairs[0], on_globe=True) if pairs else place

    def _is_vector(self, name: str) -> bool:
        kind, cells = self._sample.kind(name), self._sample.cells(name)
        telling = names.EMBEDDING_WORDS | names.PLACE_WORDS | names.GEOMETRY_WORDS | LATITUDE
        if kind == "text" and (has_word(name, telling) or name in (self._options.columns or ())):
            parts = _elements(cells[0])
            return len(parts) > 1 and all(map(is_number, parts))
        return kind == "vector"

    def _whole(self, name: str) -> Place:
        """One column: a number, a vector, or a point on the globe."""
        if not self._is_vector(name):
            return _plain([name])
        cells = self._sample.cells(name)[:20]
        width = Counter(len(_elements(cell)) for cell in cells).most_common(1)[0][0]
        if width > MAX_DIMENSION:
            raise InputError(
                f"{width:,} coordinates in {show(name)}; the limit is {MAX_DIMENSION:,}"
            )
        order = self._globe_order(name, cells[0]) if width in (2, 3, 4) else None
        if order is not None:
            latitudes = ["".join(_elements(cell)[order[0] :][:1]) for cell in cells]
            if 2 * sum(bool(_OVER_90.match(latitude)) for latitude in latitudes) <= len(cells):
                return Place([Axis(name, i) for i in order], on_globe=True)
            self._notify(f"{show(name)} holds no latitudes, so it is read as plain coordinates")
        return Place([Axis(name, i) for i in range(width)], widths={name: width})

    def _globe_order(self, name: str, cell: str) -> tuple[int, int] | None:
        """Where the latitude and the longitude stand. WKT and GeoJSON put longitude first."""
        if has_word(name, LATITUDE) and has_word(name, LONGITUDE):
            first = next(word for word in words(name) if word in LATITUDE | LONGITUDE)
            return (0, 1) if first in LATITUDE else (1, 0)
        if "POINT" in cell.upper() or name.endswith(".coordinates"):
            return 1, 0
        if has_word(name, names.PLACE_WORDS) and len(_elements(cell)) == 2:
            if not cell.startswith("["):
                self._notify(f"a guess: {show(name)} holds latitude, then longitude; see --columns")
                return 0, 1
            if self._options.metric is None:
                self._notify(
                    f"{show(name)} is read as plain coordinates; for latitude and longitude give "
                    "--metric haversine, and if longitude comes first also "
                    + flag_for("--columns", [f"{name}[1]", f"{name}[0]"])
                )
        return None

    def _start_among(self, places: list[Place]) -> Place:
        starts = list(filter(_is_start, places))
        starts = starts or [p for p in places if not has_word(p.columns[0], names.END_WORDS[0])]
        if len(places) == 1:
            return places[0]
        if len(starts) != 1:
            choices = " or ".join(flag_for("--columns", place.columns) for place in places[:3])
            same = all(place == places[0] for place in places)
            raise InputError(
                f"there are several places; {'rename one' if same else f'give {choices}'}"
            )
        others = [name for place in places if place is not starts[0] for name in place.columns]
        self._notify(
            f"a row's place is its start, {listing(starts[0].columns)}; the end or other place in "
            f"{listing(others, 6)} is not used; see --columns"
        )
        self._chooser.free[:] = [name for name in self._chooser.free if name not in others]
        return starts[0]

    def _guess(self, place: Place) -> Place:
        shown = listing(place.columns, 8)
        self._notify(f"the coordinates are a guess: {shown}; name them with --columns")
        return replace(place, by_name=False)

    def _by_names(self, free: list[str]) -> Place | None:
        if degrees := degree_pairs(free, self._sample):
            place = self._start_among([_plain(pair, on_globe=True) for pair in degrees])
            note_oddities(place.columns, free, self._sample, self._notify)
            return place
        if _GEOJSON in free:
            if self._is_vector(_GEOJSON):
                return self._whole(_GEOJSON)
            if self._sample.cells(_GEOJSON):
                raise InputError("its geometries are lines or areas, and only points can be read")
        axes = [
            n for n in free if names.AXIS.fullmatch(names.simplified(n)) or _ELEMENT.fullmatch(n)
        ]
        if len(axes) > 1 or (axes and (axes == free or self._is_vector(axes[0]))):
            return _together([self._whole(name) for name in axes])
        vectors = [name for name in free if self._is_vector(name)]
        if embeddings := [name for name in vectors if has_word(name, names.EMBEDDING_WORDS)]:
            return self._whole(self._chooser.take(embeddings, "the coordinates", "--columns"))
        if points := [place for place in map(self._whole, vectors) if place.on_globe]:
            return self._start_among(points)
        if lists := [name for name in vectors if self._sample.holds_lists(name)]:
            place = _together([self._whole(n) for n in free if n in lists or n in axes])
            return place if place.columns == free or self._is_named(place) else self._guess(place)
        if vectors:
            place = self._whole(vectors[0])
            return place if self._is_named(place) else self._guess(place)
        if len(pairs := self._plane_pairs(free)) > 1:
            return self._start_among(pairs)
        nested = [name for name in free if names.AXIS.fullmatch(_leaf(name))]
        if len(nested) > 1 and len({name.rpartition(".")[0] for name in nested}) == 1:
            return self._nested_axes(nested)
        return None

    def _nested_axes(self, columns: list[str]) -> Place:
        """ArcGIS keeps longitude in geometry.x, unless the map is projected."""
        northings = self._sample.cells(columns[1])
        if columns == ["geometry.x", "geometry.y"] and not any(map(_OVER_90.match, northings)):
            return self._guess(_plain(columns[::-1], on_globe=True))
        return _plain(columns)

    @staticmethod
    def _plane_pairs(free: list[str]) -> list[Place]:
        """Such as start_x and start_y, beside end_x and end_y."""
        found = defaultdict(list)
        for name in free:
            if has_word(name, _XYZ):
                found[stem(name, _XYZ)].append(name)
        places = [_plain(columns) for columns in found.values() if len(columns) > 1]
        return places if sum(map(_is_start, places)) == 1 else []

    @staticmethod
    def _is_named(place: Place) -> bool:
        return len(place.columns) == 1 and has_word(place.columns[0], names.PLACE_WORDS)

    def _by_content(self, free: list[str]) -> Place:
        sample = self._sample
        numeric = [
            name
            for name in free
            if 2 * sample.numbers(name) >= sample.count
            or names.AXIS.fullmatch(names.simplified(name))
        ]
        if not numeric:
            raise InputError(
                f"no numeric coordinates among {self._chooser.listing}; give --columns"
            )
        if any(names.simplified(name) in LATITUDE | LONGITUDE for name in numeric):
            self._notify(
                "latitude and longitude were not both found, so the numbers are not read as places"
            )
        families = defaultdict(list)
        for name in numeric:
            families[re.sub(r"\d+$", "", name)].append(name)
        family = max(families.values(), key=len)
        if len(family) >= max(LEAST_FAMILY, 0.9 * len(numeric) - 2):
            numeric = family
        elif sample.is_json:
            numeric = [name for name in numeric if "." not in name] or numeric
        if len(numeric) == 1 and names.AXIS.fullmatch(names.simplified(numeric[0])):
            return replace(_plain(numeric), by_name=False)
        return self._guess(_plain(numeric))

    def found(self) -> Place:
        def free() -> list[str]:
            return [n for n in self._chooser.free if not _ROW_NUMBER.fullmatch(names.simplified(n))]

        place = self._by_names(free()) or self._by_content(free())
        used = set(place.columns)
        unused = [
            n
            for n in free()
            if n not in used and (self._sample.numbers(n) or self._sample.kind(n) == "vector")
        ]
        if unused:
            self._notify(
                f"not used as coordinates, though they hold numbers: {listing(unused, 8)}; "
                "see --columns"
            )
        return place
