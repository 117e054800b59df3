"""Published static instances: TSPLIB coordinates and OR-Library p-median graphs."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.tables import Lines
from kcenter_lifetimes.metrics import MatrixMetric, MetricFunction

MAX_NODES = 5000
"""An OR-Library graph becomes a full matrix of shortest paths."""

TSPLIB_START = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION)\s*:")
OR_LIBRARY_START = re.compile(r"\s*\d+ +\d+ +\d+\s*")
_TSPLIB_METRICS = {
    "EUC": "euclidean",
    "CEIL": "euclidean",
    "ATT": "euclidean",
    "MAN": "manhattan",
    "MAX": "chebyshev",
    "GEO": "haversine",
}


@dataclass(frozen=True)
class Instance:
    description: str
    metric: str | MetricFunction
    nodes: list[tuple[int, int, Any]]
    """Line number, id and location."""
    k: int | None = None


def _numbers(number: int, line: str, count: int) -> list[float]:
    words, values = line.split(), []
    if len(words) != count:
        raise InputError(f"line {number}: {len(words)} fields where {count} are due")
    for column, word in enumerate(words, 1):
        try:
            values.append(float(word))
        except ValueError:
            values.append(math.nan)
        if not math.isfinite(values[-1]):
            raise InputError(f"line {number}, column {column}: {show(word)} is not a finite number")
    return values


def _written(lines: Lines) -> Iterator[tuple[int, str]]:
    return ((number, line.strip()) for number, line in lines if line.strip())


def _tsplib_coordinate(value: float, kind: str) -> float:
    if kind == "GEO":  # degrees, with minutes after the point
        return math.trunc(value) + (value - math.trunc(value)) * 100 / 60
    return value / math.sqrt(10) if kind == "ATT" else value


def read_tsplib(lines: Lines) -> Instance:
    """Distances are not rounded as TSPLIB's are: rounding breaks the triangle inequality."""
    fields: dict[str, str] = {}
    written = _written(lines)
    for _, line in written:
        if line.rstrip(": ").endswith("_SECTION"):
            break
        key, _colon, value = line.partition(":")
        fields[key.strip()] = value.strip()
    weights = fields.get("EDGE_WEIGHT_TYPE", "")
    kind = weights.split("_")[0]
    if kind not in _TSPLIB_METRICS:
        raise InputError(
            f"EDGE_WEIGHT_TYPE is {show(weights)}; only TSPLIB files with coordinates can be read"
        )
    nodes = []
    for number, line in written:
        if line == "EOF" or line.endswith("_SECTION"):
            break
        node, *x = _numbers(number, line, 4 if weights.endswith("3D") else 3)
        nodes.append((number, int(node), tuple(_tsplib_coordinate(value, kind) for value in x)))
    if fields.get("DIMENSION", str(len(nodes))) != str(len(nodes)):
        raise InputError(f"DIMENSION is {show(fields['DIMENSION'])}, but {len(nodes)} nodes follow")
    return Instance(f"TSPLIB {weights} nodes, in order", _TSPLIB_METRICS[kind], nodes)


def read_or_library(lines: Lines) -> Instance:
    import numpy as np
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    written = _written(lines)
    first, line = next(written)
    n, edges, k = map(int, _numbers(first, line, 3))
    if not 1 <= n <= MAX_NODES:
        raise InputError(f"line {first}: {n:,} nodes; an OR-Library graph may have {MAX_NODES:,}")
    lengths, found = np.full((n, n), np.inf), 0
    for number, line in written:
        u, v, length = _numbers(number, line, 3)
        if not all(node.is_integer() and 1 <= node <= n for node in (u, v)) or length < 0:
            raise InputError(f"line {number}: not an edge between nodes 1 to {n} with a length")
        # Where an edge is listed twice, the last entry counts.
        lengths[int(u) - 1, int(v) - 1] = lengths[int(v) - 1, int(u) - 1] = length
        found += 1
    if found != edges:
        raise InputError(
            f"line {first} reads as an OR-Library header with {edges} edges, but {found} follow"
        )
    matrix = shortest_path(csgraph_from_dense(lengths, null_value=np.inf), directed=False)
    if np.isinf(matrix).any():
        raise InputError(f"node {np.isinf(matrix[0]).argmax() + 1} has no path to node 1")
    metric = MatrixMetric(np.minimum(matrix, matrix.T).tolist())
    nodes = [(first, i + 1, i) for i in range(n)]
    return Instance("OR-Library graph nodes, in order", metric, nodes, k)
