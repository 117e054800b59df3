"""A batch and its queries, cut into blocks that fit the kernel's input arrays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kcenter_lifetimes.engines.fast.kernels.layout import Floats, Integers, Store, X
from kcenter_lifetimes.engines.fast.scales import Scale
from kcenter_lifetimes.engines.fast.time_pairs import TimePairs
from kcenter_lifetimes.inputs.batches import Batch, Queries


class Block(NamedTuple):
    first_row: int
    rows: int
    first_query: int
    queries: int


class EncodedBatch:
    """Making one refuses any time that the kernels cannot take, before a row is used."""

    def __init__(self, batch: Batch, queries: Queries | None, times: TimePairs) -> None:
        self._x: Floats = batch.x
        self._times = (*times.split_column(batch.t_arr), *times.split_column(batch.t_del))
        self._after: Integers = queries.after if queries else np.zeros(0, np.int64)
        self._at = times.split_column(queries.at) if queries else (np.zeros(0), np.zeros(0))

    def blocks(self, S: Store, scale: Scale) -> Iterator[Block]:
        """Write each block into S. A block has the queries that come straight after it."""
        after, row, query = self._after, 0, 0
        while row < len(self._x) or query < len(after):
            row_stop = min(len(self._x), row + len(S.rows))
            query_stop = int(after.searchsorted(row_stop, "right"))
            if query_stop > query + len(S.queries):
                query_stop = query + len(S.queries)
                row_stop = int(after[query_stop])
            self._write_rows(S, scale, row, row_stop)
            self._write_queries(S, query, query_stop, row)
            yield Block(row, row_stop - row, query, query_stop - query)
            row, query = row_stop, query_stop

    def _write_rows(self, S: Store, scale: Scale, start: int, stop: int) -> None:
        if start < stop:
            rows = S.rows[: stop - start]
            for column, values in enumerate(self._times):
                rows[:, column] = values[start:stop]
            scale.write_rows(self._x[start:stop], rows[:, X:])

    def _write_queries(self, S: Store, start: int, stop: int, first_row: int) -> None:
        if start < stop:
            queries = S.queries[: stop - start]
            queries["t"], queries["t_low"] = (part[start:stop] for part in self._at)
            queries["after"], queries["wants_answer"] = self._after[start:stop] - first_row, True
