"""What a run judged, what it did not, and the least that a pass needs."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from kcenter_lifetimes.oracle.cases.case import Case
from kcenter_lifetimes.oracle.cases.narrowing import most_active
from kcenter_lifetimes.oracle.cases.traits import METRICS, ON_REQUEST, TRAITS

FLOOR = {
    "streams": 10,
    "points in one stream": 20,
    "queries with k above 1 and more than k places active": 15,
}
"""A search that judged less is inconclusive."""


def features(case: Case) -> frozenset[str]:
    return case.traits | {case.metric_name}


def _number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) and abs(value) < 10**6 else f"{value:.3g}"


@dataclass
class Coverage:
    left_out: frozenset[str] = frozenset()
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    judged: Counter[str] = field(default_factory=Counter)
    """Traits and metrics of the streams that were passed to their end."""
    declined: Counter[frozenset[str]] = field(default_factory=Counter)
    too_slow: set[str] = field(default_factory=set)
    streams: int = 0
    choices: int = 0

    def add(self, case: Case, choices: int) -> None:
        self.judged.update(features(case))
        self.streams, self.choices = self.streams + 1, self.choices + choices
        points = case.points
        values: dict[str, list[Any]] = {
            "k": [case.k],
            "eps": [case.eps],
            "points": [len(points)],
            "active points": [most_active(case)],
            "dimensions": [case.dimension] if case.dimension else [],
            "coordinates": [f(map(f, case.places)) for f in (min, max) if case.dimension],
            "distances": [case.d_min, case.d_max],
            "times": case.times,
            "ids": [p.id for p in points[:1] + points[-1:]],
        }
        for name, found in values.items():
            if known := [*found, *self.ranges.get(name, ())]:
                self.ranges[name] = min(known), max(known)

    @property
    def shortfalls(self) -> list[str]:
        reached = self.streams, int(self.ranges.get("points", (0, 0))[1]), self.choices
        return [
            f"{name}: {count} of {least}"
            for (name, least), count in zip(FLOOR.items(), reached, strict=True)
            if count < least
        ]

    @property
    def declined_without_cause(self) -> int:
        """Streams with no trait or metric but those that it served in others."""
        return sum(n for found, n in self.declined.items() if found <= self.judged.keys())

    def not_judged(self) -> dict[str, list[str]]:
        """The traits and metrics, by the reason."""
        reasons = {
            "sent only on request": self.left_out & ON_REQUEST,
            "left out": self.left_out,
            "it ran out of time or memory": self.too_slow,
            "in streams that it declined": frozenset().union(*self.declined),
            "not reached": {*TRAITS, *METRICS},
        }
        found: dict[str, list[str]] = {}
        for name in (*METRICS, *TRAITS):
            if name not in self.judged:
                found.setdefault(next(r for r in reasons if name in reasons[r]), []).append(name)
        return {reason: found[reason] for reason in reversed(reasons) if reason in found}

    @property
    def traits(self) -> list[str]:
        return [name for name in TRAITS if name in self.judged]

    def ranges_text(self) -> str:
        return "; ".join(
            f"{name} {' to '.join(dict.fromkeys(map(_number, ends)))}"
            for name, ends in self.ranges.items()
        )

    def to_json(self) -> dict[str, Any]:
        reasons = self.not_judged()
        return {
            "ranges": {name: list(ends) for name, ends in self.ranges.items()},
            "traits": {name: self.judged[name] for name in self.traits},
            "not_judged": {name: reason for reason in reasons for name in reasons[reason]},
        }
