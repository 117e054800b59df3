"""Each construct of the subset in a small function, which constructs.py calls with drawn values.

A function named `partly_...` may reach an operation that the prelude leaves undefined.
"""

import math
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from kcenter_reference.item import Item, Metric, Time, expiry
from kcenter_reference.observer import Observer


@dataclass(eq=False)
class Bag:
    keys: OrderedDict[Item, None] = field(default_factory=OrderedDict)
    size: int = 0

    def __len__(self) -> int:
        return len(self.keys)

    def __iter__(self) -> Iterator[Item]:
        return iter(self.keys)


@dataclass(eq=False)
class Box:
    n: int = 7
    xs: list[Item] = field(default_factory=list)
    ns: list[int] = field(default_factory=list)
    table: dict[Item, int] = field(default_factory=dict)
    links: dict[Item, Item] = field(default_factory=dict)
    bag: Bag = field(default_factory=Bag)
    maybe: Item | None = None
    x: float = math.inf
    trace: int = 0

    def note(self, n: int) -> int:
        """The trace tells which calls were made, and in what order."""
        self.trace = 5 * self.trace + n + 1
        return n

    def seen(self, p: Item) -> Item:
        self.note(p.seq)
        return p

    def bump(self) -> int:
        self.n += 10
        return 1

    def add(self, p: Item) -> int:
        self.xs.append(p)
        return len(self.xs)


def filled(n: int, ps: list[Item]) -> Box:
    a = Box(n, list(ps), [p.seq for p in ps])
    for p in ps:
        a.table[p] = len(a.table)
        a.links[p] = ps[0]
        a.bag.keys[p] = None
    return a


# Numbers and comparisons.


