"""An attempt at a proof, and how it ends."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, NamedTuple

from proofs_notes.faults import FAULTS, Edit, edited


class Outcome(NamedTuple):
    status: Literal["proved", "tested", "refuted", "unknown"]
    detail: str


class Job(NamedTuple):
    name: str
    run: Callable[[], Outcome]
    due: str = "proved"

    def with_fault(self, name: str, *edits: Edit) -> "Job":
        """This job on the reference so edited, which it must refute."""
        run = partial(_run_edited, self.run, edits)
        return Job(f"{self.name}, with the fault '{name}'", run, "refuted")

    def against(self, *faults: str) -> list["Job"]:
        return [self.with_fault(fault, *FAULTS[fault]) for fault in faults]


def _run_edited(run: Callable[[], Outcome], edits: Sequence[Edit]) -> Outcome:
    with edited(*edits):
        return run()
