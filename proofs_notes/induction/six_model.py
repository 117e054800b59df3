"""One guess of the (6+ε) algorithm as a relation between states."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import z3

from proofs_notes.induction.logic import Formula, Unbounded
from proofs_notes.induction.obligation import Metric, Obligation, World


@dataclass(frozen=True)
class State:
    arrived: Any
    active: Any
    A: Any
    R: Any
    rep: Any
    """Also defined for past attractors, as their last representative."""
    psi: Any
    """The attractor that took a point on its arrival."""
    size: Any
    """|A|."""
    first: Any
    """An attractor with the least t_del, when there are k+1."""


def _first_is_right(w: World, s: State) -> Formula:
    least = w.L.every(lambda a: w.L.implies(s.A(a), w.dies(s.first) <= w.dies(a)))
    return w.L.implies(s.size > w.k, s.A(s.first), least)


def relevant(w: World, s: State, x: Any) -> Formula:
    return w.L.any(s.size <= w.k, w.dies(x) >= w.dies(s.first))


def expire(w: World, s: State, t: State, now: Any) -> Formula:
    """Lines 5.2 and 8.2."""
    L = w.L

    def survivors(before: Any, after: Any) -> Formula:
        return L.every(lambda x: after(x) == L.all(before(x), w.dies(x) > now))

    kept = s.R if w.fault != "orphans dropped" else lambda r: L.all(s.R(r), t.A(s.psi(r)))
    none_left = L.every(lambda a: L.implies(s.A(a), w.dies(a) > now))
    return L.all(
        survivors(s.active, t.active),
        survivors(s.A, t.A),
        survivors(kept, t.R),
        L.every(lambda x: L.all(t.arrived(x) == s.arrived(x), t.psi(x) == s.psi(x))),
        L.every(lambda x: t.rep(x) == s.rep(x)),
        L.pick(none_left, t.size == s.size, t.size < s.size),
        _first_is_right(w, t),
    )


def _arrives(w: World, s: State, t: State, p: Any, a: Any, represents: bool) -> Formula:
    L = w.L
    return L.all(
        L.no(s.arrived(p)),
        L.every(lambda x: t.arrived(x) == L.any(s.arrived(x), x == p)),
        L.every(lambda x: t.active(x) == L.any(s.active(x), x == p)),
        L.every(lambda x: t.psi(x) == L.pick(x == p, a, s.psi(x))),
        L.every(lambda x: t.rep(x) == L.pick(L.all(represents, x == a), p, s.rep(x))),
        _first_is_right(w, t),
    )


def attract(w: World, s: State, t: State, p: Any, evicted: Any) -> Formula:
    """Lines 5.4 to 5.8, with Algorithm 6. Ties in line 6.2 may go either way."""
    L, overfull = w.L, s.size > w.k

    def joined(x: Any) -> Formula:
        return L.any(s.A(x), x == p)

    least = L.every(lambda a: L.implies(joined(a), w.dies(evicted) <= w.dies(a)))
    least = True if w.fault == "any attractor evicted" else least
    return L.all(
        L.every(lambda a: L.implies(s.A(a), L.no(w.near(a, p)))),
        _arrives(w, s, t, p, p, True),
        L.implies(overfull, joined(evicted), least),
        L.every(lambda x: t.A(x) == L.all(joined(x), L.no(L.all(overfull, x == evicted)))),
        t.size == L.pick(overfull, s.size, s.size + 1),
        L.every(lambda x: t.R(x) == L.all(L.any(s.R(x), x == p), relevant(w, t, x))),
    )


def _taken_by(w: World, s: State, t: State, p: Any, a: Any) -> Formula:
    return w.L.all(s.A(a), w.near(a, p), w.L.every(lambda x: t.A(x) == s.A(x)), t.size == s.size)


def represent(w: World, s: State, t: State, p: Any, a: Any) -> Formula:
    """Lines 5.11 to 5.15, for any attractor of E'."""
    L = w.L
    longer = True if w.fault == "shorter-lived representative" else w.dies(s.rep(a)) < w.dies(p)
    swapped = L.every(lambda x: t.R(x) == L.any(x == p, L.all(s.R(x), x != s.rep(a))))
    return L.all(_taken_by(w, s, t, p, a), longer, _arrives(w, s, t, p, a, True), swapped)


