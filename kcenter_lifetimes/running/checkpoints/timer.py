"""When the checkpoint of --save is written."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from kcenter_lifetimes.errors import SnapshotError
from kcenter_lifetimes.files.options import Notify


class PeriodicSaves:
    """Calls `write` while the run goes on, so that no step stays unsaved longer than `seconds`."""

    def __init__(
        self, write: Callable[[], None], seconds: float | None, notify: Notify, *, at_once: bool
    ) -> None:
        self._write, self._seconds, self._notify = write, seconds or math.inf, notify
        self._due = time.monotonic() + (0 if at_once else self._seconds)
        self._unsaved = at_once

    def _save(self) -> None:
        try:
            self._write()
        except SnapshotError as error:  # stopping would lose the very state that was to be kept
            self._notify(f"{error}; the run goes on, and will try again")
        self._due, self._unsaved = time.monotonic() + self._seconds, False

    def before_step(self) -> None:
        if self._unsaved and time.monotonic() >= self._due:
            self._save()
        self._unsaved = True

    @contextmanager
    def while_waiting(self) -> Iterator[None]:
        """A pipe may stay quiet for long, so a timer saves meanwhile."""
        if not self._unsaved or self._due == math.inf:
            yield
            return
        failures: list[Exception] = []

        def save() -> None:
            try:
                self._save()
            except Exception as error:
                failures.append(error)

        timer = threading.Timer(min(self._due - time.monotonic(), threading.TIMEOUT_MAX), save)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
        if failures:
            raise failures[0]
