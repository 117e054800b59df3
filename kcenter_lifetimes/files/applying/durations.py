"""Columns of lengths of time."""

from fractions import Fraction

import numpy as np
import pyarrow as pa

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.applying.sieve import (
    UNREADABLE,
    UNSETTLED,
    Fault,
    error_of,
    number_fault,
)
from kcenter_lifetimes.files.flag_times import UNITS_TO_TRY, TimeReader
from kcenter_lifetimes.files.values import arrays as arrow
from kcenter_lifetimes.files.values.arrays import Cells
from kcenter_lifetimes.files.values.lengths import UNITS, seconds_in
from kcenter_lifetimes.files.values.number_columns import read_numbers
from kcenter_lifetimes.files.values.numerals import NEVER, is_number
from kcenter_lifetimes.files.values.written_times import LONGEST, Array, Times


def _scaled(lengths: Times, factor: Fraction, to_whole: bool) -> Times:
    if factor == 1 and not to_whole:
        return lengths
    with np.errstate(over="ignore"):
        values = lengths.values.astype(float) * factor.numerator / factor.denominator
        values = np.clip(values, -LONGEST, LONGEST).round(0 if to_whole else 9)
    whole = values == np.rint(values)
    if whole.all():
        return Times(values.astype(np.int64), lengths.absent)
    return Times(values, lengths.absent, whole)


def _with_units(
    cells: Cells, rows: Array, lengths: Times, dated: bool, times: TimeReader
) -> tuple[Times, Array, list[Fault]]:
    """Fill in the cells such as 1h30m. Each different text is read once. Also gives the others."""
    texts, index = arrow.distinct(arrow.as_text(cells))
    steps: dict[int, float] = {}
    problems: dict[str, dict[int, str]] = {UNSETTLED: {}, UNREADABLE: {}}
    for i in np.unique(index[rows]).tolist():
        if not is_number(texts[i]):
            cause = UNREADABLE
            try:
                seconds, cause = seconds_in(texts[i]), UNSETTLED
                steps[i] = max(min(times.steps(seconds, dated, texts[i]), LONGEST), -LONGEST)
            except InputError as error:
                problems[cause][i] = str(error)

    def fault(cause: str) -> Fault:
        found, choices = problems[cause], ["--time-unit s"] * (cause == UNSETTLED)
        return Fault(
            np.isin(index, list(found)), cause, lambda row: found[index[row]], choices=choices
        )

    pairs = zip(index.tolist(), lengths.tolist(), strict=True)
    filled = Times.of([steps.get(i, length) for i, length in pairs])
    faults = [fault(cause) for cause in problems]
    return filled, rows & filled.absent & ~faults[0].rows & ~faults[1].rows, faults


def read_lifetimes(cells: Cells, times: TimeReader) -> tuple[Times, list[Fault]]:
    """In the steps of the times, which for dates are microseconds."""
    unit, dated, mark, faults = times.plan.unit, times.plan.dated, times.plan.decimal or ".", []
    if typed := not isinstance(cells, list) and pa.types.is_duration(cells.type):
        cells, unit = cells.cast(pa.int64()), cells.type.unit
    lengths = read_numbers(cells, mark)
    others = lengths.absent & ~arrow.among(cells, NEVER, lengths.absent)
    if unit is not None and (tick := times.tick(dated)) is not None:
        lengths = _scaled(lengths, UNITS[unit] / tick, to_whole=tick <= UNITS["us"])
    elif dated or typed:
        choices = UNITS_TO_TRY if dated else ["--time-unit s"]

        def explain(row: int) -> str:
            cell = arrow.cell_at(cells, row)
            return error_of(lambda: times.length(cell + (unit or ""), dated), "it needs --unit")

        faults.append(Fault(~lengths.absent, UNSETTLED, explain, choices=choices))
        lengths = Times(np.zeros(len(lengths), np.int64), np.ones(len(lengths), bool))
    if others.any():
        lengths, others, more = _with_units(cells, others, lengths, dated, times)
        faults += more
    return lengths, [*faults, number_fault(others, cells, mark, "is too long a time")]
