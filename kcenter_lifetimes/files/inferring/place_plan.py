"""The part of a plan that says where rows are: the coordinates, their order and the metric."""

import re
from itertools import pairwise

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError, doubt, listing
from kcenter_lifetimes.files.formats.tables import MAX_DIMENSION
from kcenter_lifetimes.files.inferring import degrees
from kcenter_lifetimes.files.inferring.place_roles import Place, find_place, unused_numbers
from kcenter_lifetimes.files.inferring.sample import Sample, names_of
from kcenter_lifetimes.files.plan import BY_FLAG
from kcenter_lifetimes.files.values import vocabulary as v


def _checked_degrees(sample: Sample, place: Place) -> Place:
    north, east = place.axes
    if degrees.are_swapped(north, east) and sample.options.metric in (None, "haversine"):
        sample.wait_for()
        note = f"{show(str(north.axis))} is read as the longitude, since it goes beyond 90"
        place = place._replace(axes=[east, north]).noted(note)
    if north.says({"rad", "radians"}):
        place = place.noted(f"{show(north.name)} is read as degrees; convert any radians first")
    for column, following in pairwise(sample.columns):
        letters = set(following.cells) if column in place.axes else set()
        if letters & {"S", "W"} and letters <= set("NSEW"):
            unused = f"{show(following.name)} is not used"
            place = place.noted(f"{unused}; S and W need a minus in {show(column.name)}")
    return place


def _leeway(sample: Sample, place: Place, given: bool) -> float:
    """How far two plain coordinates may spread and still be taken for degrees, unasked.

    Rows with two dates and a description are events, and those happen on the globe. But numbers in
    a plane can look like degrees, so a file that runs as it stands needs the strongest evidence.
    """
    a, b = place.axes
    if sample.is_foreign or "wgs" in a.plain:
        return 15
    if given or not sample.has_two_dates:
        return 0
    if a.element is None and not v.AXIS.fullmatch(a.plain) and any(c.numbers for c in sample.free):
        return 3  # the two were singled out from other numbers by their looks
    in_america = min(a.middle, b.middle) < -60
    return (15 if in_america else 0.5) * (sample.is_described and len(degrees.orders(a, b)) == 1)


def _perhaps_degrees(place: Place, leeway: float) -> Place:
    a, b = place.axes
    orders, names = degrees.orders(a, b), listing(names_of(place.axes))
    if sure := [pair for pair in orders if degrees.are_a_region(*pair, leeway)]:
        if sure[1:]:
            flags = [*map(degrees.flags, sure), "--metric euclidean"]
            raise doubt(f"{names} may be degrees, in either order", flags)
        guess = f"a guess: {show(str(sure[0][0].axis))} is a latitude"
        note = f"{guess}, and the other coordinate a longitude; if not, give --metric euclidean"
        return Place(sure[0], True, (note,))
    fits = degrees.could_be if leeway or not v.AXIS.fullmatch(a.plain) else degrees.are_a_region
    is_point = a.element is not None and a.says(v.PLACE_WORDS) and not a.mostly_over(180)
    if choices := [pair for pair in orders if is_point or fits(*pair)]:
        return place.noted(
            f"{names}: read as plain coordinates, though they could be degrees; "
            f"if they are, give {' or '.join(map(degrees.flags, choices))}"
        )
    return place


def _as_written(sample: Sample, place: Place) -> Place:
    """Off the globe, only names with a separate lat and lon put latitude first."""
    names = names_of(place.axes)
    parted = (set(re.findall(r"[^\W_]+", name.casefold())) for name in names)
    if len(names) == 2 and all(found & (v.LATITUDE | v.LONGITUDE) for found in parted):
        return place
    ranks = [v.simplified(name) for name in sample.options.columns or sample.names]
    return place._replace(axes=sorted(place.axes, key=lambda a: (ranks.index(a.plain), a.element)))


def plan_place(sample: Sample, given: Place | None) -> None:
    plan, metric = sample.plan, sample.options.metric
    place = given or find_place(sample)
    if place.on_globe:
        place = _checked_degrees(sample, place)
    elif len(place.axes) == 2 and metric is None:
        place = _perhaps_degrees(place, _leeway(sample, place, bool(given)))
    if not given and (unused := unused_numbers(sample, place)):
        plan.others.setdefault("coordinates", unused[:20])
        note = f"not used as coordinates, though they hold numbers: {listing(unused, 8)}"
        place = place.noted(f"{note}; see --columns")
    plan.metric = metric or ("haversine" if place.on_globe else "euclidean")
    kind = "latitude and longitude" if place.on_globe else "not known to be degrees"
    plan.reasons["metric"] = BY_FLAG if metric else f"the coordinates are {kind}"
    if plan.metric != "haversine" and place.on_globe:
        place = _as_written(sample, place)
    plan.axes, plan.degrees = [axis.axis for axis in place.axes], place.on_globe
    plan.widths = {axis.name: axis.width for axis in place.axes if axis.width}
    plan.notes += place.notes
    if (count := len(plan.axes)) > MAX_DIMENSION:
        raise InputError(f"{count:,} coordinates; the limit is {MAX_DIMENSION:,}")
    if len(set(plan.axes)) < count:
        raise InputError(f"two coordinates share a name among {listing(sample.names)}; rename one")
    if plan.metric == "haversine" and count != 2:
        pairs = [pair for both in pairwise(place.axes[:50]) for pair in degrees.orders(*both)]
        raise AdvisedError(
            f"haversine needs a latitude and a longitude, not {count} coordinates; "
            "name the two with --columns",
            *(degrees.flags(pair) for pair in pairs if degrees.could_be(*pair)),
            "--metric euclidean",
        )
