"""All that the page shows, as plain data.

Ids and times are text, since JavaScript's numbers would round them. Everywhere else a point is
named by its position in "points".
"""

import json
import time
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from kcenter_lifetimes.display.text import printable
from kcenter_lifetimes.oracle.cases.case import Case, Query, time_of
from kcenter_lifetimes.oracle.page.flattening import flattened
from kcenter_lifetimes.oracle.page.reference_sets import Band, reference_sets
from kcenter_lifetimes.oracle.page.serving import Moment, Served
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample, heading, place_text
from kcenter_lifetimes.types import AsGiven, IntArray, Json

MOST_POINTS, MOST_QUERIES, ENDS = 6000, 300, 200
"""A longer stream is shown by a sample, with so many points from each of its ends."""
MOST_SERVED = 100_000
"""The points of all queries that are drawn with their centers, the failing one aside."""
MOST_IN_SETS = 400_000
"""The points in the reference's sets, of all steps together."""
SECONDS = 3.0
"""For the best cover of the failing query, for those of all others, and for the reference."""


def _answers(found: Counterexample) -> dict[int, Sequence[AsGiven]]:
    """By the position of the query. A file of an earlier release has only the failing reply."""
    answers: dict[int, Sequence[AsGiven]] = {}
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        answers[found.finding.step] = list(json.loads(found.finding.reply)["centers"])
    return answers | dict(found.answers)


