"""A stream as columns, with no more than its traits and sizes are read from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kcenter_lifetimes.oracle.cases.traits import LARGE, LARGEST_EXACT, LONG, MANY_GUESSES
from kcenter_lifetimes.types import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Outline:
    k: int
    eps: float
    d_min: float
    d_max: float
    guesses: int
    metric: str
    dimension: int
    ids: IntArray
    t_arr: IntArray
    t_del: IntArray
    place: IntArray
    """A number for each point, which it shares with the points at the same place."""
    numbers: FloatArray
    """The values that coordinates, or the entries of the matrix, take."""
    asked_after: IntArray
    """For each query, the count of arrivals before it."""
    asked_at: IntArray
    known: frozenset[str] = frozenset()
    """Its traits that the columns do not show."""

    @cached_property
    def _requests(self) -> IntArray:
        """The times of the updates and queries, in their order."""
        return np.insert(self.t_arr, self.asked_after, self.asked_at)

    @cached_property
    def span(self) -> tuple[int, ...]:
        """The first time and the last, if there is a step."""
        times = np.concatenate([self._requests, self.t_del])
        return (int(times.min()), int(times.max())) if len(times) else ()

    @cached_property
    def window(self) -> int | None:
        """The lifetime, if all points have the same."""
        lives = self.t_del - self.t_arr
        return int(lives[0]) if len(lives) and (lives == lives[0]).all() else None

    def _of_points(self) -> dict[str, object]:
        n, last_id, numbers = len(self.ids), int(self.ids[-1]), self.numbers
        arrivals = 1 + np.count_nonzero(np.diff(self.t_arr))
        return {
            "duplicates": np.bincount(self.place).max() > 1,
            "ties": arrivals < n or not np.diff(np.sort(self.t_del)).all(),
            "non-window": self.window is None,
            "gaps": int(arrivals) <= int(self._requests[-1]) - self.span[0],
            "sparse-ids": last_id != n - 1,
            "large-ids": last_id > LARGE,
            "long": n > LONG,
            "huge-integers": max(last_id, self.span[1], -self.span[0]) > LARGEST_EXACT,
            "one-dimension": self.dimension == 1,
            "high-dimension": self.dimension > 2,
            "fractions": (numbers % 1).any(),
            "negative-coordinates": numbers.min() < 0,
            "large-scale": max(np.abs(numbers).max(), self.d_max) > LARGE,
        }

    @cached_property
    def traits(self) -> frozenset[str]:
        found: dict[str, object] = {
            "small-scale": self.d_min < 0.001,
            "many-guesses": self.guesses > MANY_GUESSES,
            "large-k": self.k > 8,
            "large-times": self.span and self.span[1] > LARGE,
            "negative-times": self.span and self.span[0] < 0,
            **(self._of_points() if len(self.ids) else {}),
        }
        return self.known.union(name for name, present in found.items() if present)

    def about(self) -> dict[str, object]:
        """What `init` tells of the stream to come."""
        about: dict[str, object] = {"dimension": self.dimension, "length": len(self.ids)}
        if self.window is not None:
            about["window"] = self.window
        return {**about, "traits": sorted(self.traits)}

    @cached_property
    def sizes(self) -> dict[str, int]:
        """How large it is in each way. A name reads well after its number, but for k."""
        deletions, n = np.sort(self.t_del), len(self.ids)
        active = np.arange(1, n + 1) - np.searchsorted(deletions, self.t_arr, "right")
        gone = np.searchsorted(deletions, self._requests, "right")
        arrived = np.searchsorted(self.t_arr, self.t_del)  # by the time that each point expires
        # Place by place in order of time, with odd numbers for arrivals and even for expiries.
        events = np.sort((self.place * 2 * (n + 1) + [2 * np.arange(n) + 1, 2 * arrived]).ravel())
        columns = {
            "active points": active,
            "active points at one place": np.cumsum(events % 2 * 2 - 1),
            "expiries in one call": np.diff(gone, prepend=0),
            "arrivals in one point's life": arrived - np.arange(1, n + 1),
            "updates between queries": np.diff(self.asked_after, prepend=0),
        }
        return {
            "arrivals": n,
            **{name: int(column.max(initial=0)) for name, column in columns.items()},
            "queries": len(self.asked_at),
            "places": int(np.count_nonzero(np.bincount(self.place))),
            "k": self.k,
            "dimensions": self.dimension,
            "guesses": self.guesses,
        }