def whole_numbers(n: int, m: int) -> list[int]:
    return [n + m, n - m, n * m, n // 2, max(n, m), -3, +3]


def floats(x: float, y: float, n: int) -> list[float]:
    return [x + y, x * y, n * x, x + n, 0.0, math.inf]


def quotients(x: float, y: float, n: int) -> list[float]:
    return [x / y, n / 2, x / n]


def powers(x: float, n: int) -> float:
    return math.pow(x, n)


def logarithms(x: float, y: float) -> float:
    return math.log(x, y)


def ceilings(x: float) -> int:
    return math.ceil(x)


def whole_comparisons(n: int, m: int) -> list[bool]:
    return [n < m, n <= m, n == m, n >= m, n > m, True, False]


def float_comparisons(x: float, y: float, n: int) -> list[bool]:
    return [x < y, x <= y, x == y, x >= y, x > y, n < x, x <= n]


def time_comparisons(s: Time, t: Time) -> list[bool]:
    return [s < t, s <= t, s == t, s >= t, s > t]


def items(p: Item, q: Item, r: Item | None) -> tuple[list[Time], list[bool]]:
    facts = [p is q, p is not q, r is p, r is not p, r is None, r is not None]
    return [p.t_arr, p.t_del], [*facts, expiry(p) < expiry(q), expiry(p) > expiry(q)]


def equal_listings(ps: list[Item], n: int) -> list[bool]:
    shorter = [p for p in ps if p.seq > n]
    return [[list(ps)] == [list(shorter)], [list(ps)] == [list(ps), list(shorter)]]


def partly_optional(p: Item | None, n: int) -> int:
    if n > 0:
        return expiry(p)[1]  # type: ignore[arg-type]
    return p.seq  # type: ignore[union-attr]


def distances(d: Metric, p: Item, q: Item) -> float:
    return Gauge(d).between(p, q)


@dataclass(eq=False)
class Gauge:
    metric: Metric

    def between(self, p: Item, q: Item) -> float:
        return self.metric(p.x, q.x)


# Lists.


def reading(ps: list[Item], n: int) -> Item:
    return ps[n]


def writing(ps: list[Item], n: int, p: Item) -> Box:
    a = Box(0, list(ps))
    a.xs[n] = p
    return a


def deleting(ps: list[Item], n: int, m: int) -> list[Item]:
    mine = list(ps)
    del mine[n], mine[m]
    return list(mine)


def slices(ps: list[Item], n: int, p: Item) -> list[list[Item]]:
    cut = list(ps)
    del cut[max(n, 0) :]
    longer = list(ps)
    longer.insert(max(n, 0), p)
    longer.append(p)
    return [ps[max(n, 0) :], list(cut), list(longer), [p, *ps, *[q for q in ps if q is p]]]


def partly_sliced(ps: list[Item], n: int) -> list[Item]:
    return ps[n:]


def partly_cut(ps: list[Item], n: int) -> Box:
    a = Box(0, list(ps))
    del a.xs[n:]
    return a


def partly_inserted(ps: list[Item], n: int, p: Item) -> Box:
    a = Box(0, list(ps))
    a.xs.insert(n, p)
    return a


def finding(ps: list[Item], p: Item) -> int:
    return ps.index(p)


def removing(ps: list[Item], p: Item) -> tuple[int, list[Item]]:
    mine = list(ps)
    mine.remove(p)
    return len(mine), mine


def ranges(n: int, m: int) -> tuple[range, list[list[int]]]:
    return range(n, m), [list(range(n)), list(reversed(range(n, m)))]


def extremes(ps: list[Item]) -> tuple[list[Item], Time]:
    ends = [min(ps, key=expiry), max(ps, key=expiry), next(iter(ps))]
    tied = [min(ps, key=lambda p: p.t_del), max(ps, key=lambda p: p.t_del)]
    return [*ends, *tied], min(p.t_del for p in ps)


def comprehensions(ps: list[Item], n: int) -> Box:
    a = Box()
    a.ns = [a.note(i * p.seq) for p in ps if a.note(p.seq) > n for i in range(p.seq) if i < 3]
    a.xs[:] = [p for p in ps if all(a.seen(q) is not p for q in ps[2:])]
    return a


# Dictionaries and sets.


def storing(ps: list[Item], p: Item) -> Box:
    a = filled(0, ps)
    a.links = {a.seen(ps[q.seq // 2]): a.seen(q) for q in ps if q.seq // 2 < len(ps)}
    served = set(a.links.values())
    if p in served:
        a.note(1)
    if p not in a.links:
        a.note(2)
    return a


def looking_up(ps: list[Item], p: Item) -> int:
    a = filled(0, ps)
    return a.table[p]


def popping(ps: list[Item], p: Item) -> Box:
    a = filled(0, ps)
    a.n = a.table.pop(p)
    a.table[p] = -1
    return a


def dropping_an_entry(ps: list[Item], p: Item) -> Box:
    a = filled(0, ps)
    del a.table[p]
    return a


def dropping_a_key(ps: list[Item], p: Item) -> Box:
    a = filled(0, ps)
    del a.bag.keys[p]
    if a.bag:
        a.n = len(a.bag)
    a.xs = list(a.bag)
    return a


# Objects, and the order of effects.


def sharing(n: int, p: Item) -> list[Box]:
    a = Box()
    b = Box(n)
    c = a
    if n > 0:
        c = b
    c.add(p)
    c.maybe = p
    c.x = n
    a.bag = c.bag
    b.bag.size = 1
    return [a, b, c]


def order_of_effects(n: int, m: int, p: Item, q: Item) -> Box:
    a = Box(0, [p], [0, 0])
    a.n += a.bump()
    a.ns[a.note(1)] = a.note(n) - a.note(m)
    a.table[a.seen(p)] = a.n + a.bump() + a.n
    a.ns[0] = a.add(q)
    a.xs.insert(a.note(0), a.seen(q))
    a.x = math.pow(a.note(2), a.note(3))
    if a.note(n) > a.note(m):
        a.note(4)
    a.maybe = max(a.xs, key=lambda r: (r.t_del, a.note(r.seq)))
    return a


def conditions(n: int, m: int, ps: list[Item]) -> Box:
    a = Box()
    if a.note(n) > 0 and a.note(m) > 0 and ps:
        a.n = 1
    elif not ps or a.note(n) < 0 or a.note(m) < 0:
        a.n = 2
    return a


# Control.


def for_loops(ps: list[Item], n: int) -> list[int]:
    total = 0
    ends = 0
    for i in range(3):
        for p in ps:
            if p.seq == i:
                continue
            total = 3 * total + p.seq
            if p.seq == n:
                break
            if total > 300:
                return [total]
        else:
            ends += 1
            if i == n:
                break
            continue
        ends += 10
    else:
        ends += 100
    return [total, ends]


def while_loops(n: int, m: int) -> list[int]:
    a = Box()
    found: int | None = None
    while a.note(n) < 5:
        n += 1
        if n == 0:
            continue
        if n == m:
            found = n
            break
        if n + m == 1:
            return [a.trace]
        a.note(2)
    if found is None:
        return [a.trace, n]
    return [a.trace, n, a.note(found)]


def partly_without_a_return(n: int) -> int:  # type: ignore[return]  # noqa: RET503
    if n > 0:
        return n


# A generic class with a generator, and a class that is a value.


@dataclass(eq=False)
class TwoGuess:
    gamma: float

    def size(self) -> int:
        return 2


@dataclass(eq=False)
class SixGuess:
    gamma: float

    def size(self) -> int:
        return 6


G = TypeVar("G", TwoGuess, SixGuess)


@dataclass(eq=False)
class Ladder(Generic[G]):
    log: Box
    made: list[G]

    def __iter__(self) -> Iterator[G]:
        for i in range(len(self.made)):
            self.log.note(1)
            yield self.made[i]
            self.log.note(2)
        self.log.note(3)

    def weight(self) -> float:
        return self.made[0].size() * self.made[0].gamma


@dataclass(eq=False)
class Answer:
    log: Box
    weights: list[float]


def generators(n: int, m: int) -> Answer:
    a = Box()
    twos = Ladder[TwoGuess](a, [TwoGuess(i) for i in range(1, 5)])
    sixes = Ladder[SixGuess](a, [SixGuess(5)])
    for g in twos:
        if g.gamma == n:
            break
        if g.gamma == m:
            continue
        for h in sixes:
            if g.gamma == n + m:
                return Answer(a, [h.gamma])
        a.note(0)
    else:
        a.note(4)
    return Answer(a, [twos.weight(), sixes.weight()])


def events(observer: Observer, n: int, x: float, p: Item) -> int:
    a = Box()
    observer.moved()
    observer.enter("update", None)
    observer.heap_used(n * n)
    observer.enter("insert", x + 1)
    observer.scanned(n * n)
    observer.enter("delete", x + 2)
    observer.moved()
    observer.enter("reclustering", x + 3)
    observer.measured()
    observer.enter("cleanup", x + 4)
    observer.copying(5, 6)
    observer.moved()
    observer.enter("query", x + 7)
    observer.enter("insert", x + 1)
    observer.dequeued(a.seen(p))
    return a.trace
