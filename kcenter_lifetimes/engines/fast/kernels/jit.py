"""How the kernels are compiled. No other file imports Numba.

Some of this rests on Numba's internals: the options in `_OPTIONS` and `_INNER`, `prefetch`,
`direct` and `_Announcer`. tests/lifetimes/engines/fast/kernels/test_jit.py checks each of them.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from kcenter_lifetimes.engines.fast.cache import announce_compiling

F = TypeVar("F", bound=Callable[..., Any])

int64 = cast(Callable[[object], int], np.int64)
"""Widens an index in a kernel. Numba compiles a function again for each type that it is given."""

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
"""Kernels never allocate, so Numba's reference counting is left out."""
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""For functions that only kernels call. Python must never call one: it has no way in."""


def inlined(function: F) -> F:
    return cast(F, numba.njit(forceinline=True, **_INNER)(function))


def expanded(function: F) -> F:
    """Never compiled on its own. That would compile all that it calls once more, which is slow."""
    return cast(F, numba.njit(inline="always", **_INNER)(function))


def compiled(function: F) -> F:
    return cast(F, numba.njit(**_INNER)(function))


def shared(function: F) -> F:
    """It stays a plain function for Python, and is inlined in kernels."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def vectorized(function: F) -> F:
    """Sums may be reordered, which changes nothing while their terms are whole numbers."""
    return cast(F, numba.njit(fastmath={"reassoc", "nsz", "nnan"}, **_INNER)(function))


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk, if there is anywhere to write."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(nogil=True, **_OPTIONS)(function))


def direct(kernel: F, *example: object) -> F:
    """The kernel compiled for such arguments, without the type lookup that each call would make."""
    return cast(F, cast(Any, kernel).compile(tuple(map(numba.typeof, example))))


def _prefetch(typing_context: Any, array: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data

    return numba.void(array, numba.int64), generate


prefetch: Callable[[NDArray[np.generic], int], None] = intrinsic(_prefetch)
"""Start loading an array's entry at this flat position. It is a hint, so any position is safe."""


@inlined
def prefetch_run(array: NDArray[np.generic], start: int, count: int) -> None:
    for position in range(start, start + count, 64 // array.itemsize):
        prefetch(array, position)
    prefetch(array, start + count - 1)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba sends this event for a real compilation, and not when it loads one from its cache."""

    def on_start(self, compilation: Any) -> None:
        if (compilation.data["dispatcher"].py_func.__module__ or "").startswith(__package__ or ""):
            announce_compiling()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
