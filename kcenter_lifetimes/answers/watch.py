"""The time limit of a search, and its reports of progress."""

import math
import time
from collections.abc import Callable

import numpy as np

from kcenter_lifetimes.point import Progress

REPORT_EVERY = 0.05
"""Seconds."""


class StoppedError(Exception):
    """The time is up, the caller has said to stop, or HiGHS has given up. Nothing is proved."""


class Watch:
    """Every long loop calls `over` or `check`. The search keeps `bounds` true and up to date."""

    def __init__(
        self, time_limit: float = math.inf, progress: Callable[[Progress], object] | None = None
    ) -> None:
        self._start, self._limit, self._progress = time.monotonic(), time_limit, progress
        self._next_report = 0.0
        self.bounds = (0.0, math.inf)

    def left(self) -> float:
        return max(0.0, self._start + self._limit - time.monotonic())

    def over(self) -> bool:
        seconds = time.monotonic() - self._start
        if self._progress is not None and self._next_report <= seconds < self._limit:
            self._next_report = seconds + REPORT_EVERY
            reply = self._progress(Progress(seconds, *map(float, self.bounds)))
            if reply is True or reply is np.True_:
                self._limit = 0.0
        return seconds >= self._limit

    def check(self) -> None:
        if self.over():
            raise StoppedError
