"""From bytes to numbered lines: gzip, encodings and the limit on a line's length."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.options import Notify

MAX_LINE = 1_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_FOREIGN = {b"PK\x03\x04": "a zip archive or an Excel workbook", b"PAR1": "a Parquet file"}
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_NOT_LATIN = re.compile("[^\x00-\x7f]{4}")


class _Rewound(io.RawIOBase):
    """A pipe with the bytes already taken from it put back in front."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head[: len(buffer)] or self._rest.read1(len(buffer))
        self._head = self._head[len(data) :]
        buffer[: len(data)] = data
        return len(data)


def _peek(source: Any) -> tuple[bytes, Any]:
    head = source.read(4)
    return head, io.BufferedReader(_Rewound(head, source))


def _encoding(head: bytes) -> str:
    if head in _FOREIGN:
        raise InputError(f"this is {_FOREIGN[head]}; save it as CSV first")
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    zeros = [byte == 0 for byte in head]
    if zeros in ([False, True, False, True], [True, False, True, False]):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return "utf-8"


def _as_western(number: int, line: str) -> str:
    """Mend a line of accented Latin text. Whole words of high bytes are some other script."""
    line = _NOT_UTF8.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252"), line)
    if _NOT_LATIN.search(line):
        raise InputError(f"line {number} is not UTF-8; name its --encoding, such as cp1251 or gbk")
    return line


def can_reread(path: str) -> bool:
    return path != "-" and Path(path).is_file()


def read_lines(path: str, encoding: str | None, notify: Notify) -> Iterator[tuple[int, str]]:
    """The lines of a file, or of standard input for "-", with their ends and numbered from 1."""
    number = 0
    try:
        with ExitStack() as stack:
            raw = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            head, source = _peek(raw)
            if head.startswith(b"\x1f\x8b"):
                head, source = _peek(stack.enter_context(gzip.GzipFile(fileobj=source)))
            name = encoding or _encoding(head)
            guessing = encoding is None and name == "utf-8"
            errors = "surrogateescape" if guessing else "strict"
            text = io.TextIOWrapper(source, name, errors, newline="")
            while line := text.readline(MAX_LINE + 1):
                number += 1
                if len(line) > MAX_LINE:
                    raise InputError(f"line {number} is over the limit of {MAX_LINE:,} characters")
                if "\0" in line:
                    raise InputError(f"line {number} is not text; if it is, name its --encoding")
                if guessing and _NOT_UTF8.search(line):
                    line = _as_western(number, line)
                    notify("bytes that are not UTF-8 are read as Windows-1252; see --encoding")
                yield number, line.removeprefix("\ufeff")
    except UnicodeError as error:
        raise InputError(
            f"the text at or after line {max(number, 1)} cannot be decoded ({error}); "
            "name the right --encoding"
        ) from None
    except LookupError:
        raise InputError(f"--encoding {show(encoding)} is not a known text encoding") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"the gzip data is damaged after line {number}: {error}") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
