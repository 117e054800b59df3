"""The snapshot format, described in docs/snapshots.md."""

from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, fields
from typing import Any

from kcenter_invariants.counts import Tally
from kcenter_invariants.ordering import OrderMeter
from kcenter_invariants.views import SixView, TwoView
from kcenter_lifetimes.engines.base import EngineState
from kcenter_lifetimes.errors import SnapshotError
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.metrics import MetricFunction
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.storage import envelope
from kcenter_lifetimes.storage.values import from_json, to_json
from kcenter_reference.item import Item

KIND, VERSION = "snapshot", 2


@dataclass(frozen=True)
class InstanceParts:
    """An instance, taken apart."""

    settings: Settings
    clock: Clock
    dimension: int | None
    warned: bool
    state: EngineState


def _unchanged(value: Any) -> Any:
    return value


def encode_guess(view: TwoView | SixView, name: Callable[[Item], Any]) -> dict[str, Any]:
    if isinstance(view, TwoView):
        sets = {"centers": view.centers, "unclustered": view.unclustered}
        extra = {"clusters": [list(map(name, cluster)) for cluster in view.clusters]}
    else:
        reps = [view.rep[a] for a in view.attractors]
        sets = {"attractors": view.attractors, "rep": reps, "representatives": view.representatives}
        extra = {}
    named = {key: list(map(name, members)) for key, members in sets.items()}
    return {"gamma": to_json(view.gamma), **named, **extra}


def encode(parts: InstanceParts, *, portable: bool = True) -> dict[str, Any]:
    """Strict JSON data. With `portable=False`, users' objects stay as they are, for pickle."""
    value: Callable[[Any], Any] = to_json if portable else _unchanged
    state, order = parts.state, parts.state.order
    settings = {field.name: getattr(parts.settings, field.name) for field in fields(Settings)}
    if portable and not parts.settings.space.built_in:
        settings["metric"] = None
    points = []
    for item in state.items:
        p = item.payload
        try:
            location = value(p.location)
        except SnapshotError:
            if not parts.settings.space.built_in:
                raise
            location = value(item.x)  # such as a named tuple: its coordinates are all that counts
        points.append([item.seq, location, value(p.t_arr), value(p.t_del), value(p.id)])
    data = {
        **envelope.header(KIND, VERSION),
        "settings": settings,
        "time": value(parts.clock.given),
        "dimension": parts.dimension,
        "warned": parts.warned,
        "arrivals": state.arrivals,
        "distances_seen": [to_json(state.smallest), to_json(state.largest)],
        "trimming": [state.waited, *map(to_json, state.recent)],
        "points": points,
        "guesses": [encode_guess(view, lambda x: x.seq) for view in state.guesses],
        "counts": [[name, to_json(g), *astuple(t)] for (name, g), t in state.cells.items()],
        "peak_stored_points": state.peak_stored,
        "order": order and [order.h, [[to_json(t), position] for t, position in order.records]],
    }
    return envelope.sealed(data) if portable else data


def _decode_item(row: Any, settings: Settings, value: Callable[[Any], Any]) -> Item:
    point = Point(*map(value, row[1:]))
    clock, x = Clock().at(point.t_arr, "t_arr"), settings.space.checked(point.location)
    return Item(x, clock.now, clock.deletion(point.t_del), row[0], point)


def _decode_guesses(data: Any, items: Mapping[int, Item]) -> list[TwoView] | list[SixView]:
    def pick(numbers: list[int]) -> list[Item]:
        return [items[number] for number in numbers]

    def two(g: Any) -> TwoView:
        clusters = [pick(cluster) for cluster in g["clusters"]]
        return TwoView(from_json(g["gamma"]), pick(g["centers"]), clusters, pick(g["unclustered"]))

    def six(g: Any) -> SixView:
        attractors = pick(g["attractors"])
        rep = dict(zip(attractors, pick(g["rep"]), strict=True))
        return SixView(from_json(g["gamma"]), attractors, rep, pick(g["representatives"]))

    if data["settings"]["algorithm"] == "two":
        return [two(g) for g in data["guesses"]]
    return [six(g) for g in data["guesses"]]


def _decode_settings(data: Any, metric: MetricFunction | None) -> Settings:
    kept = data["settings"]["metric"]
    if kept is None and not callable(metric):
        raise SnapshotError("this snapshot's metric was a function; pass it again as metric=")
    if kept is not None and metric not in (None, kept):
        raise SnapshotError(f"this snapshot uses the {kept} metric, which cannot be changed")
    return Settings(**{**data["settings"], "metric": metric if kept is None else kept})


def decode(
    data: Any, *, metric: MetricFunction | None = None, portable: bool = True
) -> InstanceParts:
    value: Callable[[Any], Any] = from_json if portable else _unchanged
    envelope.check_header(data, KIND, VERSION)
    with envelope.damage_reported(KIND):
        if portable:
            envelope.check_seal(data)
        settings = _decode_settings(data, metric)
        items = [_decode_item(row, settings, value) for row in data["points"]]
        guesses = _decode_guesses(data, {item.seq: item for item in items})
        smallest, largest = from_json(data["distances_seen"])
        cells = {(name, from_json(g)): Tally(*amounts) for name, g, *amounts in data["counts"]}
        peak = data["peak_stored_points"]
        state = EngineState(guesses, items, data["arrivals"], smallest, largest, cells, peak)
        state.waited, low, high = from_json(data.get("trimming", [0, *data["distances_seen"]]))
        state.recent = (low, high)
        if data["order"] is not None:
            h, records = from_json(data["order"])
            state.order = OrderMeter(h, state.arrivals, [(t, position) for t, position in records])
        clock = Clock() if data["time"] is None else Clock().at(value(data["time"]), "time")
        return InstanceParts(settings, clock, data["dimension"], data["warned"], state)
