"""Between the arrays and the plain state that engines hand to each other."""

from kcenter_lifetimes.engines.base import EngineState
from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.fast.points import SlotPoints
from kcenter_lifetimes.engines.fast.time_pairs import TimePairs, split_time
from kcenter_lifetimes.inputs.times import Clock
from kcenter_reference.item import Item


def load(state: EngineState, arrays: AnyArrays, points: SlotPoints, times: TimePairs) -> None:
    """Fill empty arrays. Item i gets slot i."""
    items, head = state.items, arrays.head
    if items:
        arrays.set_dimension(items[0].x)
    points.follow(arrays.repack(coming=len(items)))
    S, scale = arrays.S, arrays.scale
    for slot, item in enumerate(items):
        record, row = S.point[slot], scale.row(item.x)
        S.t_del[slot], record["t_del_low"] = times.split(item.t_del)
        record["t_arr"], S.seq[slot] = split_time(item.t_arr)[0], item.seq
        S.x[slot], S.place[slot] = row[: S.x.shape[1]], row[S.x.shape[1] :]
        points.made[slot] = item.payload
    head.arrivals, head.peak_entries = state.arrivals, state.peak_stored
    head.slots_used = head.stored = len(items)
    head.earlier_smallest, head.earlier_largest = map(scale.key, (state.smallest, state.largest))
    head.smallest, head.largest = map(scale.key, state.recent)
    head.waited = state.waited
    arrays.load_guesses(state.guesses, {item: slot for slot, item in enumerate(items)})


def item_in(slot: int, arrays: AnyArrays, points: SlotPoints) -> Item:
    S = arrays.S
    record, t_del, point = S.point[slot], float(S.t_del[slot]), points.one(slot)
    if record["t_del_low"]:  # the pair may be rounded, and the reference compares exactly
        t_del = Clock().at(point.t_arr, "t_arr").deletion(point.t_del)
    x, t_arr = tuple(arrays.locations[slot].tolist()), float(record["t_arr"])
    return Item(x, t_arr, t_del, int(S.seq[slot]), point)
