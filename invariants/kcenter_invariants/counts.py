"""Operation counts, by procedure and by guess. proofs_notes/constants.md defines the unit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from kcenter_reference.item import Item
from kcenter_reference.observer import Observer, Procedure

Cell: TypeAlias = tuple[str, float | None]
"""A procedure and a guess. The guess is None for work on Q, which all guesses share."""


@dataclass(slots=True)
class Tally:
    """An amount of work."""

    distance_calls: int = 0
    moves: int = 0
    scans: int = 0
    heap_operations: int = 0
    heap_levels: int = 0

    @property
    def operations(self) -> int:
        """The cost. A heap operation costs the height of the heap, and all else costs 1."""
        return self.distance_calls + self.moves + self.scans + self.heap_levels

    def add(self, other: "Tally") -> None:
        self.distance_calls += other.distance_calls
        self.moves += other.moves
        self.scans += other.scans
        self.heap_operations += other.heap_operations
        self.heap_levels += other.heap_levels


def total(tallies: Iterable[Tally]) -> Tally:
    result = Tally()
    for tally in tallies:
        result.add(tally)
    return result


@dataclass(slots=True, kw_only=True)
class Counts(Tally):
    """All work since the empty structure, as it stood when this object was made."""

    cells: dict[Cell, Tally]
    stored_points: int
    """Entries in all of the algorithm's sets. A point counts once for each set that holds it."""
    peak_stored_points: int

    @classmethod
    def of(cls, cells: Mapping[Cell, Tally], stored: int, peak: int) -> "Counts":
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
    """Tallies the reference's events. Whoever wraps the metric adds to `current.distance_calls`."""

    def __init__(self) -> None:
        self.cells: defaultdict[Cell, Tally] = defaultdict(Tally)
        self.current = Tally()
        self.witness: list[Item] = []
        """What ruled out the last guess that a (6+ε) query passed over."""

    def enter(self, procedure: Procedure, gamma: float | None) -> None:
        self.current = self.cells[procedure, gamma]
        self.current.scans += 1

    def scanned(self, count: int) -> None:
        self.current.scans += count

    def moved(self) -> None:
        self.current.moves += 1

    def heap_used(self, size: int) -> None:
        tally = self.cells["update", None]
        tally.heap_operations += 1
        tally.heap_levels += size.bit_length()

    def rejected(self, gamma: float, witness: list[Item]) -> None:
        self.witness = witness

    def copied(self, source: float, gamma: float, size: int) -> None:
        """A growing Γ gained the guess `gamma`, a copy of `source` with `size` entries."""
        self.cells["copy", gamma].moves += size

    def operations(self, gamma: float | None, *procedures: str) -> int:
        """What these procedures have cost one guess so far."""
        return sum(self.cells[procedure, gamma].operations for procedure in procedures)
