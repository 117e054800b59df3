"""What the judge talks to: a command, or a class in this process."""

import json
import math
import os
import signal
import threading
import time
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, Protocol

import psutil

from kcenter_lifetimes.errors import InputTypeError, show
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.talking.batch import Batch
from kcenter_lifetimes.oracle.talking.process import STDERR_KEPT, Process
from kcenter_lifetimes.oracle.talking.script import Request
from kcenter_lifetimes.oracle.talking.server import Factory, Server
from kcenter_lifetimes.oracle.talking.usage import Usage, usage_of

DEFAULT_TIMEOUT = 10.0


class Candidate(Protocol):
    name: str
    timeout: float
    """The seconds that it is allowed for one reply."""

    def begin(self, requests: Iterable[Request], patience: float = math.inf) -> None:
        """A stream with these requests starts. `patience` may shorten the wait for a reply."""

    def ask(self, request: Request) -> dict[str, Any]:
        """The reply. Raises a Finding if there is none."""

    def replies(
        self, lines: Sequence[bytes], pauses: Iterable[int] = (), patience: float = math.inf
    ) -> Iterator[list[bytes]]:
        """A whole stream, sent without waiting, and the lines of its replies as they come.

        Before each position in `pauses` it waits for all replies. It needs no `begin`, and raises
        a Finding if a reply is missing.
        """

    def usage(self) -> Usage: ...

    def stderr_tail(self) -> str: ...

    def close(self) -> None: ...


class _OutOfTime(BaseException):
    """Not an Exception, so that the candidate does not catch it."""


@contextmanager
def _cpu_limit(seconds: float) -> Iterator[None]:
    """The CPU timer leaves the wall-clock one to test runners."""

    def stop(*_: object) -> None:
        raise _OutOfTime

    previous = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


class InProcess:
    """Only streams that a correct class may be too slow for have a time limit here."""

    def __init__(self, factory: Factory, *, with_counts: bool, timeout: float) -> None:
        self.name = getattr(factory, "__name__", None) or show(factory)
        self._server = Server(factory, with_counts=with_counts)
        self.timeout, self._patience = timeout, math.inf
        self._traceback = ""
        self._seconds = 0.0

    def begin(self, requests: Iterable[Request], patience: float = math.inf) -> None:
        has_timer = os.name == "posix" and threading.current_thread() is threading.main_thread()
        limited = has_timer and patience < math.inf
        self._patience = min(self.timeout, patience) if limited else math.inf

    def usage(self) -> Usage:
        return usage_of([psutil.Process()])._replace(seconds=self._seconds)

    def ask(self, request: Request) -> dict[str, Any]:
        self._traceback, start = "", time.process_time()
        try:
            with _cpu_limit(self._patience) if self._patience < math.inf else nullcontext():
                reply = self._server.handle(request)
        except _OutOfTime:
            raise Finding("hang", f"it gave no reply within {self._patience:g} s") from None
        except (Exception, SystemExit) as error:
            self._traceback = traceback.format_exc()[-STDERR_KEPT:]
            raise Finding("crash", f"it raised {type(error).__name__}: {error}") from None
        finally:
            self._seconds += time.process_time() - start
        if not isinstance(reply, dict):
            raise Finding("protocol", f"state() gave {show(reply)}, not a dict")
        return reply

    def replies(
        self, lines: Sequence[bytes], pauses: Iterable[int] = (), patience: float = math.inf
    ) -> Iterator[list[bytes]]:
        self.begin((), patience)
        for line in lines:
            yield [json.dumps(self.ask(json.loads(line)), default=repr).encode()]

    def stderr_tail(self) -> str:
        return self._traceback

    def close(self) -> None:
        pass


def connect(
    implementation: Factory | Sequence[str],
    *,
    with_counts: bool,
    timeout: float = DEFAULT_TIMEOUT,
    batch: bool = False,
) -> Candidate:
    """A class is made anew for each stream anyway, so `batch` changes nothing for it."""
    if callable(implementation):
        return InProcess(implementation, with_counts=with_counts, timeout=timeout)
    if not isinstance(implementation, list | tuple) or not implementation:
        raise InputTypeError(f"give a class, or a command as a list, not {show(implementation)}")
    return (Batch if batch else Process)([os.fspath(word) for word in implementation], timeout)
