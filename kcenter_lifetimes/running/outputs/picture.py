"""The picture of a run: the certified band over time, and the clusters at the busiest query."""

from pathlib import Path

from matplotlib.figure import Figure

from kcenter_lifetimes.display.figures import (
    GREY,
    legend_below,
    new_figure,
    save_figure,
    without_glyph_warnings,
)
from kcenter_lifetimes.display.text import counted
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener, Run
from kcenter_lifetimes.running.outputs.band import Band, on_axis
from kcenter_lifetimes.running.outputs.census import Census
from kcenter_lifetimes.running.outputs.scene import draw_scene


def _flags(run: Run) -> str:
    options = run.options
    return "".join(
        [
            ", refined" * options.refines,
            "" if options.gap is None else f" to a gap of {100 * options.gap:g}%",
            ", steady" * options.steady,
            f", {counted(options.outliers or 0, 'outlier')}" * bool(options.outliers),
            f", {counted(len(run.fixed), 'fixed place')}" * bool(run.fixed),
            ", the latest row of each id" * options.latest,
        ]
    )


class Plot(Listener):
    def __init__(self, run: Run, path: str, census: Census) -> None:
        self._run, self._path, self._census = run, path, census
        self._band = Band(run.algo.settings, census)

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        self._band.extend(answers)

    def finish(self, complete: bool) -> None:
        if complete:
            with without_glyph_warnings():
                save_figure(self.figure(), self._path)

    def figure(self) -> Figure:
        run, moment = self._run, self._census.busiest
        s, figure = run.algo.settings, new_figure(13, 5.2)
        title = f"{Path(run.stream.name).name}: ({s.factor}+ε)-approximation, k={s.k}, ε={s.eps:g}"
        figure.suptitle(title + _flags(run), parse_math=False)
        if not s.space.built_in or moment is None or not moment.count:
            self._band.draw(band := figure.subplots())
            legend_below(band)
            return figure
        band, scene = figure.subplots(1, 2, width_ratios=(4, 5))
        self._band.draw(band)
        band.axvline(
            on_axis(moment.t), color=GREY, ls=":", label="the busiest query, drawn on the right"
        )
        legend_below(band)
        draw_scene(scene, moment, run, self._census.complete)
        return figure
