"""H for deletion times as users have them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from kcenter_invariants import ordering
from kcenter_lifetimes.errors import InputTypeError, errors_in
from kcenter_lifetimes.inputs.times import is_never, measure
from kcenter_lifetimes.types import Column, Time


def _in_order(deletion_times: Iterable[Any]) -> Iterator[Any]:
    """For each, a key that compares as the time does, with never after all others."""
    row, first_kind = 0, None
    with errors_in(lambda: f"row {row}"):
        for row, t_del in enumerate(deletion_times):  # noqa: B007
            if is_never(t_del):
                yield (True,)
                continue
            try:
                t, kind = measure(t_del, "t_del")
            except InputTypeError:  # such as ISO dates as text, which have an order of their own
                yield False, t_del
                continue
            if kind != (first_kind := first_kind or kind):
                raise InputTypeError(f"t_del is a {kind}, but an earlier one was a {first_kind}")
            yield False, t


def least_h(deletion_times: Column[Time | str | None], *, count_ties: bool = True) -> int:
    """The H of a stream: how far its deletions stray from the order of arrival.

    It is the greatest gap, in arrivals, between a point and an earlier one that outlives it.

    Args:
        deletion_times: Each point's `t_del`, in order of arrival. Text is compared as text.
        count_ties: Whether an equal deletion time counts as outliving, as in the paper. Pass
            False for the H that bounds the memory of `SixApprox`.
    """
    if not isinstance(deletion_times, list | tuple | range | Iterator):
        from kcenter_lifetimes.inputs.columns import read_column

        deletion_times = read_column(deletion_times, "deletion_times").entries()
    return ordering.least_h(_in_order(deletion_times), count_ties=count_ties)
