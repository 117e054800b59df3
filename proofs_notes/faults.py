"""Faults planted in the real code, by editing a function's source for as long as a block runs."""

import __future__

import inspect
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from kcenter_invariants import two_checks
from kcenter_invariants.ordering import OrderMeter
from kcenter_reference import guesses, item, six, two
from kcenter_reference.six_state import SixGuess
from kcenter_reference.two_state import Cluster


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
    "< in line 2.2": [Edit(two.insert, "<= 2 * g.gamma", "< 2 * g.gamma")],
    "line 3.6 skips a cluster": [Edit(two.delete, "range(i + 1,", "range(i + 2,")],
    "no promotion": [Edit(two.delete, "if g.U:", "if False:")],
    "shortest-lived promoted": [Edit(two.delete, "max(g.U,", "min(g.U,")],
    "shortest-lived in line 4.9": [Edit(two.reclustering, "max(U_prime,", "min(U_prime,")],
    "last unbalanced index": [
        Edit(two.first_unbalanced, "if surplus > U:", "if surplus > U and first is None:")
    ],
    "ties left unbroken": [Edit(item.expiry, "p.seq)", "0)")],
    "ties count as ordered": [Edit(OrderMeter.add, "bisect_left(", "bisect_right(")],
    # The next two keep every lemma, so only the tie to the model can see them.
    "a lone member goes through U": [
        Edit(two.delete, "if g.ell < S.k:", "if g.ell < S.k and len(g.D[i]) > 2:")
    ],
    "ties replace a representative": [Edit(six.update, ".t_del < p.t_del", ".t_del <= p.t_del")],
    "orphans dropped": [
        Edit(SixGuess.remove_expired, "r.t_del <= t]", "r not in self.rep.values()]")
    ],
    "shorter-lived representative": [Edit(six.update, "g.rep[a].t_del < p.t_del", "True")],
    "longest-lived evicted": [Edit(six.cleanup, "a_min = min(", "a_min = max(")],
    "≤ in line 6.6": [Edit(six.cleanup, "q.t_del < t_min", "q.t_del <= t_min")],
    "greedy covers within 8γ": [Edit(six.query, "> 2 * g.gamma", "> 8 * g.gamma")],
}


@contextmanager
def edited(*edits: Edit) -> Iterator[None]:
    originals = [(edit.function, edit.function.__code__) for edit in edits]
    try:
        for function, old, new in edits:
            source = textwrap.dedent(inspect.getsource(function))
            if source.count(old) != 1:
                raise LookupError(f"{old!r} must stand once in {function.__qualname__}")
            flags, scope = __future__.annotations.compiler_flag, dict[str, Any]()
            exec(compile(source.replace(old, new), "<planted fault>", "exec", flags), scope)
            function.__code__ = scope[function.__name__].__code__
        yield
    finally:
        for function, code in originals:
            function.__code__ = code


@contextmanager
def planted(name: str | None) -> Iterator[None]:
    with edited(*(FAULTS[name] if name else ())):
        yield
