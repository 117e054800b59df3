"""The left half of a run's picture: the certified bounds over time, and the true radius."""

import math
from collections.abc import Iterable
from datetime import datetime
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from kcenter_lifetimes.display.figures import BLUE, ORANGE
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_lifetimes.running.listener import Answers
from kcenter_lifetimes.running.outputs.census import Census

MAX_STEPS = 1000
"""Past this many, neighbouring queries are stood for by the one with the highest upper bound."""
CROWDED, SLICES = 600, 100
"""More queries than the first are drawn as the second number of slices of time, likewise."""
DRAWABLE_DAYS = (-719_160, 2_932_894)
"""Years 1 to 9999, in days from 1970. The margins of an axis must not pass them."""
FREE_DISTANCES, DISTANCES_FOR_EACH_ROW_AND_CENTER = 50_000_000, 50
"""What measuring radii may cost. Past it, queries go unmeasured until more rows have come."""
FUNCTION_COST = 20
"""A call of a metric function counts as so many distances."""


class Step(NamedTuple):
    t: Any
    lower: float
    upper: float
    radius: float
    """NaN where it was not measured."""


def on_axis(t: Any) -> Any:
    """Matplotlib takes no whole number past 64 bits."""
    return t if isinstance(t, datetime) else float(t)


def _highest(steps: Iterable[Step]) -> Step:
    return max(steps, key=lambda step: step.upper)


def _sliced(steps: list[Step]) -> list[Step]:
    start, span = steps[0].t, steps[-1].t - steps[0].t
    slices = groupby(steps, lambda step: int((step.t - start) / span * SLICES) if span else 0)
    return [_highest(members) for _, members in slices]


def _with_gaps(steps: list[Step]) -> list[Step]:
    """Break the band over long waits: the bounds are certified at the queries only."""
    waits = sorted(b.t - a.t for a, b in pairwise(steps))
    result = steps[:1]
    for a, b in pairwise(steps):
        if b.t - a.t > max(10 * waits[len(waits) // 2], (steps[-1].t - steps[0].t) / 50):
            result.append(Step(a.t, math.nan, math.nan, math.nan))
        result.append(b)
    return result


class Band:
    def __init__(self, settings: Settings, census: Census) -> None:
        self._settings, self._census = settings, census
        self._steps: list[Step] = []
        self._queries, self._stride = 0, 1
        self._upper_is_radius = self._certified = True
        self._spent = 0

    def extend(self, answers: Answers) -> None:
        self._upper_is_radius &= all(s.radius is not None for s in answers.solutions)
        self._certified &= all(s.certified for s in answers.solutions)
        uppers = np.array([solution.upper_bound for solution in answers.solutions])
        while self._queries + len(uppers) > MAX_STEPS * self._stride:
            pairs = (self._steps[i : i + 2] for i in range(0, len(self._steps), 2))
            self._steps, self._stride = list(map(_highest, pairs)), 2 * self._stride
        for start in range(-(self._queries % self._stride), len(uppers), self._stride):
            if len(group := uppers[max(start, 0) : start + self._stride]):
                j = max(start, 0) + int(group.argmax())
                if start >= 0:
                    self._steps.append(self._step(j))
                elif uppers[j] > self._steps[-1].upper:
                    self._steps[-1] = self._step(j)
        self._queries += len(uppers)

    def _step(self, j: int) -> Step:
        moment, k = self._census.moment(j), self._settings.k
        solution, radius = moment.solution, moment.solution.radius
        allowed = FREE_DISTANCES + DISTANCES_FOR_EACH_ROW_AND_CENTER * self._census.points * k
        if radius is None and self._census.complete and self._spent <= allowed:
            cost = 1 if self._settings.space.built_in else FUNCTION_COST
            self._spent += cost * moment.count * len(solution.centers)
            radius = moment.radius
        radius = math.nan if radius is None else radius
        return Step(on_axis(moment.t), solution.lower_bound, solution.upper_bound, radius)

    def draw(self, axes: Axes) -> None:
        crowded = self._queries > CROWDED
        steps = _with_gaps(_sliced(self._steps) if crowded else self._steps)
        times, lower, upper, radii = ([step[i] for step in steps] for i in range(4))
        few = len(steps) < 40
        style: dict[str, Any] = {"where": "post", "marker": "o", "ms": 5 if few else 1, "lw": 1.2}
        axes.fill_between(times, lower, upper, step="post", color=BLUE, alpha=0.15, lw=0)
        top = "true radius of the centers" if self._upper_is_radius else "the radius is at most"
        hidden = any(0 < step.upper < 1.01 * step.lower for step in steps)  # under the lower line
        wide = {"lw": 3.5, "ms": 1.7 * style["ms"]} if hidden else {}
        axes.step(times, upper, color=ORANGE, label=top, **(style | wide))
        if not self._upper_is_radius and not np.isnan(radii).all():
            size = 5 if few else 3 if crowded else 1.8
            axes.plot(times, radii, "o", ms=size, color="black", zorder=3, label="true radius")
        axes.step(times, lower, color=BLUE, label="the optimum is at least", **style)
        which = (
            f", the highest in each {1 / SLICES:.0%} of the time" if crowded else " at each query"
        )
        bounds = "Certified bounds" if self._certified else "The solver's bounds"
        axes.set(title=f"{bounds}{which}", xlabel="time", ylim=(0, None))
        unit = self._settings.space.unit
        axes.set_ylabel(f"radius ({unit})" if unit else "radius")
        if times and isinstance(times[0], datetime):
            zone = times[0].tzinfo
            axes.xaxis_date(zone)
            axes.set_xlim(*np.clip(axes.get_xlim(), *DRAWABLE_DAYS))
            locator = AutoDateLocator(zone, minticks=4, maxticks=8)  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, zone))  # type: ignore[no-untyped-call]
            axes.set_xlabel(f"time ({zone})" if zone else "time")
        else:
            axes.locator_params("x", nbins=6)
