"""Telling the format from the content, and not from the name."""

import re
from itertools import chain

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.formats.instances import Instance, read_or_library, read_tsplib
from kcenter_lifetimes.files.formats.lines import (
    MAX_LINE,
    Texts,
    read_text,
    whole_lines,
    written_lines,
)
from kcenter_lifetimes.files.formats.sources import Source
from kcenter_lifetimes.files.formats.tables import Table
from kcenter_lifetimes.files.options import Notify, ReadOptions

_COLUMNAR = {
    b"PAR1\x15": "Parquet",
    b"ARROW1\0\0": "Arrow",
    b"\xff\xff\xff\xff": "Arrow stream",
    b"\x93NUMPY": ".npy",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it first",
    b"7z\xbc\xaf": "a 7z archive; unpack it first",
    b"SQLite f": "an SQLite database or a GeoPackage; export a table as CSV",
    b"\x89HDF": "an HDF5 or netCDF file; export a table as CSV or Parquet",
    b"\0\0\x27\x0a": "a shapefile; export it as GeoJSON",
}
_JSON = re.compile(r"\s*(\{|\[\s*([\[\]{]|$|-?\d[\d.eE+-]*\s*,))")
_JSON_UNDER_COMMENTS = re.compile(r'((#|//|```).*\n)+\s*\{\s*"')
_MARKUP = re.compile(r"(?i)\s*<(\?xml|!doctype|html|kml|gpx)")
_TSPLIB = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION)\s*:")
_OR_LIBRARY = re.compile(r"\s*\d+ +\d+ +\d+\s*")


def _opening(texts: Texts) -> tuple[str, Texts]:
    """From the first line that is not blank: that line at least, and all the text."""
    number, start = 1, ""
    for first, text in texts:
        if not start:
            if not text or text.isspace():
                continue
            blank = text.rfind("\n", 0, len(text) - len(text.lstrip())) + 1
            number, text = first + text.count("\n", 0, blank), text[blank:]
        start += text
        if "\n" in start or len(start) > MAX_LINE:
            break
    if not start:
        raise InputError("it is empty")
    return start, chain([(number, start)], texts)


def _read_text(source: Source, options: ReadOptions, notify: Notify) -> Table | Instance:
    opening, texts = _opening(read_text(source, options.encoding, notify))
    first = opening[:1000].partition("\n")[0]
    if _JSON.match(first) or _JSON_UNDER_COMMENTS.match(opening, 0, 1000):
        from kcenter_lifetimes.files.formats.json_records import read_json

        table = None if source.is_archive else options.table
        return read_json(opening, texts, table, notify)
    if _MARKUP.match(first):
        raise InputError("this is XML or a web page; export the data as CSV or GeoJSON")
    if _TSPLIB.match(first):
        return read_tsplib(written_lines(whole_lines(texts)), notify)
    if _OR_LIBRARY.fullmatch(first) and options.delimiter is None:
        return read_or_library(written_lines(whole_lines(texts)), source.tick)
    from kcenter_lifetimes.files.formats.delimited import read_delimited

    return read_delimited(whole_lines(texts), options, notify, source.piped)


def read_format(source: Source, options: ReadOptions, notify: Notify) -> Table | Instance:
    """Each format's library is imported only for a file of that format."""
    if source.is_workbook:
        from kcenter_lifetimes.files.formats.workbooks import read_workbook

        return read_workbook(source, options, notify)
    for mark, kind in _COLUMNAR.items():
        if source.head.startswith(mark):
            from kcenter_lifetimes.files.formats.columnar import read_columnar

            return read_columnar(source, kind)
    for mark, advice in _FOREIGN.items():
        if source.head.startswith(mark):
            raise InputError(f"this is {advice}")
    return _read_text(source, options, notify)
