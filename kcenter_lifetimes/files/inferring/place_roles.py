"""Which columns are the coordinates."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import doubt, flag_for, listing
from kcenter_lifetimes.files.formats.tables import MAX_DIMENSION
from kcenter_lifetimes.files.inferring import degrees
from kcenter_lifetimes.files.inferring.column import Column
from kcenter_lifetimes.files.inferring.sample import FEW_ROWS, Sample, names_of, one_of
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.geometries import as_point, elements_of
from kcenter_lifetimes.files.values.numerals import is_number

BY_VALUES = "they are numbers with no other role"
MAX_COMPARED = 200
LEAST_FAMILY = 8
"""So many names that differ only in a number, such as emb_0 to emb_7, are one vector."""

_HEIGHTS = frozenset({"elevation", "elev", "altitude", "alt", "height", "depth"})
_ROW_NUMBER = re.compile(r"|unnamed\d+|index|indexlevel\d+")
_ELEMENT = re.compile(r"(.+)\[(\d{1,9})\]")
_TELLING = v.EMBEDDING_WORDS | v.PLACE_WORDS | v.GEOMETRY_WORDS | v.NORTH


class Place(NamedTuple):
    axes: Sequence[Column]
    on_globe: bool = False
    notes: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        return flag_for("--columns", names_of(self.axes))

    def noted(self, note: str) -> "Place":
        return self._replace(notes=(*self.notes, note))

    def guessed(self) -> "Place":
        shown = listing(names_of(self.axes), 8)
        return self.noted(f"the coordinates are a guess: {shown}; name them with --columns")

    def repeats(self, other: "Place") -> bool:
        """Whether the two give the same places on the globe, to about a kilometre."""
        axes = zip(self.axes, other.axes, strict=False)
        gaps = [abs(x - y) for a, b in axes for x, y in zip(a.numbers, b.numbers, strict=False)]
        distinct = names_of(self.axes) != names_of(other.axes)
        return self.on_globe and distinct and 10 * sum(gap > 0.01 for gap in gaps) < len(gaps)


def _is_vector(column: Column, named: bool = False) -> bool:
    if column.kind == "text" and (named or column.says(_TELLING)):
        parts = elements_of(column.cells[0])
        return len(parts) > 1 and all(map(is_number, parts))
    return column.kind in ("vector", "shape")


def _whole(sample: Sample, column: Column, named: bool = False) -> Place:
    """One column: a number, a vector, or a point on the globe."""
    if not _is_vector(column, named):
        return Place([column])
    name, cells = column.name, [as_point(cell) for cell in column.cells[:20]]
    widths = Counter(len(elements_of(cell)) for cell in cells)
    width = max(widths, key=lambda width: (widths[width], width > 1))
    if width > MAX_DIMENSION:
        raise InputError(f"{width:,} coordinates in {show(name)}; the limit is {MAX_DIMENSION:,}")
    flat, a, b = Place([column.part(i, width) for i in range(width)]), *map(column.part, (0, 1))
    declared, in_degrees = sample.table.geometry or ("", None)
    if width not in (2, 3, 4) or (in_degrees is False and name.startswith(declared)):
        return flat
    if column.says(v.NORTH) and column.says(v.EAST):
        north_first = next(word for word in column.words if word in v.NORTH | v.EAST) in v.NORTH
        place = Place([a, b] if north_first else [b, a], on_globe=True)
    elif "POINT" in "".join(cells).upper() or name.endswith(".coordinates"):
        place = Place([b, a], on_globe=True)
    elif width > 2 or cells[0].startswith("["):
        return flat
    elif column.says(v.PLACE_WORDS) or degrees.are_a_region(a, b) or degrees.are_a_region(b, a):
        guess = f"a guess: {show(name)} holds latitude, then longitude; see --columns"
        place = Place([a, b], True, () if degrees.are_swapped(a, b) else (guess,))
    else:
        return flat
    if place.axes[0].mostly_over(90) and not degrees.are_swapped(*place.axes):
        return flat.noted(f"{show(name)} holds no latitudes, so it is read as plain coordinates")
    return place


def _together(places: Sequence[Place]) -> Place:
    return places[0] if len(places) == 1 else Place([a for place in places for a in place.axes])


def given_place(sample: Sample) -> Place | None:
    """That of --columns."""
    places = []
    for name in sample.options.columns or ():
        element = _ELEMENT.fullmatch(name)
        if element and not sample.called(name) and (vectors := sample.called(element[1])):
            places.append(Place([vectors[0].part(int(element[2]))]))
        else:
            sample.take(column := sample.named(name, "--columns"))
            places.append(_whole(sample, column, named=True))
    if not places or len((place := _together(places)).axes) != 2:
        return place if places else None
    abroad = sample.options.metric in (None, "haversine")
    pairs = degrees.named(place.axes) or degrees.named(place.axes, abroad)
    return Place(pairs[0], on_globe=True) if pairs else place


def _goes_with_arrival(plan: Plan, column: Column) -> bool:
    """As takeoff_lat goes with takeoff_time, and dep_lat with departure. So does lat1."""
    arrival, deletion = (v.stem(" ".join(parts), v.ANY_TIME) for parts in (plan.t_arr, plan.t_del))
    own = {word[:3] for word in arrival} - {word[:3] for word in deletion}
    return any(word[:3] in own or word == "1" for word in column.words)


def _start_among(sample: Sample, places: list[Place]) -> Place:
    places = [place for place in places if place.axes[0].cells] or places
    if len(places) == 1:
        return places[0]
    starts = [place for place in places if place.axes[0].says(v.START)]
    others = [place for place in places if not place.axes[0].says(v.END)]
    alike = [place for place in places if _goes_with_arrival(sample.plan, place.axes[0])]
    starts = starts or (alike if len(alike) == 1 < len(others) else others)
    if not starts or not all(map(starts[0].repeats, starts[1:])):
        raise doubt("there are several places", [place.flag for place in places[:3]])
    start, rest = starts[0], [a for place in places if place is not starts[0] for a in place.axes]
    sample.take(*rest)
    sample.plan.others["coordinates"] = names_of(rest)
    which, used = "its start, " * start.axes[0].says(v.START), listing(names_of(start.axes))
    return start.noted(
        f"a row's place is {which}{used}; the end or other place in "
        f"{listing(names_of(rest), 6)} is not used; see --columns"
    )


def _axes(sample: Sample, free: list[Column]) -> list[Place]:
    """Such as x and y, or else an embedding."""
    axes = [c for c in free if v.AXIS.fullmatch(c.plain) or _ELEMENT.fullmatch(c.name)]
    if len(axes) > 1 or (axes and (axes == sample.free or _is_vector(axes[0]))):
        return [_together([_whole(sample, column) for column in axes])]
    found = [c for c in free if c.says(v.EMBEDDING_WORDS) and _is_vector(c)]
    return [_whole(sample, one_of(found, "the coordinates", "--columns"))] if found else []


def _vectors(sample: Sample, vectors: list[Column]) -> Place:
    lists = [column for column in vectors if column.holds_lists]
    columns = [c for c in sample.free if lists and (c in lists or v.AXIS.fullmatch(c.plain))]
    columns = columns or vectors[:1]
    place = _together([_whole(sample, column) for column in columns])
    named = len(columns) == 1 and columns[0].says(v.PLACE_WORDS | v.GEOMETRY_WORDS)
    return place if named or (lists and columns == sample.free) else place.guessed()


def _grids(sample: Sample) -> list[Place]:
    """Such as start_x and start_y, pos.x and pos.y, mapx and mapy, or easting and northing."""
    groups = defaultdict(list)
    for column in (column for column in sample.free if column.kind in ("number", "empty")):
        if column.says(v.GRID):
            groups[column.stem(v.GRID)].append(column)
        elif joined := re.fullmatch(r"[xy](\D{2,})|(\D{3,})[xy]", column.plain):
            groups[joined[1] or joined[2], ""].append(column)
    places = [Place(columns) for columns in groups.values() if len(columns) > 1]
    declared, in_degrees = sample.table.geometry or ("geometry", None)
    for place in places:  # GeoParquet and ArcGIS keep longitude in x, unless the map is projected
        x, y, *_ = place.axes
        if names_of([x, y]) == [f"{declared}.x", f"{declared}.y"]:
            if in_degrees is False or (in_degrees is None and y.mostly_over(90)):
                return [place]
            sample.take(*place.axes)
            return [Place([y, x], True) if in_degrees else Place([y, x], True).guessed()]
    if len(places) > 1 and sum(place.axes[0].says(v.START) for place in places) == 1:
        return places

    def is_place(axes: Sequence[Column]) -> bool:
        rest = [c for c in sample.free if c not in axes and c.numbers]
        solid = rest and all(column.says(_HEIGHTS) for column in rest)
        mapped = degrees.are_a_map(*axes[:2]) or degrees.are_a_region(axes[1], axes[0])
        nested = all(v.AXIS.fullmatch(axis.name.rpartition(".")[2].lower()) for axis in axes)
        return (nested and len(places) == 1) or (mapped and not solid)

    return [place for place in places if is_place(place.axes)][:1]


def _by_names(sample: Sample) -> Iterator[list[Place]]:
    """The places that names and forms show, the surest kind first."""
    free, top = sample.free, [column for column in sample.free if "." not in column.name]
    geojson = [c for c in free if c.name == "geometry.coordinates" and _is_vector(c)]
    if sample.table.names is None and not (geojson or degrees.named(top)):
        yield _axes(sample, top)  # a record's own fields go before nested ones
    yield [Place(pair, True) for pair in degrees.named(free) if pair[0].cells or not geojson]
    yield [_whole(sample, column) for column in geojson]
    abroad = [Place(pair, True) for pair in degrees.named(free, abroad=True)]
    for place in _axes(sample, free):  # an x and a y may only repeat the degrees that others name
        same = [p for p in abroad if p.repeats(place) or p.repeats(Place(place.axes[::-1]))]
        yield same[: sample.options.metric is None and len(place.axes) == 2] or [place]
    vectors = [column for column in free if _is_vector(column)]
    points = {c: place for c in vectors if (place := _whole(sample, c)).on_globe}
    yield [place for column, place in points.items() if column.kind != "shape"]
    yield abroad
    yield list(points.values())
    yield [_vectors(sample, vectors)] if vectors else []
    yield _grids(sample)


def _by_values(sample: Sample) -> Place:
    sample.wait_for(FEW_ROWS if any(column.kind == "empty" for column in sample.free) else 2)
    counts = {column: sum(map(is_number, column.first_cells)) for column in sample.free}
    numeric = [c for c in counts if 2 * counts[c] >= sample.count or v.AXIS.fullmatch(c.plain)]
    numeric = [column for column in numeric if not (sample.is_foreign and column.says(v.ID_WORDS))]
    if not numeric:
        raise InputError(f"no numeric coordinates among {listing(sample.names)}; give --columns")
    families = defaultdict(list)
    for column in numeric:
        families[re.sub(r"\d+$", "", column.name)].append(column)
    if len(family := max(families.values(), key=len)) >= max(LEAST_FAMILY, 0.9 * len(numeric) - 2):
        return Place(family).guessed()
    if sample.table.names is None:
        numeric = [column for column in numeric if "." not in column.name] or numeric
    place = Place(numeric)
    if len(numeric) == 1 and v.AXIS.fullmatch(numeric[0].plain):
        return place
    widest = 3 if sample.is_foreign else 0.5 * sample.is_described
    pairs = pairwise(
        numeric[:MAX_COMPARED] if numeric[2:] and sample.options.metric is None else ()
    )
    for pair in sorted(pairs, key=lambda pair: not pair[0].is_named_like(pair[1])):
        for order in degrees.orders(*pair)[:1]:
            if degrees.are_a_region(*order, widest):
                return Place(pair)
            if degrees.are_a_region(*order):
                shown = listing(names_of(pair))
                place = place.noted(f"{shown} may be degrees; if so, give {degrees.flags(order)}")
    maps = [Place(pair) for pair in pairwise(numeric) if degrees.are_a_map(*pair)]
    if maps and numeric[2:] and sample.is_foreign:
        problem = f"no coordinates are named, but {listing(names_of(maps[-1].axes))} may be a place"
        raise doubt(problem, [maps[-1].flag, place.flag])
    if any(column.plain in v.LATITUDE | v.LONGITUDE for column in numeric):
        place = place.noted("latitude and longitude were not both found, so these are no places")
    return place.guessed()


def find_place(sample: Sample) -> Place:
    sample.take(*(column for column in sample.free if _ROW_NUMBER.fullmatch(column.plain)))
    named = next(filter(None, _by_names(sample)), None)
    place = _start_among(sample, named) if named else _by_values(sample)
    why = "their names or their form say so" if named else BY_VALUES
    sample.plan.reasons["coordinates"] = why
    sample.take(*place.axes)
    return place


def unused_numbers(sample: Sample, place: Place) -> list[str]:
    """On the globe no third number can be a coordinate, but another place could be meant."""
    unused = [c for c in sample.free if any(map(is_number, c.first_cells)) or c.kind == "vector"]
    if place.on_globe:
        unused = [column for column in unused if column.says(_TELLING | v.EAST)]
        parts = [place, *(Place([axis], True) for axis in place.axes)]
        unused = [c for c in unused if not any(part.repeats(_whole(sample, c)) for part in parts)]
    return names_of(unused)
