"""The events that the algorithms announce. Listeners override the ones they need."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from kcenter_reference.item import Item, Time

Procedure: TypeAlias = Literal["update", "insert", "delete", "reclustering", "cleanup", "query"]


class Observer:
    """A listener that does nothing. A guess is named by its value γ."""

    # Work done.

    def enter(self, procedure: Procedure, gamma: float | None) -> None:
        """The work that follows belongs to this procedure and guess."""

    def scanned(self, count: int) -> None:
        """`count` points, clusters or guesses were looked at, with no distance computed."""

    def moved(self) -> None:
        """One point entered, left or changed a set."""

    def measured(self) -> None:
        """A `Ruler` computed one distance."""

    def heap_used(self, size: int) -> None:
        """One push or pop on a heap of `size` points."""

    # Both algorithms.

    def update_begins(self, p: Item | None, t: Time) -> None:
        """Algorithm 1 or 5 starts."""

    def update_ends(self) -> None:
        """Algorithm 1 or 5 is over."""

    def inserted(self, gamma: float, p: Item) -> None:
        """This guess is done with the arrival of p."""

    # The (2+ε) algorithm.

    def dequeued(self, q: Item) -> None:
        """q left Q, and every guess is about to delete it."""

    def withdrawn(self, p: Item) -> None:
        """p left Q before its time, and every guess is about to delete it."""

    def deleted(self, gamma: float, p: Item) -> None:
        """This guess is done with the deletion of p."""

    def center_expires(self, gamma: float, i: int, ell: int) -> None:
        """Center i of `ell` is about to be deleted; nothing has changed yet."""

    def reassigning(self, gamma: float, x: Item) -> None:
        """x is about to leave the cluster of the dying center."""

    def promoted(self, gamma: float, u: Item) -> None:
        """u left U to replace a deleted center."""

    def reclustering_from(self, gamma: float, i: int, points: Iterable[Item]) -> None:
        """Clusters i and later were dissolved, and `points` are about to be clustered again."""

    # The (6+ε) algorithm.

    def evicted(self, gamma: float, a: Item) -> None:
        """Cleanup dropped the attractor a."""

    def rejected(self, gamma: float, witness: list[Item]) -> None:
        """A query passed over this guess because of these k+1 points, over 2γ apart."""

    # A Γ that follows the stream.

    def growing(self) -> None:
        """Γ is about to gain a guess. A caller with limits on Γ enforces them here."""

    def copying(self, source: float, gamma: float) -> None:
        """The moves that follow fill the new guess γ with the points of `source`."""

    def trimmed(self) -> None:
        """Γ lost guesses."""
