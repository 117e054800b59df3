"""The picture of a run: the certified band over time, and the centers at a busy moment."""

import heapq
import math
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from kcenter_lifetimes.display.figures import BLUE, GREY, ORANGE, new_figure, save_figure
from kcenter_lifetimes.display.text import counted, printable, time_text
from kcenter_lifetimes.metrics import EARTH_RADIUS_KM
from kcenter_lifetimes.point import Solution
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener, Run, id_of

MAX_STEPS = 4000
"""Past this, neighbouring steps of the band merge into one that contains both."""
BUSIER = 1.02
LABELS_SHOWN = 12


@dataclass
class Step:
    t: Any
    lower: float
    upper: float


def outline(center: Any, radius: float, metric: str) -> tuple[Any, Any]:
    """The edge of a ball, across and up the page. On the globe, that is longitude and latitude."""
    angle = np.linspace(0, 2 * np.pi, 361)
    if metric == "haversine":
        latitude, arc = math.radians(center[0]), min(radius / EARTH_RADIUS_KM, math.pi)
        sin, cos = math.sin(latitude), math.cos(latitude)
        up = np.clip(sin * math.cos(arc) + cos * math.sin(arc) * np.cos(angle), -1, 1)
        turn = np.arctan2(np.sin(angle) * math.sin(arc) * cos, math.cos(arc) - sin * up)
        turn[1:][np.abs(np.diff(turn)) > np.pi] = np.nan  # a ball around a pole leaves the map
        return center[1] + np.degrees(turn), np.degrees(np.arcsin(up))
    direction = np.array([np.cos(angle), np.sin(angle)])
    order = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}[metric]
    across, up = radius * direction / np.linalg.norm(direction, order, axis=0)
    x, y = _on_page(center, metric)
    return x + across, y + up


def _on_page(location: Any, metric: str) -> tuple[float, float]:
    if metric == "haversine":
        return location[1], location[0]
    return location[0], location[1] if len(location) > 1 else 0.0


class Plot(Listener):
    """Keeps the active points, which the (6+ε) algorithm itself does not."""

    def __init__(self, run: Run, path: str) -> None:
        self._stream, self._settings = run.stream, run.algo.settings
        self._path, self._resumed = path, run.earlier is not None
        self._active: list[tuple[float, int, Any]] = []
        self._queries = 0
        self._steps: list[Step] = []
        self._stride = 1
        self._moment: tuple[Any, Solution, list[Any]] | None = None

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        rows = list(zip(arrivals.ends, arrivals.rows, arrivals.locations, strict=True))
        for j, (start, stop) in enumerate(pairwise([0, *answers.after, len(rows)])):
            for row in rows[start:stop]:
                heapq.heappush(self._active, row)
            if j < len(answers):
                self._answered(answers.times[j], answers.clocks[j], answers.solutions[j])

    def finish(self, complete: bool) -> None:
        if complete:
            save_figure(self.figure(), self._path)

    def _answered(self, t: Any, clock: Any, solution: Solution) -> None:
        while self._active and self._active[0][0] <= clock:
            heapq.heappop(self._active)
        if self._moment is None or len(self._active) > BUSIER * len(self._moment[2]):
            self._moment = (t, solution, [point for _, _, point in self._active])
        step = Step(t, solution.lower_bound, solution.upper_bound)
        if self._queries % self._stride:
            step = _merged(self._steps.pop(), step)
        self._steps.append(step)
        self._queries += 1
        if self._queries == MAX_STEPS * self._stride:
            self._steps = list(map(_merged, self._steps[::2], self._steps[1::2]))
            self._stride *= 2

    def figure(self) -> Figure:
        s = self._settings
        figure = new_figure(13, 5)
        title = f"{self._stream.name}: ({s.factor}+ε)-approximation, k={s.k}, ε={s.eps:g}"
        figure.suptitle(title, parse_math=False)
        if isinstance(s.metric, str) and self._moment is not None:
            band, scene = figure.subplots(1, 2)
            self._draw_moment(scene, s.metric, *self._moment)
            band.axvline(self._moment[0], color=GREY, ls=":", label="the moment on the right")
        else:
            band = figure.subplots()
        self._draw_band(band)
        return figure

    def _draw_band(self, axes: Axes) -> None:
        steps = _with_gaps(self._steps)
        times = [step.t for step in steps]
        lower, upper = [step.lower for step in steps], [step.upper for step in steps]
        dots: dict[str, Any] = {"marker": "o", "markersize": 5 if len(steps) < 40 else 2}
        axes.fill_between(times, lower, upper, step="post", color=BLUE, alpha=0.15, lw=0)
        for values, color, label in (
            (upper, ORANGE, "the centers' radius is at most"),
            (lower, BLUE, "the optimum is at least"),
        ):
            axes.step(times, values, where="post", color=color, label=label, **dots)
        axes.set(title="Certified bounds at each query", xlabel="time", ylim=(0, None))
        axes.set_ylabel("radius (km)" if self._settings.metric == "haversine" else "radius")
        if times and isinstance(times[0], datetime):
            zone = times[0].tzinfo
            axes.xaxis_date(zone)
            locator = axes.xaxis.get_major_locator()
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, zone))  # type: ignore[no-untyped-call]
            axes.set_xlabel(f"time ({zone})" if zone else "time")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=False)

    def _draw_moment(
        self, axes: Axes, metric: str, t: Any, solution: Solution, active: list[Any]
    ) -> None:
        for i, center in enumerate(solution.centers):
            label = None if i else "covering discs (the upper bound)"
            edge = outline(center.location, solution.upper_bound, metric)
            axes.plot(*edge, color=ORANGE, lw=0.8, alpha=0.7, label=label)
            if len(solution.centers) <= LABELS_SHOWN:
                place = _on_page(center.location, metric)
                name = printable(id_of(center))[:24]
                axes.annotate(name, place, (5, 6), textcoords="offset points", parse_math=False)
        for points, style in (
            (active, {"s": 12, "color": BLUE, "alpha": 0.6, "lw": 0, "label": "active points"}),
            (
                [c.location for c in solution.centers],
                {"s": 130, "color": ORANGE, "marker": "*", "label": "centers"},
            ),
        ):
            places = np.array([_on_page(x, metric) for x in points]).reshape(-1, 2)
            axes.scatter(places[:, 0], places[:, 1], **style)  # type: ignore[arg-type]
        dimension = len(active[0]) if active else 2
        names = self._stream.axes[1::-1] if metric == "haversine" else self._stream.axes[:2]
        title = f"{counted(len(active), 'active point')} at {time_text(t)}"
        title += f"\nfirst 2 of {dimension} coordinates" * (dimension > 2)
        title += "\npoints from before the resume are not drawn" * self._resumed
        axes.set_title(title)
        axes.set_xlabel(printable(names[0]), parse_math=False)
        axes.set_ylabel(printable(names[1]) if len(names) > 1 else "", parse_math=False)
        axes.set_aspect("equal", adjustable="datalim")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=3, frameon=False)


def _with_gaps(steps: list[Step]) -> list[Step]:
    """Break the band over long waits: the bounds are certified at the queries only."""
    waits = sorted(b.t - a.t for a, b in pairwise(steps))
    result = steps[:1]
    for a, b in pairwise(steps):
        if b.t - a.t > max(10 * waits[len(waits) // 2], (steps[-1].t - steps[0].t) / 50):
            result.append(Step(a.t, math.nan, math.nan))
        result.append(b)
    return result


def _merged(first: Step, second: Step) -> Step:
    return Step(first.t, min(first.lower, second.lower), max(first.upper, second.upper))
