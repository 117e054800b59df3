"""What a run judged, what it did not, and the least that a pass needs."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kcenter_lifetimes.oracle.cases.case import Case, plain
from kcenter_lifetimes.oracle.cases.limits import Limits
from kcenter_lifetimes.oracle.cases.outline import Outline
from kcenter_lifetimes.oracle.cases.traits import METRICS, ON_REQUEST, TRAITS

FLOOR = {
    "streams": 10,
    "points in one stream": 20,
    "queries with k above 1 and more than k places active": 15,
}
"""A search that judged less is inconclusive."""
GOALS = {
    "arrivals": (2**18, "long"),
    "active points": (2**17, "long"),
    "expiries in one call": (2**17, "long"),
    "centers": (2**11, "large-k"),
    "dimensions": (2**12, "high-dimension"),
}
"""What a default check reaches on a fast program, and the trait that this needs."""


def features(stream: Case | Outline) -> frozenset[str]:
    outline = stream.outline if isinstance(stream, Case) else stream
    return outline.traits | {outline.metric}


def _listed(sizes: dict[str, int]) -> str:
    return ", ".join(f"{n:,} {name}" for name, n in sizes.items())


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
    limits: Limits = field(default_factory=Limits)
    reached: Counter[str] = field(default_factory=Counter)
    """The greatest of each size, over the streams that were passed to their end."""
    reached_in_full: Counter[str] = field(default_factory=Counter)
    """The same without the streams that were only screened."""
    climbed: tuple[float, float] = (0, 1)
    """The ratio that came nearest to what was allowed, and that."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the newer fields."""
        self.__dict__.update(vars(Coverage()), **state)

    def add(self, stream: Outline, choices: int, *, screened: bool = False) -> None:
        self.judged.update(features(stream))
        self.streams, self.choices = self.streams + 1, self.choices + choices
        sizes, numbers = Counter(stream.sizes), stream.numbers
        sizes["centers"] = min(sizes.pop("k"), sizes["active points"], sizes["places"])
        self.reached |= sizes
        self.reached_in_full |= Counter() if screened else sizes
        values: dict[str, Sequence[Any]] = {
            "k": [stream.k],
            "eps": [stream.eps],
            "points": [sizes["arrivals"]],
            "active points": [sizes["active points"]],
            "dimensions": [stream.dimension] if stream.dimension else [],
            "coordinates": [plain(float(f(numbers))) for f in (np.min, np.max) if stream.dimension],
            "distances": [stream.d_min, stream.d_max],
            "times": stream.span,
            "ids": [*stream.ids[:1].tolist(), *stream.ids[-1:].tolist()],
        }
        for name, found in values.items():
            if known := [*found, *self.ranges.get(name, ())]:
                self.ranges[name] = min(known), max(known)

    @property
    def shortfalls(self) -> list[str]:
        """A stated limit lowers the floor to what it leaves possible."""
        reached, limits = (self.streams, self.reached["arrivals"], self.choices), self.limits
        possible = math.inf, limits.points, math.inf if limits.k > 1 and limits.points > 2 else 0
        return [
            f"{name}: {count} of {min(least, most)}"
            for (name, least), count, most in zip(FLOOR.items(), reached, possible, strict=True)
            if count < min(least, most)
        ]

    def reached_text(self, *, in_full: bool = False) -> str:
        sizes = Counter(self.reached_in_full if in_full else self.reached)
        jump = sizes.pop("jump", 0)
        return _listed(sizes) + f", and a jump of the optimum across {jump:,} guesses" * bool(jump)

    def short_text(self) -> str:
        """The usual sizes that it did not get to, though nothing ruled them out."""
        k, dimensions, points = self.limits
        most = {
            "centers": min(k, points / 2),
            "dimensions": dimensions,
        }
        ruled_out = self.left_out | self.refused
        missed = {
            name: goal
            for name, (goal, trait) in GOALS.items()
            if self.reached[name] < goal <= most.get(name, points) and trait not in ruled_out
        }
        advice = "The pass holds only for what was reached, and more --seconds may reach further."
        return f"{_listed(missed)}, which a fast program reaches. {advice}" * bool(missed)

    @property
    def refused(self) -> frozenset[str]:
        """The traits and metrics that it has only ever declined."""
        return frozenset().union(*self.declined).difference(self.judged)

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
            if name not in ("points", "active points")
        )

    def to_json(self) -> dict[str, Any]:
        reasons = self.not_judged()
        return {
            "ranges": {name: list(ends) for name, ends in self.ranges.items()},
            "reached": dict(self.reached),
            "limits": self.limits.stated(),
            "climbed": dict(zip(("ratio", "allowed"), self.climbed, strict=True))
            if self.climbed[0]
            else None,
            "traits": {name: self.judged[name] for name in self.traits},
            "not_judged": {name: reason for reason in reasons for name in reasons[reason]},
        }
