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
from kcenter_reference.six_state import SixGuess
from kcenter_reference.two_state import Cluster, Queue, TwoGuess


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
    "line 3.6 skips a cluster": [Edit(two.delete, "range(i + 1,", "range(i + 2,")],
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
    "longest-lived evicted": [Edit(six.cleanup, "a_min = min(", "a_min = max(")],
    "≤ in line 6.6": [Edit(six.cleanup, "q.t_del < t_min", "q.t_del <= t_min")],
    "greedy covers within 8γ": [Edit(six.query, "> 2 * g.gamma", "> 8 * g.gamma")],
    # Time passes a deletion.
    "== in line 1.1": [Edit(two.update, "t_del <= t", "t_del == t")],
    "one deletion for each call": [Edit(two.update, "while S.Q", "if S.Q")],
    "an arrival deletes nothing": [Edit(two.update, "while S.Q", "while p is None and S.Q")],
    "== for expired attractors": [Edit(SixGuess.remove_expired, "a.t_del > t", "a.t_del != t")],
    "== for expired representatives": [
        Edit(SixGuess.remove_expired, "r.t_del <= t", "r.t_del == t")
    ],
    "no line 5.2": [Edit(six.update, "g.remove_expired(p.t_arr)", "pass")],
    "no line 8.2": [Edit(six.query, "g.remove_expired(t)", "pass")],
    # The code reads what a summary of its state would lose.
    "newest promoted": [Edit(two.delete, "key=expiry", "key=lambda x: x.seq")],
    "newest in line 4.9": [Edit(two.reclustering, "key=expiry", "key=lambda x: x.seq")],
    "ties broken by t_arr": [Edit(two.delete, "key=expiry", "key=lambda x: (x.t_del, x.t_arr)")],
    "push only appends": [Edit(Queue.push, "heapq.heappush(", "list.append(")],
    "pop does not sift": [Edit(Queue.pop, "heapq.heappop(self.heap)", "self.heap.pop(0)")],
    "handles outlive their points": [Edit(TwoGuess.move, "self.home.pop(x)", "self.home[x]")],
    "1.9γ in line 3.23": [Edit(two.delete, "u) <= 2 *", "u) <= 1.9 *")],
    # A pair is never compared, or the choice is wrong though every lemma holds.
    "line 5.3 stops at the first in reach": [
        Edit(
            six.update,
            "[a for a in g.A if S.d(a, p) <= 2 * g.gamma]",
            "next(([a] for a in g.A if S.d(a, p) <= 2 * g.gamma), [])",
        )
    ],
    "line 5.3 skips the next to be evicted": [
        Edit(six.update, "in g.A if S.d", "in sorted(g.A, key=lambda a: a.t_del)[-S.k :] if S.d")
    ],
    "line 8.6 looks at the last center": [Edit(six.query, "for c in C)", "for c in C[-1:])")],
    "ties replace a representative": [Edit(six.update, ".t_del < p.t_del", ".t_del <= p.t_del")],
    "a lone member goes through U": [
        Edit(two.delete, "if g.ell < S.k:", "if g.ell < S.k and len(g.D[i]) > 2:")
    ],
    # Only a larger k, or another β, shows it.
    "no line 4.7": [Edit(two.reclustering, "g.ell = j", "pass")],
    "no eviction at k=3": [Edit(six.cleanup, "== S.k + 2:", "== S.k + 2 < 5:")],
    "line 6.2 looks at 4 attractors": [Edit(six.cleanup, "min(g.A,", "min(g.A[:4],")],
    "no line 3.24 at k=3": [Edit(two.delete, "if S.d(x, u)", "if S.k < 3 and S.d(x, u)")],
    "guesses are powers of 2": [Edit(guesses.guess, "math.pow(1 + beta, i)", "2**i")],
    "guesses are too close": [Edit(guesses.guess, "1 + beta,", "1 + min(beta, 1),")],
    "Insert tries 3 centers": [Edit(two.insert, "range(g.ell)", "range(min(g.ell, 3))")],
    "a large heap is not sifted": [
        Edit(Queue.push, "heapq.heappush(", "(heapq.heappush if len(self) < 200 else list.append)(")
    ],
    "line 3.22 scans 4 points": [Edit(two.delete, "in list(g.U):", "in list(g.U)[:4]:")],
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
