"""One guess of the (2+ε) algorithm as a relation between states, one loop round at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import z3

from proofs_notes.induction.logic import Formula, Unbounded
from proofs_notes.induction.obligation import Metric, Obligation, World

IDLE, EMPTYING, PROMOTING, REBUILDING = range(4)
"""Between steps; in the loop of line 3.5; at line 3.19; in the loop of line 4.5."""


@dataclass(frozen=True)
class State:
    active: Any
    center: Any
    waiting: Any
    """In U, or in U'."""
    home: Any
    """The center of a point that is active and not waiting."""
    before: Any
    """The order of the centers."""
    ell: Any
    phase: Any
    dying: Any
    """The center being deleted, while EMPTYING."""


def clustered(w: World, s: State, x: Any) -> Formula:
    return w.L.all(s.active(x), w.L.no(s.waiting(x)))


def vanishing(w: World, s: State, x: Any) -> Formula:
    return w.L.any(s.waiting(x), w.dies(x) <= w.dies(s.home(x)))


def _becomes(
    w: World,
    s: State,
    t: State,
    *,
    active: Callable[[Any], Formula] | None = None,
    center: Callable[[Any], Formula] | None = None,
    waiting: Callable[[Any], Formula] | None = None,
    home: Callable[[Any], Any] | None = None,
) -> Formula:
    """t has these sets, and those of s where none is given. A new center comes last."""
    L = w.L
    return L.all(
        L.every(lambda x: t.active(x) == (active or s.active)(x)),
        L.every(lambda x: t.center(x) == (center or s.center)(x)),
        L.every(lambda x: t.waiting(x) == (waiting or s.waiting)(x)),
        L.every(lambda x: L.implies(clustered(w, t, x), t.home(x) == (home or s.home)(x))),
        L.every(
            lambda a, b: (
                t.before(a, b)
                == L.all(
                    t.center(a), t.center(b), s.center(a), L.any(s.before(a, b), L.no(s.center(b)))
                )
            )
        ),
    )


def _place(w: World, s: State, t: State, p: Any, tried: Callable[[Any], Formula]) -> Formula:
    """Lines 2.1 to 2.8, and 3.6 to 3.14: p is tried on some centers, in order."""
    L, c = w.L, t.home(p)

    def goes(waits: bool, opens: bool, to: Any) -> Formula:
        sets = _becomes(
            w,
            s,
            t,
            active=lambda x: L.any(s.active(x), x == p),
            center=lambda x: L.any(s.center(x), L.all(opens, x == p)),
            waiting=lambda x: L.pick(x == p, waits, s.waiting(x)),
            home=lambda x: L.pick(x == p, to, s.home(x)),
        )
        return L.all(sets, t.ell == s.ell + int(opens))

    first = L.every(lambda e: L.implies(L.all(tried(e), s.before(e, c)), L.no(w.near(p, e))))
    first = True if w.fault == "any cluster in reach" else first
    missed = L.every(lambda e: L.implies(tried(e), L.no(w.near(p, e))))
    return L.any(
        L.all(tried(c), w.near(p, c), first, goes(False, False, c)),
        L.all(missed, s.ell < w.k, goes(False, True, p)),
        L.all(missed, s.ell >= w.k, goes(True, False, p)),
    )


def _dies_next(w: World, s: State, p: Any) -> Formula:
    earliest = w.L.every(lambda x: w.L.implies(s.active(x), w.dies(p) <= w.dies(x)))
    return w.L.all(s.active(p), earliest)


def _without(w: World, s: State, t: State, p: Any) -> Formula:
    def less(member: Any) -> Callable[[Any], Formula]:
        return lambda x: w.L.all(member(x), x != p)

    return _becomes(w, s, t, active=less(s.active), center=less(s.center), waiting=less(s.waiting))


def insert(w: World, s: State, t: State, p: Any) -> Formula:
    return w.L.all(w.L.no(s.active(p)), _place(w, s, t, p, s.center))


def delete_member(w: World, s: State, t: State, p: Any) -> Formula:
    """Lines 3.1 to 3.3."""
    return w.L.all(_dies_next(w, s, p), w.L.no(s.center(p)), _without(w, s, t, p), t.ell == s.ell)


