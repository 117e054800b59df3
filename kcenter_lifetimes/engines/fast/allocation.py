"""The arrays that the kernels work on: making them, and enlarging them when a kernel asks."""

import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from kcenter_invariants.views import SixView, TwoView
from kcenter_lifetimes.engines.base import StoredGuess
from kcenter_lifetimes.engines.fast.kernels.jit import direct
from kcenter_lifetimes.engines.fast.kernels.layout import (
    FREE,
    HEAD,
    POINT,
    QUERY,
    SLOT_MASK,
    Head,
    Integers,
    Store,
    X,
)
from kcenter_lifetimes.engines.fast.kernels.metrics import HAVERSINE, METRICS, NARROW
from kcenter_lifetimes.engines.fast.kernels.steps import Sets
from kcenter_lifetimes.inputs.settings import Settings
from kcenter_reference.item import Item

View = TypeVar("View", TwoView, SixView)
Scalar = TypeVar("Scalar", bound=np.generic)

FIRST_CAPACITY = 16
BLOCK_VALUES = 1 << 16
"""A batch goes to the kernel in blocks of about this many numbers."""
BLOCK_QUERIES = 1 << 13
BY_SLOT = ("point", "tag", "t_del", "gap", "free", "table")


def resized(array: NDArray[Scalar], *shape: int) -> NDArray[Scalar]:
    """A copy of another shape, zero where it is new."""
    if array.shape == shape:
        return array
    result = np.zeros(shape, array.dtype)
    common = tuple(slice(min(sizes)) for sizes in zip(array.shape, shape, strict=True))
    result[common] = array[common]
    return result


def _empty_store(gammas: Sequence[float]) -> Store:
    return Store(
        head=np.zeros(1, HEAD),
        reach=2 * np.array(gammas),
        point=np.zeros(0, POINT),
        tag=np.zeros(0, np.int64),
        t_del=np.zeros(0),
        x=np.zeros((0, 0)),
        gap=np.zeros(0),
        free=np.zeros(0, np.uint32),
        table=np.zeros(0, np.uint32),
        table_x=np.zeros((1, 0)),
        answer=np.zeros((2, 0), np.int64),
        rows=np.zeros((0, 0)),
        slots=np.zeros(0, np.int64),
        queries=np.zeros(BLOCK_QUERIES, QUERY),
    )


class Arrays(ABC, Generic[Sets, View]):
    """S, which is the same for both algorithms, and T, which a subclass makes and reads."""

    def __init__(
        self,
        settings: Settings,
        gammas: list[float],
        kernel: Callable[[Store, Sets, int, int, bool], int],
    ) -> None:
        self.settings, self.gammas, self.dimension = settings, gammas, 0
        self.S = _empty_store(gammas)
        self.head = head = Head.from_buffer(self.S.head.data)
        head.k, head.growing = min(settings.k, SLOT_MASK), settings.growing
        head.metric, head.smallest, head.guess = METRICS.index(settings.space.name), math.inf, -1
        self.T = self._empty_guesses()
        self.enlarge(FIRST_CAPACITY)
        self.kernel = direct(kernel, self.S, self.T, 0, 0, False)

    @abstractmethod
    def _empty_guesses(self) -> Sets: ...

    @abstractmethod
    def _enlarge_guesses(self) -> None:
        """Make T fit the capacity."""

    @abstractmethod
    def copy_guesses(self, sources: Integers) -> None:
        """Rebuild the guesses so that the i-th is in the state of the old `sources[i]`."""

    @abstractmethod
    def load_guesses(self, views: Sequence[View], slot_of: dict[Item, int]) -> None: ...

    @abstractmethod
    def views(self, items: dict[int, Item]) -> list[View]:
        """The plain state of each guess, given the item in each slot in use."""

    @abstractmethod
    def entries(self) -> int:
        """In all of the sets that the reference would hold."""

    def stored_guesses(self, position_of: NDArray[np.intp]) -> list[StoredGuess]:
        return []

    @property
    def capacity(self) -> int:
        return len(self.S.tag)

    def slots_in_use(self) -> NDArray[np.intp]:
        """In arrival order."""
        slots = np.flatnonzero(self.S.tag != FREE)
        return slots[self.S.point["seq"][slots].argsort()]

    def make_room(self) -> None:
        self.enlarge(2 * self.capacity)

    def enlarge(self, capacity: int) -> None:
        S, old = self.S, self.capacity
        if capacity > SLOT_MASK:
            raise MemoryError(f"the fast engine stores at most {old:,} points")
        narrow = self.dimension < NARROW and self.head.metric != HAVERSINE
        self.S = S._replace(
            **{name: resized(getattr(S, name), capacity) for name in BY_SLOT},
            x=resized(S.x, capacity, self.dimension),
            table_x=resized(S.table_x, self.dimension * narrow + 1, capacity),
            answer=resized(S.answer, 2, 2 * min(self.settings.k, capacity) + 1),
        )
        self.S.tag[old:] = FREE
        self._enlarge_guesses()

    def set_dimension(self, dimension: int) -> None:
        self.dimension = dimension
        self.enlarge(self.capacity)
        block = max(1, BLOCK_VALUES // (X + dimension))
        rows, slots = np.zeros((block, X + dimension)), np.zeros(block, np.int64)
        self.S = self.S._replace(rows=rows, slots=slots)
        self.write_first_row = partial(struct.Struct(f"{X + dimension}d").pack_into, rows.data, 0)

    def _fill_table(self, uses: NDArray[np.intp]) -> None:
        """Set the table from how often each slot is a center or an attractor."""
        S, slots = self.S, np.flatnonzero(uses)
        S.point["table_uses"] = uses
        S.point["table_row"][slots] = np.arange(len(slots))
        S.table[: len(slots)] = slots
        S.table_x[:-1, : len(slots)] = S.x[slots].T[: len(S.table_x) - 1]
        self.head.table_size = len(slots)


AnyArrays: TypeAlias = Arrays[Any, Any]
"""Those of either algorithm."""