def _spread(items: Sequence[int], most: int) -> set[int]:
    """Both ends, and evenly from between."""
    return {*items[:ENDS], *items[-ENDS:], *items[:: 1 + len(items) // most]}


class _Query:
    def __init__(
        self,
        case: Case,
        active: IntArray,
        answer: Sequence[AsGiven] | None,
        at: Mapping[Hashable, int],
    ) -> None:
        self.answer, self.yours, self.best, self.least = answer, None, None, False
        self.centers = [at[c] for c in answer or () if isinstance(c, Hashable) and c in at]
        if len(active):
            moment = Moment(case, active)
            self.best, self.least = moment.best(SECONDS)
            self.yours = moment.served(self.centers) if self.centers else None

    def named(self) -> set[int]:
        covers = filter(None, (self.yours, self.best))
        return {*self.centers, *(i for cover in covers for i in (*cover.centers, cover.worst))}


class _Story:
    def __init__(self, found: Counterexample) -> None:
        self.found, self.case = found, found.case
        steps = self.case.steps
        self.failing = min(found.finding.step, len(steps) - 1)
        self.at: dict[Hashable, int] = {p.id: i for i, p in enumerate(self.case.points)}
        times = list(map(time_of, steps))
        self.born = np.array([i for i, s in enumerate(steps) if not isinstance(s, Query)], int)
        self.gone = np.array([bisect_left(times, p.t_del) for p in self.case.points], int)
        asked = [i for i, step in enumerate(steps) if isinstance(step, Query)]
        self.queries = self._judged(asked)
        kept = set(range(len(self.at)))
        if len(kept) > MOST_POINTS:
            kept = _spread(range(len(kept)), MOST_POINTS // 3)
            kept |= _spread(self._active(self.failing).tolist(), MOST_POINTS // 2)
            kept = kept.union(*(query.named() for query in self.queries.values()))
        self.shown = {i: position for position, i in enumerate(sorted(kept))}
        positions = {*self.born[list(kept)].tolist(), *_spread(asked, MOST_QUERIES), *self.queries}
        self.positions = sorted((positions | {self.failing}) - {-1})

    def _active(self, position: int) -> IntArray:
        return np.flatnonzero((self.born <= position) & (position < self.gone))

    def _judged(self, asked: list[int]) -> dict[int, _Query]:
        """From the failure backwards, for as long as there is time and room."""
        answers, judged, room, deadline = _answers(self.found), {}, MOST_SERVED, 0.0
        for position in [i for i in asked if i <= self.failing][::-1][:MOST_QUERIES]:
            active = self._active(position)
            room -= len(active) + self.case.k
            if deadline and (room < 0 or time.process_time() > deadline):
                break
            judged[position] = _Query(self.case, active, answers.get(position), self.at)
            deadline = deadline or time.process_time() + SECONDS
        return judged

    def _cover(self, served: Served | None) -> Json | None:
        if served is None:
            return None
        rows = zip(served.active.tolist(), served.nearest.tolist(), served.gaps, strict=True)
        shown = self.shown
        return {
            "centers": [shown[i] for i in served.centers],
            "radius": float(served.gaps.max()),
            "worst": shown[served.worst],
            "ties": [[shown[i], shown[c], float(f"{d:.6g}")] for i, c, d in rows if i in shown],
        }

    def _band(self, band: Band) -> Json:
        def named(ids: Iterable[int]) -> list[int]:
            return [self.shown[self.at[label]] for label in ids]

        heads, members, rest = band.sets
        if self.case.algorithm == "six":
            members, rest = [[r] for r in members], [r for r in rest if r not in members]
        groups = [[c, named(group)] for c, group in zip(named(heads), members, strict=True)]
        return {"low": band.low, "high": band.high, "groups": groups, "loose": named(rest)}

    def _steps(self, rank: Mapping[int, int]) -> list[Json]:
        case, sets = self.case, {}
        if len(self.shown) == len(self.at):
            last = 1 + MOST_IN_SETS // (1 + len(self.at) * len(case.guesses))
            sets = {i: (a.gamma, bands) for i, a, bands in reference_sets(case, last, SECONDS)}
        ends, steps = np.sort(self.gone), []
        for position in self.positions:
            step = case.steps[position]
            count = np.searchsorted(self.born, position, "right") - np.searchsorted(
                ends, position, "right"
            )
            data = {"number": position + 1, "time": rank[time_of(step)], "active": int(count)}
            if not isinstance(step, Query):
                data["point"] = self.shown[self.at[step.id]]
            if query := self.queries.get(position):
                if query.answer is not None:
                    data["answer"] = [printable(json.dumps(c))[:40] for c in query.answer[:5000]]
                data |= {"yours": self._cover(query.yours), "best": self._cover(query.best)}
                data |= {"least": query.least, "centers": [self.shown[i] for i in query.centers]}
            if position in sets:
                gamma, bands = sets[position]
                data |= {"gamma": gamma, "bands": list(map(self._band, bands))}
            steps.append(data)
        return steps

    def stream(self) -> Json:
        case = self.case
        points = [case.points[i] for i in self.shown]
        times = sorted({time_of(case.steps[i]) for i in self.positions} | {p.t_del for p in points})
        rank = {t: i for i, t in enumerate(times)}
        rows = {x: i for i, x in enumerate(dict.fromkeys(p.location for p in points))}
        sheet, texts = flattened(case, list(rows)), list(map(place_text, rows))
        return {
            "times": list(map(str, times)),
            "ball": sheet.ball,
            "points": [
                {
                    "id": str(p.id),
                    "place": texts[row := rows[p.location]],
                    "xy": sheet.xy[row].tolist(),
                    "step": int(self.born[i]) + 1,
                    "life": [rank[p.t_arr], rank[p.t_del]],
                }
                for i, p in zip(self.shown, points, strict=True)
            ],
            "steps": self._steps(rank),
            "failing": self.failing + 1,
            "allPoints": len(case.points),
            "allSteps": len(case.steps),
        }


def story_of(found: Counterexample) -> Json:
    finding, case = found.finding, found.case
    facts = [
        ("Came back", finding.reply),
        ("Due", finding.due),
        ("Threshold", found.threshold),
        *(("Likely", hint) for hint in dict.fromkeys((finding.mistake, *found.hints))),
        ("Random", "It failed {} of {} runs.".format(*found.failed) if found.failed else ""),
        ("Before", "Another stream must run first, in the same process." * bool(found.before)),
        ("Concerns", finding.concerns),
    ]
    return {
        "kind": printable(finding.kind),
        "problem": printable(finding.problem),
        "program": printable(found.candidate),
        "heading": heading(case),
        "facts": [[name, printable(text)] for name, text in facts if text],
        "departure": printable(found.departure, keep="\n"),
        "stderr": printable(finding.stderr, keep="\n\t").strip(),
        "algorithm": case.algorithm,
        "ratio": found.demands.ratio_for(case),
        **_Story(found).stream(),
    }
