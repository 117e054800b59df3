"""The short summary that a run prints for people."""

from typing import Any

from kcenter_lifetimes.algorithms import Approximation
from kcenter_lifetimes.display.text import counted, printable, table, time_text
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.point import Point, Solution
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener, Run, id_of

ANSWERS_SHOWN = 12
IDS_SHOWN = 10


def _place(point: Point) -> str:
    if not isinstance(point.location, tuple | list):
        return ""
    shown = [f"{value:.8g}" for value in point.location[:6]]
    return ", ".join(shown + ["..."] * (len(point.location) > 6))


class Summary(Listener):
    """Keeps a few evenly spaced answers, however long the run."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.points = self.queries = 0
        self._stride = 1
        self._kept: list[tuple[Any, Solution]] = []
        self._last: tuple[Any, Solution] | None = None

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        self.points += len(arrivals)
        for answer in answers.shown():
            self._keep(answer.t, answer.solution)

    def finish(self, complete: bool) -> None:
        if complete:
            print(self.text(self._run.stream, self._run.algo))

    def _keep(self, t: Any, solution: Solution) -> None:
        self._last = (t, solution)
        if self.queries % self._stride == 0:
            self._kept.append(self._last)
            if len(self._kept) > ANSWERS_SHOWN:
                self._kept, self._stride = self._kept[::2], 2 * self._stride
        self.queries += 1

    def text(self, stream: StreamFile, algo: Approximation) -> str:
        s = algo.settings
        metric = s.metric if isinstance(s.metric, str) else "shortest paths"
        facts = [
            f"{stream.name}: {counted(self.points, 'point')}, "
            f"{counted(self.queries, 'query', 'queries')}",
            f"Columns    {printable(stream.columns)}",
            f"Metric     {metric}{' (km)' if metric == 'haversine' else ''}",
            f"Algorithm  ({s.factor}+ε) with k={s.k}, ε={s.eps:g}, {s.engine} engine: "
            f"{counted(len(algo.guesses), 'guess', 'guesses')}, "
            f"{counted(algo.counts.distance_calls, 'distance call')}",
        ]
        if s.debug:
            facts.append("Debug      every invariant held after every step")
        return "\n".join([*facts, *self._answers()])

    def _answers(self) -> list[str]:
        if self._last is None:
            return []
        rows = []
        for t, s in self._kept + [self._last] * (self._kept[-1] is not self._last):
            ids = [str(id_of(p)) for p in s.centers[:IDS_SHOWN]]
            ids += ["..."] * (len(s.centers) > IDS_SHOWN)
            bounds = [f"{s.lower_bound:.5g}", f"{s.upper_bound:.5g}"]
            rows.append([time_text(t), *bounds, ", ".join(ids) or "(no point is active)"])
        lines = ["", table(["time", "optimum ≥", "radius ≤", "centers"], rows)]
        if len(rows) < self.queries:
            lines.append(f"  ({len(rows)} of {self.queries:,} answers; --json prints them all)")
        t, last = self._last
        if last.centers:
            centers = table(["id", "location"], [[id_of(p), _place(p)] for p in last.centers])
            lines += ["", f"Centers at {time_text(t)}:", centers]
        return lines
