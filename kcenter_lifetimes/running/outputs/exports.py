"""--out, with a row for each center of each answer, and --assignments, with the active rows."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from kcenter_lifetimes.display.text import time_text
from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.point import Solution
from kcenter_lifetimes.running.listener import (
    Answer,
    Answers,
    Arrivals,
    Listener,
    Run,
    Site,
)
from kcenter_lifetimes.running.outputs.census import Census, Moment
from kcenter_lifetimes.running.outputs.table_writers import (
    Column,
    GeoJsonTable,
    Record,
    table_class,
)

TIME, ID, ROW = Column("t", "time"), Column("id", "id"), Column("row", "int64")
CENTER = Column("center", "int64")


class Export(Listener):
    """The columns `before`, then the coordinates, then those `after`, then perhaps `replaces`."""

    def __init__(
        self, run: Run, path: str, before: Sequence[Column], after: Sequence[Column]
    ) -> None:
        self._run = run
        self._space, self._resumed = run.algo.settings.space, run.earlier is not None
        table = table_class(path)
        if table is GeoJsonTable and not self._space.on_globe:
            raise InputError(
                f"{show(path)}: GeoJSON holds latitudes and longitudes, and this run does not "
                "measure on the globe; write .csv or .parquet"
            )
        after = [*after, *[Column("replaces", "bool")] * self._resumed]
        taken, axes = {column.name for column in (*before, *after)}, []
        for name in run.stream.axes if self._space.built_in else ():
            while name in taken:
                name += "_"
            taken.add(name)
            axes.append(Column(name, "coordinate"))
        self._dimension = len(axes)
        self._table = table(path, [*before, *axes, *after])

    def flush(self) -> None:
        self._table.publish()

    def finish(self, complete: bool) -> None:
        try:
            if complete:
                self._table.publish()
        finally:
            self._table.close()


class Centers(Export):
    def __init__(self, run: Run, path: str) -> None:
        options = run.options
        after = [Column(name, "float64") for name in ("lower_bound", "upper_bound", "radius")]
        after += [Column("certified", "bool")] * (options.gap is not None)
        after += [Column("change", "string")] * options.changes
        before = [TIME, CENTER, ID, ROW, *[Column("fixed", "bool")] * bool(run.fixed)]
        super().__init__(run, path, before, after)
        self._latest: tuple[Solution | None, list[tuple[Any, ...]]] = (None, [])

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        self._table.add(record for answer in answers.shown() for record in self._records(answer))

    def _cells(self, site: Site) -> tuple[Any, ...]:
        place = self._space.checked(site.location) if self._dimension else ()
        return (*site[:3], *[site.row is None] * bool(self._run.fixed), *place)

    def _records(self, answer: Answer) -> Iterator[Record]:
        """An answer without centers gets one row, so that its time still shows."""
        t, solution, replaces, change = answer
        if solution is not self._latest[0]:
            self._latest = (solution, list(map(self._cells, self._run.sites(solution))))
        sites, blank = self._latest[1], (None,) * (bool(self._run.fixed) + self._dimension)
        bounds: tuple[Any, ...] = (solution.lower_bound, solution.upper_bound, solution.radius)
        bounds += (solution.certified,) * (self._run.options.gap is not None)
        marks = (replaces,) * self._resumed
        if change is None:
            for site in sites or [(None, None, None, *blank)]:
                yield (t, *site, *bounds, *marks)
            return
        came = {row for _, row in change.came}
        moves: list[tuple[tuple[Any, ...], str | None]]
        moves = [(site, "came" if site[2] in came else "stayed") for site in sites]
        moves += [((None, *label, *blank), "went") for label in change.went]
        for site, move in moves or [((None, None, None, *blank), None)]:
            yield (t, *site, *bounds, move, *marks)


class Assignments(Export):
    """For each answer if the user chose the queries; else for the busiest, since all are many."""

    def __init__(self, run: Run, path: str, census: Census, notify: Notify) -> None:
        if not census.complete:
            raise InputError(
                "--assignments cannot follow --resume with --algorithm six, which does not save "
                "every active point; run the whole stream, or save with --algorithm two"
            )
        after = [CENTER, Column("center_id", "id"), Column("center_row", "int64")]
        self._marks_outliers = run.options.outliers is not None
        after += [
            Column("distance", "float64"),
            *[Column("outlier", "bool")] * self._marks_outliers,
        ]
        super().__init__(run, path, [TIME, ID, ROW], after)
        self._census, self._notify = census, notify
        self._each = bool(run.options.at or run.options.every)

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        if self._each:
            for j in range(len(answers)) if answers.changes is None else answers.changes:
                self._add(self._census.moment(j), j in answers.replaces)

    def flush(self) -> None:
        if self._each:
            super().flush()

    def finish(self, complete: bool) -> None:
        moment = self._census.busiest
        if complete and not self._each and moment is not None:
            self._add(moment, replaces=False)
            if self._census.queries > 1:
                self._notify(
                    f"--assignments has the busiest query, at {time_text(moment.t)}; choose "
                    "others with --at or --every"
                )
        super().finish(complete)

    def _add(self, moment: Moment, replaces: bool) -> None:
        if not moment.count:
            return
        order = np.argsort(moment.active.rows)
        active, sites = moment.active.taken(order), self._run.sites(moment.solution)
        (nearest, distances), strays = moment.assignment, moment.strays[order]
        served_by = np.where(strays, len(sites), nearest[order]).tolist()
        cells = [*sites, (None, None, None)]
        columns = [
            repeat(moment.t),
            active.ids.tolist(),
            active.rows.tolist(),
            *(active.locations.T.tolist() if self._dimension else ()),
            *([cells[i][field] for i in served_by] for field in range(3)),
            distances[order].tolist(),
            *[strays.tolist()] * self._marks_outliers,
            *[repeat(replaces)] * self._resumed,
        ]
        self._table.add(zip(*columns, strict=False))