def doom_center(w: World, s: State, t: State, p: Any) -> Formula:
    """Line 3.4."""
    return w.L.all(
        _dies_next(w, s, p), s.center(p), t.dying == p, _becomes(w, s, t), t.ell == s.ell
    )


def reassign(w: World, s: State, t: State, p: Any) -> Formula:
    """One round of line 3.5."""
    member = w.L.all(clustered(w, s, p), s.home(p) == s.dying, p != s.dying)
    return w.L.all(member, t.dying == s.dying, _place(w, s, t, p, lambda c: s.before(s.dying, c)))


def remove_center(w: World, s: State, t: State, p: Any) -> Formula:
    """Lines 3.15 to 3.18."""
    L = w.L
    alone = L.every(lambda x: L.implies(L.all(clustered(w, s, x), s.home(x) == p), x == p))
    promoting = False if w.fault == "no promotion" else L.some(lambda x: t.waiting(x))
    done = L.all(_without(w, s, t, p), t.ell == s.ell - 1)
    return L.all(p == s.dying, alone, done, t.phase == L.pick(promoting, PROMOTING, IDLE))


def promote(w: World, s: State, t: State, p: Any) -> Formula:
    """Lines 3.19 to 3.24."""
    L = w.L
    latest = L.every(lambda x: L.implies(s.waiting(x), w.dies(x) <= w.dies(p)))
    sets = _becomes(
        w,
        s,
        t,
        center=lambda x: L.any(s.center(x), x == p),
        waiting=lambda x: L.all(s.waiting(x), x != p, L.no(w.near(x, p))),
        home=lambda x: L.pick(s.waiting(x), p, s.home(x)),
    )
    latest = True if w.fault == "any point promoted" else latest
    return L.all(s.waiting(p), latest, sets, t.ell == s.ell + 1)


def dissolve(w: World, s: State, t: State, p: Any) -> Formula:
    """Lines 4.3 and 4.4, from any center p: the lemmas do not depend on Equation 2."""
    L = w.L
    sets = _becomes(
        w,
        s,
        t,
        center=lambda c: s.before(c, p),
        waiting=lambda x: L.all(s.active(x), L.any(s.waiting(x), L.no(s.before(s.home(x), p)))),
    )
    return L.all(s.center(p), sets, t.ell < s.ell)


def rebuild(w: World, s: State, t: State, p: Any) -> Formula:
    """One round of line 4.5."""
    return w.L.all(s.ell < w.k, promote(w, s, t, p))


def settle(w: World, s: State, t: State, p: Any) -> Formula:
    """The loop of line 4.5 ends."""
    over = w.L.any(s.ell >= w.k, w.L.every(lambda x: w.L.no(s.waiting(x))))
    return w.L.all(over, _becomes(w, s, t), t.ell == s.ell)


STEPS = {
    insert: (IDLE, [IDLE]),
    delete_member: (IDLE, [IDLE]),
    doom_center: (IDLE, [EMPTYING]),
    reassign: (EMPTYING, [EMPTYING]),
    remove_center: (EMPTYING, [PROMOTING, IDLE]),
    promote: (PROMOTING, [IDLE]),
    dissolve: (IDLE, [REBUILDING]),
    rebuild: (REBUILDING, [REBUILDING]),
    settle: (REBUILDING, [IDLE]),
}
"""Each step, with the phase that it starts in and those that it may end in."""


