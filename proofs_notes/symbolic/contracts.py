"""The contracts that CrossHair confirms. Each returns whether its claims hold."""

from functools import reduce
from operator import and_, le, lt
from typing import Any

from kcenter_invariants.ordering import least_h
from kcenter_reference.item import Item, expiry
from kcenter_reference.two import first_unbalanced
from proofs_notes.symbolic.streams import SixRun, TwoRun, legal

Three = tuple[int, int, int]
Four = tuple[int, int, int, int]
Five = tuple[int, int, int, int, int]
Six = tuple[int, int, int, int, int, int]

CHOICE: dict[str, Any] = {"algorithm": "two", "k": 1}
"""What the stream contracts run. These stay concrete, so each choice is a proof of its own."""


def _in_scope(gamma: int, distances: Any, times: Any, deletions: Any) -> Any:
    """The (2+ε) run is checked after each deletion, so its last call may as well make them all."""
    emptied = [t_del <= times[-1] for t_del in deletions if CHOICE["algorithm"] == "two"]
    return reduce(and_, emptied, legal(gamma, distances, times, deletions))


def _holds(gamma: int, distances: Any, times: Any, deletions: Any) -> bool:
    run = TwoRun if CHOICE["algorithm"] == "two" else SixRun
    return bool(run(CHOICE["k"], gamma, distances, times, deletions).holds())


def three_points(gamma: int, distances: Three, times: Four, deletions: Three) -> bool:
    """
    pre: _in_scope(gamma, distances, times, deletions)
    post: _
    """
    return _holds(gamma, distances, times, deletions)


def four_points(gamma: int, distances: Six, times: Five, deletions: Four) -> bool:
    """
    pre: _in_scope(gamma, distances, times, deletions)
    post: _
    """
    return _holds(gamma, distances, times, deletions)


def size_balance(P: list[int], V: list[int], U: int) -> bool:
    """The one-pass search finds the index that Equation 2 defines.

    pre: len(P) == len(V) <= 5
    post: _
    """
    due = next((h for h in range(len(P)) if sum(P[h:]) > U + sum(V[h:])), None)
    return first_unbalanced(P, V, U) == due


def deletion_order(a: int, i: int, b: int, j: int) -> bool:
    """`expiry` orders by t_del, then by arrival, and ties no two points.

    pre: i != j
    post: _
    """
    p, q = expiry(Item(None, 0, a, i)), expiry(Item(None, 0, b, j))
    return (p < q) == (a < b or (a == b and i < j)) and p != q


def least_order(deletions: Four, count_ties: bool) -> bool:
    """`least_h` gives the least H of Definition 4.3, or the least that ties do not raise (E11).

    post: _
    """
    pairs = [(p, q) for q in range(4) for p in range(q)]

    def is_ordered(h: int) -> bool:
        before = lt if count_ties else le
        return all(before(deletions[p], deletions[q]) for p, q in pairs if q - p - 1 >= h)

    return least_h(deletions, count_ties=count_ties) == next(h for h in range(4) if is_ordered(h))
