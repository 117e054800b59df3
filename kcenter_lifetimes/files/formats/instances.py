"""What the published static instances share."""

import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.row_batch import Array, RowBatch
from kcenter_lifetimes.metrics import MatrixMetric, MetricFunction

MAX_MATRIX_NODES = 5000
"""A full matrix of distances takes 8 bytes for each pair."""


@dataclass(frozen=True)
class Instance:
    description: str
    metric: str | MetricFunction
    nodes: RowBatch
    k: int | None = None


def numbers_in(number: int, line: str, count: int | None = None) -> list[float]:
    words, values = line.split(), []
    if count not in (None, len(words)):
        raise InputError(f"line {number}: {len(words)} fields where {count} are due")
    for column, word in enumerate(words, 1):
        try:
            values.append(float(word))
        except ValueError:
            values.append(math.nan)
        if not math.isfinite(values[-1]):
            raise InputError(f"line {number}, column {column}: {show(word)} is not a finite number")
    return values


def matrix_instance(
    description: str, line: int, rows: Iterable[Array], k: int | None = None
) -> Instance:
    """Rows are kept as packed floats: lists of them would take four times the memory."""
    metric = MatrixMetric([array("d", row.tobytes()) for row in rows])
    nodes = np.arange(len(metric.rows))
    batch = RowBatch(np.full(len(nodes), line), nodes, nodes, ids=(nodes + 1).astype(object))
    return Instance(description, metric, batch, k)
