"""The picture of `kcenter bounds`."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from kcenter_lifetimes.costs.sweeps import Sweep
from kcenter_lifetimes.display.figures import BLUE, GREY, ORANGE, new_figure

# The sweep's title and parameter, the columns drawn, the panel's title and its unit.
PANELS = [
    ("Remark 3.1", "n", ["with Reclustering", "without"], "(2+ε): Remark 3.1's stream", "ops"),
    ("(2+ε)", "k", ["3.9 Update"], "(2+ε): all updates, as k grows", "ops"),
    ("(2+ε)", "1/ε", ["3.9 Update"], "(2+ε): all updates, as 1/ε grows", "ops"),
    ("(6+ε)", "n", ["4.7 memory"], "(6+ε): memory is flat in n", "points"),
    ("(6+ε) on orphans", "H", ["4.7 memory"], "(6+ε): memory rises with H", "points"),
    ("(6+ε)", "k", ["4.5 Update"], "(6+ε): one update, as k grows", "ops"),
]
UNITS = {"ops": "operations", "points": "stored points"}


def draw(sweeps: Sequence[Sweep]) -> Figure:
    figure = new_figure(12, 6.6)
    by_name = {(sweep.title, sweep.parameter): sweep.rows for sweep in sweeps}
    for axes, panel in zip(figure.subplots(2, 3).flat, PANELS, strict=True):
        name, parameter, columns, title, unit = panel
        rows = by_name[name, parameter]
        values = list(rows)
        bound = [row[columns[0]].bound for row in rows.values()]
        axes.loglog(values, bound, "--", color=GREY, label="proved bound")
        for column, color in zip(columns, (BLUE, ORANGE), strict=False):
            measured = [row[column].measured for row in rows.values()]
            label = column if len(columns) > 1 else "measured"
            axes.loglog(values, measured, "o-", color=color, label=label)
        low, high = axes.get_ylim()
        axes.set(title=title, xlabel=parameter, ylabel=UNITS[unit], ylim=(low / 2, high * 3))
        if len(set(bound)) == 1:
            axes.set(yscale="linear", ylim=(0, 1.4 * bound[0]))
        axes.set_xticks(values, [f"{value:g}" for value in values])
        axes.set_xticks([], minor=True)
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.legend(frameon=False, loc="upper left")
    return figure
