"""Signs of life: bytes while a file is read through, then points, and long searches."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from kcenter_lifetimes.display.text import gap_text, time_text
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.point import Progress
from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener

FIRST_BAR_SECONDS, BAR_SECONDS, FIRST_NOTE_SECONDS = 0.5, 0.2, 4


def _size_if_unknown() -> dict[str, Any]:
    """A new pseudo-terminal says that it has no rows, and tqdm would then draw nothing."""
    with suppress(OSError):
        if not all(os.get_terminal_size(sys.stderr.fileno())):
            return {"ncols": 79, "nrows": 24}
    return {}


class ProgressBar(Listener):
    def __init__(self, visible: bool, notify: Notify) -> None:
        self._visible, self._notify = visible, notify
        self._query: object = None
        self._due = 0.0
        self._bar: Any = None
        self._clustering = False
        self._queries = 0

    def _open(self, **style: Any) -> None:
        self.close()
        if self._visible:
            from tqdm import tqdm

            self._bar = tqdm(leave=False, miniters=0, **_size_if_unknown(), **style)

    def reading(self, done: int, total: int | None) -> None:
        if self._bar is None and not self._clustering:
            self._open(desc="reading", unit="B", unit_scale=True)
        if self._bar is None:
            return
        if self._clustering:
            self._bar.set_description(f"{done / 1e6:,.1f} MB read", refresh=False)
            self._bar.update(0)
        else:
            self._bar.total = total
            self._bar.update(done - self._bar.n)

    def start_clustering(self, rows: int | None) -> None:
        self._clustering = True
        self._open(total=rows, unit=" points")

    def stepped(self, arrivals: Arrivals, answers: Answers) -> None:
        if self._bar is not None:
            self._queries += len(answers)
            self._bar.set_postfix_str(f"{self._queries:,} answered", refresh=False)
            self._bar.update(len(arrivals))

    def finish(self, complete: bool) -> None:
        self.close()

    @contextmanager
    def searching(self, t: object) -> Iterator[None]:
        self._query, self._due = t, FIRST_NOTE_SECONDS if self._bar is None else FIRST_BAR_SECONDS
        yield
        if self._bar is not None and self._due > FIRST_BAR_SECONDS:
            self._bar.bar_format = None
            self._bar.set_description_str("")

    def searched(self, search: Progress) -> None:
        """Without a bar, as in a log, there is a note each time the wait has doubled."""
        seconds, lower, upper = search
        if seconds < self._due:
            return
        text = f"radius {upper:.5g}, optimum ≥ {lower:.5g}, gap {gap_text(lower, upper)}"
        if self._bar is None:
            self._due = 2 * seconds
            self.note(f"searching at {time_text(self._query)} for {seconds:.0f} s: {text}")
        else:
            self._due = seconds + BAR_SECONDS
            self._bar.bar_format = "{desc}"
            self._bar.set_description_str(f"query {self._queries + 1:,}, {seconds:.0f} s: {text}")

    def note(self, message: str) -> None:
        """On a line of its own."""
        with nullcontext() if self._bar is None else self._bar.external_write_mode(sys.stderr):
            self._notify(message)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
