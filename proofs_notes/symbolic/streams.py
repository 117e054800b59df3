"""The reference on a stream whose distances and deletion times are symbolic whole numbers.

Point i arrives at time i, and the one guess is a symbolic whole number too. The reference runs
under CrossHair's tracing. What the lemmas claim of its states is written down untraced, as clauses
over named comparisons, and becomes one formula at the end: `and` or `or` would fork the search.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations, permutations
from operator import and_, or_
from typing import Any, TypeAlias

from crosshair.tracers import NoTracing

from kcenter_reference import six, two
from kcenter_reference.item import Item
from kcenter_reference.observer import Observer
from kcenter_reference.six_state import SixGuess, SixState
from kcenter_reference.two_state import Queue, TwoGuess, TwoState

Atom: TypeAlias = tuple[str, int, int, int]
"""("within", a, b, f) says d(a,b) ≤ fγ, and ("apart", a, b, f) the opposite. ("before", a, b, s)
says t_del(a) < t_del(b) + s, and ("gone", a, t, 0) says t_del(a) ≤ t."""


def _matrix(n: int, distances: Sequence[int]) -> list[list[int]]:
    rows = [[0] * n for _ in range(n)]
    for (a, b), d in zip(combinations(range(n), 2), distances, strict=True):
        rows[a][b] = rows[b][a] = d
    return rows


def legal(gamma: int, distances: Sequence[int], deletions: Sequence[int]) -> Any:
    """γ ≥ 1, a metric in which points may coincide, and each deletion after its arrival.

    On three points or more, the triangle inequalities leave no distance below 0.
    """
    n = len(deletions)
    d = _matrix(n, distances)
    triangles = [d[a][c] <= d[a][b] + d[b][c] for a, b, c in permutations(range(n), 3) if a < c]
    return reduce(and_, [gamma >= 1, *triangles, *(t > i for i, t in enumerate(deletions))])


def _distance(relation: str, p: Item, q: Item, factor: int) -> Atom:
    return (relation, min(p.seq, q.seq), max(p.seq, q.seq), factor)


def _deleted_first(p: Item, q: Item) -> Atom:
    return ("before", p.seq, q.seq, int(p.seq <= q.seq))


class Run(Observer):
    def __init__(self, k: int, gamma: int, distances: Sequence[int], deletions: Sequence[int]):
        self.k, self.gamma = k, gamma
        self.points = [Item(i, i, t_del, i) for i, t_del in enumerate(deletions)]
        self._rows = _matrix(len(deletions), distances)
        with NoTracing():
            self._clauses: set[tuple[Atom, ...]] = set()

    def d(self, p: Item, q: Item) -> int:
        return self._rows[p.seq][q.seq]

    def claim(self, *one_of: Atom) -> None:
        if not any(name == "within" and a == b for name, a, b, _ in one_of):
            self._clauses.add(one_of)

    def require(self, fact: bool) -> None:
        if not fact:
            self.claim()

    def _meaning(self, name: str, a: int, b: int, n: int) -> Any:
        if name == "gone":
            return self.points[a].t_del <= b
        if name == "before":
            first, second = self.points[a].t_del, self.points[b].t_del
            return first <= second if n else first < second
        reach = n * self.gamma
        return self._rows[a][b] <= reach if name == "within" else self._rows[a][b] > reach

    def verdict(self) -> Any:
        with NoTracing():
            clauses = sorted(self._clauses)
            atoms = sorted({atom for clause in clauses for atom in clause})
            numbered = [[atoms.index(atom) for atom in clause] for clause in clauses]
        values = [self._meaning(*atom) for atom in atoms]
        formulas = [reduce(or_, [values[i] for i in c]) if c else False for c in numbered]
        return reduce(and_, formulas, True)


class TwoRun(Run):
    """Lemmas 3.2 and 3.4 after every Insert and Delete, and 2γ coverage at every Query."""

    def holds(self) -> Any:
        self.g = TwoGuess(self.gamma, self)
        S = TwoState(self.k, self.d, [self.g], Queue(self), self, reclustering=True)
        self.active: list[Item] = []
        self.was_home: list[Item | None] = list(self.points)
        for p in self.points:
            two.update(S, p, p.t_arr)
            self._check_answer(two.query(S))
        while S.Q:
            two.update(S, None, S.Q.first().t_del)
            self._check_answer(two.query(S))
        return self.verdict()

    def _check_answer(self, found: tuple[float, list[Item]] | None) -> None:
        with NoTracing():
            for x in self.active if found else ():
                self.claim(*(_distance("within", x, c, 2) for c in found[1]))  # type: ignore[index]

    def dequeued(self, q: Item) -> None:
        with NoTracing():
            self.active.remove(q)

    def inserted(self, gamma: float, p: Item) -> None:
        self.active.append(p)
        self.deleted(gamma, p)

    def deleted(self, gamma: float, p: Item) -> None:
        with NoTracing():
            C, sets = self.g.C, [list(D) for D in [*self.g.D, self.g.U]]
            held = sorted(x.seq for members in sets for x in members)
            self.require(held == [x.seq for x in self.active])
            self.require(len(C) == self.k if sets[-1] else len(C) <= self.k)
            for i, members in enumerate(sets):
                for x in members:
                    self._check_point(x, C[:i], C[i] if i < len(C) else None, new=x is p)

    def _check_point(
        self, x: Item, earlier: Iterable[Item], center: Item | None, new: bool
    ) -> None:
        for c in earlier:
            self.claim(_distance("apart", x, c, 2))
        before, self.was_home[x.seq] = self.was_home[x.seq], center
        if center is not None:
            self.claim(_distance("within", x, center, 2))
            if not new and before is not center:  # it was persistent, or it is vanishing
                was_persistent = [_deleted_first(before, x)] if before and before is not x else []
                self.claim(*was_persistent, _deleted_first(x, center))


class SixRun(Run):
    """Lemma 4.1 after every Update and Query, and 6γ coverage at every Query that answers."""

    def holds(self) -> Any:
        self.g = SixGuess(self.gamma, self)
        S = SixState(self.k, self.d, [self.g], self)
        for p in self.points:
            six.update(S, p)
            self._check(six.query(S, p.t_arr), p.seq + 1, ("gone", p.seq, 0))
        # When a point that is not stored expires, the sets stay as they are and one claim lapses.
        while stored := [*self.g.A, *self.g.R]:
            first = min(stored, key=lambda p: p.t_del)
            self._check(six.query(S, first.t_del), len(self.points), ("before", first.seq, 1))
        return self.verdict()

    def _check(self, found: Any, arrived: int, now: tuple[str, int, int]) -> None:
        """`now` is the atom that says a point has expired, less that point."""
        with NoTracing():
            A, (name, when, slack) = self.g.A, now
            self.require(len(A) <= self.k + 1)
            for x in self.points[:arrived]:
                expired = (name, x.seq, when, slack)
                near = [_distance("within", x, r, 4) for r in self.g.R]
                if len(A) <= self.k:
                    self.claim(expired, *near)
                else:
                    for a in A:
                        self.claim(expired, ("before", x.seq, a.seq, 0), *near)
                if found:
                    self.claim(expired, *(_distance("within", x, c, 6) for c in found[1]))
