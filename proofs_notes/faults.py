"""Faults planted in the real code, by editing a function's source for as long as a block runs."""

import __future__

import inspect
import linecache
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from kcenter_invariants import two_checks
from kcenter_invariants.ordering import OrderMeter
from kcenter_reference import guesses, item, six, two
from kcenter_reference.heap import Queue
from kcenter_reference.six_state import SixGuess
from kcenter_reference.two_state import Cluster


class TextNotFoundError(LookupError):
    """The source no longer has the text that an edit replaces."""


class Edit(NamedTuple):
    function: Any
    old: str
    new: str


BY_T_DEL = ("key=expiry", "key=lambda x: x.t_del")

FAULTS: dict[str, list[Edit]] = {
    "E1 unrepaired": [
        Edit(
            guesses.exponents,
            "least_exponent(beta, d_min / 2) - 1",
            "math.floor(math.log(d_min, 1 + beta))",
        )
    ],
    # The paper's own definition of "persistent" comes back too, in the code and in the checker.
    "E2 unrepaired": [
        Edit(Cluster.count, "expiry(self.center) < expiry(x)", "self.center.t_del < x.t_del"),
        Edit(two.delete, *BY_T_DEL),
        Edit(two.reclustering, *BY_T_DEL),
        Edit(two_checks.outlives, " or (x.t_del == c.t_del and x.seq > c.seq)", ""),
    ],
    "E3 unrepaired": [Edit(two.reclustering, "g.ell = S.k", "pass")],
    "E11 unrepaired": [Edit(six.cleanup, " or (q.t_del == t_min and q not in serving)", "")],
    "< in line 2.2": [Edit(two.insert, "<= 2 * g.gamma", "< 2 * g.gamma")],
    "no promotion": [Edit(two.delete, "if g.U:", "if False:")],
    "shortest-lived promoted": [Edit(two.delete, "max(g.U,", "min(g.U,")],
    "shortest-lived in line 4.9": [Edit(two.reclustering, "max(U_prime,", "min(U_prime,")],
    "last unbalanced index": [
        Edit(two.first_unbalanced, "if surplus > U:", "if surplus > U and first is None:")
    ],
    "ties left unbroken": [Edit(item.expiry, "p.seq)", "0)")],
    "ties count as ordered": [Edit(OrderMeter.add, "bisect_left(", "bisect_right(")],
    "ties always raise H": [Edit(OrderMeter.add, "not self.count_ties", "False")],
    "orphans dropped": [
        Edit(SixGuess.remove_expired, "r.t_del <= t]", "r not in self.rep.values()]")
    ],
    "shorter-lived representative": [Edit(six.update, "g.rep[a].t_del < p.t_del", "True")],
    "greedy covers within 8γ": [Edit(six.query, "> 2 * g.gamma", "> 8 * g.gamma")],
    "== in line 1.1": [Edit(two.update, "t_del <= t", "t_del == t")],
    "one deletion for each call": [Edit(two.update, "while S.Q", "if S.Q")],
    "an arrival deletes nothing": [Edit(two.update, "while S.Q", "while p is None and S.Q")],
    "== for expired attractors": [Edit(SixGuess.remove_expired, "a.t_del > t", "a.t_del != t")],
    "== for expired representatives": [
        Edit(SixGuess.remove_expired, "r.t_del <= t", "r.t_del == t")
    ],
    "no line 5.2": [Edit(six.update, "g.remove_expired(p.t_arr)", "pass")],
    "no line 8.2": [Edit(six.query, "g.remove_expired(t)", "pass")],
    "newest promoted": [Edit(two.delete, "key=expiry", "key=lambda x: x.seq")],
    "push only appends": [Edit(Queue.push, "while i > 0 and", "while False and")],
}


def source_of(function: Any) -> str:
    return textwrap.dedent(inspect.getsource(function))


@contextmanager
def edited(*edits: Edit) -> Iterator[None]:
    originals = [(edit.function, edit.function.__code__) for edit in edits]
    try:
        for function, old, new in edits:
            source = source_of(function)
            if source.count(old) != 1:
                raise TextNotFoundError(f"{old!r} must stand once in {function.__qualname__}")
            source, name = source.replace(old, new), f"<fault in {function.__qualname__}>"
            linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
            flags, scope = __future__.annotations.compiler_flag, dict[str, Any]()
            exec(compile(source, name, "exec", flags), scope)
            function.__code__ = scope[function.__name__].__code__
        yield
    finally:
        for function, code in originals:
            function.__code__ = code


@contextmanager
def planted(name: str | None) -> Iterator[None]:
    with edited(*(FAULTS[name] if name else ())):
        yield
