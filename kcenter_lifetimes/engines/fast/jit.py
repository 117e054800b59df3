"""How the kernels are compiled. They never allocate, so Numba's reference counting is left out."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from kcenter_lifetimes.engines.fast.cache import announce_compiling

F = TypeVar("F", bound=Callable[..., Any])

int64: Any = np.int64
"""Widens an index in a kernel. Numba compiles a function again for each type that it is given."""

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba sends this event for a real compilation, and not when it loads one from its cache."""

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith(__package__):
            announce_compiling()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def inlined(function: F) -> F:
    return cast(F, numba.njit(forceinline=True, **_INNER)(function))


def compiled(function: F) -> F:
    return cast(F, numba.njit(**_INNER)(function))


def vectorized(function: F) -> F:
    """Sums may be reordered, which changes nothing while their terms are whole numbers."""
    return cast(F, numba.njit(fastmath={"reassoc", "nsz", "nnan"}, **_INNER)(function))


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk, if there is anywhere to write."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(nogil=True, **_OPTIONS)(function))


def _prefetch(typing_context: Any, array: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data

    return numba.void(array, numba.int64), generate


prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)
"""Start loading an array's entry at this flat position. It is a hint, so any position is safe."""


@inlined
def prefetch_run(array: Any, start: int, count: int) -> None:
    for position in range(start, start + count, 64 // array.itemsize):
        prefetch(array, position)
    prefetch(array, start + count - 1)


def direct(kernel: Any, *example: Any) -> Any:
    """The kernel compiled for such arguments, without the type lookup that each call would make."""
    return kernel.compile(tuple(map(numba.typeof, example)))
