"""One step of a run: some rows into the algorithm, with the queries that fall among them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from kcenter_lifetimes.errors import DistanceRangeError, InputError
from kcenter_lifetimes.files.batches import RowBatch, Times
from kcenter_lifetimes.inputs.columns import read_column
from kcenter_lifetimes.point import Solution
from kcenter_lifetimes.running.listener import Arrivals, Run
from kcenter_lifetimes.running.loop.schedule import Agenda

STEP_SECONDS = 0.2
"""Answers come out, and a request to stop is heard, between steps. So steps are kept this short."""
FIRST_STEP, LARGEST_STEP = 8, 1 << 14
NO_ARRIVALS = Arrivals(np.zeros(0, int), np.zeros(0, object), np.zeros((0, 0)), np.zeros(0, int))


class RefusedError(InputError):
    """The algorithm would not take a step, and is as it was."""


class Pace:
    """The most rows and the most queries for the next step. Either may be the dear part."""

    def __init__(self, refine: bool) -> None:
        self._most_queries = 1 if refine else LARGEST_STEP
        self.rows, self.queries = FIRST_STEP, min(FIRST_STEP, self._most_queries)

    def adjust(self, plan: Agenda, seconds: float) -> None:
        def scaled(size: int, done: int, most: int) -> int:
            if done and seconds > STEP_SECONDS:
                return max(1, int(done * STEP_SECONDS / seconds))
            return max(size, min(2 * done, most)) if 2 * seconds < STEP_SECONDS else size

        self.rows = scaled(self.rows, plan.rows, LARGEST_STEP)
        self.queries = scaled(self.queries, len(plan.after), self._most_queries)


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


class Step(NamedTuple):
    """What was done of an Agenda: all of it, or what came before a query without an answer."""

    arrivals: Arrivals
    times: LazyTimes
    clocks: np.ndarray
    after: np.ndarray
    solutions: list[Solution]
    failure: DistanceRangeError | None


def _numbers(values: np.ndarray) -> np.ndarray:
    return values.view(np.int64) if values.dtype.kind == "M" else values


def _ends(t_del: Any) -> np.ndarray:
    column = read_column(t_del, "t_del")
    ends = _numbers(column.values)
    if column.missing is None:
        return ends
    return np.where(
        column.missing, np.iinfo(np.int64).max if ends.dtype.kind == "i" else np.inf, ends
    )


def take_step(run: Run, plan: Agenda, batch: RowBatch | None, arrived: int, offset: int) -> Step:
    """`batch` has the plan's rows, if any. `arrived` rows came before, and `offset` is its input's.

    With `run.refine`, the plan must end with its only query.
    """
    algo, stream = run.algo, run.stream
    # A window counts arrivals, so under one the algorithm's time is the latest row's rank.
    at = plan.times if stream.options.window is None else Times.plain(arrived + plan.after - 1)
    arrivals, solutions, failure = NO_ARRIVALS, [], None
    columns: tuple[Any, ...] = ([], [], [], [])
    if batch is not None:
        locations, t_arr, t_del, ids = stream.arrivals(batch, arrived, offset)
        arrivals = Arrivals(batch.positions + offset, ids, locations, _ends(t_del))
        labels = zip(ids.tolist(), arrivals.rows.tolist(), strict=True)
        columns = (locations, t_arr, t_del, np.fromiter(labels, object, len(batch)))
    try:
        solutions = algo.update_and_query(*columns, after=plan.after, at=at.column())
    except InputError as error:
        raise RefusedError(str(error).removeprefix("row 0: ")) from None
    except DistanceRangeError as error:
        if "answers" not in vars(error):  # no query failed: the guesses ran out in mid-step
            raise
        solutions, failure = list(error.answers), error
        stop = plan.after[len(solutions)]
        arrivals = Arrivals(*(column[:stop] for column in vars(arrivals).values()))
    if run.refine and solutions:
        solutions = [algo.query(refine=True)]
    done = slice(len(solutions))
    times, clocks = LazyTimes(plan.times[done]), _numbers(at.values[done])
    return Step(arrivals, times, clocks, plan.after[done], solutions, failure)
