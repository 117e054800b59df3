"""The answers of --json, one object on each line."""

import json
from datetime import date
from typing import Any

from kcenter_lifetimes.point import Solution
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener, id_of


class JsonLines(Listener):
    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        for answer in answers.shown():
            self._print(answer.t, answer.solution)

    def _print(self, t: Any, solution: Solution) -> None:
        answer = {
            "t": t.isoformat() if isinstance(t, date) else t,
            "centers": [id_of(p) for p in solution.centers],
            "gamma": solution.gamma,
            "lower_bound": solution.lower_bound,
            "upper_bound": solution.upper_bound,
            "witness": [id_of(p) for p in solution.witness],
        }
        print(json.dumps(answer, default=str), flush=True)
