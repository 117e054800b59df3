"""Definition 4.3: how far a stream's deletions stray from the order of its arrivals."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass
class OrderMeter:
    """The least H for which the arrivals so far are H-ordered, in O(log n) for each.

    H is the greatest gap in arrival positions between a point and an earlier one that lives at
    least as long. The earliest such point set a record for t_del, so only records are kept.
    With `count_ties=False` it must live longer, which is the H that bounds our memory (E11).
    """

    h: int = 0
    arrivals: int = 0
    records: list[tuple[float, int]] = field(default_factory=list)  # (t_del, position), rising
    count_ties: bool = True

    def add(self, t_del: float) -> None:
        first = bisect_left(self.records, t_del, key=lambda record: record[0])
        if first == len(self.records):
            self.records.append((t_del, self.arrivals))
        if not self.count_ties and self.records[first][0] == t_del:
            first += 1
        if first < len(self.records):
            self.h = max(self.h, self.arrivals - self.records[first][1])
        self.arrivals += 1

    def forget(self, t: float) -> None:
        """Drop the records that end by time t: every later arrival outlives them."""
        del self.records[: bisect_right(self.records, t, key=lambda record: record[0])]


def least_h(deletion_times: Iterable[float], *, count_ties: bool = True) -> int:
    """The least H of a stream with these deletion times in arrival order, in O(n log n).

    With `count_ties=False`, equal deletion times are in order, and do not raise it.
    """
    meter = OrderMeter(count_ties=count_ties)
    for t_del in deletion_times:
        meter.add(t_del)
    return meter.h
