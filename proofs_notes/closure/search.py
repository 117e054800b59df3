"""Visiting every state that a system can reach, and seeing that every line of its code has run."""

import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from types import FrameType
from typing import Any, Protocol

from kcenter_invariants import InvariantViolation
from proofs_notes.closure.opaque import World, in_every_world
from proofs_notes.closure.scope import Call
from proofs_notes.labels import labelled_lines
from proofs_notes.outcome import Outcome

MOST_STATES = 2_000_000
"""Code that keeps a running count has no end of states."""


class System(Protocol):
    @property
    def algorithms(self) -> Sequence[int]: ...

    def start(self) -> Hashable: ...

    def calls(self, state: Any) -> Iterable[Call]: ...

    def step(self, state: Any, call: Call, world: World) -> Any:
        """The next state. Raises InvariantViolation."""


class Unreached:
    """The lines of the pseudocode that have not run yet."""

    def __init__(self, algorithms: Sequence[int]) -> None:
        self.labels = {
            (line.code, line.number): line.label
            for algorithm in algorithms
            for line in labelled_lines(algorithm)
        }
        self._codes = {code for code, _ in self.labels}

    def _trace(self, frame: FrameType, event: str, _: Any) -> Any:
        if frame.f_code not in self._codes:
            return None
        self.labels.pop((frame.f_code, frame.f_lineno), None)
        return self._trace

    def watch(self, run: Callable[[World], Any], world: World) -> Any:
        previous = sys.gettrace()
        sys.settrace(self._trace if self.labels else previous)
        try:
            return run(world)
        finally:
            sys.settrace(previous)


def reachable(system: System, unreached: Unreached | None = None) -> set[Any]:
    waiting = [system.start()]
    known = set(waiting)
    while waiting and len(known) <= MOST_STATES:
        state = waiting.pop()
        for call in system.calls(state):
            run = partial(system.step, state, call)
            for after in in_every_world(partial(unreached.watch, run) if unreached else run):
                if after not in known:
                    known.add(after)
                    waiting.append(after)
    return known


def close(system: System, every_line: bool = False) -> Outcome:
    """With `every_line`, a scope that is too small to run all of the pseudocode is no proof."""
    unreached = Unreached(system.algorithms) if every_line else None
    try:
        states = reachable(system, unreached)
    except InvariantViolation as violation:
        return Outcome("refuted", f"{violation.lemma}: {violation.problem}")
    except (LookupError, ValueError) as error:
        return Outcome("refuted", f"it raises {type(error).__name__}")
    except TypeError as error:
        return Outcome("unknown", f"the code reads what no state records: {error}")
    if len(states) > MOST_STATES:
        return Outcome("unknown", f"over {MOST_STATES:,} states")
    if unreached and unreached.labels:
        return Outcome("unknown", f"never ran line {', '.join(unreached.labels.values())}")
    return Outcome("proved", f"{len(states):,} states" + (", every line run" * every_line))
