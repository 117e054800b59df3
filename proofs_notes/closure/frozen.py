"""The reference's own objects as bytes, with every field, and with points replaced by numbers.

Nothing is rebuilt from a summary, so a state keeps even what no checker looks at, such as the
layout of the heap.
"""

import io
import pickle
from collections.abc import Callable, Mapping, Sequence
from types import MethodType
from typing import Any

from kcenter_invariants import InvariantViolation
from kcenter_reference.item import Distance, Item
from kcenter_reference.observer import Observer
from proofs_notes.closure.opaque import Ranked

FIELDS = ("t_del", "seq", "t_arr")
OBSERVER, METRIC = -1, -2


def _parts(points: Sequence[Item]) -> list[Any]:
    return [*points, *(getattr(p, name) for name in FIELDS for p in points)]


class _Freezer(pickle.Pickler):
    numbers: Mapping[int, int]

    def persistent_id(self, value: Any) -> int | None:
        if id(value) in self.numbers:
            return self.numbers[id(value)]
        if type(value) is Item:
            raise InvariantViolation("Memory", "the state holds on to a point that is in no set")
        if Ranked in type(value).__mro__:
            raise TypeError(f"the state keeps {value} apart from its point")
        return METRIC if type(value) is MethodType else None


class _Thawer(pickle.Unpickler):
    persistent_load: Callable[[Any], Any]


def freeze(S: Any, points: Sequence[Item]) -> bytes:
    """`points` are those that S may hold, in the order of their new numbers."""
    freezer = _Freezer(file := io.BytesIO())
    freezer.numbers = {id(part): number for number, part in enumerate(_parts(points))}
    freezer.numbers[id(S.observer)] = OBSERVER
    freezer.dump(S)
    return file.getvalue()


def thaw(frozen: bytes, points: Sequence[Item], d: Distance, observer: Observer) -> Any:
    thawer = _Thawer(io.BytesIO(frozen))
    thawer.persistent_load = [*_parts(points), d, observer].__getitem__
    return thawer.load()
