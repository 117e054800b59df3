# mypy: allow-untyped-decorators
"""How the kernels are compiled. Only this file, `references` and `toolchain` import Numba.

They rest on Numba's internals. tests/lifetimes/engines/fast/kernels/test_jit.py checks each use.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from kcenter_lifetimes.engines.fast.kernels.references import Reference, widened
from kcenter_lifetimes.engines.fast.kernels.toolchain import AsPart, AsWhole, keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_rewrites": True}
"""Kernels never allocate, so Numba's reference counting is left out."""
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": AsPart}
"""For functions that only kernels call. Python must never call one: it has no way in."""


def _part(function: F, **options: object) -> F:
    part = numba.njit(**options, **_INNER, **_OPTIONS)(function)
    compile_for = part.get_call_template
    part.get_call_template = lambda kinds, named: compile_for(tuple(map(widened, kinds)), named)
    return cast(F, part)


def inlined(function: F) -> F:
    return _part(function, forceinline=True)


def expanded(function: F) -> F:
    """Pasted into its caller before types are known, so that it can be given functions."""
    return _part(function, inline="always")


def compiled(function: F) -> F:
    """It stays a function of its own in the machine code."""
    return _part(function, forceinline=False)


def vectorized(function: F) -> F:
    """Sums may be reordered, which changes nothing while their terms are whole numbers."""
    return _part(function, fastmath={"reassoc", "nsz", "nnan"}, forceinline=False)


def entry(function: F) -> F:
    """A kernel that Python calls, through `direct`."""
    kernel = numba.njit(nogil=True, no_cfunc_wrapper=True, pipeline_class=AsWhole, **_OPTIONS)
    return cast(F, keep_on_disk(kernel(function), function))


def direct(kernel: F, *example: object) -> F:
    """The kernel compiled for such arguments, without the type lookup that each call would make."""
    kinds = [Reference(x) if isinstance(x, tuple) else numba.typeof(x) for x in example]
    return cast(F, cast(Any, kernel).compile(tuple(kinds)))


# CPython maps and unmaps memory for each call that crosses the end of a 16 KB piece of its stack,
# which Numba's deep recursion does all the time. A large frame gets a piece with room to spare.
direct.__code__ = direct.__code__.replace(co_stacksize=1 << 17)


@intrinsic
def same_bits(typing_context: Any, number: Any) -> Any:
    """A float as a whole number, or the reverse."""
    other = numba.int64 if number == numba.float64 else numba.float64
    kind = ir.DoubleType() if other == numba.float64 else ir.IntType(64)
    return other(number), lambda context, builder, signature, given: builder.bitcast(*given, kind)


@intrinsic
def prefetch(typing_context: Any, array: Any, position: Any) -> Any:
    """Start loading an array's entry. It is a hint, so any position is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = builder.extract_value(arguments[0], 0)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data

    return numba.void(array, numba.int64), generate


@inlined
def prefetch_all(row: NDArray[np.generic], step: int) -> None:
    """`step` entries fill a line of the cache."""
    for position in range(0, len(row), step):
        prefetch(row, position)
    prefetch(row, len(row) - 1)
