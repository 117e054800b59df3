"""Between the arrays and the plain state that engines hand to each other."""

from fractions import Fraction
from typing import cast

from kcenter_lifetimes.engines.base import EngineState
from kcenter_lifetimes.engines.fast.allocation import AnyArrays
from kcenter_lifetimes.engines.fast.kernels.layout import make_tag
from kcenter_lifetimes.engines.fast.points import SlotPoints
from kcenter_lifetimes.engines.fast.time_pairs import TimePairs, split_time
from kcenter_reference.item import Item


def load(state: EngineState, arrays: AnyArrays, points: SlotPoints, times: TimePairs) -> None:
    """Fill empty arrays. Item i gets slot i."""
    items, head = state.items, arrays.head
    arrays.enlarge(max(arrays.capacity, len(items) + 1))
    points.fit()
    if items:
        arrays.set_dimension(len(items[0].x))
    S = arrays.S
    for slot, item in enumerate(items):
        record = S.point[slot]
        S.t_del[slot], record["t_del_low"] = times.split(item.t_del)
        record["t_arr"], record["seq"] = split_time(item.t_arr)[0], item.seq
        S.tag[slot], S.x[slot], points.made[slot] = make_tag(item.seq, slot), item.x, item.payload
    head.arrivals, head.slots_used, head.peak_entries = (
        state.arrivals,
        len(items),
        state.peak_stored,
    )
    head.smallest, head.largest = state.smallest, state.largest
    views = list(state.guesses)
    if len(views) < len(arrays.gammas):  # the placeholder is in the state of γ=0
        views.insert(0, views[0])
    arrays.load_guesses(views, {item: slot for slot, item in enumerate(items)})


def item_in(slot: int, arrays: AnyArrays, points: SlotPoints) -> Item:
    S = arrays.S
    record, t_del = S.point[slot], float(S.t_del[slot])
    if record["t_del_low"]:
        t_del = cast(float, Fraction(t_del) + Fraction(float(record["t_del_low"])))
    x, t_arr = tuple(S.x[slot].tolist()), float(record["t_arr"])
    return Item(x, t_arr, t_del, int(record["seq"]), points.one(slot))
