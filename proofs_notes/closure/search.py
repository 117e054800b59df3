"""Breadth-first closure of a state space in which distances are chosen when first compared."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, Protocol, TypeVar

from kcenter_invariants import InvariantViolation
from kcenter_reference.item import Item
from proofs_notes.outcome import Outcome

GAMMA, NEAR, FAR = 2.0, 3, 5
T = TypeVar("T")


class Graph:
    """Which pairs lie within 2γ. An open pair takes the next of `choices`, or else is far."""

    def __init__(self, choices: list[bool]) -> None:
        self.known: dict[frozenset[Item], bool] = {}
        self._choices, self._used = choices, 0

    def set(self, p: Item, q: Item, near: bool) -> None:
        self.known[frozenset((p, q))] = near

    def is_near(self, p: Item, q: Item) -> bool:
        pair = frozenset((p, q))
        if pair not in self.known:
            if self._used == len(self._choices):
                self._choices.append(False)
            self.known[pair] = self._choices[self._used]
            self._used += 1
        return self.known[pair]

    def known_near(self, p: Item, q: Item) -> bool:
        """For a look that must not branch: a pair that nobody has compared counts as far."""
        return p is q or self.known.get(frozenset((p, q)), False)

    def d(self, p: Item, q: Item) -> Any:
        return 0 if p is q else _Distance(self, p, q)


class _Distance:
    """NEAR or FAR. It is chosen only by a comparison that can tell the two apart."""

    def __init__(self, graph: Graph, p: Item, q: Item) -> None:
        self._graph, self._pair = graph, (p, q)

    def __le__(self, bound: float) -> bool:
        return bound >= FAR or (bound >= NEAR and self._graph.is_near(*self._pair))

    def __gt__(self, bound: float) -> bool:
        return not self <= bound

    def __repr__(self) -> str:
        return str(NEAR if self <= NEAR else FAR)


def on_every_graph(run: Callable[[Graph], T]) -> Iterator[T]:
    """Run once for each way of answering the comparisons that the run makes."""
    choices: list[bool] = []
    while True:
        yield run(Graph(choices))
        while choices and choices[-1]:
            choices.pop()
        if not choices:
            return
        choices[-1] = True


class System(Protocol):
    start: Any

    def events(self, state: Any) -> Iterable[Any]: ...

    def step(self, state: Any, event: Any, graph: Graph) -> Hashable:
        """The next state. Raises InvariantViolation."""


def deletion_choices(deletions: Iterable[int]) -> range:
    """Stored times are 2, 4, 6, ..., so these fall on each, between each two, and at both ends."""
    return range(1, max(deletions, default=0) + 2)


def spaced(times: Iterable[float]) -> dict[float, int]:
    return {t: 2 * rank for rank, t in enumerate(sorted(set(times)), 1)}


def close(system: System) -> Outcome:
    arrivals = {system.start: 0}
    """Each state, with the count of arrivals on a shortest way to it."""
    waiting, transitions = deque([system.start]), 0
    while waiting:
        state = waiting.popleft()
        for event in system.events(state):
            count = arrivals[state] + isinstance(event, int)
            try:
                for after in on_every_graph(lambda graph: system.step(state, event, graph)):  # noqa: B023
                    transitions += 1
                    if after not in arrivals:
                        arrivals[after] = count
                        waiting.append(after)
            except InvariantViolation as violation:
                return Outcome("refuted", f"{count} points: {violation.lemma}: {violation.problem}")
    return Outcome("proved", f"{len(arrivals):,} states, {transitions:,} transitions")
