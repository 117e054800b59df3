"""Ctrl-C and other requests to stop, held back while stopping would lose something."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

INSISTING_SECONDS = 0.5
"""Ctrl-C again after this long stops at once. Sooner, it may be a wrapper passing the first on."""


def _signals() -> list[signal.Signals]:
    hangup = getattr(signal, "SIGHUP", None)
    wanted = hangup is not None and signal.getsignal(hangup) != signal.SIG_IGN  # as under nohup
    return [signal.SIGINT, signal.SIGTERM, *([signal.SIGHUP] if wanted else [])]


class Interrupts:
    """Turns each of these signals into a KeyboardInterrupt."""

    def __init__(self) -> None:
        self._holding = False
        self._asked_at: float | None = None

    def _handle(self, number: int, _frame: object) -> None:
        now = time.monotonic()
        if self._asked_at is None:
            self._asked_at = now
            if not self._holding:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and now - self._asked_at > INSISTING_SECONDS:
            raise KeyboardInterrupt

    @contextmanager
    def installed(self) -> Iterator[None]:
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for number in _signals():
                    stack.callback(signal.signal, number, signal.signal(number, self._handle))
            yield

    @property
    def asked(self) -> bool:
        return self._asked_at is not None

    def check(self) -> None:
        """Stop here, if that was asked for."""
        if self.asked:
            raise KeyboardInterrupt

    @contextmanager
    def held(self, holding: bool = True) -> Iterator[None]:
        """Inside, a signal waits for `check`; or with `holding=False`, it does not wait."""
        before, self._holding = self._holding, holding
        try:
            if not holding:
                self.check()
            yield
        finally:
            self._holding = before
