"""--latest: a row replaces the earlier one with its id.

In a whole file, each row's end is known before it arrives, as the paper wants. Elsewhere the
earlier point is removed when the next one comes.
"""

import math
import sqlite3
import weakref
from ast import literal_eval
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import cast

import numpy as np

from kcenter_lifetimes.algorithms import Approximation, TwoApprox
from kcenter_lifetimes.engines.guess_limits import PointRefusedError
from kcenter_lifetimes.errors import DistanceRangeError, InputError
from kcenter_lifetimes.files.row_batch import Array, RowBatch, Times
from kcenter_lifetimes.files.spools import Spool
from kcenter_lifetimes.inputs.locations import read_locations
from kcenter_lifetimes.inputs.times import Clock
from kcenter_lifetimes.point import Point, Solution
from kcenter_lifetimes.running.checkpoints.records import Roster
from kcenter_lifetimes.running.ends import earlier_ends, endless, numbers
from kcenter_lifetimes.running.listener import Label
from kcenter_lifetimes.running.loop.step import Fed, Feeder, Load, RefusedError, in_one_call


def _keys(batch: RowBatch) -> list[str | None]:
    """Ids are compared as text. A row without one replaces nothing, and is never replaced."""
    ids = [None] * len(batch) if batch.ids is None else batch.ids.tolist()
    return [None if label is None else ascii(str(label)) for label in ids]


def _as_times(ends: Array, starts: Times) -> Times:
    """Numbers, as times of the same kind as `starts`."""
    absent = endless(ends)
    if not starts.dated:
        return Times(np.where(absent, 0, ends), absent)
    dates = np.where(absent, numbers(starts.values), ends).astype(np.int64)
    in_utc = None if starts.offsets is None else np.zeros(len(ends), np.int64)
    return Times(dates.view(starts.values.dtype), absent, offsets=in_utc)


@contextmanager
def _on_disk() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise InputError(
            f"--latest cannot keep the ids in a temporary file ({error}); set TMPDIR to a folder "
            "with room"
        ) from None


class KnownEnds(Feeder):
    """For a whole file. Its ids and times go into a temporary database, so memory stays flat."""

    def __init__(self, batches: Iterable[RowBatch], by_rank: bool) -> None:
        self._db, spool, count = sqlite3.connect("", check_same_thread=False), Spool[RowBatch](), 0
        weakref.finalize(self, self._db.close)
        with _on_disk():
            self._db.execute("CREATE TABLE row (id TEXT, t)")
            for batch in batches:
                ranks, count = count + np.arange(len(batch)), count + len(batch)
                times = ranks if by_rank else numbers(batch.times().values)
                # SQLite has no whole numbers past 64 bits.
                values = map(repr, times) if times.dtype.kind == "O" else times.tolist()
                rows = zip(_keys(batch), values, strict=True)
                self._db.executemany("INSERT INTO row VALUES (?, ?)", rows)
                spool.add(batch)
            self._db.execute("CREATE INDEX by_id ON row (id)")
        self.batches = spool.drain()

    def _next_times(self, load: Load) -> list[float]:
        with _on_disk():
            found = self._db.execute(
                "SELECT (SELECT t FROM row AS next WHERE next.id = row.id AND next.rowid > "
                "row.rowid ORDER BY next.rowid LIMIT 1) FROM row WHERE rowid > ? "
                "ORDER BY rowid LIMIT ?",
                (load.arrived, len(load.batch)),
            ).fetchall()
        return [
            math.inf if t is None else literal_eval(t) if type(t) is str else t for (t,) in found
        ]

    def feed(self, algo: Approximation, load: Load, after: Array, at: Times) -> Fed:
        ends = earlier_ends(load.arrivals.ends, self._next_times(load))
        lives = ends > numbers(load.starts.values)  # not if the next row has the same time
        starts = load.starts[lives]
        columns = (
            load.arrivals.locations[lives],
            starts.column(),
            _as_times(ends[lives], starts).column(),
            load.labels[lives],
        )
        arrivals = replace(load.arrivals, ends=ends)
        return in_one_call(algo, arrivals, np.flatnonzero(lives), columns, after, at)


class Removals(Feeder):
    """For (2+ε) on a stream that may go on. Rows go in one by one, so no cut changes an answer."""

    def __init__(self, roster: Roster) -> None:
        self._roster, self._tidy_size = roster, len(roster)

    def feed(self, algo: Approximation, load: Load, after: Array, at: Times) -> Fed:
        x, starts = load.arrivals.locations, load.starts
        places = x.tolist() if x.ndim == 1 else list(map(tuple, x.tolist()))
        try:  # before anything is removed for them
            read_locations(x, algo.settings.space, None)
        except InputError as error:
            raise RefusedError.of(error) from None
        t_del = _as_times(load.arrivals.ends, starts).tolist()
        points = map(Point, places, starts.tolist(), t_del, load.labels)
        spans = zip(numbers(starts.values).tolist(), load.arrivals.ends.tolist(), strict=True)
        rows = zip(points, _keys(load.batch), spans, strict=True)
        solutions: list[Solution] = []
        replaced: dict[int, float] = {}
        done, failure, clock = 0, None, Clock()
        try:
            for stop, t in [*zip(after.tolist(), at.tolist(), strict=True), (len(x), None)]:
                for point, key, (start, end) in islice(rows, stop - done):
                    clock.at(point.t_arr, "t_arr").deletion(point.t_del)
                    if key in self._roster and (old := self._roster[key])[1] > start:
                        cast(TwoApprox, algo).remove(old[0])
                        replaced[old[0][1]] = start
                    algo.update(point)
                    if key is not None:
                        self._note(key, point.id, start, end)
                    done += 1
                solutions += [] if t is None else [algo.query(t)]
        except (InputError, PointRefusedError) as error:  # the next step names the row's line
            if not done and not solutions:
                raise RefusedError.of(error) from None
        except DistanceRangeError as error:
            failure = error
        return Fed(replace(load.arrivals.first(done), replaced=replaced), solutions, failure)

    def _note(self, key: str, label: Label, now: float, end: float) -> None:
        roster = self._roster
        roster[key] = (label, end)
        if len(roster) > 2 * self._tidy_size:
            for expired in [other for other, entry in roster.items() if entry[1] <= now]:
                del roster[expired]
            self._tidy_size = len(roster)
