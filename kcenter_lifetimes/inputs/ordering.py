"""H for deletion times as users have them."""

from collections.abc import Iterable, Iterator
from typing import Any

from kcenter_invariants import ordering
from kcenter_lifetimes.errors import InputTypeError, errors_in
from kcenter_lifetimes.inputs.times import is_never, measure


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


def least_h(deletion_times: Iterable[Any], *, count_ties: bool = True) -> int:
    """The greatest gap in arrivals between a point and an earlier one that lives as long or more.

    With `count_ties=False` the earlier one must live longer: that H bounds `SixApprox`'s memory.
    """
    if not isinstance(deletion_times, list | tuple | range | Iterator):
        from kcenter_lifetimes.inputs.columns import read_column

        deletion_times = read_column(deletion_times, "deletion_times").entries()
    return ordering.least_h(_in_order(deletion_times), count_ties=count_ties)
