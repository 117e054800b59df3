"""Hashes of rows. They depend on the rows' values alone, and not on how batches were cut."""

import hashlib
from collections.abc import Iterable

import numpy as np

from kcenter_lifetimes.files import Row
from kcenter_lifetimes.files.row_batch import RowBatch, Times
from kcenter_lifetimes.running.checkpoints.records import Input

ROWS_KEPT = 32
"""How many rows at each end of an input have a fingerprint of their own."""


def _plain(times: Times | None, count: int) -> list[object]:
    if times is None:
        return [None] * count
    return (Times(times.values.view(np.int64), times.absent) if times.dated else times).tolist()


def _texts(batch: RowBatch) -> Iterable[str]:
    """Each row's times and id."""
    count = len(batch)
    ids = [None] * count if batch.ids is None else batch.ids.tolist()
    return map(ascii, zip(_plain(batch.t_arr, count), _plain(batch.t_del, count), ids, strict=True))


def _places(batch: RowBatch) -> np.ndarray:
    return np.ascontiguousarray(batch.x, "<f8")


def fingerprints(batch: RowBatch) -> list[str]:
    rows = zip(_texts(batch), _places(batch), strict=True)
    return [hashlib.sha256(text.encode() + x.tobytes()).hexdigest()[:16] for text, x in rows]


def chained(digest: str, rows: Iterable[Row], with_ids: bool) -> str:
    """The digest of version 1 checkpoints. That release found fewer columns of ids."""
    for row in rows:
        content = [
            digest,
            row.location,
            str(row.t_arr),
            str(row.t_del),
            row.id if with_ids else None,
        ]
        digest = hashlib.sha256(ascii(content).encode()).hexdigest()
    return digest


class Recorder:
    """Keeps an Input up to date as its rows are taken."""

    def __init__(self, offset: int, earlier_starts: Iterable[list[str]] = ()) -> None:
        self.input = Input(offset, earlier_starts=list(earlier_starts))
        self._texts, self._places = hashlib.sha256(), hashlib.sha256()

    def add(self, batch: RowBatch) -> None:
        record = self.input
        self._texts.update("".join(_texts(batch)).encode())
        self._places.update(_places(batch).tobytes())
        record.digest = hashlib.sha256(self._texts.digest() + self._places.digest()).hexdigest()
        record.rows += len(batch)
        record.extent = max(record.extent, int(batch.positions.max()) + 1)
        record.last_position = int(batch.positions[-1])
        record.head += fingerprints(batch[: ROWS_KEPT - len(record.head)])
        record.tail = (record.tail + fingerprints(batch[-ROWS_KEPT:]))[-ROWS_KEPT:]
