"""OR-Library's p-median graphs."""

from array import array
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.formats.instances import (
    MAX_MATRIX_NODES,
    Instance,
    matrix_instance,
    numbers_in,
)
from kcenter_lifetimes.files.formats.lines import Texts
from kcenter_lifetimes.files.row_batch import Array

MAX_EDGES = MAX_MATRIX_NODES**2 // 2
_ROWS_AT_ONCE = 100
_OR_A_TABLE = "if this is a table of numbers and no graph, give --delimiter space"


def _read_edges(lines: Texts, n: int, count: int, first: int) -> Any:
    edges, found = array("d"), 0
    for found, (number, line) in enumerate(lines, 1):
        u, v, length = edge = numbers_in(number, line, 3)
        if not (u.is_integer() and v.is_integer() and 1 <= u <= n and 1 <= v <= n and length >= 0):
            raise InputError(
                f"line {number}: not an edge between nodes 1 to {n} with a length; {_OR_A_TABLE}"
            )
        if found > count:
            break
        edges.extend(edge)
    if found != count:
        raise InputError(
            f"line {first} reads as an OR-Library header with {count} edges, "
            f"but {'more' if found > count else found} follow; {_OR_A_TABLE}"
        )
    # Where an edge is listed twice, the last entry counts.
    last_first = np.frombuffer(edges).reshape(-1, 3)[::-1]
    ends = np.sort(last_first[:, :2].astype(np.int32) - 1)
    kept = np.unique(ends[:, 0] * n + ends[:, 1], return_index=True)[1]
    return csr_matrix((last_first[kept, 2], tuple(ends[kept].T)), shape=(n, n))


def _shortest_paths(graph: Any, tick: Callable[[], None]) -> Iterator[Array]:
    """Row by row. Each band of rows is dropped once it is given, so the matrix is held once."""
    n = graph.shape[0]
    spans = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, n, _ROWS_AT_ONCE)]
    bands = []
    for span in spans:
        bands.append(dijkstra(graph, directed=False, indices=np.arange(n)[span]))
        tick()
    for i, span in enumerate(spans):
        band = bands.pop(0)
        # The two directions add the same lengths in another order, and may round differently.
        for other, other_span in zip([band, *bands], spans[i:], strict=True):
            least = np.minimum(band[:, other_span], other[:, span].T)
            band[:, other_span], other[:, span] = least, least.T
        yield from band


def read_or_library(lines: Texts, tick: Callable[[], None]) -> Instance:
    first, line = next(lines)
    n, edges, k = map(int, numbers_in(first, line, 3))
    if not 1 <= n <= MAX_MATRIX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"line {first}: {n:,} nodes and {edges:,} edges; an OR-Library graph may have "
            f"{MAX_MATRIX_NODES:,} and {MAX_EDGES:,}; {_OR_A_TABLE}"
        )
    graph = _read_edges(lines, n, edges, first)
    count, parts = connected_components(graph, directed=False)
    if count > 1:
        raise InputError(f"node {(parts != parts[0]).argmax() + 1} has no path to node 1")
    rows = _shortest_paths(graph, tick)
    return matrix_instance("OR-Library graph nodes, in order", first, rows, k)
