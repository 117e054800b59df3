"""Finding the active points that carry an id."""

from collections.abc import Collection

from kcenter_reference.item import Item

_UNHASHABLE = object()


def id_key(label: object) -> object:
    try:
        hash(label)
    except TypeError:
        return _UNHASHABLE
    return label


def same_id(a: object, b: object) -> bool:
    """Arrays and their like compare entry by entry, so they match only themselves."""
    try:
        return a is b or bool(a == b)
    except (TypeError, ValueError):
        return False


class IdIndex:
    """Built at the first look-up. It is dropped once most of its entries have expired."""

    def __init__(self, active: Collection[Item]) -> None:
        self._active = active
        self._by_id: dict[object, list[Item]] | None = None
        self._entries = 0

    def add(self, p: Item) -> None:
        if self._by_id is None:
            return
        self._by_id.setdefault(id_key(p.payload.id), []).append(p)
        self._entries += 1
        if self._entries > 2 * len(self._active) + 16:
            self._by_id = None

    def take(self, label: object) -> list[Item]:
        """In order of arrival. They leave the index."""
        if self._by_id is None:
            self._by_id, self._entries = {}, 0
            for p in sorted(self._active, key=lambda p: p.seq):
                self.add(p)
        listed = [p for p in self._by_id.pop(id_key(label), ()) if p in self._active]
        if others := [p for p in listed if not same_id(p.payload.id, label)]:
            self._by_id[id_key(label)] = others
        return [p for p in listed if same_id(p.payload.id, label)]
