"""The right half of a run's picture: the clusters at one query."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from kcenter_lifetimes.display.figures import BLUE, GREEN, GREY, ORANGE, legend_below
from kcenter_lifetimes.display.labels import label_marks
from kcenter_lifetimes.display.text import counted, printable, time_text
from kcenter_lifetimes.metrics import EARTH_RADIUS_KM, METRICS, Metric, SphereMetric
from kcenter_lifetimes.running.listener import Run
from kcenter_lifetimes.running.outputs.census import Moment

COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#8C510A")
"""More clusters than these take theirs from a longer list, which then repeats."""
OUTLIER: dict[str, Any] = {"marker": "x", "ms": 7, "mew": 1.5, "ls": "", "color": "black"}
LABELS_SHOWN = 20
LABEL_LENGTH = 18
RASTER_FROM = 5000
"""So many dots go into an SVG or PDF as one image."""


def on_page(locations: Any, space: Metric) -> Any:
    """A row of (across, up) for each location."""
    x = np.array(locations, float).reshape(len(locations), -1)
    if space.on_globe:
        return x[:, ::-1]
    if isinstance(space, SphereMetric):  # only directions count, and they may have many coordinates
        x = space.unit_vectors(x)
        if x.shape[1] > 2:
            sample = x[:: len(x) // RASTER_FROM + 1]
            x = x @ np.linalg.svd(sample - sample.mean(axis=0), full_matrices=False)[2][:2].T
    return x[:, :2] if x.shape[1] > 1 else np.column_stack([x, np.zeros(len(x))])


def outline(center: Any, radius: float, metric: str) -> tuple[Any, Any]:
    """The edge of a ball, across and up the page. On the globe, that is longitude and latitude."""
    angle = np.linspace(0, 2 * np.pi, 361)
    if (space := METRICS[metric]).on_globe:
        latitude, arc = math.radians(center[0]), min(radius / EARTH_RADIUS_KM, math.pi)
        sin, cos = math.sin(latitude), math.cos(latitude)
        up = np.clip(sin * math.cos(arc) + cos * math.sin(arc) * np.cos(angle), -1, 1)
        turn = np.arctan2(np.sin(angle) * math.sin(arc) * cos, math.cos(arc) - sin * up)
        turn[1:][np.abs(np.diff(turn)) > np.pi] = np.nan  # a ball around a pole leaves the map
        return center[1] + np.degrees(turn), np.degrees(np.arcsin(up))
    direction = np.array([np.cos(angle), np.sin(angle)])
    across, up = radius * direction / np.linalg.norm(direction, space.norm, axis=0)
    [(x, y)] = on_page([center], space)
    return x + across, y + up


def _western_edge(longitudes: Any) -> float:
    """Where to cut the globe: at the date line, unless the points leave a far wider gap."""
    ordered = np.unique((longitudes + 180) % 360 - 180)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = gaps.argmax()
    return float(ordered[widest] + gaps[widest] / 2) if gaps[widest] > 2 * gaps[-1] else -180.0


def _colours(count: int) -> Any:
    palette = COLOURS if count <= len(COLOURS) else colormaps["tab20"](np.r_[0:20:2, 1:20:2])
    return np.array([palette[i % len(palette)] for i in range(count)])


def _draw_points(axes: Axes, places: Any, colours: Any) -> None:
    """Points at one place make one dot, whose area grows with their number."""
    places, first, repeats = np.unique(places, axis=0, return_index=True, return_counts=True)
    area = np.clip(6000 / len(places), 2, 24) * np.minimum(np.sqrt(repeats), 6)
    many = len(places) >= RASTER_FROM
    across, up = places.T
    axes.scatter(across, up, area, colours[first], alpha=0.75, lw=0, zorder=2, rasterized=many)


def draw_scene(axes: Axes, moment: Moment, run: Run, complete: bool) -> None:
    """It lays the figure out, so it comes last. Unless `complete`, some rows are unknown."""
    space, sites = run.algo.settings.space, run.sites(moment.solution)
    locations = [space.checked(site.location) for site in sites]
    page = on_page(np.vstack([locations, moment.active.locations]), space)
    centers, places = np.split(page, [len(sites)])
    radius, aspect = moment.radius if complete else moment.solution.upper_bound, 1.0
    if space.on_globe:
        west = _western_edge(page[:, 0])
        page[:, 0] = (page[:, 0] - west) % 360 + west
        locations = centers[:, ::-1].tolist()
        middle = (places[:, 1].min() + places[:, 1].max()) / 2
        aspect = 1 / max(math.cos(math.radians(middle)), 0.2)
        axes.xaxis.set_major_formatter(FuncFormatter(_longitude_text))
        axes.yaxis.set_major_formatter(FuncFormatter(_latitude_text))
    colours, strays = _colours(len(sites)), moment.strays
    for location, colour in zip(locations, colours, strict=True) if _has_discs(space) else ():
        across, up = outline(location, radius, space.name)
        axes.plot(across, up, color=colour, lw=0.9, alpha=0.8, zorder=1)
        if not space.on_globe or np.ptp(across) < 180:  # not around a pole
            axes.fill(across, up, color=colour, alpha=0.07, lw=0, zorder=0)
    if not strays.all():
        _draw_points(axes, places[~strays], colours[moment.served.labels])
    area = 230 if len(sites) <= LABELS_SHOWN else 80
    is_fixed = np.array([site.row is None for site in sites])
    for which, marker, size in ((~is_fixed, "*", area), (is_fixed, "s", area / 3)):
        style: dict[str, Any] = {"marker": marker, "edgecolors": "black", "lw": 0.8, "zorder": 3}
        axes.scatter(centers[which, 0], centers[which, 1], size, colours[which], **style)
    axes.plot(*places[strays].T, zorder=3, **OUTLIER)
    axes.set_aspect(aspect, adjustable="datalim")
    _describe(axes, moment, run, radius, complete)
    sizes = moment.sizes()
    largest = sorted(range(len(sizes)), key=lambda i: -sizes[i])[:LABELS_SHOWN]
    labels = {i: f"{_short(sites[i].id)} ({sizes[i]:,})" for i in largest}
    label_marks(axes, centers, labels, places[:: len(places) // RASTER_FROM + 1])


def _has_discs(space: Metric) -> bool:
    """A cone of directions is no disc on the page."""
    return space.on_globe or space.sphere is None


def _short(label: object) -> str:
    text = printable(label)
    return text if len(text) <= LABEL_LENGTH else text[: LABEL_LENGTH - 1] + "…"


def _longitude_text(degrees: float, _: object) -> str:
    degrees = round((degrees + 180) % 360 - 180, 9)
    return f"{abs(degrees):.9g}°{'' if degrees % 180 == 0 else 'E' if degrees > 0 else 'W'}"


def _latitude_text(degrees: float, _: object) -> str:
    side = "" if degrees == 0 else "N" if degrees > 0 else "S"
    return f"{abs(degrees):.9g}°{side}" if abs(degrees) <= 90 else ""


def _describe(axes: Axes, moment: Moment, run: Run, radius: float, complete: bool) -> None:
    space, dimension = run.algo.settings.space, moment.active.locations.shape[1]
    title = f"{counted(moment.count, 'active point')} at {time_text(moment.t)}"
    unit = f" {space.unit}".rstrip()
    reach = f"{'radius' if complete else 'upper bound'} {radius:.5g}{unit}"
    names = [*map(printable, run.stream.axes), ""]
    if _has_discs(space):
        title += f"\nfirst 2 of {dimension} coordinates" * (dimension > 2)
    else:
        title += f"\nas unit vectors; {reach}"
        if dimension > 2:
            names = [f"{n} principal axis of {dimension}" for n in ("first", "second")]
    title += "\n(6+ε) did not save all the points from before the resume" * (not complete)
    axes.set_title(title)
    if not space.on_globe:
        axes.set_xlabel(names[0], parse_math=False)
        axes.set_ylabel(names[1], parse_math=False)
    marks: list[dict[str, Any]] = [
        {"marker": "o", "ms": 5, "label": "points, by cluster"},
        {"marker": "*", "ms": 12, "mec": "black", "label": "centers, with sizes"},
        *[{"marker": "s", "ms": 7, "mec": "black", "label": "fixed places"}] * bool(run.fixed),
        *[{"label": "outliers", **OUTLIER}] * bool(moment.solution.outliers),
        *[{"ls": "-", "lw": 0.9, "label": f"covering discs, {reach}"}] * _has_discs(space),
    ]
    plain: dict[str, Any] = {"color": GREY, "ls": ""}
    legend_below(axes, [Line2D([], [], **(plain | mark)) for mark in marks])
