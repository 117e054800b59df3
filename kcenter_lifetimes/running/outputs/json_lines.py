"""The answers of --json, one object on each line."""

import json
from datetime import date
from typing import Any

from kcenter_lifetimes.point import Solution
from kcenter_lifetimes.running.listener import Answers, Arrivals, Change, Listener, id_of, row_of
from kcenter_lifetimes.running.options import RunOptions
from kcenter_lifetimes.running.outputs import stdout


def _plain(value: Any) -> Any:
    """For the ids and locations of a snapshot made in Python."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


_encode = json.JSONEncoder(default=_plain).encode


def _members(values: dict[str, Any]) -> str:
    """The inside of an object, to follow other members."""
    return f", {_encode(values)[1:-1]}"


def _search_values(solution: Solution, options: RunOptions) -> dict[str, Any]:
    values: dict[str, Any] = {
        "certified": solution.certified,
        "weights": [(id_of(point), weight) for point, weight in solution.weights],
        "weight_rows": [row_of(point) for point, _ in solution.weights],
        "witness_rows": list(map(row_of, solution.witness)),
    }
    if options.steady:
        values["labels"] = solution.labels
    if options.outliers is not None:
        values["outliers"] = list(map(id_of, solution.outliers))
        values["outlier_rows"] = list(map(row_of, solution.outliers))
    return values


def _solution_members(solution: Solution, options: RunOptions) -> str:
    centers = solution.centers
    values = {
        "centers": list(map(id_of, centers)),
        "gamma": solution.gamma,
        "lower_bound": solution.lower_bound,
        "upper_bound": solution.upper_bound,
        "witness": list(map(id_of, solution.witness)),
        "locations": [center.location for center in centers],
        "rows": list(map(row_of, centers)),
    }
    if solution.radius is not None:
        values["radius"] = solution.radius
    if options.searches:
        values |= _search_values(solution, options)
    return _members(values)


def _change_members(change: Change) -> str:
    values = {}
    for name, labels in change._asdict().items():
        values[name] = [label for label, _ in labels]
        values[f"{name}_rows"] = [row for _, row in labels]
    return _members(values)


class JsonLines(Listener):
    """Adds its lines to `unwritten`, from where the runner writes them."""

    def __init__(self, unwritten: list[str], options: RunOptions) -> None:
        self._unwritten, self._options = unwritten, options

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        previous, members = None, ""
        for t, solution, replaces, change in answers.shown():
            if solution is not previous:
                previous, members = solution, _solution_members(solution, self._options)
            time = f'"{t.isoformat()}"' if isinstance(t, date) else t
            changes = "" if change is None else _change_members(change)
            mark = ', "replaces": true' if replaces else ""
            self._unwritten.append(f'{{"t": {time}{members}{changes}{mark}}}\n')

    def flush(self) -> None:
        stdout.sync()
