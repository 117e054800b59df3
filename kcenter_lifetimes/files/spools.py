"""Keeping what has been read, in constant memory."""

import pickle
import tempfile
import weakref
from collections.abc import Iterator
from typing import Generic, TypeVar

from kcenter_lifetimes.errors import InputError

Item = TypeVar("Item")
IN_MEMORY = 2**22


class Spool(Generic[Item]):
    """A queue that moves to a nameless temporary file once it is large."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115
        self._count = 0
        weakref.finalize(self, self._file.close)

    def add(self, item: Item) -> None:
        try:
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
        except OSError as error:
            raise InputError(
                f"its rows cannot be kept in a temporary file ({error.strerror}); set TMPDIR to a "
                "folder with room, or pipe the rows in"
            ) from None
        self._count += 1

    def drain(self) -> Iterator[Item]:
        count, self._count = self._count, 0
        self._file.seek(0)
        for _ in range(count):
            yield pickle.load(self._file)
        self._file.seek(0)
        self._file.truncate()
