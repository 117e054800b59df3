"""Operation counts, by procedure and by guess. proofs_notes/constants.md defines the unit."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from kcenter_reference.observer import Observer, Procedure

Cell: TypeAlias = tuple[str, float | None]
"""A procedure and a guess. The guess is None for work on Q, which all guesses share."""


@dataclass(slots=True)
class Tally:
    """An amount of work.

    Attributes:
        distance_calls: Calls of the metric.
        moves: How often a point entered, left or changed a set.
        scans: Points, clusters or guesses that were looked at with no distance computed.
        heap_operations: Pushes and pops on the queue of deletions.
        heap_levels: The height of that queue, summed over those operations.
    """

    distance_calls: int = 0
    moves: int = 0
    scans: int = 0
    heap_operations: int = 0
    heap_levels: int = 0

    @property
    def operations(self) -> int:
        """The cost. A heap operation costs the height of the heap, and all else costs 1."""
        return self.distance_calls + self.moves + self.scans + self.heap_levels

    def add(self, other: "Tally", times: int = 1) -> None:
        """Add `other` to this amount, so many times."""
        self.distance_calls += times * other.distance_calls
        self.moves += times * other.moves
        self.scans += times * other.scans
        self.heap_operations += times * other.heap_operations
        self.heap_levels += times * other.heap_levels


def total(tallies: Iterable[Tally]) -> Tally:
    result = Tally()
    for tally in tallies:
        result.add(tally)
    return result


@dataclass(slots=True, kw_only=True)
class Counts(Tally):
    """All work since the empty structure, as it stood when this object was made.

    It has the fields of a `Tally`, for the whole, and these.

    Attributes:
        cells: The work of each procedure on each guess. The guess is None for work on the queue.
        stored_points: Entries in all sets. A point counts once for each set that holds it.
        peak_stored_points: The most that `stored_points` has been after a call.
    """

    cells: dict[Cell, Tally]
    stored_points: int
    peak_stored_points: int

    @classmethod
    def of(cls, cells: Mapping[Cell, Tally], stored: int, peak: int) -> "Counts":
        """The counts for a copy of these cells."""
        copies = {cell: total([tally]) for cell, tally in cells.items() if tally.operations}
        counts = cls(cells=copies, stored_points=stored, peak_stored_points=peak)
        counts.add(total(copies.values()))
        return counts

    @property
    def by_procedure(self) -> dict[str, Tally]:
        """Each procedure's own work, without that of the procedures it calls."""
        result: dict[str, Tally] = {}
        for (procedure, _), tally in self.cells.items():
            result.setdefault(procedure, Tally()).add(tally)
        return result

    @property
    def by_guess(self) -> dict[float, Tally]:
        """The work on each guess, lowest first."""
        result: dict[float, Tally] = {}
        for (_, gamma), tally in self.cells.items():
            if gamma is not None:
                result.setdefault(gamma, Tally()).add(tally)
        return dict(sorted(result.items()))

    def __repr__(self) -> str:
        return (
            f"Counts(operations={self.operations}, distance_calls={self.distance_calls}, "
            f"moves={self.moves}, scans={self.scans}, heap_operations={self.heap_operations}, "
            f"stored_points={self.stored_points}, peak_stored_points={self.peak_stored_points})"
        )


class Counter(Observer):
    """Tallies the reference's events. A `Ruler` announces the distance calls."""

    def __init__(self) -> None:
        self.cells: defaultdict[Cell, Tally] = defaultdict(Tally)
        self.current = Tally()
        self.before_growing: Callable[[], None] = lambda: None
        """It may raise, to keep Γ within limits."""

    def enter(self, procedure: Procedure, gamma: float | None) -> None:
        self.current = self.cells[procedure, gamma]
        self.current.scans += 1

    def scanned(self, count: int) -> None:
        self.current.scans += count

    def moved(self) -> None:
        self.current.moves += 1

    def measured(self) -> None:
        self.current.distance_calls += 1

    def heap_used(self, size: int) -> None:
        tally = self.cells["update", None]
        tally.heap_operations += 1
        tally.heap_levels += size.bit_length()

    def growing(self) -> None:
        self.before_growing()

    def copying(self, source: float, gamma: float) -> None:
        self.current = self.cells["copy", gamma]

    def operations(self, gamma: float | None, *procedures: str) -> int:
        """What these procedures have cost one guess so far."""
        return sum(self.cells[procedure, gamma].operations for procedure in procedures)
