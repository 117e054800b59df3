"""Signs of life on a terminal: bytes while a file is read through, then points."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from kcenter_lifetimes.running.listener import Answers, Arrivals, Listener


def _size_if_unknown() -> dict[str, Any]:
    """A new pseudo-terminal says that it has no rows, and tqdm would then draw nothing."""
    with suppress(OSError):
        if not all(os.get_terminal_size(sys.stderr.fileno())):
            return {"ncols": 79, "nrows": 24}
    return {}


class ProgressBar(Listener):
    def __init__(self, visible: bool) -> None:
        self._visible = visible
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
    def lifted(self) -> Iterator[None]:
        """So that a message gets a line of its own."""
        if self._bar is None:
            yield
            return
        with self._bar.external_write_mode(file=sys.stderr):
            yield

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
