"""The priority queue Q of Section 3."""

from dataclasses import dataclass, field

from kcenter_reference.item import Item, expiry
from kcenter_reference.observer import Observer


@dataclass(eq=False)
class Queue:
    """A binary heap of the active points, the next to expire on top."""

    observer: Observer
    heap: list[Item] = field(default_factory=list)
    position: dict[Item, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.heap)

    def first(self) -> Item:
        return self.heap[0]

    def push(self, p: Item) -> None:
        i = len(self)
        self.heap.append(p)
        self.position[p] = i
        while i > 0 and self._before(i, (i - 1) // 2):
            self._swap(i, (i - 1) // 2)
            i = (i - 1) // 2
        self.observer.heap_used(len(self))

    def pop(self) -> Item:
        p = self.first()
        self.remove(p)
        return p

    def remove(self, p: Item) -> None:
        """p rises to the top, and the last point takes its place there and sinks."""
        self.observer.heap_used(len(self))
        i = self.position[p]
        while i > 0:
            self._swap(i, (i - 1) // 2)
            i = (i - 1) // 2
        self._swap(0, len(self) - 1)
        del self.heap[-1], self.position[p]
        while 2 * i + 1 < len(self):
            child = 2 * i + 1
            if child + 1 < len(self) and self._before(child + 1, child):
                child += 1
            if self._before(i, child):
                break
            self._swap(i, child)
            i = child

    def _before(self, i: int, j: int) -> bool:
        return expiry(self.heap[i]) < expiry(self.heap[j])

    def _swap(self, i: int, j: int) -> None:
        p = self.heap[i]
        q = self.heap[j]
        self.heap[i] = q
        self.heap[j] = p
        self.position[q] = i
        self.position[p] = j
