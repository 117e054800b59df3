"""The short summary that a run prints for people."""

from collections.abc import Sequence

import numpy as np

from kcenter_lifetimes.display.text import counted, printable, table, time_text
from kcenter_lifetimes.point import Point
from kcenter_lifetimes.running.listener import (
    Answer,
    Answers,
    Arrivals,
    Listener,
    Run,
    id_of,
    row_of,
)
from kcenter_lifetimes.running.outputs.census import Census, Moment

ANSWERS_SHOWN = 12
IDS_SHOWN = 10
CENTERS_SHOWN = 50


def _place(point: Point) -> str:
    values = np.ravel(point.location).tolist()
    return ", ".join([f"{value:.8g}" for value in values[:6]] + ["..."] * (len(values) > 6))


def _listed(ids: Sequence[object]) -> str:
    return ", ".join([*map(str, ids[:IDS_SHOWN]), *["..."] * (len(ids) > IDS_SHOWN)])


class Summary(Listener):
    """Keeps a few evenly spaced answers, however long the run."""

    def __init__(self, run: Run, census: Census) -> None:
        self._run, self._census = run, census
        self._kept: list[Answer] = []
        self._seen, self._stride = 0, 1
        self._last: Answer | None = None

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        shown = range(len(answers)) if answers.changes is None else list(answers.changes)
        while self._seen + len(shown) > ANSWERS_SHOWN * self._stride:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._kept += [answers[j] for j in shown[-self._seen % self._stride :: self._stride]]
        self._seen += len(shown)
        if shown:
            self._last = answers[shown[-1]]

    def finish(self, complete: bool) -> None:
        if complete:
            print("\n".join([*self._facts(), *self._table(), *self._busiest()]))

    def _facts(self) -> list[str]:
        stream, algo, census = self._run.stream, self._run.algo, self._census
        s = algo.settings
        metric = s.space.name if s.space.built_in else "the file's own distances"
        facts = [
            f"{stream.name}: {counted(census.points, 'point')}, "
            f"{counted(census.queries, 'query', 'queries')}",
            f"Columns    {printable(stream.columns)}",
            f"Metric     {metric}{' (km)' if metric == 'haversine' else ''}",
            f"Algorithm  ({s.factor}+ε) with k={s.k}, ε={s.eps:g}, {s.engine} engine"
            f"{', refined' * self._run.refine}: {counted(len(algo.guesses), 'guess', 'guesses')}, "
            f"{counted(algo.counts.distance_calls, 'distance call')}",
        ]
        if stream.left_out:
            causes = ", ".join(f"{count:,} {cause}" for cause, count in stream.left_out.items())
            facts.insert(1, f"Left out   {counted(sum(stream.left_out.values()), 'row')}: {causes}")
        if s.debug:
            facts.append("Debug      every invariant held after every step")
        return facts

    def _table(self) -> list[str]:
        if self._last is None:
            return []
        shown = self._kept + [self._last] * ((self._seen - 1) % self._stride > 0)
        measured = all(answer.solution.radius is not None for answer in shown)
        header = ["time", "optimum ≥", "radius" if measured else "radius ≤", "centers"]
        rows = []
        for t, s, _, change in shown:
            centers = _listed(list(map(id_of, s.centers))) or "(no point is active)"
            moves = [_listed([label for label, _ in labels]) for labels in change or ()]
            rows.append(
                [time_text(t), f"{s.lower_bound:.5g}", f"{s.upper_bound:.5g}", centers, *moves]
            )
        changes = self._last.change is not None
        lines = ["", table(header + ["came", "went"] * changes, rows)]
        if len(rows) < self._seen:
            what = "changes" if changes else "answers"
            lines.append(f"  ({len(rows)} of {self._seen:,} {what}; --json or --out gives all)")
        return lines

    def _busiest(self) -> list[str]:
        census, moment = self._census, self._census.busiest
        if moment is None or not moment.solution.centers:
            return []
        facts = [f"{'' if census.complete else 'at least '}{counted(moment.count, 'active point')}"]
        facts += [f"radius {moment.radius:.5g}"] if census.knows_clusters else []
        which = ", the busiest query" * (census.queries > 1)
        title = f"Centers at {time_text(moment.t)}{which} ({', '.join(facts)}):"
        return ["", title, *self._centers(moment), *self._advice(moment)]

    def _centers(self, moment: Moment) -> list[str]:
        centers = moment.solution.centers
        columns: dict[str, Sequence[object]] = {
            "id": list(map(id_of, centers)),
            "row": list(map(row_of, centers)),
        }
        if self._run.algo.settings.space.built_in:
            columns["location"] = list(map(_place, centers))
        if self._census.knows_clusters:
            farthest = np.zeros(len(centers))
            np.maximum.at(farthest, *moment.assignment)
            columns["points"] = [f"{size:,}" for size in moment.sizes()]
            columns["farthest"] = [f"{distance:.5g}" for distance in farthest]
        lines = [table(list(columns), list(zip(*columns.values(), strict=True))[:CENTERS_SHOWN])]
        if len(centers) > CENTERS_SHOWN:
            lines.append(f"  ({CENTERS_SHOWN} of {len(centers):,}; --json or --out gives all)")
        return lines

    def _advice(self, moment: Moment) -> list[str]:
        advice, k = [], self._run.algo.settings.k
        shown = [moment.solution, *(answer.solution for answer in self._kept)]
        shown += [self._last.solution] if self._last else []
        if not self._run.refine and any(len(s.centers) < k and s.upper_bound for s in shown):
            advice.append(
                f"Some answers have fewer than k={k} centers. --refine fills them up, and "
                "searches for a smaller radius."
            )
        elif len(moment.solution.centers) < k and not moment.solution.upper_bound:
            advice.append("Every active point is at a center, so --refine could add none.")
        if not self._census.knows_clusters:
            way = "--algorithm two"
            way = (
                f"--assignments FILE or {way}" if self._census.complete else f"a new run with {way}"
            )
            advice.append(
                f"(6+ε) forgets most points, so cluster sizes and the true radius are not known; "
                f"{way} gives them."
            )
        return ["", *advice] if advice else []
