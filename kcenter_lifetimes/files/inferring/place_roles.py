"""Which columns are the coordinates, and whether they are places on the globe."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import doubt, flag_for, listing
from kcenter_lifetimes.files.formats.tables import MAX_DIMENSION
from kcenter_lifetimes.files.inferring import latitudes
from kcenter_lifetimes.files.inferring.sample import FEW_ROWS, ROWS_TO_COMPARE, Sample
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import BY_FLAG, Axis, Plan
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.geometries import as_point, elements_of
from kcenter_lifetimes.files.values.numerals import is_number, rough_numbers
from kcenter_lifetimes.files.values.vocabulary import has_word, simplified, stem, words

LEAST_FAMILY = 8
"""So many names that differ only in a number, such as emb_0 to emb_7, are one vector."""

_X, _XYZ = frozenset("x"), frozenset("xyz")
_GRID = _XYZ | {"easting", "northing", "east", "north", "rechtswert", "hochwert", "este", "norte"}
_JOINED_AXIS = re.compile(r"[xy](\D{3,})|(\D{3,})[xy]")
_HEIGHTS = frozenset({"elevation", "elev", "altitude", "alt", "height", "depth"})
_GEOJSON = "geometry.coordinates"
_ROW_NUMBER = re.compile(r"|unnamed\d+|index|indexlevel\d+")
_ELEMENT = re.compile(r"(.+)\[(\d{1,9})\]")
_TELLING = v.EMBEDDING_WORDS | v.PLACE_WORDS | v.GEOMETRY_WORDS | v.NORTH


@dataclass(frozen=True)
class Place:
    axes: list[Axis]
    on_globe: bool = False
    widths: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(axis.column for axis in self.axes))

    @property
    def flag(self) -> str:
        whole = self.on_globe or self.widths
        return flag_for("--columns", self.columns if whole else list(map(str, self.axes)))

    def noted(self, note: str) -> "Place":
        return replace(self, notes=(*self.notes, note))


def _plain(columns: Sequence[str], on_globe: bool = False) -> Place:
    return Place([Axis(name) for name in columns], on_globe)


def _is_start(place: Place) -> bool:
    return has_word(place.columns[0], v.START | v.START_ABROAD)


def _together(places: Sequence[Place]) -> Place:
    if len(places) == 1:
        return places[0]
    widths = {name: width for place in places for name, width in place.widths.items()}
    return Place([axis for place in places for axis in place.axes], widths=widths)


def _as_degrees(north: Axis, east: Axis) -> str:
    return f"--metric haversine {flag_for('--columns', [str(north), str(east)])}"


def _is_x(name: str) -> bool:
    joined = _JOINED_AXIS.fullmatch(plain := simplified(name))
    return has_word(name, _X) or bool(joined and "x" in plain[0] + plain[-1])


def _as_guessed_degrees(north: Axis, east: Axis) -> Place:
    return Place([north, east], on_globe=True).noted(
        f"a guess: {show(east.column)} is a longitude and {show(north.column)} a "
        "latitude; if not, give --metric euclidean"
    )


class PlaceRoles:
    """Call `take_given`, and then `find_others` once the other roles have their columns."""

    def __init__(self, sample: Sample, options: ReadOptions, plan: Plan) -> None:
        self._sample, self._options, self._plan = sample, options, plan
        self._given: Place | None = None

    def take_given(self) -> None:
        sample, places = self._sample, []
        for name in self._options.columns or ():
            element = _ELEMENT.fullmatch(name)
            if element and not sample.called(name) and sample.called(element[1]):
                places.append(Place([Axis(sample.called(element[1])[0], int(element[2]))]))
            else:
                places.append(self._whole(column := sample.named(name, "--columns")))
                sample.free.remove(column)
        if places:
            self._given = place = _together(places)
            if len(place.axes) == 2:
                abroad = self._options.metric in (None, "haversine")
                pairs = latitudes.degree_pairs(place.columns, sample, abroad=False)
                pairs = pairs or latitudes.degree_pairs(place.columns, sample, abroad)
                self._given = _plain(pairs[0], on_globe=True) if pairs else place

    def _cells(self, axis: Axis) -> list[str]:
        cells = self._sample.cells(axis.column)
        if axis.element is None:
            return cells
        return [x for cell in cells[:20] for x in elements_of(as_point(cell))[axis.element :][:1]]

    def _is_vector(self, name: str) -> bool:
        kind = self._sample.kind(name)
        if kind == "text" and (has_word(name, _TELLING) or name in (self._options.columns or ())):
            parts = elements_of(self._sample.cells(name)[0])
            return len(parts) > 1 and all(map(is_number, parts))
        return kind in ("vector", "shape")

    def _whole(self, name: str) -> Place:
        """One column: a number, a vector, or a point on the globe."""
        if not self._is_vector(name):
            return _plain([name])
        cells = [as_point(cell) for cell in self._sample.cells(name)[:20]]
        width = Counter(len(elements_of(cell)) for cell in cells).most_common(1)[0][0]
        if width > MAX_DIMENSION:
            raise InputError(
                f"{width:,} coordinates in {show(name)}; the limit is {MAX_DIMENSION:,}"
            )
        flat = Place([Axis(name, i) for i in range(width)], widths={name: width})
        if width not in (2, 3, 4):
            return flat
        place, declared = Place(flat.axes[:2], on_globe=True), self._sample.table.geometry
        if has_word(name, v.NORTH) and has_word(name, v.EAST):
            first = next(word for word in words(name) if word in v.NORTH | v.EAST)
            place = place if first in v.NORTH else replace(place, axes=place.axes[::-1])
        elif "POINT" in "".join(cells).upper() or name.endswith(".coordinates"):
            if declared and declared[1] is False and name.startswith(declared[0]):
                return flat
            place = replace(place, axes=place.axes[::-1])
        elif width == 2 and not cells[0].startswith("[") and self._may_be_pair(name, place):
            if latitudes.are_swapped(*map(self._cells, place.axes)):
                return place  # turned round below
            place = place.noted(
                f"a guess: {show(name)} holds latitude, then longitude; see --columns"
            )
        else:
            return flat
        if latitudes.mostly_over(self._cells(place.axes[0]), 90):
            return flat.noted(
                f"{show(name)} holds no latitudes, so it is read as plain coordinates"
            )
        return place

    def _may_be_pair(self, name: str, place: Place) -> bool:
        return has_word(name, v.PLACE_WORDS) or bool(
            self._degree_flags(place.axes[0], place.axes[1], sure=True)
        )

    def _are_one(self, place: Place, other: Place) -> bool:
        """Whether two sets of columns give the same places, to about a kilometre."""
        a, b = ([rough_numbers(self._cells(axis))[:20] for axis in p.axes] for p in (place, other))
        pairs = [pair for xs, ys in zip(a, b, strict=False) for pair in zip(xs, ys, strict=False)]
        apart = sum(abs(x - y) > 0.01 for x, y in pairs)
        return place.on_globe and place != other and 10 * apart < len(pairs)

    def _one_of(self, places: list[Place]) -> Place:
        places = [p for p in places if self._sample.cells(p.columns[0])] or places
        starts = list(filter(_is_start, places))
        starts = starts or [p for p in places if not has_word(p.columns[0], v.END | v.END_ABROAD)]
        if len(places) == 1:
            return places[0]
        if not starts or not all(self._are_one(starts[0], other) for other in starts[1:]):
            if all(place == places[0] for place in places):
                raise InputError("there are several places; rename one")
            raise doubt("there are several places", [place.flag for place in places[:3]])
        others = [name for place in places if place is not starts[0] for name in place.columns]
        self._sample.take(*others)
        self._plan.others["coordinates"] = others
        return starts[0].noted(
            f"a row's place is {'its start, ' * _is_start(starts[0])}{listing(starts[0].columns)}; "
            f"the end or other place in {listing(others, 6)} is not used; see --columns"
        )

    def _guess(self, place: Place) -> Place:
        self._plan.reasons["coordinates"] = "a guess: they hold numbers, and have no other role"
        shown = listing(place.columns, 8)
        return place.noted(f"the coordinates are a guess: {shown}; name them with --columns")

    def _degrees(self, free: list[str], abroad: bool) -> Place | None:
        pairs = latitudes.degree_pairs(free, self._sample, abroad)
        return self._one_of([_plain(pair, on_globe=True) for pair in pairs]) if pairs else None

    def _axes(self, free: list[str]) -> Place | None:
        axes = [n for n in free if v.AXIS.fullmatch(simplified(n)) or _ELEMENT.fullmatch(n)]
        if len(axes) > 1 or (axes and (axes == free or self._is_vector(axes[0]))):
            return _together([self._whole(name) for name in axes])
        return None

    def _embedding(self, free: list[str]) -> Place | None:
        found = [n for n in free if has_word(n, v.EMBEDDING_WORDS) and self._is_vector(n)]
        if not found:
            return None
        return self._whole(self._sample.one_of(found, "the coordinates", "--columns"))

    def _by_names(self, free: list[str]) -> Place | None:
        sample = self._sample
        geometry = self._whole(_GEOJSON) if _GEOJSON in free and self._is_vector(_GEOJSON) else None
        top = [name for name in free if "." not in name]
        if sample.table.names is None and not geometry and not self._degrees(top, abroad=False):
            own = self._axes(top) if len(top) > 1 or any(map(self._is_vector, top)) else None
            if place := own or self._embedding(top):  # a record's own fields go before nested ones
                return self._or_named_degrees(place, free)
        place = self._degrees(free, abroad=False)
        if place and (sample.cells(place.columns[0]) or not geometry):
            return place
        if place := geometry or self._axes(free) or self._embedding(free):
            return self._or_named_degrees(place, free)
        vectors = [self._whole(name) for name in free if self._is_vector(name)]
        points = [place for place in vectors if place.on_globe]
        exact = [place for place in points if sample.kind(place.columns[0]) != "shape"]
        if place := self._one_of(exact) if exact else self._degrees(free, abroad=True):
            return place
        if points:
            return self._one_of(points)
        if lists := [p.columns[0] for p in vectors if sample.holds_lists(p.columns[0])]:
            axes = [name for name in free if name in lists or v.AXIS.fullmatch(simplified(name))]
            vectors = [_together([self._whole(name) for name in axes])]
        if vectors:
            columns = vectors[0].columns
            named = len(columns) == 1 and has_word(columns[0], v.PLACE_WORDS | v.GEOMETRY_WORDS)
            return vectors[0] if named or (lists and columns == free) else self._guess(vectors[0])
        return self._grid(free)

    def _or_named_degrees(self, place: Place, free: list[str]) -> Place:
        """An x and a y may only repeat the degrees that other columns name."""
        if place.on_globe or len(place.axes) != 2 or self._options.metric is not None:
            return place
        pairs = [_plain(pair, True) for pair in latitudes.degree_pairs(free, self._sample, True)]
        flipped = replace(place, axes=place.axes[::-1])
        return next(
            (p for p in pairs if self._are_one(p, flipped) or self._are_one(p, place)), place
        )

    def _grid(self, free: list[str]) -> Place | None:
        """Such as start_x and start_y, pos.x and pos.y, or easting and northing."""
        groups = defaultdict(list)
        for name in free:
            if self._sample.kind(name) in ("number", "empty"):
                if has_word(name, _GRID):
                    groups[stem(name, _GRID)].append(name)
                elif joined := _JOINED_AXIS.fullmatch(simplified(name)):
                    groups[joined[1] or joined[2], ""].append(name)
        places = [_plain(columns) for columns in groups.values() if len(columns) > 1]
        if len(places) > 1 and sum(map(_is_start, places)) == 1:
            return self._one_of(places)
        declared = self._sample.table.geometry or ("geometry", None)
        for place in places:
            columns, northings = place.columns, self._sample.cells(place.columns[1])
            # GeoParquet and ArcGIS keep longitude in x, unless the map is projected.
            if columns[:2] == [f"{declared[0]}.{axis}" for axis in "xy"]:
                if declared[1] or (
                    declared[1] is None and not latitudes.mostly_over(northings, 90)
                ):
                    turned = _plain(columns[1::-1], on_globe=True)
                    self._sample.take(*columns)
                    return turned if declared[1] else self._guess(turned)
                return place
            nested = all(v.AXIS.fullmatch(simplified(n.rpartition(".")[2])) for n in columns)
            on_map = latitudes.looks_like_a_map(*map(self._sample.cells, columns[:2]))
            region = latitudes.looks_like_a_region(northings, self._sample.cells(columns[0]))
            rest = [name for name in free if name not in columns and self._sample.numbers(name)]
            solid = rest and all(has_word(name, _HEIGHTS) for name in rest)
            if len(places) == 1 and (nested or ((on_map or region) and not solid)):
                singled_out = rest and self._plan.t_del and len(columns) == 2 and not nested
                if region and singled_out and self._options.metric is None and _is_x(columns[0]):
                    return _as_guessed_degrees(*place.axes[::-1])
                return place
        return None

    def _by_content(self, free: list[str]) -> Place:
        sample = self._sample
        unseen = any(sample.kind(name) == "empty" for name in free)
        sample.wants_rows = max(sample.wants_rows, FEW_ROWS if unseen else 2)
        numeric = [
            name
            for name in free
            if 2 * sample.numbers(name) >= sample.count or v.AXIS.fullmatch(simplified(name))
        ]
        if sample.is_foreign:
            numeric = [name for name in numeric if not has_word(name, v.ID_WORDS)]
        if not numeric:
            raise InputError(
                f"no numeric coordinates among {listing(sample.names)}; give --columns"
            )
        families = defaultdict(list)
        for name in numeric:
            families[re.sub(r"\d+$", "", name)].append(name)
        family = max(families.values(), key=len)
        if len(family) >= max(LEAST_FAMILY, 0.9 * len(numeric) - 2):
            return self._guess(_plain(family))
        if sample.table.names is None:
            numeric = [name for name in numeric if "." not in name] or numeric
        place = _plain(numeric)
        if len(numeric) == 1 and v.AXIS.fullmatch(simplified(numeric[0])):
            return place
        for pair in pairwise(numeric if self._options.metric is None and numeric[2:] else ()):
            choices = self._degree_flags(Axis(pair[0]), Axis(pair[1]), sure=True)
            if sample.is_foreign and (
                choices or latitudes.looks_like_a_map(*map(sample.cells, pair))
            ):
                raise doubt(
                    f"no coordinates are named, but {listing(pair)} may be a place",
                    [*(choices or [_plain(pair).flag]), place.flag],
                )
            if choices:
                place = place.noted(f"{listing(pair)} may be degrees; if so, give {choices[0]}")
        if any(simplified(name) in v.LATITUDE | v.LONGITUDE for name in numeric):
            place = place.noted(
                "latitude and longitude were not both found, so the numbers are not read as places"
            )
        return self._guess(place)

    def _degree_flags(self, a: Axis, b: Axis, sure: bool) -> list[str]:
        """The flags that would read two coordinates as degrees, in each order that fits."""
        fits = latitudes.looks_like_a_region if sure else latitudes.could_be_degrees
        orders = [(b, a), (a, b)] if has_word(a.column, _X) else [(a, b), (b, a)]
        return [_as_degrees(*axes) for axes in orders if fits(*map(self._cells, axes))]

    def _with_doubts(self, place: Place) -> Place:
        """Signs that the coordinates are not what they are taken for."""
        sample, metric, (first, *rest) = self._sample, self._options.metric, place.axes
        if place.on_globe:
            swapped = latitudes.are_swapped(*map(self._cells, place.axes))
            if swapped and metric in (None, "haversine"):
                sample.wants_rows = max(sample.wants_rows, ROWS_TO_COMPARE)
                place = replace(place, axes=place.axes[::-1]).noted(
                    f"{show(str(first))} is read as the longitude, since it goes beyond 90"
                )
            if has_word(first.column, frozenset({"rad", "radians"})):
                place = place.noted(
                    f"{show(first.column)} is read as degrees; if it holds radians, convert them"
                )
            for name, following in pairwise(sample.names):
                letters = set(sample.cells(following)) if name in place.columns else set()
                if letters & {"S", "W"} and letters <= set("NSEW"):
                    place = place.noted(
                        f"{show(following)} is not used; S and W need a minus in {show(name)}"
                    )
        elif len(rest) == 1 and metric is None:
            known = bool(v.AXIS.fullmatch(simplified(first.column)))
            choices = self._degree_flags(first, rest[0], sure=True)
            east, north = sorted(place.axes, key=lambda axis: not has_word(axis.column, _X))
            told = sample.is_foreign or "wgs" in simplified(east.column)
            if told and has_word(east.column, _X) and _as_degrees(north, east) in choices:
                return _as_guessed_degrees(north, east)
            choices = choices or self._degree_flags(first, rest[0], sure=known)
            if first.element is not None and has_word(first.column, v.PLACE_WORDS):
                choices = choices or [_as_degrees(first, rest[0]), _as_degrees(rest[0], first)]
            if choices:
                place = place.noted(
                    f"{listing(place.columns)}: read as plain coordinates, though they could be "
                    f"degrees; if they are, give {' or '.join(choices)}"
                )
        return place

    def _as_written(self, place: Place) -> Place:
        """Off the globe, only names with a separate lat and lon put latitude first."""
        parted = (set(re.findall(r"[^\W_]+", name.casefold())) for name in place.columns)
        if len(place.columns) == 2 and all(found & (v.LATITUDE | v.LONGITUDE) for found in parted):
            return place
        ranks = [simplified(name) for name in self._options.columns or self._sample.names]
        axes = sorted(place.axes, key=lambda a: (ranks.index(simplified(a.column)), a.element))
        return replace(place, axes=axes)

    def _found(self) -> Place:
        sample = self._sample
        sample.take(*(name for name in sample.free if _ROW_NUMBER.fullmatch(simplified(name))))
        self._plan.reasons["coordinates"] = "their names or their form say so"
        place = self._by_names(sample.free) or self._by_content(sample.free)
        sample.take(*place.columns)
        unused = [n for n in sample.free if sample.numbers(n) or sample.kind(n) == "vector"]
        if place.on_globe:  # no third number can be a coordinate, but another place could be meant
            unused = [
                n for n in unused if has_word(n, _TELLING | v.EAST) and self._is_far(n, place)
            ]
        if not unused:
            return place
        self._plan.others.setdefault("coordinates", unused[:20])
        return place.noted(
            f"not used as coordinates, though they hold numbers: {listing(unused, 8)}; "
            "see --columns"
        )

    def _is_far(self, name: str, place: Place) -> bool:
        return not (self._is_vector(name) and self._are_one(place, self._whole(name)))

    def find_others(self) -> None:
        plan, given = self._plan, self._options.metric
        place = self._with_doubts(self._given or self._found())
        if len(place.axes) > MAX_DIMENSION:
            raise InputError(f"{len(place.axes):,} coordinates; the limit is {MAX_DIMENSION:,}")
        if len(set(place.axes)) < len(place.axes):
            names = listing(self._sample.names)
            raise InputError(f"two coordinate columns share a name among {names}; rename one")
        plan.metric = given or ("haversine" if place.on_globe else "euclidean")
        kind = "latitude and longitude" if place.on_globe else "not known to be degrees"
        plan.reasons["metric"] = BY_FLAG if given else f"the coordinates are {kind}"
        if plan.metric != "haversine" and place.on_globe:
            place = self._as_written(place)
        if plan.metric == "haversine" and len(place.axes) != 2:
            raise InputError(
                f"haversine needs a latitude and a longitude, not {len(place.axes)} coordinates; "
                "name the two with --columns"
            )
        plan.axes, plan.widths, plan.degrees = place.axes, place.widths, place.on_globe
        plan.notes += place.notes
