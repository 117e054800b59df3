"""TSPLIB instances, with coordinates or with a matrix of distances."""

import math
from array import array
from itertools import takewhile

import numpy as np

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.formats.instances import (
    MAX_MATRIX_NODES,
    Instance,
    matrix_instance,
    numbers_in,
)
from kcenter_lifetimes.files.formats.lines import Texts
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.row_batch import Array, RowBatch

MAX_NODES = 3_000_000
MAX_TRIANGLES = 1_200_000_000
"""How many are checked in a matrix: all of them up to about 1,000 nodes."""

_METRICS = {
    "EUC": "euclidean",
    "CEIL": "euclidean",
    "ATT": "euclidean",
    "MAN": "manhattan",
    "MAX": "chebyshev",
    "GEO": "haversine",
    "GEOM": "haversine",
}
_KEYS = ("DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
# One triangle by columns is the other by rows, and the matrix is symmetric.
_UPPER = ("UPPER_ROW", "UPPER_DIAG_ROW", "LOWER_COL", "LOWER_DIAG_COL")
_LOWER = ("LOWER_ROW", "LOWER_DIAG_ROW", "UPPER_COL", "UPPER_DIAG_COL")


def _find_section(lines: Texts) -> tuple[dict[str, str], int]:
    """Read up to the section that holds the distances. Gives the fields above it, and its line."""
    fields = dict.fromkeys(_KEYS, "")
    for number, line in lines:
        key, _, value = (part.strip() for part in line.partition(":"))
        explicit = fields["EDGE_WEIGHT_TYPE"] == "EXPLICIT"
        if key == ("EDGE_WEIGHT_SECTION" if explicit else "NODE_COORD_SECTION"):
            return fields, number
        if key in fields:
            fields[key] = value
    raise InputError(
        f"EDGE_WEIGHT_TYPE is {show(fields['EDGE_WEIGHT_TYPE'])}, and no section with the "
        "coordinates or the distances follows"
    )


def _dimension(fields: dict[str, str], limit: int) -> int | None:
    text = fields["DIMENSION"]
    if text and not (text.isdecimal() and len(text) < 20 and 1 <= int(text) <= limit):
        raise InputError(f"DIMENSION is {show(text)}; this kind of file may have 1 to {limit:,}")
    return int(text) if text else None


def _read_coordinates(fields: dict[str, str], section: Texts) -> Instance:
    """Distances are not rounded as TSPLIB's are: rounding breaks the triangle inequality."""
    weights = fields["EDGE_WEIGHT_TYPE"]
    kind, width = weights.split("_")[0], 4 if weights.endswith("3D") else 3
    if kind not in _METRICS:
        known = ", ".join([*_METRICS, "EXPLICIT"])
        raise InputError(f"EDGE_WEIGHT_TYPE is {show(weights)}, and not one of {known}")
    n, lines, values = _dimension(fields, MAX_NODES), array("q"), array("d")
    for number, line in section:
        if len(lines) == (n or MAX_NODES):
            limit = f"the {n:,} of DIMENSION" if n else f"the limit of {MAX_NODES:,}"
            raise InputError(f"line {number}: more nodes than {limit}")
        lines.append(number)
        values.extend(numbers_in(number, line, width))
    if n not in (None, len(lines)) or not lines:
        raise InputError(f"DIMENSION is {show(fields['DIMENSION'])}, but {len(lines)} nodes follow")
    table = np.frombuffer(values).reshape(-1, width)
    x = table[:, 1:].copy()
    if kind == "GEO":  # degrees, with minutes after the point
        x = np.trunc(x) + (x - np.trunc(x)) * 100 / 60
    elif kind == "ATT":
        x /= math.sqrt(10)
    ids = np.fromiter(map(int, table[:, 0]), object)
    nodes = RowBatch(np.array(lines), np.arange(len(x)), x, ids=ids)
    return Instance(f"TSPLIB {weights} nodes, in order", _METRICS[kind], nodes)


def _read_matrix(fields: dict[str, str], section: Texts, notify: Notify) -> Array:
    n, shape = _dimension(fields, MAX_MATRIX_NODES), fields["EDGE_WEIGHT_FORMAT"]
    if n is None or shape not in ("FULL_MATRIX", *_UPPER, *_LOWER):
        raise InputError(
            "a matrix needs a DIMENSION, and an EDGE_WEIGHT_FORMAT such as FULL_MATRIX or "
            f"UPPER_ROW, not {show(shape)}"
        )
    last_diagonal = n if shape == "FULL_MATRIX" else 0 if "DIAG" in shape else -1
    listed = np.tri(n, k=last_diagonal, dtype=bool)
    listed = listed.T if shape in _UPPER else listed
    values, due = array("d"), int(listed.sum())
    for number, line in section:
        values.extend(row := numbers_in(number, line))
        if min(row) < 0:
            raise InputError(f"line {number}: a distance cannot be negative")
        if len(values) > due:
            break
    if len(values) != due:
        found = "more" if len(values) > due else f"{len(values):,}"
        raise InputError(f"{shape} for {n:,} nodes has {due:,} distances, but {found} follow")
    matrix = np.zeros((n, n))
    matrix[listed] = np.frombuffer(values)
    del values
    np.fill_diagonal(matrix, 0)
    if shape == "FULL_MATRIX" and (uneven := matrix != matrix.T).any():
        a, b = divmod(int(uneven.argmax()), n)
        notify(
            f"the matrix is not a metric: from node {a + 1} to {b + 1} is {matrix[a, b]:g}, and "
            f"back is {matrix[b, a]:g}; the longer of two directions is used"
        )
    for i in range(n):
        matrix[i] = matrix[:, i] = np.maximum(matrix[i], matrix[:, i])
    return matrix


def _check_triangles(matrix: Array, notify: Notify) -> None:
    n = len(matrix)
    step = math.ceil(n**3 / MAX_TRIANGLES)
    for via in range(0, n, step):
        legs = matrix[via] * (1 + 1e-12)
        for start in range(0, n, 64):
            band = slice(start, start + 64)  # small enough to stay in the processor's cache
            shorter = legs[band, None] + legs[start:] < matrix[band, start:]
            if shorter.any():
                a, b = np.argwhere(shorter)[0] + start
                notify(
                    f"the matrix is not a metric: from node {a + 1} to {b + 1} is "
                    f"{matrix[a, b]:g}, but {matrix[a, via] + matrix[via, b]:g} by way of "
                    f"{via + 1}; without the triangle inequality, the bounds may not hold"
                )
                return
    if step > 1:
        notify(f"the matrix may not be a metric: only ways through one node in {step} were checked")


def read_tsplib(lines: Texts, notify: Notify) -> Instance:
    fields, line = _find_section(lines)
    ends = ("EOF", "_SECTION")
    section = takewhile(lambda numbered: not numbered[1].rstrip(": \t").endswith(ends), lines)
    if fields["EDGE_WEIGHT_TYPE"] != "EXPLICIT":
        return _read_coordinates(fields, section)
    matrix = _read_matrix(fields, section, notify)
    _check_triangles(matrix, notify)
    return matrix_instance("TSPLIB EXPLICIT nodes, in order", line, matrix)
