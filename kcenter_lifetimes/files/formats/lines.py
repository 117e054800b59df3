"""From bytes to numbered text: encodings, line ends, and the limits on lines."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import TypeAlias

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.formats.sources import Source
from kcenter_lifetimes.files.options import Notify

Texts: TypeAlias = Iterator[tuple[int, str]]
"""Pieces of text, each with the number of the line that it starts in. Lines end in a line feed."""

MAX_LINE = 1_000_000
MAX_BLANK = 100_000_000
"""Characters of white space and empty cells in a row."""

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ("cp932", "cp949", "gb18030", "cp950", "cp1251", "cp1250")
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_NOT_LATIN = re.compile("[^\x00-\x7f]{4}")


def _encoding(head: bytes) -> str:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    zeros = [byte == 0 for byte in head[:4]]
    if zeros in ([False, True, False, True], [True, False, True, False]):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return "utf-8"


def _as_western(number: int, line: str) -> str:
    """Mend a line of accented Latin text. Whole words of high bytes are some other script."""
    if not _NOT_UTF8.search(line):
        return line
    line = _NOT_UTF8.sub(
        lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", "replace"), line
    )
    if _NOT_LATIN.search(line) or "\ufffd" in line:
        raise AdvisedError(
            f"line {number} is not UTF-8; name its --encoding, such as cp1251 or gbk",
            *(f"--encoding {name}" for name in _CODE_PAGES),
        )
    return line


def is_blank(text: str) -> bool:
    return text.isspace() or not text.lstrip(" \t\n,;|")


def _decoded(source: Source, name: str, errors: str) -> Texts:
    try:
        b"\n".decode(name, "ignore")
    except LookupError:
        raise InputError(f"--encoding {show(name)} is not a known text encoding") from None
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(name)(errors), True)
    number = 1
    for block in chain(source.blocks(), [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeError as error:
            raise InputError(
                f"the text at or after line {number} cannot be decoded ({error}); "
                "name the right --encoding"
            ) from None
        yield number, text
        number += text.count("\n")


def read_text(source: Source, encoding: str | None, notify: Notify) -> Texts:
    """The text as it comes, so a piece may end in the middle of a line."""
    name = encoding or _encoding(source.head)
    guessing, blank = encoding is None and name == "utf-8", 0
    for number, text in _decoded(source, name, "surrogateescape" if guessing else "strict"):
        blank = blank + len(text) if is_blank(text) else 0
        if blank > MAX_BLANK:
            raise InputError(f"line {number} is in a run of over {MAX_BLANK:,} blank characters")
        text, zero, _ = text.partition("\0")
        if not text.isascii():
            if guessing and _NOT_UTF8.search(text):
                text = "\n".join(_as_western(*line) for line in enumerate(text.split("\n"), number))
                notify("bytes that are not UTF-8 are read as Windows-1252; see --encoding")
            text = text.removeprefix("\ufeff").replace("\n\ufeff", "\n")
        yield number, text
        if zero:
            number += text.count("\n")
            raise InputError(f"line {number} is not text; if it is, name its --encoding")


def _long_line(text: str) -> int | None:
    """Where the first line over the limit starts."""
    start = 0
    while len(text) - start > MAX_LINE:
        end = text.rfind("\n", start, start + MAX_LINE)
        if end < 0:
            return start
        start = end + 1
    return None


def whole_lines(texts: Texts) -> Texts:
    """The same text, cut at the ends of lines. Pieces with nothing but white space stay."""
    number, text, rest = 1, "", ""
    for number, piece in texts:
        text = rest + piece
        long = _long_line(text)
        end = text.rfind("\n") + 1 if long is None else long
        if end:
            yield number, text[:end]
        rest = text[end:]
        if long is not None:
            number += text.count("\n", 0, end)
            raise InputError(f"line {number} is over the limit of {MAX_LINE:,} characters")
    if rest:
        yield number + text.count("\n"), rest + "\n"


def written_lines(blocks: Texts) -> Texts:
    """One by one, the lines of `whole_lines` that are not blank."""
    for first, text in blocks:
        if not text.isspace():
            lines = enumerate(text.split("\n"), first)
            yield from ((number, line) for number, line in lines if line.strip())


def read_lines(path: str, encoding: str | None, notify: Notify) -> Texts:
    """The lines of a file, or of standard input for "-", with their ends and numbered from 1."""
    with closing(Source(path)) as source:
        for number, text in whole_lines(read_text(source, encoding, notify)):
            yield from enumerate(io.StringIO(text), number)
