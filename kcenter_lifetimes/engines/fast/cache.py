"""What can be known of the compiled kernels without importing Numba."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from kcenter_lifetimes.inputs.settings import Algorithm

KERNELS = Path(__file__).with_name("kernels")
SOURCES = sorted(KERNELS.glob("*.py"))

SOURCE_STAMP = hashlib.sha256(b"".join(path.read_bytes() for path in SOURCES)).hexdigest()[:12]
"""Numba's cache notices changes to a function's own file only. This goes into the cache too, so
that a change to any of the sources compiles them again."""

_notices: ContextVar[list[Callable[[], object]]] = ContextVar("notices")


def _cache_folders() -> Iterator[Path]:
    """Where Numba keeps them: in NUMBA_CACHE_DIR, beside the source, or in the user's cache."""
    ours = f"{KERNELS.name}_{hashlib.sha1(str(KERNELS).encode()).hexdigest()}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, ours)
        return
    yield KERNELS / "__pycache__"
    for root in (os.environ.get("XDG_CACHE_HOME", "~/.cache"), "~/Library/Caches"):
        yield Path(os.path.expanduser(root), "numba", ours)


def is_compiled(algorithm: Algorithm) -> bool:
    """A good guess at whether the kernel is on disk. A new Numba or processor makes it wrong."""
    pattern = f"{algorithm}.kernel-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    with suppress(OSError):
        for folder in _cache_folders():
            if any(SOURCE_STAMP.encode() in index.read_bytes() for index in folder.glob(pattern)):
                return True
    return False


@contextmanager
def before_compiling(notice: Callable[[], object]) -> Iterator[None]:
    """Call `notice`, once, if a kernel is about to be compiled in this block."""
    token = _notices.set([notice])
    try:
        yield
    finally:
        _notices.reset(token)


def announce_compiling() -> None:
    if waiting := _notices.get(None):
        waiting.pop()()
