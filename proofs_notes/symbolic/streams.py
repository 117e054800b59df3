"""The reference on a stream whose distances, times and one guess are symbolic whole numbers.

Call i brings point i, and a last call brings none. The reference runs under CrossHair's tracing.
What the lemmas claim of its states is written down untraced, as clauses over named comparisons, and
becomes one formula at the end: `and` or `or` would fork the search.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations, pairwise, permutations
from operator import and_, or_
from typing import Any, TypeAlias

from crosshair.tracers import NoTracing

from kcenter_reference import six, two
from kcenter_reference.heap import Queue
from kcenter_reference.item import Item
from kcenter_reference.observer import Observer
from kcenter_reference.six_state import SixGuess, SixState
from kcenter_reference.two_state import TwoGuess, TwoState

Atom: TypeAlias = tuple[str, int, int, int]
"""("within", a, b, f) says d(a,b) ≤ fγ, and ("apart", a, b, f) the opposite. ("before", a, b, s)
says t_del(a) < t_del(b) + s, ("gone", a, i, 0) says that a has expired by call i, and "alive" that
it has not."""


def _matrix(n: int, distances: Sequence[int]) -> list[list[int]]:
    rows = [[0] * n for _ in range(n)]
    for (a, b), d in zip(combinations(range(n), 2), distances, strict=True):
        rows[a][b] = rows[b][a] = d
    return rows


def legal(
    gamma: int, distances: Sequence[int], times: Sequence[int], deletions: Sequence[int]
) -> Any:
    """γ ≥ 1, a metric in which points may coincide, calls in order, and deletions after arrivals.

    On three points or more, the triangle inequalities leave no distance below 0.
    """
    n = len(deletions)
    d = _matrix(n, distances)
    triangles = [d[a][c] <= d[a][b] + d[b][c] for a, b, c in permutations(range(n), 3) if a < c]
    in_order = [a <= b for a, b in pairwise(times)]
    lifetimes = [times[i] < t_del for i, t_del in enumerate(deletions)]
    return reduce(and_, [gamma >= 1, *triangles, *in_order, *lifetimes])


def _distance(relation: str, p: Item, q: Item, factor: int) -> Atom:
    return (relation, min(p.seq, q.seq), max(p.seq, q.seq), factor)


def _deleted_first(p: Item, q: Item) -> Atom:
    return ("before", p.seq, q.seq, int(p.seq <= q.seq))


class Run(Observer):
    def __init__(
        self,
        k: int,
        gamma: int,
        distances: Sequence[int],
        times: Sequence[int],
        deletions: Sequence[int],
    ) -> None:
        self.k, self.gamma, self.times = k, gamma, times
        self.points = [Item(i, times[i], t_del, i) for i, t_del in enumerate(deletions)]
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

    def claim_alive(self, points: Iterable[Item], call: int) -> None:
        for x in points:
            self.claim(("alive", x.seq, call, 0))

    def claim_covered(self, centers: list[Item], call: int, factor: int) -> None:
        """At most k active centers, and each active point within `factor` times γ of one."""
        self.require(len(centers) <= self.k)
        self.claim_alive(centers, call)
        for x in self.points[: call + 1]:
            near = [_distance("within", x, c, factor) for c in centers]
            self.claim(("gone", x.seq, call, 0), *near)

    def claim_witness(self, witness: list[Item], call: int) -> None:
        self.require(len(witness) == self.k + 1)
        self.claim_alive(witness, call)
        for a, b in combinations(witness, 2):
            self.claim(_distance("apart", a, b, 2))

    def _meaning(self, name: str, a: int, b: int, n: int) -> Any:
        if name == "gone":
            return self.points[a].t_del <= self.times[b]
        if name == "alive":
            return self.points[a].t_del > self.times[b]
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
    """Lemmas 3.2 and 3.4 after each step, and an answer or a witness after each call."""

    def holds(self) -> Any:
        self.g = TwoGuess(self.gamma, self)
        S = TwoState(self.k, self.d, [self.g], Queue(self), self, reclustering=True)
        self.active: list[Item] = []
        self.was_home: list[Item | None] = list(self.points)
        for call, p in enumerate([*self.points, None]):
            two.update(S, p, self.times[call])
            self._check_call(two.query(S), call)
        return self.verdict()

    def _check_call(self, found: tuple[float, list[Item]] | None, call: int) -> None:
        with NoTracing():
            for x in self.points[: call + 1]:
                self.claim(("alive" if x in self.g.home else "gone", x.seq, call, 0))
            if found is None:
                self.claim_witness([*self.g.C, *list(self.g.U)[:1]], call)
            else:
                self.claim_covered(found[1], call, 2)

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
    """Lemma 4.1 after every Update and Query, and an answer or a witness from every Query."""

    def holds(self) -> Any:
        self.g = SixGuess(self.gamma, self)
        S = SixState(self.k, self.d, [self.g], self)
        for call, p in enumerate([*self.points, None]):
            if p is not None:
                six.update(S, p)
                self._check_sets(call)  # before a query can make up for what the update left
            self.witness: list[Item] = []
            found = six.query(S, self.times[call])
            self._check_sets(call)
            with NoTracing():
                if found is None:
                    self.claim_witness(self.witness, call)
                else:
                    self.claim_covered(found[1], call, 6)
        return self.verdict()

    def rejected(self, gamma: float, witness: list[Item]) -> None:
        self.witness = witness

    def _check_sets(self, call: int) -> None:
        with NoTracing():
            A = self.g.A
            self.require(len(A) <= self.k + 1)
            self.claim_alive([*A, *self.g.R], call)
            for x in self.points[: call + 1]:
                expired = ("gone", x.seq, call, 0)
                near = [_distance("within", x, r, 4) for r in self.g.R]
                if len(A) <= self.k:
                    self.claim(expired, *near)
                else:
                    for a in A:  # unless x ends by t_min (E11)
                        self.claim(expired, ("before", x.seq, a.seq, 1), *near)
