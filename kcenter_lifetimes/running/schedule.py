"""When to query."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from kcenter_lifetimes.errors import InputError, errors_in
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.files.moments import TimeReader, later
from kcenter_lifetimes.files.numbers import plain_numbers
from kcenter_lifetimes.inputs.times import measure


def read_times(texts: Sequence[str], stream: StreamFile, like: Any) -> list[Any]:
    """The times of --at, in order. Dates are read as the file's are."""
    reader = TimeReader(stream.options, plain_numbers())
    reader.order = stream.times.order
    due = measure(like, "t_arr")[1]
    times = []
    with errors_in("--at"):
        for text in texts:
            t = reader.read(text.strip())
            kind = measure(t, "it")[1]
            if kind != due:
                hint = "" if "number" in (kind, due) else "; write an offset or give --timezone"
                raise InputError(f"{text} is a {kind}, but the stream's times are a {due}{hint}")
            times.append(t)
    return sorted(set(times))


class Schedule:
    """The times of --at, and a grid of --every from `origin`, each given once and in order."""

    def __init__(self, at: Sequence[Any], every: Any, origin: Any) -> None:
        self._at = deque(at)
        self._every, self._origin = every, origin
        self._steps = 0

    def _next_on_grid(self) -> Any:
        t = None if self._every is None else later(self._origin, self._every, self._steps)
        return None if t == math.inf else t

    def until(self, t: Any, *, inclusive: bool) -> Iterator[Any]:
        while True:
            grid, listed = self._next_on_grid(), self._at[0] if self._at else None
            due = min((x for x in (grid, listed) if x is not None), default=None)
            if due is None or due > t or (due == t and not inclusive):
                return
            self._steps += due == grid
            if due == listed:
                self._at.popleft()
            yield due

    def skip_until(self, t: Any, *, inclusive: bool) -> int:
        """Pass over what a saved run has behind it, and say how many --at times that drops."""
        listed = len(self._at)
        deque(self.until(t, inclusive=inclusive), maxlen=0)
        return listed - len(self._at)

    def rest(self) -> list[Any]:
        """The --at times that lie after the last arrival."""
        return list(self._at)
