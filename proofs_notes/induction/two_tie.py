"""Checking that what the real (2+ε) code does, round by round, is a step of the model."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from kcenter_invariants import InvariantViolation
from kcenter_reference.item import Item
from kcenter_reference.observer import Observer, Procedure
from kcenter_reference.two_state import TwoGuess
from proofs_notes.induction import two_model
from proofs_notes.induction.logic import Concrete
from proofs_notes.induction.obligation import World
from proofs_notes.induction.two_model import EMPTYING, IDLE, PROMOTING, REBUILDING

ABSENT, WAITING = -2, -1


class Picture(NamedTuple):
    """Points are named by their deletion rank."""

    homes: tuple[int, ...]
    centers: tuple[int, ...]
    phase: int
    dying: int

    def state(self) -> two_model.State:
        homes, C = self.homes, self.centers
        return two_model.State(
            active=lambda x: homes[x] != ABSENT,
            center=lambda x: x in C,
            waiting=lambda x: homes[x] == WAITING,
            home=lambda x: max(homes[x], 0),
            before=lambda a, b: a in C and b in C and C.index(a) < C.index(b),
            ell=len(C),
            phase=self.phase,
            dying=self.dying,
        )


@cache
def _is_step(k: int, near: tuple[tuple[bool, ...], ...], before: Picture, after: Picture) -> bool:
    points = range(len(near))
    w = World(Concrete(points), k, lambda a, b: near[a][b], lambda x: x)
    s, t = before.state(), after.state()
    return any(
        step(w, s, t, p)
        for step, (start, ends) in two_model.STEPS.items()
        if before.phase == start and after.phase in ends
        for p in points
    )


class Recorder(Observer):
    """Takes a picture of the guess between loop rounds. It goes in front of another observer."""

    def watch(self, g: TwoGuess, points: Sequence[Item]) -> None:
        self._g, self._points = g, sorted(points, key=lambda p: (p.t_del, p.seq))
        self._rank = {p: rank for rank, p in enumerate(self._points)}
        self._phase, self._dying = IDLE, 0
        self._pictures: list[Picture] = []
        self._take(IDLE)

    def _home(self, p: Item) -> int:
        if p not in self._g.home:
            return ABSENT
        center = self._g.home[p].center
        return WAITING if center is None else self._rank[center]

    def _take(self, phase: int) -> None:
        self._phase = phase
        centers = tuple(self._rank[c] for c in self._g.C)
        picture = Picture(tuple(map(self._home, self._points)), centers, phase, self._dying)
        if picture not in self._pictures[-1:]:
            self._pictures.append(picture)

    def center_expires(self, gamma: float, i: int, ell: int) -> None:
        self._dying = self._rank[self._g.C[i]]
        self._take(EMPTYING)
        super().center_expires(gamma, i, ell)

    def reassigning(self, gamma: float, x: Item) -> None:
        self._take(EMPTYING)
        super().reassigning(gamma, x)

    def scanned(self, count: int) -> None:
        """The reference says this just before lines 3.15, 3.20 and 4.9."""
        removed = self._phase == EMPTYING and self._points[self._dying] not in self._g.home
        self._take(PROMOTING if removed else self._phase)
        super().scanned(count)

    def enter(self, procedure: Procedure, gamma: float | None) -> None:
        self._end_step()
        super().enter(procedure, gamma)

    def reclustering_from(self, gamma: float, i: int, points: Iterable[Item]) -> None:
        self._take(REBUILDING)
        super().reclustering_from(gamma, i, points)

    def _end_step(self) -> None:
        if self._phase == REBUILDING:
            self._take(REBUILDING)
        self._take(IDLE)

    def check_against_model(self, k: int, near: Callable[[Item, Item], bool]) -> None:
        self._end_step()
        table = tuple(tuple(near(a, b) for b in self._points) for a in self._points)
        for before, after in pairwise(self._pictures):
            if not _is_step(k, table, before, after):
                raise InvariantViolation("The model", f"no step leads from {before} to {after}")
