"""The role of each column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.columns import names
from kcenter_lifetimes.files.columns.names import Chooser, words
from kcenter_lifetimes.files.columns.places import Place, PlaceColumns
from kcenter_lifetimes.files.columns.samples import Sample
from kcenter_lifetimes.files.columns.times import Parts, TimeColumns
from kcenter_lifetimes.files.options import Notify, ReadOptions
from kcenter_lifetimes.files.tables import MAX_DIMENSION
from kcenter_lifetimes.inputs.names import LATITUDE, LONGITUDE


@dataclass(frozen=True)
class Layout:
    t_arr: Parts
    t_del: Parts
    lifetime: str | None
    id: str | None
    place: Place
    metric: str

    @property
    def needed(self) -> list[str]:
        """The columns that every row must have."""
        lifetime = [] if self.lifetime is None else [self.lifetime]
        return [*self.t_arr, *self.t_del, *lifetime, *self.place.columns]

    def describe(self) -> str:
        axes = [str(axis) for axis in self.place.axes[:6]] + ["..."] * (len(self.place.axes) > 6)
        place = "latitude and longitude" if self.metric == "haversine" else "coordinates"
        roles = {
            "arrival": " + ".join(self.t_arr) or None,
            "deletion": " + ".join(self.t_del) or None,
            "lifetime": self.lifetime,
            "id": self.id,
            place: ", ".join(axes),
        }
        return "; ".join(f"{role}: {name}" for role, name in roles.items() if name is not None)


def _find_id(chooser: Chooser, sample: Sample) -> str | None:
    for group in names.ID_NAMES:
        if found := chooser.among(group):
            return chooser.take(found, "the id", "--id")
    for name in chooser.free:
        *subject, last = words(name) or [""]
        if subject and names.ROW_WORDS | {"service"} >= set(subject) and last in names.ID_WORDS:
            cells = sample.cells(name)
            if len(set(cells)) == len(cells):
                return chooser.take([name], "the id", "--id")
    return None


def _as_written(place: Place, order: Sequence[str]) -> Place:
    """Off the globe, only names with a separate lat and lon put latitude first."""
    parted = (set(re.findall(r"[^\W_]+", name.casefold())) for name in place.columns)
    if len(place.columns) == 2 and all(found & (LATITUDE | LONGITUDE) for found in parted):
        return place
    ranks = [names.simplified(name) for name in order]
    axes = sorted(place.axes, key=lambda a: (ranks.index(names.simplified(a.column)), a.element))
    return replace(place, axes=axes)


def choose_layout(
    columns: Sequence[str], sample: Sample, options: ReadOptions, notify: Notify
) -> Layout:
    """Columns that flags name are handed out first."""
    chooser = Chooser(columns)
    times = TimeColumns(chooser, sample, options, notify)
    places = PlaceColumns(chooser, sample, options, notify)
    label = None if options.id is None else chooser.named(options.id, "--id")
    place = places.given()
    times.name_given()
    times.find_others()
    label = _find_id(chooser, sample) if label is None else label
    place = place or places.found()
    if len(place.axes) > MAX_DIMENSION:
        raise InputError(f"{len(place.axes):,} coordinates; the limit is {MAX_DIMENSION:,}")
    if len(set(place.axes)) < len(place.axes):
        raise InputError(f"two coordinate columns share a name among {chooser.listing}; rename one")
    metric = options.metric or ("haversine" if place.on_globe else "euclidean")
    if metric != "haversine" and place.on_globe:
        place = _as_written(place, options.columns or columns)
    if metric == "haversine" and len(place.axes) != 2:
        raise InputError(
            f"haversine needs a latitude and a longitude, not {len(place.axes)} coordinates; "
            "name the two with --columns"
        )
    return Layout(times.t_arr, times.t_del, times.lifetime, label, place, metric)