def invariant(w: World, s: State) -> Formula:
    L, emptying = w.L, s.phase == EMPTYING

    def passed_over(x: Any, c: Any) -> Formula:
        earlier = L.any(s.waiting(x), s.before(c, s.home(x)))
        return L.all(s.active(x), s.center(c), earlier, L.no(L.all(emptying, c == s.dying)))

    due = L.pick(s.phase == PROMOTING, w.k - 1, w.k)
    return L.all(
        L.every(lambda x: L.implies(s.waiting(x), s.active(x))),
        L.every(lambda c: L.implies(s.center(c), clustered(w, s, c), s.home(c) == c)),
        L.every(lambda a, b: L.implies(s.before(a, b), s.center(a), s.center(b))),
        L.every(lambda a, b: L.no(L.all(s.before(a, b), s.before(b, a)))),
        L.every(lambda a, b, c: L.implies(L.all(s.before(a, b), s.before(b, c)), s.before(a, c))),
        L.every(
            lambda a, b: L.implies(
                L.all(s.center(a), s.center(b), a != b), L.any(s.before(a, b), s.before(b, a))
            )
        ),
        L.every(lambda x: L.implies(clustered(w, s, x), s.center(s.home(x)), w.near(x, s.home(x)))),
        L.every(lambda x, c: L.implies(passed_over(x, c), L.no(w.near(x, c)))),
        s.ell <= w.k,
        L.every(lambda x: L.implies(L.all(s.waiting(x), s.phase != REBUILDING), s.ell == due)),
        L.implies(emptying, s.center(s.dying), _dies_next(w, s, s.dying)),
    )


def lemma_3_2(w: World, s: State, x: Any) -> Formula:
    L = w.L
    out_of_reach = L.every(lambda c: L.implies(s.center(c), L.no(w.near(x, c))))
    first = L.every(lambda c: L.implies(s.before(c, s.home(x)), L.no(w.near(x, c))))
    placed = L.all(L.no(s.waiting(x)), s.center(s.home(x)), w.near(x, s.home(x)), first)
    return L.all(L.pick(out_of_reach, s.waiting(x), placed), L.implies(s.waiting(x), s.ell == w.k))


def fresh_state(L: Unbounded) -> State:
    sets = [L.function(1, "bool") for _ in range(3)]
    relations = [L.function(1, "point"), L.function(2, "bool")]
    return State(*sets, *relations, z3.FreshInt(), z3.FreshInt(), L.point())  # type: ignore[call-arg]


def obligations(L: Unbounded, fault: str | None) -> Iterator[Obligation]:
    metric, s, t, p, x = Metric(L, fault), fresh_state(L), fresh_state(L), L.point(), L.point()
    w = metric.world
    no_ties = L.every(lambda a, b: L.implies(w.dies(a) == w.dies(b), a == b))
    world = [metric.basics] if fault == "E2 unrepaired" else [metric.basics, no_ties]
    empty = L.every(
        lambda a, b: L.no(L.any(s.active(a), s.center(a), s.waiting(a), s.before(a, b)))
    )
    yield Obligation("start", [*world, empty, s.ell == 0, s.phase == IDLE], invariant(w, s))
    for step, (start, ends) in STEPS.items():
        phases = L.all(s.phase == start, L.any(*[t.phase == end for end in ends]))
        premises = [*world, invariant(w, s), phases, step(w, s, t, p)]
        yield Obligation(f"{step.__name__} keeps the invariant", premises, invariant(w, t))
        if step is reassign:
            yield Obligation("only persistent points move", premises, L.no(vanishing(w, s, p)))
        stays = [s.active(x), t.active(x), vanishing(w, s, x)]
        yield Obligation(f"Lemma 3.4 in {step.__name__}", premises + stays, vanishing(w, t, x))
        if step is dissolve:
            taken = [s.active(x), L.any(s.waiting(x), L.no(s.before(s.home(x), p)))]
            yield Obligation("Lemma D.1", premises + taken, vanishing(w, t, x))

    settled = [*world, invariant(w, s), s.phase == IDLE, s.active(x)]
    yield Obligation("Lemma 3.2", settled, lemma_3_2(w, s, x))
    nobody_waits = L.every(lambda y: L.no(s.waiting(y)))
    covered = L.some(lambda c: L.all(s.center(c), w.near(x, c)))
    yield Obligation("an empty U gives 2γ coverage", [*settled, nobody_waits], covered)

    def member(y: Any) -> Formula:
        return L.any(s.center(y), y == x)

    apart = L.every(lambda a, b: L.implies(L.all(member(a), member(b), a != b), L.no(w.near(a, b))))
    witness = L.all(apart, s.ell == w.k, L.no(s.center(x)))
    yield Obligation("C and a point of U are a witness", [*settled, s.waiting(x)], witness)
