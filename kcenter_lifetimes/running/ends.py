"""Deletion times as arrays of numbers, in which whole numbers stay exact."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kcenter_lifetimes.files.row_batch import Array

NEVER = np.iinfo(np.int64).max
"""Stands for infinity in an array of whole numbers."""


def numbers(times: Array) -> Array:
    """Dates become microseconds."""
    return times.view(np.int64) if times.dtype.kind == "M" else times


def never(ends: Array) -> float:
    return NEVER if ends.dtype.kind == "i" else math.inf


def endless(ends: Array) -> Any:
    return ends == never(ends)


def end_column(ends: Sequence[float]) -> Array:
    if all(end == math.inf or (type(end) is int and abs(end) < NEVER) for end in ends):
        return np.array([min(end, NEVER) for end in ends], np.int64)
    return np.array(ends, float if all(type(end) is float for end in ends) else object)


def joined_ends(parts: Sequence[Array]) -> Array:
    """Whole numbers may be too large for floats, so a mixture stays whole if it can."""
    kinds = {part.dtype.kind for part in parts}
    if len(kinds) == 1:
        return np.concatenate(parts)
    unending = np.concatenate(list(map(endless, parts)))
    parts = [np.where(endless(part), 0, part) for part in parts]
    if "O" not in kinds and all(((part % 1 == 0) & (abs(part) < NEVER)).all() for part in parts):
        return np.where(unending, NEVER, np.concatenate([part.astype(int) for part in parts]))
    return np.where(unending, np.inf, np.concatenate(parts))


def earlier_ends(ends: Array, others: Sequence[float]) -> Array:
    """Row by row, the one that comes first."""
    first: Array = joined_ends([ends, end_column(others)]).reshape(2, -1).min(axis=0)
    return first
