"""How the kernels are compiled. Only this file and `toolchain` import Numba.

Both rest on Numba's internals. tests/lifetimes/engines/fast/kernels/test_jit.py checks each use.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.ccallback import CFunc
from numba.extending import intrinsic
from numpy.typing import NDArray

from kcenter_lifetimes.engines.fast.kernels.toolchain import AsPart, AsWhole, keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])

int64 = cast(Callable[[object], int], np.int64)
"""Widens an index in a kernel. Numba compiles a function again for each type that it is given."""
uint64 = cast(Callable[[object], int], np.uint64)
"""For an index in a tight loop, which Numba would otherwise test for being negative."""

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_rewrites": True}
"""Kernels never allocate, so Numba's reference counting is left out."""
_INNER = {
    **_OPTIONS,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": AsPart,
}
"""For functions that only kernels call. Python must never call one: it has no way in."""


def inlined(function: F) -> F:
    return cast(F, numba.njit(forceinline=True, **_INNER)(function))


def expanded(function: F) -> F:
    """Pasted into its caller before types are known, so that it can be given functions."""
    return cast(F, numba.njit(inline="always", **_INNER)(function))


def compiled(function: F) -> F:
    """It stays a function of its own in the machine code."""
    return cast(F, numba.njit(forceinline=False, **_INNER)(function))


def vectorized(function: F) -> F:
    """Sums may be reordered, which changes nothing while their terms are whole numbers."""
    return cast(
        F, numba.njit(fastmath={"reassoc", "nsz", "nnan"}, forceinline=False, **_INNER)(function)
    )


def entry(function: F) -> F:
    """A kernel that Python calls."""
    kernel = numba.njit(nogil=True, no_cfunc_wrapper=True, pipeline_class=AsWhole, **_OPTIONS)
    return cast(F, keep_on_disk(kernel(function), function))


def direct(kernel: F, *example: object) -> F:
    """The kernel compiled for such arguments, without the type lookup that each call would make."""
    return cast(F, cast(Any, kernel).compile(tuple(map(numba.typeof, example))))


@cache
def _callback(function: Callable[..., float]) -> Any:
    row = numba.types.CPointer(numba.float64)
    callback = keep_on_disk(CFunc(function, ((row,) * 4, numba.float64), {}, _OPTIONS), function)
    callback.compile()
    return callback


def address_of(function: Callable[..., float]) -> int:
    """Compile a function of four rows on its own, for `call_at`."""
    return int(_callback(function).address)


def _call_at(typing_context: Any, address: Any, a: Any, b: Any, u: Any, v: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = [context.make_array(a)(context, builder, row).data for row in arguments[1:]]
        kind = ir.FunctionType(ir.DoubleType(), [row.type for row in rows])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), rows)

    return numba.float64(numba.int64, a, b, u, v), generate


call_at: Callable[..., float] = intrinsic(_call_at)
"""So a kernel can use a metric's own formula, without being compiled again for each metric."""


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
