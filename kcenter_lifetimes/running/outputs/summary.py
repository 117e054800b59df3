"""The short summary that a run prints for people."""

from collections.abc import Iterator, Sequence

import numpy as np

from kcenter_lifetimes.display.text import counted, gap_text, printable, table, time_text
from kcenter_lifetimes.point import Solution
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
ROWS_SHOWN = 50


def _place(location: object) -> str:
    values = np.ravel(np.asarray(location)).tolist()
    return ", ".join([f"{value:.8g}" for value in values[:6]] + ["..."] * (len(values) > 6))


def _listed(ids: Sequence[object]) -> str:
    return ", ".join([*map(str, ids[:IDS_SHOWN]), *["..."] * (len(ids) > IDS_SHOWN)])


def _table(columns: dict[str, Sequence[object]], way: str) -> list[str]:
    rows = list(zip(*columns.values(), strict=True))
    more = [f"  ({ROWS_SHOWN} of {len(rows):,}; {way} gives all)"] * (len(rows) > ROWS_SHOWN)
    return [table(list(columns), rows[:ROWS_SHOWN]), *more]


class Searches:
    """What came of the flags that ask for more than --refine, over all queries."""

    def __init__(self, run: Run) -> None:
        self._options, self._space = run.options, run.algo.settings.space
        self._answers = self._within_gap = self._uncertified = self._new_centers = 0
        self._places: set[object] | None = None

    def count(self, solutions: Sequence[Solution]) -> None:
        for s in solutions:
            self._answers += 1
            self._within_gap += s.upper_bound <= (1 + (self._options.gap or 0)) * s.lower_bound
            self._uncertified += not s.certified
            before = self._places
            self._places = {self._space.checked(center.location) for center in s.centers}
            self._new_centers += 0 if before is None else len(self._places - before)

    def facts(self) -> Iterator[str]:
        gap, outliers, answers = self._options.gap, self._options.outliers, self._answers
        if gap is not None:
            goal = f"within {100 * gap:g}% of the lower bound" if gap else "optimal"
            vouched = f"; for {self._uncertified:,}, only the solver vouches for that bound"
            yield (
                f"Gap        {self._within_gap:,} of {counted(answers, 'answer')} {goal}"
                + vouched * bool(self._uncertified)
            )
        if self._options.steady and answers > 1:
            mean = self._new_centers / (answers - 1)
            yield f"Steady     centers at new places: {mean:.2f} per query, on average"
        if outliers:
            yield f"Outliers   radii and bounds leave out {counted(outliers, 'worst-served point')}"


