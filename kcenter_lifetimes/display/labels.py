"""Labels for the marks of a picture, placed where they can be read."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

MARK_POINTS = 7
"""Half the width of a mark."""
DIRECTIONS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)])
DISTANCES_IN_POINTS = (9, 20, 36)


def _free_box(axes: Axes, mark: Any, size: Any, taken: list[Bbox], dots: Any, point: float) -> Any:
    """The nearest place that overlaps nothing taken, and of those the one over fewest dots."""
    for away in DISTANCES_IN_POINTS:
        corners = mark + DIRECTIONS * away * point + (DIRECTIONS - 1) * size / 2
        free = [
            box
            for box in (Bbox([corner, corner + size]) for corner in corners)
            if not box.count_overlaps(taken) and axes.bbox.count_contains(box.corners()) == 4
        ]
        if free:
            return min(free, key=lambda box: box.padded(3 * point).count_contains(dots)), away
    return None, None


def label_marks(axes: Axes, marks: Any, labels: Mapping[int, str], dots: Any) -> None:
    """Label the rows of `marks` that `labels` names, in its order. One without room is left out.

    This lays the figure out, so nothing may be added to it afterwards.
    """
    figure: Any = axes.figure
    figure.draw_without_rendering()
    point, pixels, dots = figure.dpi / 72, *map(axes.transData.transform, (marks, dots))
    taken = [Bbox([mark - MARK_POINTS * point, mark + MARK_POINTS * point]) for mark in pixels]
    for i, text in labels.items():
        label = axes.annotate(
            text,
            marks[i],
            (0, 0),
            textcoords="offset points",
            va="bottom",
            fontsize=9,
            parse_math=False,
            bbox={"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.75, "lw": 0},
            in_layout=False,
        )
        box, away = _free_box(axes, pixels[i], label.get_window_extent().size, taken, dots, point)
        if box is None:
            label.remove()
            continue
        label.xyann = tuple((box.p0 - pixels[i]) / point)
        taken.append(box.padded(point))
        if away > DISTANCES_IN_POINTS[0]:
            start = (np.clip(pixels[i], box.p0, box.p1) - pixels[i]) / point
            line = {"arrowstyle": "-", "lw": 0.6, "shrinkA": 0, "shrinkB": 3}
            axes.annotate("", marks[i], start, textcoords="offset points", arrowprops=line)
