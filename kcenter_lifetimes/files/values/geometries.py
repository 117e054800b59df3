"""Several coordinates in one cell: vectors, points, and shapes that a point must stand for."""

import json
import re
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Cells
from kcenter_lifetimes.files.values.numerals import EMPTY
from kcenter_lifetimes.files.values.written_times import Array

GEOMETRY = (
    r"(?is:(?:srid=\d+;)?(?:multi(?:point|linestring|polygon)|linestring|polygon"
    r"|geometrycollection) ?z?m? ?(?:\(|empty).*"
    r"""|\{.*(?:coordinates|geometries)["'=].*|0(?:1[0-9a-f]{2}0|0[0-9a-f]0000)[0-9a-f]{34,})"""
)
"""Well-known text other than a point, GeoJSON, or well-known binary in hex."""
_OPENING = r"(?i)^(?:srid=\d+;)?(?:point ?z?m?|array|tensor)?\s*(?:\(\[|[\[({])"
_CLOSING = r"(?:\]\)|[\])}])$"
_SEPARATOR = r"\s*[,;]\s*|\s+"
_NUMPY_SCALAR = r"np\.\w+\(([^()]*)\)"
VECTOR = re.compile(_OPENING + r'(?![\d.]+\)$)\s*(?:"?[-+.\d]|np\.)')


def _point_of(cell: str) -> tuple[str, bool]:
    """As well-known text, and whether the geometry is more than that point."""
    import shapely

    try:
        if cell.startswith("{"):
            if '"' not in (cell := cell.replace("'", '"')):  # as Java prints a map
                cell = re.sub(r"[A-Za-z]{2,}", r'"\g<0>"', cell).replace("=", ":")
            data = json.loads(cell)
            shape = shapely.geometry.shape(data.get("geometry") or data)
        else:
            read = shapely.from_wkb if cell.startswith("0") else shapely.from_wkt
            shape = read(re.sub(r"(?i)^srid=\d+;", "", cell))
        # Unlike a centroid, this point is on the shape, also if the date line cuts it in two.
        points = [part for part in getattr(shape, "geoms", ()) if part.geom_type == "Point"]
        point = points[0] if points else shapely.point_on_surface(shape)
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError):
        return "[a_broken_shape,a_broken_shape]", False
    if point.is_empty:
        return "", False
    return f"POINT ({point.x!r} {point.y!r})", shapely.get_num_coordinates(shape) > 1


def as_point(cell: str) -> str:
    return _point_of(cell)[0] if re.fullmatch(GEOMETRY, cell) else cell


def _split(text: Any) -> Any:
    if b"np." in arrow.to_bytes(text)[1]:
        text = pc.replace_substring_regex(text, _NUMPY_SCALAR, r"\1")
    text = pc.replace_substring_regex(text, _OPENING, "")
    text = pc.utf8_trim_whitespace(pc.replace_substring_regex(text, _CLOSING, ""))
    blank = arrow.among(text, (*EMPTY, "point empty"))
    text = arrow.replaced(text, blank, None)
    if arrow.matches(text, "[^;]*,[^;]*")[~blank].all():
        return pc.split_pattern(text, ",")
    return pc.split_pattern_regex(text, _SEPARATOR)


def elements_of(cell: str) -> list[str]:
    elements = arrow.as_text(all_elements([cell])[0]).to_pylist()
    return elements or [""]


def all_elements(cells: Cells) -> tuple[Cells, Array, int]:
    """The elements of a column's vectors, how many each row has, and how many rows were shapes."""
    if isinstance(cells, list) and {str, dict}.isdisjoint(map(type, cells)):
        lists = [c if type(c) is list else [] if c is None else [c] for c in cells]
        return list(chain.from_iterable(lists)), np.fromiter(map(len, lists), np.int64), 0
    shapes = 0
    if not arrow.is_list(cells):
        text = arrow.as_text(cells)
        if len(rows := np.flatnonzero(arrow.matches(text, GEOMETRY))):
            written = text.to_pylist()
            for row in rows.tolist():
                written[row], is_shape = _point_of(written[row])
                shapes += is_shape
            text = arrow.from_strings(written)
        cells = _split(pc.replace_substring(text, '"', ""))  # JSON may hold numbers as text
    lengths = arrow.to_numpy(pc.list_value_length(cells).cast(pa.int64()), np.int64)
    return pc.list_flatten(cells), np.where(arrow.nulls(cells), 0, lengths), shapes
