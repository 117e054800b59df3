"""From bytes to numbered text: encodings, line ends, and the limits on lines."""

import codecs
import io
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import TypeAlias

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.formats.encodings import NOT_UTF8, as_western, code_page, unicode_form
from kcenter_lifetimes.files.formats.sources import Source
from kcenter_lifetimes.files.options import Notify

Texts: TypeAlias = Iterator[tuple[int, str]]
"""Pieces of text, each with the number of the line that it starts in. Lines end in a line feed."""

MAX_LINE = 1_000_000
MAX_BLANK = 100_000_000
"""Characters of white space and empty cells in a row."""


def is_blank(text: str) -> bool:
    return text.isspace() or not text.lstrip(" \t\n,;|")


def _decoded(source: Source, name: str | None, notify: Notify) -> Texts:
    """Without a name, the first block that is not ASCII tells the encoding."""
    try:
        b"\n".decode(name or "utf-8", "ignore")
    except LookupError:
        raise InputError(f"--encoding {show(name)} is not a known text encoding") from None
    errors = "strict" if name else "surrogateescape"
    decoder = codecs.getincrementaldecoder(name or "utf-8")(errors)
    newlines, number, settled = io.IncrementalNewlineDecoder(None, True), 1, name is not None
    for block in chain(source.blocks(), [b""]):
        if not (settled or block.isascii()):
            settled, name = True, code_page(block)
            if name is not None:
                decoder = codecs.getincrementaldecoder(name)()
                notify(f"the text is not UTF-8, and is read as {name}; see --encoding")
        try:
            text = newlines.decode(decoder.decode(block, final=not block), final=not block)
        except UnicodeError as error:
            raise InputError(
                f"the text at or after line {number} cannot be decoded ({error}); "
                "name the right --encoding"
            ) from None
        if name is None and not text.isascii() and NOT_UTF8.search(text):
            text = "\n".join(as_western(*line) for line in enumerate(text.split("\n"), number))
            notify("bytes that are not UTF-8 are read as Windows-1252; see --encoding")
        yield number, text
        number += text.count("\n")


def read_text(source: Source, encoding: str | None, notify: Notify) -> Texts:
    """The text as it comes, so a piece may end in the middle of a line."""
    blank = 0
    for number, text in _decoded(source, encoding or unicode_form(source.head), notify):
        blank = blank + len(text) if is_blank(text) else 0
        if blank > MAX_BLANK:
            raise InputError(f"line {number} is in a run of over {MAX_BLANK:,} blank characters")
        text, zero, _ = text.partition("\0")
        yield number, text.removeprefix("\ufeff").replace("\n\ufeff", "\n")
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
