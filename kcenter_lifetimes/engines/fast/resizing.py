"""Changing the shape of an array. The large ones change in place, so that no copy doubles them."""

import ctypes
import math
import sys
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Scalar = TypeVar("Scalar", bound=np.generic)

BLOCK_BYTES = 1 << 20


def resized(array: NDArray[Scalar], *shape: int) -> NDArray[Scalar]:
    """A copy of another shape, zero where it is new."""
    if array.shape == shape:
        return array
    result = np.zeros(shape, array.dtype)
    common = tuple(slice(min(sizes)) for sizes in zip(array.shape, shape, strict=True))
    result[common] = array[common]
    return result


def set_length(array: NDArray[Any], length: int) -> None:
    """In place, zero where it is new. The memory may move, so no view of it may be in use."""
    array.resize((length, *array.shape[1:]), refcheck=False)


def return_freed_memory() -> None:
    """Linux's usual allocator keeps freed arrays of up to 32 MB for itself, unless it is asked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def _blocks(array: NDArray[Any], rows: int) -> list[slice]:
    step = 1 + BLOCK_BYTES // (1 + array[:1].nbytes)
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]


def keep_rows(array: NDArray[Any], rows: NDArray[np.intp], length: int) -> None:
    """Move these rising rows to the front, and then `set_length`."""
    if len(rows) and rows[-1] >= len(rows):
        for block in _blocks(array, len(rows)):
            array[block] = array.take(rows[block], axis=0)
    set_length(array, length)


def take_columns(array: NDArray[Any], columns: NDArray[np.int64]) -> None:
    """`array.take(columns, axis=1)`, in place like `set_length`."""
    old, new = array.shape, (len(array), len(columns), *array.shape[2:])
    blocks = _blocks(array, len(array))[:: -1 if new > old else 1]
    array.resize(math.prod(max(old, new)), refcheck=False)
    source, target = (array[: math.prod(shape)].reshape(shape) for shape in (old, new))
    for block in blocks:
        target[block] = source[block].take(columns, axis=1)
    array.resize(new, refcheck=False)
