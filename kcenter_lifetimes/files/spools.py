"""Keeping what has been read, in constant memory."""

import os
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
            self._file.seek(0, os.SEEK_END)
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
        except OSError as error:
            raise InputError(
                f"its rows cannot be kept in a temporary file ({error.strerror}); set TMPDIR to a "
                "folder with room, or pipe the rows in"
            ) from None
        self._count += 1

    def __iter__(self) -> Iterator[Item]:
        self._file.seek(0)
        for _ in range(self._count):
            yield pickle.load(self._file)

    def drain(self) -> Iterator[Item]:
        yield from self
        self._count = self._file.seek(0)
        self._file.truncate()
