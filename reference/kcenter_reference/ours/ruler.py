"""The metric, as the algorithms call it."""

import math
from dataclasses import dataclass

from kcenter_reference.item import Item, Metric
from kcenter_reference.observer import Observer


@dataclass(eq=False)
class Ruler:
    """Measures, and notes the least positive and the greatest distance: in all, and recently."""

    metric: Metric
    observer: Observer
    smallest: float = math.inf
    largest: float = 0.0
    recent_smallest: float = math.inf
    recent_largest: float = 0.0

    def __call__(self, p: Item, q: Item) -> float:
        self.observer.measured()
        distance = self.metric(p.x, q.x)
        if distance > 0:
            if distance < self.smallest:
                self.smallest = distance
            if distance > self.largest:
                self.largest = distance
            if distance < self.recent_smallest:
                self.recent_smallest = distance
            if distance > self.recent_largest:
                self.recent_largest = distance
        return distance

    def keep_recent(self) -> None:
        """Forget the earlier distances."""
        self.smallest = self.recent_smallest
        self.largest = self.recent_largest

    def restart_recent(self) -> None:
        self.recent_smallest = math.inf
        self.recent_largest = 0.0
