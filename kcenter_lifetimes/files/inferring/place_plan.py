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
            note = (
                f"{show(following.name)} is not used; S and W need a minus in {show(column.name)}"
            )
            place = place.noted(note)
    return place


def _perhaps_degrees(place: Place, of_events: bool) -> Place:
    """Two plain coordinates are degrees if they look so in a table of events. Else a note asks."""
    a, b = place.axes
    orders, names = degrees.orders(a, b), listing(names_of(place.axes))
    widest = 15 if of_events and degrees.is_x(a) != degrees.is_x(b) else 3
    sure = [pair for pair in orders if degrees.are_a_region(*pair, widest)]
    if sure and (of_events or "wgs" in a.plain):
        if sure[1:]:
            flags = [*map(degrees.flags, sure), "--metric euclidean"]
            raise doubt(f"{names} may be degrees, in either order", flags)
        guess = f"a guess: {show(str(sure[0][0].axis))} is a latitude"
        note = f"{guess}, and the other coordinate a longitude; if not, give --metric euclidean"
        return Place(sure[0], True, (note,))
    if of_events or not v.AXIS.fullmatch(a.plain):
        sure = sure or [pair for pair in orders if degrees.could_be(*pair)]
    if choices := sure or (orders if a.element is not None and a.says(v.PLACE_WORDS) else []):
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


def plan_place(sample: Sample, given: Place | None, of_events: bool) -> None:
    plan, metric = sample.plan, sample.options.metric
    place = given or find_place(sample, of_events)
    if place.on_globe:
        place = _checked_degrees(sample, place)
    elif len(place.axes) == 2 and metric is None:
        singled_out = (
            not given
            and not v.AXIS.fullmatch(place.axes[0].plain)
            and any(c.numbers for c in sample.free)
        )
        place = _perhaps_degrees(
            place, of_events or (singled_out and bool(plan.t_del) and place.axes[0].element is None)
        )
    if not given and (unused := unused_numbers(sample, place)):
        plan.others.setdefault("coordinates", unused[:20])
        names = listing(unused, 8)
        place = place.noted(
            f"not used as coordinates, though they hold numbers: {names}; see --columns"
        )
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
