"""The experiments. Each grows one parameter and holds the others."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from kcenter_invariants import bounds
from kcenter_invariants.counts import Counts
from kcenter_invariants.ordering import least_h
from kcenter_lifetimes.algorithms import SixApprox, TwoApprox
from kcenter_lifetimes.streams import Stream, generate, orphans, remark_3_1

QUERY_EVERY = 25


class Reading(NamedTuple):
    measured: int
    bound: int
    promised: bool = True
    """False for the run without Reclustering, which is meant to break the bound."""


@dataclass(frozen=True)
class Setup:
    n: int = 800
    k: int = 4
    h: int = 10
    inverse_eps: float = 0.5

    def stream(self) -> Stream:
        return generate("h_ordered", self.n, span=100, h=self.h, size=2000)


@dataclass(frozen=True)
class Sweep:
    title: str
    parameter: str
    rows: dict[float, dict[str, Reading]]


def _peak_active(stream: Stream) -> int:
    ends: list[int] = []
    peak = 0
    for p in stream.points:
        while ends and ends[0] <= p.t_arr:
            heapq.heappop(ends)
        heapq.heappush(ends, p.t_del)
        peak = max(peak, len(ends))
    return peak


def _disorder(stream: Stream) -> int:
    return least_h((p.t_del for p in stream.points), count_ties=False)


def _dearest_guess(counts: Counts, procedure: str) -> int:
    return max(t.operations for (name, _), t in counts.cells.items() if name == procedure)


def _dearest_query(algo: TwoApprox | SixApprox, so_far: int) -> int:
    before = algo.counts.operations
    algo.query()
    return max(so_far, algo.counts.operations - before)


def measure_two(setup: Setup) -> dict[str, Reading]:
    stream, n, k = setup.stream(), setup.n, setup.k
    algo, query = TwoApprox(k, **stream.arguments("two", 1 / setup.inverse_eps)), 0
    for point in stream.points:
        algo.update(point)
        if point.id % QUERY_EVERY == 0:
            query = _dearest_query(algo, query)
    counts, guesses, peak = algo.counts, len(algo.guesses), _peak_active(stream)
    updates = counts.operations - counts.by_procedure["query"].operations
    return {
        "3.5 Reclustering": Reading(
            _dearest_guess(counts, "reclustering"), bounds.reclustering_operations(n, k)
        ),
        "3.6 Insert": Reading(_dearest_guess(counts, "insert"), bounds.insert_operations(n, k)),
        "3.8 Delete": Reading(_dearest_guess(counts, "delete"), bounds.delete_operations(n, k)),
        "3.9 Update": Reading(updates, bounds.two_update_operations(n, k, guesses, peak, n)),
        "3.10 Query": Reading(query, bounds.two_query_operations(k, guesses)),
        "3.11 memory": Reading(
            counts.peak_stored_points, bounds.two_stored_points(k, guesses, peak)
        ),
    }


def measure_six(setup: Setup) -> dict[str, Reading]:
    stream, k = setup.stream(), setup.k
    algo = SixApprox(k, **stream.arguments("six", 1 / setup.inverse_eps))
    update = query = size = 0
    for point in stream.points:
        if point.id % QUERY_EVERY:
            algo.update(point)
            continue
        before = algo.counts.operations
        algo.update(point)
        update = max(update, algo.counts.operations - before)
        for g in algo.state()["guesses"]:
            size = max(size, len(g["attractors"]) + len(g["representatives"]))
        query = _dearest_query(algo, query)
    guesses = len(algo.guesses)
    limit = bounds.six_guess_size(k, _disorder(stream), _peak_active(stream))
    return {
        "4.4 |A|+|R|": Reading(size, limit),
        "4.5 Update": Reading(update, guesses * bounds.six_update_operations(limit)),
        "4.6 Query": Reading(query, guesses * bounds.six_query_operations(k, limit)),
        "4.7 memory": Reading(algo.counts.peak_stored_points, guesses * limit),
    }


def measure_remark(n: int) -> dict[str, Reading]:
    stream, readings = remark_3_1(n // 2), {}
    for name, reclustering in (("with Reclustering", True), ("without", False)):
        algo = TwoApprox(2, **stream.arguments("two", 2), reclustering=reclustering)
        for point in stream.points:
            algo.update(point)
        bound = bounds.two_update_operations(n, 2, len(algo.guesses), _peak_active(stream), n)
        readings[name] = Reading(algo.counts.operations, bound, promised=reclustering)
    return readings


def measure_disorder(h: int) -> dict[str, Reading]:
    stream = orphans(1500, h)
    algo = SixApprox(2, **stream.arguments("six", 2))
    for point in stream.points:
        algo.update(point)
    limit = bounds.six_stored_points(2, len(algo.guesses), _disorder(stream), _peak_active(stream))
    return {"4.7 memory": Reading(algo.counts.peak_stored_points, limit)}


def sweeps() -> Iterator[Sweep]:
    sizes = (250, 500, 1000, 2000, 4000)
    yield Sweep("Remark 3.1", "n", {n: measure_remark(n) for n in (100, 200, 400, 800, 1600)})
    ranges: dict[str, tuple[str, tuple[float, ...]]] = {
        "n": ("n", sizes),
        "k": ("k", (2, 4, 8, 16, 32)),
        "H": ("h", (2, 8, 32, 128)),
        "1/ε": ("inverse_eps", (0.25, 0.5, 1, 2, 4)),
    }
    measures: dict[str, Callable[[Setup], dict[str, Reading]]] = {
        "(2+ε)": measure_two,
        "(6+ε)": measure_six,
    }
    for title, measure in measures.items():
        for parameter, (field, values) in ranges.items():
            rows = {v: measure(replace(Setup(), **{field: v})) for v in values}  # type: ignore[arg-type]
            yield Sweep(title, parameter, rows)
    yield Sweep(
        "(6+ε) on orphans", "H", {h: measure_disorder(h) for h in (8, 16, 32, 64, 128, 256)}
    )
