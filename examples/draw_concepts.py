"""Draws docs/concepts.png from real answers: python examples/draw_concepts.py docs/concepts.png"""

import math
import sys
from typing import Any

from matplotlib.patches import Circle

from kcenter_lifetimes import Point, Solution, TwoApprox
from kcenter_lifetimes.display.figures import BLUE, GREY, ORANGE, new_figure, save_figure

WEST = [(2, 5), (1, 3.4), (3.2, 6), (0.8, 6), (3, 3.6)]
MIDDLE = [(8, 2), (6.6, 1.2), (9.4, 2.8), (7.4, 3.6), (9, 0.8)]
EAST = [(13, 6), (14.4, 7), (12, 7.4)]
POINTS = [Point(x, 0, 9) for x in WEST + MIDDLE] + [Point(x, 0, 5) for x in EAST]


def draw(axes: Any, answer: Solution, t: int) -> None:
    def mark(points: Any, label: str, **style: Any) -> None:
        axes.scatter(
            [p.location[0] for p in points], [p.location[1] for p in points], label=label, **style
        )

    active = [p for p in POINTS if t < p.t_del]
    radius, lower = answer.upper_bound, math.floor(10 * answer.lower_bound) / 10
    for center in answer.centers:
        axes.add_patch(Circle(center.location, radius, color=BLUE, alpha=0.12, linewidth=0))
    mark(active, "active", color=GREY, s=16)
    mark([p for p in POINTS if p not in active], "expired", color="#bbbbbb", marker="x", s=20)
    mark(answer.centers, "center", color=BLUE, marker="*", s=150)
    mark(answer.witness, "witness", edgecolor=ORANGE, facecolor="none", s=230)
    axes.set(xlim=(-1, 16), ylim=(-1, 9), aspect="equal", xticks=[], yticks=[])
    title = f"Time {t}: radius {radius:.1f}, and no 2 centers beat {lower}"
    axes.set_title(title, fontsize=10)


def main(path: str) -> None:
    algo, figure = TwoApprox(k=2, eps=0.1), new_figure(7.6, 3.0)
    for point in POINTS:
        algo.update(point)
    for axes, t in zip(figure.subplots(1, 2), (4, 5), strict=True):
        draw(axes, algo.query(t, refine=True), t)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    save_figure(figure, path)


if __name__ == "__main__":
    main(sys.argv[1])
