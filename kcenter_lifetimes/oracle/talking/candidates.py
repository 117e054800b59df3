"""What the judge talks to: a command, or a class in this process."""

import os
import traceback
from collections.abc import Sequence
from typing import Any, Protocol

from kcenter_lifetimes.errors import InputTypeError, show
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.talking.process import STDERR_KEPT, Process
from kcenter_lifetimes.oracle.talking.server import Factory, Server

DEFAULT_TIMEOUT = 10.0


class Candidate(Protocol):
    name: str

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        """The reply. Raises a Finding if there is none."""

    def stderr_tail(self) -> str: ...

    def close(self) -> None: ...


class InProcess:
    """There is no time limit here: Python cannot stop a call that hangs."""

    def __init__(self, factory: Factory, *, with_counts: bool) -> None:
        self.name = getattr(factory, "__name__", None) or show(factory)
        self._server = Server(factory, with_counts=with_counts)
        self._traceback = ""

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        self._traceback = ""
        try:
            reply = self._server.handle(request)
        except (Exception, SystemExit) as error:
            self._traceback = traceback.format_exc()[-STDERR_KEPT:]
            raise Finding("crash", f"it raised {type(error).__name__}: {error}") from None
        if not isinstance(reply, dict):
            raise Finding("protocol", f"state() gave {show(reply)}, not a dict")
        return reply

    def stderr_tail(self) -> str:
        return self._traceback

    def close(self) -> None:
        pass


def connect(
    implementation: Factory | Sequence[str], *, with_counts: bool, timeout: float = DEFAULT_TIMEOUT
) -> Candidate:
    if callable(implementation):
        return InProcess(implementation, with_counts=with_counts)
    if not isinstance(implementation, list | tuple) or not implementation:
        raise InputTypeError(f"give a class, or a command as a list, not {show(implementation)}")
    return Process([os.fspath(word) for word in implementation], timeout)
