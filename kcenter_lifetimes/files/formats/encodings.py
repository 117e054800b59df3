"""Telling the encoding of a text from its bytes."""

import codecs
import re
from contextlib import suppress

from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.values import vocabulary as v

_MARKS = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"(\0[^\0]){2}": "utf-16-be",
    rb"([^\0]\0){2}": "utf-16-le",
}
_CODE_PAGES = ["cp932", "cp949", "gb18030", "cp950", "cp874", *(f"cp125{n}" for n in "1034567")]
_HEADER_WORDS = v.STARTS | v.ENDS | v.NORTH | v.EAST | v.ANY_TIME
_HIGH_CELL = re.compile(rb"(?<![^\n\r,;\t])[^\n\r,;\t\x80-\xff]*+[\x80-\xff][^\n\r,;\t]*")
NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_NOT_LATIN = re.compile("[^\x00-\x7f]{4}|\ufffd")


def unicode_form(head: bytes) -> str | None:
    """UTF-16 and UTF-32 show in the first bytes."""
    return next((name for mark, name in _MARKS.items() if re.match(mark, head)), None)


def _western(text: str) -> str:
    return NOT_UTF8.sub(
        lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
    )


def as_western(number: int, line: str) -> str:
    """Mend a line of accented Latin text. Whole words of high bytes are some other script."""
    if NOT_UTF8.search(line) and _NOT_LATIN.search(line := _western(line)):
        raise AdvisedError(
            f"line {number} is not UTF-8; name its --encoding, such as cp1251 or gbk",
            *(f"--encoding {name}" for name in _CODE_PAGES),
        )
    return line


def _known_words(text: str) -> int:
    """Short words turn up by chance in any decoding. One long word is no better than none."""
    words = {word for cell in text.split("\n")[:50] for word in v.words(cell[:50])}
    return max(sum(len(word.encode()) > 4 for word in words & _HEADER_WORDS), 1)


def code_page(block: bytes) -> str | None:
    """For the first block that is not ASCII. None stands for UTF-8 or Windows-1252, or a mix.

    Another one must make more words of a header known. Failing that, chardet judges the text
    that cannot be Western.
    """
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(block)
    if not NOT_UTF8.search(text):
        return None
    if 2 * sum(map(len, NOT_UTF8.findall(text))) < len(re.findall("[^\0-\x7f]", text)):
        return None  # UTF-8 with some damage
    cells, known = b"\n".join(_HIGH_CELL.findall(block))[: 2**16], {}
    for name in _CODE_PAGES:
        with suppress(UnicodeError):
            known[name] = _known_words(codecs.getincrementaldecoder(name)().decode(cells))
    western = _western(cells.decode(errors="surrogateescape"))
    most = max(known.values(), default=0)
    if not known or (most <= _known_words(western) and not _NOT_LATIN.search(western)):
        return None
    import chardet

    best = [name for name in known if known[name] == most]
    found = chardet.detect(
        cells, include_encodings=best, no_match_encoding=best[0], compat_names=False
    )["encoding"]
    return found.replace("big5hkscs", "cp950") if found else None  # its name for both
