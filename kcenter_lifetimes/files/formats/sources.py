"""The bytes of a file or a pipe, unpacked."""

import bz2
import gzip
import io
import lzma
import os
import select
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.advice import AdvisedError, flag_for, listing
from kcenter_lifetimes.files.options import OnProgress

BLOCK = 2**21
"""Bytes read at a time."""
MAX_COPY = 2**33
"""Some formats are read from their end. From a pipe or an archive, they go to a temporary file."""
MAX_LAYERS = 3

_PACKERS: dict[str, tuple[bytes | tuple[bytes, ...], Any]] = {
    "gzip": (b"\x1f\x8b", gzip),
    "bzip2": (tuple(b"BZh%d1AY" % level for level in range(1, 10)), bz2),
    "xz": (b"\xfd7zXZ", lzma),
}
_ZIP = b"PK\x03\x04"
_NO_TABLES = ("readme", "license", "licence", ".", "__macosx")
_DOCUMENTS = (".md", ".pdf", ".doc", ".docx", ".html", ".htm", ".xml", ".png", ".jpg")
_PIPE_PATIENCE = 0.002
"""Seconds in which a writer that has more to give will have filled the pipe again."""


class _Rewound(io.RawIOBase):
    """A stream with the bytes already taken from it put back in front."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head[: len(buffer)] or self._rest.read1(len(buffer))
        self._head = self._head[len(data) :]
        buffer[: len(data)] = data
        return len(data)


def choose_table(names: Sequence[str], wanted: str | None, holder: str) -> str:
    """One of the sheets of a workbook, or of the files of an archive."""
    found = [name for name in names if wanted in (None, name, PurePosixPath(name).name)]
    if len(found) == 1:
        return found[0]
    if not names:
        raise InputError(f"the {holder} holds no table")
    choices = (flag_for("--table", [name], "") for name in names[:4])
    raise AdvisedError(f"the {holder} holds {listing(names)}; choose one with --table", *choices)


class Source:
    """An opened input, or standard input for "-". `head` is its first bytes once it is unpacked."""

    def __init__(
        self, path: str, table: str | None = None, progress: OnProgress | None = None
    ) -> None:
        self.piped = path == "-" or not Path(path).is_file()
        self.is_workbook = self.is_archive = False
        self._progress, self._taken = progress, 0
        self._packing: str | None = None
        with ExitStack() as self._stack, self.damage_reported():
            raw = sys.stdin.buffer if path == "-" else self._stack.enter_context(open(path, "rb"))
            self._raw: Any = raw
            self._size = None if self.piped else os.fstat(raw.fileno()).st_size
            self._enter(raw)
            self._unpack(table)
            self._stack = self._stack.pop_all()

    def close(self) -> None:
        self._stack.close()

    @contextmanager
    def damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            if isinstance(error, OSError) and (error.errno or not self._packing):
                raise InputError(f"cannot be read: {error.strerror or error}") from None
            raise InputError(f"the {self._packing} data is damaged: {error}") from None

    def _enter(self, stream: Any) -> None:
        self.head: bytes = stream.read(8)
        self.stream = io.BufferedReader(_Rewound(self.head, stream))

    def _unpack(self, table: str | None) -> None:
        for _ in range(MAX_LAYERS):
            packer = next(
                (n for n, (mark, _) in _PACKERS.items() if self.head.startswith(mark)), ""
            )
            if packer:
                self._packing = packer
                self._enter(self._stack.enter_context(_PACKERS[packer][1].open(self.stream)))
            elif self.head.startswith(_ZIP) and not self.is_workbook:
                self._enter_archive(table)

    def _enter_archive(self, table: str | None) -> None:
        file, self._packing, self.is_archive = self.seekable(), "zip or Excel", True
        archive = self._stack.enter_context(zipfile.ZipFile(file))
        names = [name for name in archive.namelist() if not name.endswith("/")]
        if "xl/workbook.xml" in names:
            self.is_workbook, self.stream = True, file
            return
        if "content.xml" in names or "xl/workbook.bin" in names:
            raise InputError("this kind of workbook cannot be read; save it as .xlsx or CSV")
        tables = [
            name
            for name in names
            if not any(part.lower().startswith(_NO_TABLES) for part in PurePosixPath(name).parts)
            and not name.lower().endswith(_DOCUMENTS)
        ]
        name = tables[0] if len(tables) == 1 else choose_table(tables, table, "archive")
        try:
            self._enter(self._stack.enter_context(archive.open(name)))
        except RuntimeError as error:  # a password, or a rare method of packing
            raise InputError(f"unpack the archive first: {error}") from None

    def seekable(self) -> Any:
        """The whole input as a file to move about in."""
        if self.is_workbook:
            return self.stream
        if not self.piped and self._packing is None:
            self._raw.seek(0)
            return self._raw
        copy = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        for block in self.blocks():
            if copy.write(block) and copy.tell() > MAX_COPY:
                raise InputError(f"it is over {MAX_COPY // 2**30} GB; unpack it and pass the file")
        copy.seek(0)
        return copy

    def _has_more(self) -> bool:
        if self.piped:
            with suppress(OSError, ValueError):  # not every pipe can be asked
                return bool(select.select([self._raw], [], [], _PIPE_PATIENCE)[0])
        return not self.piped or self._raw.seekable()

    def blocks(self) -> Iterator[bytes]:
        """From a pipe, a block is whatever has arrived."""
        with self.damage_reported():
            while block := bytearray(self.stream.read1(2**16)):
                while (
                    len(block) < BLOCK and self._has_more() and (more := self.stream.read1(2**16))
                ):
                    block += more
                self._taken += len(block)
                self.tick()
                yield bytes(block)

    def tick(self) -> None:
        if self._progress is not None:
            self._progress(self._taken if self.piped else self._raw.tell(), self._size)