def discard(w: World, s: State, t: State, p: Any, a: Any) -> Formula:
    """E' is empty."""
    L = w.L
    outlived = L.every(
        lambda b: L.implies(L.all(s.A(b), w.near(b, p)), w.dies(s.rep(b)) >= w.dies(p))
    )
    same = L.every(lambda x: t.R(x) == s.R(x))
    return L.all(_taken_by(w, s, t, p, a), outlived, _arrives(w, s, t, p, a, False), same)


ARRIVALS = (attract, represent, discard)


def _separated(w: World, member: Any) -> Formula:
    L = w.L
    return L.every(lambda a, b: L.implies(L.all(member(a), member(b), a != b), L.no(w.near(a, b))))


def answer(w: World, s: State, C: Any) -> Formula:
    """What lines 8.3 to 8.8 return, besides |C| ≤ k."""
    L = w.L
    covers = L.every(lambda r: L.implies(s.R(r), L.some(lambda c: L.all(C(c), w.near(r, c)))))
    return L.all(s.size <= w.k, L.every(lambda c: L.implies(C(c), s.R(c))), covers)


def refusal(w: World, s: State, W: Any) -> Formula:
    """Why they pass over a guess, besides |W| = k+1: W is A, or a separated part of R."""
    L = w.L
    from_r = L.all(L.every(lambda c: L.implies(W(c), s.R(c))), _separated(w, W))
    return L.pick(s.size > w.k, L.every(lambda c: W(c) == s.A(c)), from_r)


def invariant(w: World, s: State) -> Formula:
    L = w.L

    def has_an_heir(x: Any) -> Formula:
        a, heir = s.psi(x), s.rep(s.psi(x))
        return L.all(
            *(s.arrived(x), s.arrived(a), s.arrived(heir), w.near(a, x), w.near(a, heir)),
            *(s.psi(heir) == a, w.dies(heir) >= w.dies(x)),
            L.implies(relevant(w, s, x), s.R(heir)),
        )

    return L.all(
        s.size <= w.k + 1,
        _first_is_right(w, s),
        _separated(w, s.A),
        L.every(lambda a: L.implies(s.A(a), s.active(a), s.psi(a) == a)),
        L.every(lambda r: L.implies(s.R(r), s.active(r))),
        L.every(lambda x: L.implies(s.active(x), has_an_heir(x))),
    )


def fresh_state(L: Unbounded) -> State:
    sets = [L.function(1, "bool") for _ in range(4)]
    maps = [L.function(1, "point") for _ in range(2)]
    return State(*sets, *maps, z3.FreshInt(), L.point())  # type: ignore[call-arg]


def obligations(L: Unbounded, fault: str | None) -> Iterator[Obligation]:
    metric, s, t, p, a = Metric(L, fault), fresh_state(L), fresh_state(L), L.point(), L.point()
    w, d, gamma = metric.world, metric.d, metric.gamma
    empty = L.every(lambda x: L.no(L.any(s.arrived(x), s.active(x), s.A(x), s.R(x))))
    yield Obligation("start", [metric.basics, empty, s.size == 0], invariant(w, s))
    given = [metric.basics, invariant(w, s)]
    steps = {step.__name__: step(w, s, t, p, a) for step in ARRIVALS}
    for name, step in {"expire": expire(w, s, t, z3.FreshReal()), **steps}.items():
        yield Obligation(f"{name} keeps the invariant", [*given, step], invariant(w, t))

    C, at_p = L.function(1, "bool"), [*given, metric.triangle, s.active(p)]
    near_r = L.some(lambda r: L.all(s.R(r), d(p, r) <= 4 * gamma))
    yield Obligation("Lemma 4.1, both cases", [*at_p, relevant(w, s, p)], near_r)
    near_c = L.some(lambda c: L.all(C(c), s.active(c), d(p, c) <= 6 * gamma))
    yield Obligation("an answer gives 6γ coverage", [*at_p, answer(w, s, C)], near_c)
    witness = L.all(_separated(w, C), L.every(lambda c: L.implies(C(c), s.active(c))))
    yield Obligation("a refusal gives a witness", [*given, refusal(w, s, C), C(p)], witness)
