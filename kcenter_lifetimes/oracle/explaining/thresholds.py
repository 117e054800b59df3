"""The size at which a large stream starts to fail, shown by a neighbour that passes."""

from collections.abc import Callable, Iterator, Set
from dataclasses import replace

from kcenter_lifetimes.oracle.cases.case import Case, Query
from kcenter_lifetimes.oracle.cases.narrowing import narrowed
from kcenter_lifetimes.oracle.judging.shrink import with_steps

LARGE = 8
"""Up to here, a size is read off the table."""


def _neighbours(case: Case) -> Iterator[tuple[str, Case]]:
    """One less of each size."""
    if case.k > LARGE:
        yield "k", replace(case, k=case.k - 1)
    if case.dimension > LARGE:
        i = min(range(case.dimension), key=lambda i: len({x[i] for x in case.places[:50]}))
        yield "dimensions", case.with_places(lambda x: x[:i] + x[i + 1 :])
    for name, asks in (("queries", True), ("arrivals", False)):
        at = [i for i, step in enumerate(case.steps) if isinstance(step, Query) == asks]
        if len(at) > 2 * LARGE + (0 if asks or case.k <= LARGE else case.k):
            i = at[len(at) // 2]
            yield name, with_steps(case, case.steps[:i] + case.steps[i + 1 :])


def threshold(case: Case, passes: Callable[[Case], bool], left_out: Set[str]) -> str:
    """A sentence for each size at which a stream with one less was run, and passed."""
    sentences, sizes = [], case.outline.sizes
    for name, smaller in _neighbours(case):
        other = narrowed(smaller, left_out - case.traits)
        if other is None or (name == "dimensions" and not other.is_fair()) or not passes(other):
            continue
        fewer = other.outline.sizes
        most, least = f"{sizes[name]:,}", f"{fewer[name]:,}"
        pair = (
            f"k = {least}, and fails with k = {most}"
            if name == "k"
            else f"{least} {name}, and fails with {most}"
        )
        along = " and ".join(
            f"{sizes[what]:,} {what}"
            for what in ("active points", "expiries in one call")
            if fewer[what] < sizes[what] > LARGE
        )
        sentences.append(f"It passes with {pair}" + f", which make {along}" * bool(along) + ".")
    return " ".join(sentences)
