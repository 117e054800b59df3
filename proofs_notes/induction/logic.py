"""One way to write a formula, and three ways to read it.

`Unbounded` reads it over any set of points, for proofs. `Bounded` reads it over a few points, where
Z3 can also find models. `Concrete` evaluates it on states of the real code.
"""

from collections.abc import Callable, Sequence
from itertools import count, product
from typing import Any

import z3

Formula = Any
Body = Callable[..., Formula]


class Concrete:
    def __init__(self, points: Sequence[Any]) -> None:
        self.points = points

    def every(self, body: Body) -> Formula:
        return all(body(*xs) for xs in product(self.points, repeat=body.__code__.co_argcount))

    def some(self, body: Body) -> Formula:
        return any(map(body, self.points))

    def all(self, *parts: Formula) -> Formula:
        return all(parts)

    def any(self, *parts: Formula) -> Formula:
        return any(parts)

    def no(self, part: Formula) -> Formula:
        return not part

    def pick(self, condition: Formula, yes: Any, otherwise: Any) -> Any:
        return yes if condition else otherwise

    def implies(self, premise: Formula, *conclusions: Formula) -> Formula:
        return self.any(self.no(premise), self.all(*conclusions))


class Unbounded(Concrete):
    def __init__(self) -> None:
        self.sort = z3.DeclareSort("Point")

    def every(self, body: Body) -> Formula:
        xs = [z3.FreshConst(self.sort) for _ in range(body.__code__.co_argcount)]
        return z3.ForAll(xs, body(*xs))

    def some(self, body: Body) -> Formula:
        x = z3.FreshConst(self.sort)
        return z3.Exists([x], body(x))

    def all(self, *parts: Formula) -> Formula:
        return z3.And(*parts)

    def any(self, *parts: Formula) -> Formula:
        return z3.Or(*parts)

    def no(self, part: Formula) -> Formula:
        return z3.Not(part)

    def pick(self, condition: Formula, yes: Any, otherwise: Any) -> Any:
        return z3.If(condition, yes, otherwise)

    def point(self) -> Any:
        return z3.FreshConst(self.sort)

    def function(self, arity: int, result: str) -> Any:
        sort = {"bool": z3.BoolSort(), "real": z3.RealSort(), "point": self.sort}[result]
        return z3.FreshFunction(*[self.sort] * arity, sort)


class Bounded(Unbounded):
    _serial = count()

    def __init__(self, size: int) -> None:
        name = f"Point{next(self._serial)}"
        self.sort, self.points = z3.EnumSort(name, [f"{name}_{i}" for i in range(size)])

    def every(self, body: Body) -> Formula:
        tuples = product(self.points, repeat=body.__code__.co_argcount)
        return z3.And([body(*xs) for xs in tuples])

    def some(self, body: Body) -> Formula:
        return z3.Or([body(x) for x in self.points])