class Summary(Listener):
    """Keeps a few evenly spaced answers, however long the run."""

    def __init__(self, run: Run, census: Census) -> None:
        self._run, self._census = run, census
        self._kept: list[Answer] = []
        self._seen, self._stride = 0, 1
        self._last: Answer | None = None
        self._searches = Searches(run)

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        if self._run.options.searches:
            self._searches.count(answers.solutions)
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
            f"Metric     {metric}{f' ({s.space.unit})' * bool(s.space.unit)}",
            f"Algorithm  ({s.factor}+ε) with k={s.k}, ε={s.eps:g}, {s.engine} engine"
            f"{', refined' * self._run.options.refines}: "
            f"{counted(len(algo.guesses), 'guess', 'guesses')}, "
            f"{counted(algo.counts.distance_calls, 'distance call')}",
        ]
        if stream.left_out:
            causes = ", ".join(f"{count:,} {cause}" for cause, count in stream.left_out.items())
            facts.insert(1, f"Left out   {counted(sum(stream.left_out.values()), 'row')}: {causes}")
        facts += self._searches.facts()
        if self._run.fixed:
            places, path = counted(len(self._run.fixed), "place"), self._run.options.fixed
            facts.append(f"Fixed      {places} from {printable(path)}, beside the k centers")
        if self._run.options.latest:
            facts.append("Latest     each row replaces the earlier one with its id")
        if self._run.stopped:
            facts.append("Stopped    by a signal, with the best answers so far")
        if s.debug:
            facts.append("Debug      every invariant held after every step")
        return facts

    def _table(self) -> list[str]:
        if self._last is None:
            return []
        shown = self._kept + [self._last] * ((self._seen - 1) % self._stride > 0)
        measured = all(answer.solution.radius is not None for answer in shown)
        gaps = self._run.options.gap is not None
        header = ["time", "optimum ≥", "radius" if measured else "radius ≤", *["gap"] * gaps]
        served_anyway = self._run.fixed or self._run.options.outliers
        nothing = "(none is needed)" if served_anyway else "(no point is active)"
        rows = []
        for t, s, _, change in shown:
            bounds = [f"{s.lower_bound:.5g}", f"{s.upper_bound:.5g}"]
            bounds += [gap_text(s.lower_bound, s.upper_bound)] * gaps
            moves = [_listed([label for label, _ in labels]) for labels in change or ()]
            centers = _listed(list(map(id_of, s.centers))) or nothing
            rows.append([time_text(t), *bounds, centers, *moves])
        changes = self._last.change is not None
        lines = ["", table([*header, "centers"] + ["came", "went"] * changes, rows)]
        if len(rows) < self._seen:
            what = "changes" if changes else "answers"
            lines.append(f"  ({len(rows)} of {self._seen:,} {what}; --json or --out gives all)")
        return lines

    def _busiest(self) -> list[str]:
        census, moment = self._census, self._census.busiest
        if moment is None or not (moment.solution.centers or moment.count):
            return []
        facts = [f"{'' if census.complete else 'at least '}{counted(moment.count, 'active point')}"]
        facts += [f"radius {moment.radius:.5g}"] if census.knows_clusters else []
        which = ", the busiest query" * (census.queries > 1)
        title = f"Centers at {time_text(moment.t)}{which} ({', '.join(facts)}):"
        return ["", title, *self._centers(moment), *self._outliers(moment), *self._advice(moment)]

    def _centers(self, moment: Moment) -> list[str]:
        sites, columns = self._run.sites(moment.solution), dict[str, Sequence[object]]()
        if self._run.options.steady:
            columns["cluster"] = [site.number for site in sites]
        columns["id"] = [site.id for site in sites]
        columns["row"] = ["fixed" if site.row is None else site.row for site in sites]
        if self._run.algo.settings.space.built_in:
            columns["location"] = [_place(site.location) for site in sites]
        if self._census.knows_clusters:
            farthest = np.zeros(len(sites))
            np.maximum.at(farthest, *moment.served)
            columns["points"] = [f"{size:,}" for size in moment.sizes()]
            columns["farthest"] = [f"{distance:.5g}" for distance in farthest]
        return _table(columns, "--json or --out")

    def _outliers(self, moment: Moment) -> list[str]:
        if not (outliers := moment.solution.outliers):
            return []
        columns: dict[str, Sequence[object]] = {
            "id": list(map(id_of, outliers)),
            "row": list(map(row_of, outliers)),
        }
        locations = [point.location for point in outliers]
        if self._run.algo.settings.space.built_in:
            columns["location"] = list(map(_place, locations))
        columns["distance"] = [f"{d:.5g}" for d in moment.solution.assign(locations).distances]
        return ["", "Outliers:", *_table(columns, "--json or --assignments")]

    def _advice(self, moment: Moment) -> list[str]:
        advice, k = [], self._run.algo.settings.k
        shown = [moment.solution, *(answer.solution for answer in self._kept)]
        shown += [self._last.solution] if self._last else []
        if not self._run.options.refines and any(
            len(s.centers) < k and s.upper_bound for s in shown
        ):
            advice.append(
                f"Some answers have fewer than k={k} centers. --refine fills them up, and "
                "searches for a smaller radius."
            )
        elif len(moment.solution.centers) < k and not (
            moment.solution.upper_bound or self._run.options.searches
        ):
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
