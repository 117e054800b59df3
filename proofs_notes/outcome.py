"""An attempt at a proof, and how it ends."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from proofs_notes.faults import planted


class Outcome(NamedTuple):
    status: Literal["proved", "tested", "refuted", "unknown"]
    detail: str


class Job(NamedTuple):
    name: str
    run: Callable[[], Outcome]
    due: str = "proved"

    def against(self, *faults: str) -> list["Job"]:
        """This job once for each of these faults in the reference, which it must refute."""
        return [
            Job(f"{self.name}, with the fault '{f}'", partial(_run_with, f, self.run), "refuted")
            for f in faults
        ]


def _run_with(fault: str, run: Callable[[], Outcome]) -> Outcome:
    with planted(fault):
        return run()
