"""Published static instances: TSPLIB's coordinates and matrices, and OR-Library's graphs."""

import math
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.formats.lines import Texts
from kcenter_lifetimes.files.options import Notify
from kcenter_lifetimes.files.row_batch import Array, RowBatch
from kcenter_lifetimes.metrics import MatrixMetric, MetricFunction

MAX_MATRIX_NODES = 5000
"""A full matrix of distances takes 8 bytes for each pair."""
MAX_EDGES = MAX_MATRIX_NODES**2 // 2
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
_ROWS_AT_ONCE = 100
_OR_A_TABLE = "if this is a table of numbers and no graph, give --delimiter space"


@dataclass(frozen=True)
class Instance:
    description: str
    metric: str | MetricFunction
    nodes: RowBatch
    k: int | None = None


def _numbers(lines: Texts, width: int | None, due: int) -> tuple[Array, Array]:
    """Each line's number and `width` numbers, or any count of distances. Stops past `due`."""
    places, values = array("q"), array("d")
    for number, line in lines:
        if width not in (None, len(words := line.split())):
            raise InputError(f"line {number}: {len(words)} fields where {width} are due")
        for column, word in enumerate(words, 1):
            try:
                values.append(value := float(word))
            except ValueError:
                value = math.nan
            if not math.isfinite(value) or (value < 0 and not width):
                what = "is not a finite number" if width else "is not a distance"
                raise InputError(f"line {number}, column {column}: {show(word)} {what}")
        places.append(number)
        if len(values) > due * (width or 1):
            break
    return np.frombuffer(places, np.int64), np.frombuffer(values).reshape(-1, width or 1)


def _matrix_instance(
    kind: str, line: int, matrix: Iterable[Array], k: int | None = None
) -> Instance:
    """Rows are kept as packed floats: lists of them would take four times the memory."""
    metric = MatrixMetric([array("d", row.tobytes()) for row in matrix])
    nodes = np.arange(len(metric.rows))
    batch = RowBatch(np.full(len(nodes), line), nodes, nodes, ids=(nodes + 1).astype(object))
    return Instance(f"{kind} nodes, in order", metric, batch, k)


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
    n = _dimension(fields, MAX_NODES)
    lines, table = _numbers(section, width, n or MAX_NODES)
    if len(lines) > (n or MAX_NODES):
        limit = f"the {n:,} of DIMENSION" if n else f"the limit of {MAX_NODES:,}"
        raise InputError(f"line {lines[-1]}: more nodes than {limit}")
    if n not in (None, len(lines)) or not len(lines):
        raise InputError(f"DIMENSION is {show(fields['DIMENSION'])}, but {len(lines)} nodes follow")
    x = table[:, 1:].copy()
    if kind == "GEO":  # degrees, with minutes after the point
        x = np.trunc(x) + (x - np.trunc(x)) * 100 / 60
    elif kind == "ATT":
        x /= math.sqrt(10)
    ids = np.fromiter(map(int, table[:, 0]), object)
    nodes = RowBatch(lines, np.arange(len(x)), x, ids=ids)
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
    values = _numbers(section, None, due := int(listed.sum()))[1].ravel()
    if len(values) != due:
        found = "more" if len(values) > due else f"{len(values):,}"
        raise InputError(f"{shape} for {n:,} nodes has {due:,} distances, but {found} follow")
    matrix = np.zeros((n, n))
    matrix[listed] = values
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
    return _matrix_instance("TSPLIB EXPLICIT", line, matrix)


def _symmetric_rows(bands: list[tuple[Array, Array]]) -> Iterator[Array]:
    """Each band of rows is dropped once it is given, so that the matrix is held only once."""
    while bands:
        nodes, band = bands[0]
        for others, other in bands:  # the two directions add the same lengths in another order
            least = np.minimum(band[:, others], other[:, nodes].T)
            band[:, others], other[:, nodes] = least, least.T
        yield from bands.pop(0)[1]


def read_or_library(lines: Texts, tick: Callable[[], None]) -> Instance:
    from scipy.sparse import csgraph, csr_matrix

    first, line = next(lines)
    n, count, k = map(int, _numbers(iter([(first, line)]), 3, 1)[1][0])
    if not 1 <= n <= MAX_MATRIX_NODES or count > MAX_EDGES:
        raise InputError(
            f"line {first}: {n:,} nodes and {count:,} edges; an OR-Library graph may have "
            f"{MAX_MATRIX_NODES:,} and {MAX_EDGES:,}; {_OR_A_TABLE}"
        )
    places, edges = _numbers(lines, 3, count)
    if (bad := ~np.isin(edges[:, :2], range(1, n + 1)).all(axis=1) | (edges[:, 2] < 0)).any():
        problem = f"not an edge between nodes 1 to {n} with a length"
        raise InputError(f"line {places[bad.argmax()]}: {problem}; {_OR_A_TABLE}")
    if len(edges) != count:
        raise InputError(
            f"line {first} reads as an OR-Library header with {count} edges, "
            f"but {'more' if len(edges) > count else len(edges)} follow; {_OR_A_TABLE}"
        )
    edges = edges[::-1]  # where one is listed twice, the last entry counts
    ends = np.sort(edges[:, :2].astype(np.int32) - 1)
    kept = np.unique(ends[:, 0] * n + ends[:, 1], return_index=True)[1]
    graph, bands = csr_matrix((edges[kept, 2], tuple(ends[kept].T)), (n, n)), []
    for nodes in np.split(np.arange(n), range(_ROWS_AT_ONCE, n, _ROWS_AT_ONCE)):
        bands.append((nodes, csgraph.dijkstra(graph, directed=False, indices=nodes)))
        if np.isinf(from_first := bands[0][1][0]).any():
            raise InputError(f"node {from_first.argmax() + 1} has no path to node 1")
        tick()
    return _matrix_instance("OR-Library graph", first, _symmetric_rows(bands), k)
