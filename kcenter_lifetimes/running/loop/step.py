"""One step of a run: some rows into the algorithm, with the queries that fall among them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kcenter_lifetimes.algorithms import Approximation
from kcenter_lifetimes.engines.guess_limits import PointRefusedError
from kcenter_lifetimes.errors import DistanceRangeError, InputError
from kcenter_lifetimes.files import StreamFile
from kcenter_lifetimes.files.row_batch import Array, RowBatch, Times
from kcenter_lifetimes.inputs.columns import read_column
from kcenter_lifetimes.point import Solution
from kcenter_lifetimes.running.ends import never, numbers
from kcenter_lifetimes.running.listener import Arrivals, Run
from kcenter_lifetimes.running.loop.schedule import Agenda

STEP_SECONDS = 0.2
"""Answers come out, and a request to stop is heard, between steps. So steps are kept this short."""
FIRST_STEP, LARGEST_STEP = 8, 1 << 14
NO_ARRIVALS = Arrivals(np.zeros(0, int), np.zeros(0, object), np.zeros((0, 0)), np.zeros(0, int))


class RefusedError(InputError):
    """The algorithm would not take a step, and is as it was."""

    @classmethod
    def of(cls, error: Exception) -> "RefusedError":
        return cls(str(error).removeprefix("row 0: ").partition(". The point was left out")[0])


class Pace:
    """The most rows and the most queries for the next step. Either may be the dear part."""

    def __init__(self, refine: bool) -> None:
        self._most_queries = 1 if refine else LARGEST_STEP
        self.rows, self.queries = FIRST_STEP, min(FIRST_STEP, self._most_queries)

    def adjust(self, agenda: Agenda, seconds: float) -> None:
        def scaled(size: int, done: int, most: int) -> int:
            if done and seconds > STEP_SECONDS:
                return max(1, int(done * STEP_SECONDS / seconds))
            return max(size, min(2 * done, most)) if 2 * seconds < STEP_SECONDS else size

        self.rows = scaled(self.rows, agenda.rows, LARGEST_STEP)
        self.queries = scaled(self.queries, len(agenda.after), self._most_queries)


class LazyTimes(Sequence[Any]):
    """A column of times as Python's values, made when they are asked for."""

    def __init__(self, times: Times) -> None:
        self._times = times

    def __len__(self) -> int:
        return len(self._times)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self._times[index].tolist()
        return self._times.item(range(len(self))[index])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._times.tolist())


@dataclass
class Load:
    """The rows of a step, as the algorithm is to have them."""

    batch: RowBatch
    arrived: int
    """How many rows came before."""
    arrivals: Arrivals
    starts: Times
    t_del: Any
    labels: Array

    @classmethod
    def of(cls, batch: RowBatch, stream: StreamFile, arrived: int, offset: int) -> "Load":
        locations, _, t_del, ids = stream.arrivals(batch, arrived, offset)
        column = read_column(t_del, "t_del")
        ends, rows = numbers(column.values), batch.positions + offset
        if column.missing is not None:
            ends = np.where(column.missing, never(ends), ends)
        ranks = Times.plain(arrived + np.arange(len(batch)))
        starts = batch.times(offset) if stream.options.window is None else ranks
        labels = np.fromiter(zip(ids.tolist(), rows.tolist(), strict=True), object, len(batch))
        return cls(batch, arrived, Arrivals(rows, ids, locations, ends), starts, t_del, labels)


class Fed(NamedTuple):
    """What came of a step's rows and queries: all of them, or the first few."""

    arrivals: Arrivals
    solutions: list[Solution]
    failure: Exception | None = None


class Feeder:
    """Gives the algorithm a step in one call. --latest has feeders of its own."""

    def feed(self, algo: Approximation, load: Load, after: Array, at: Times) -> Fed:
        """Query j is asked at the time `at[j]`, once `after[j]` of the rows are in."""
        columns = (load.arrivals.locations, load.starts.column(), load.t_del, load.labels)
        return in_one_call(algo, load.arrivals, np.arange(len(load.batch)), columns, after, at)


def in_one_call(
    algo: Approximation, arrivals: Arrivals, fed: Array, columns: Any, after: Array, at: Times
) -> Fed:
    """`columns` are the arguments of `update_many` for the arrivals with the indices `fed`."""
    try:
        solutions = algo.update_and_query(*columns, after=fed.searchsorted(after), at=at.column())
    except InputError as error:
        raise RefusedError.of(error) from None
    except PointRefusedError as error:  # the next step starts with that row, and names its line
        if not (done := fed[error.row]) and not error.answers:
            raise RefusedError.of(error) from None
        return Fed(arrivals.first(done), list(error.answers))
    except DistanceRangeError as error:
        if "answers" not in vars(error):  # no query failed: the guesses ran out in mid-step
            raise
        return Fed(arrivals.first(after[len(error.answers)]), list(error.answers), error)
    return Fed(arrivals, solutions)


class Step(NamedTuple):
    """What was done of an Agenda."""

    arrivals: Arrivals
    solutions: list[Solution]
    failure: Exception | None
    times: LazyTimes
    clocks: Array
    after: Array


def take_step(
    run: Run, feeder: Feeder, agenda: Agenda, batch: RowBatch | None, arrived: int, offset: int
) -> Step:
    """`batch` has the agenda's rows, if any. `arrived` came before, and `offset` is its input's."""
    algo, stream, after = run.algo, run.stream, agenda.after
    # A window counts arrivals, so under one the algorithm's time is the latest row's rank.
    at = agenda.times if stream.options.window is None else Times.plain(arrived + after - 1)
    if batch is None:
        fed = in_one_call(algo, NO_ARRIVALS, NO_ARRIVALS.rows, [[]] * 4, after, at)
    else:
        fed = feeder.feed(algo, Load.of(batch, stream, arrived, offset), after, at)
    done = slice(len(fed.solutions))
    return Step(*fed, LazyTimes(agenda.times[done]), numbers(at.values[done]), after[done])
