"""What the numbers among times and lifetimes count."""

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.inferring.sample import Sample
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import LAST_DAY, Plan
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.date_forms import is_date
from kcenter_lifetimes.files.values.lengths import (
    PACKED,
    UNITS,
    are_packed_dates,
    has_unit,
    unit_since_1970,
)
from kcenter_lifetimes.files.values.numerals import is_number, rough_numbers

_UNEVEN_UNITS = frozenset({"month", "months", "year", "years", "yr", "yrs"})
_EXCEL_DAYS = (25_569, 73_051)
"""1970 to 2100."""


def _find_time_unit(sample: Sample, options: ReadOptions, plan: Plan) -> None:
    name, cells = plan.t_arr[0], sample.cells(plan.t_arr[0])
    named, since_1970 = v.unit_of(name), unit_since_1970(cells)
    if options.time_unit in (None, PACKED) and not named and are_packed_dates(cells):
        lengths = [options.ttl, *(sample.cells(plan.lifetime)[:1] if plan.lifetime else [])]
        dated_end = plan.last_day or len(plan.t_del) > 1 or "date" in map(sample.kind, plan.t_del)
        plan.packed = len(cells[0].removesuffix(".0"))
        if not plan.dated and (
            plan.unit or options.every or dated_end or any(map(has_unit, lengths))
        ):
            plan.dated, plan.reasons["times count"] = True, f"they look like {cells[0]}"
            plan.notes.append(f"times such as {cells[0]} are taken as dates; see --time-unit")
        elif not plan.dated and options.ttl and is_number(options.ttl):
            plan.notes.append(
                f"times such as {cells[0]} are taken as plain numbers; if they are dates, "
                "give --ttl a unit, as in 7d"
            )
    elif options.time_unit is None:
        plan.time_unit, plan.since_1970 = named or since_1970, since_1970 is not None
        plan.reasons["times count"] = "the name says so" if named else "so they are recent times"
        if all(_EXCEL_DAYS[0] < t < _EXCEL_DAYS[1] for t in rough_numbers(cells)):
            plan.others["times count"] = ["d"]
    else:
        plan.since_1970 = since_1970 is not None


def find_units(sample: Sample, options: ReadOptions, plan: Plan) -> None:
    """Whether the times are dates, and what the numbers among times and lifetimes count."""
    lifetime = plan.lifetime
    plan.unit = options.unit or (v.lifetime_unit(lifetime) if lifetime else None)
    if options.unit is None:
        plan.reasons["lifetimes count"] = "the name says so"
    if not plan.t_arr:
        return
    cells = sample.cells(plan.t_arr[0])
    first = next((cell for cell in cells if is_number(cell) or is_date(cell)), "")
    numeric = is_number(first) and 2 * sum(map(is_number, cells)) >= len(cells)
    plan.dated = len(plan.t_arr) > 1 or options.time_unit == PACKED or not numeric
    plan.packed = 8 * (options.time_unit == PACKED)
    if len(plan.t_arr) == 1 and numeric:
        _find_time_unit(sample, options, plan)
    elif len(plan.t_del) == 1 < len(plan.t_arr) and are_packed_dates(sample.cells(plan.t_del[0])):
        plan.packed, plan.reasons["times count"] = 8, "the ends look like 20240131"
    if plan.last_day and not plan.dated:
        raise InputError(f"--t-del can end in +{LAST_DAY} only if the times are dates")
    columns = [] if plan.dated else [*plan.t_arr, *plan.t_del]
    units = [v.unit_of(name) or unit_since_1970(sample.cells(name)) for name in columns]
    if len({UNITS[unit] for unit in units if unit}) > 1:
        unlike = f"the arrivals look like {units[0]} and the deletions like {units[1]}"
        if all(map(v.unit_of, columns)):
            raise InputError(f"by their names, {unlike}; write both in one unit")
        plan.notes.append(f"{unlike}, but the two are compared as they stand")
    is_real = plan.dated or plan.time_unit is not None
    if lifetime and is_real and not plan.unit and sample.kind(lifetime) == "number":
        if v.has_word(lifetime, _UNEVEN_UNITS):
            raise AdvisedError(
                f"{show(lifetime)} counts months or years, which differ in length; "
                "write it in days, or give one lifetime for all, as in --ttl 365d",
                "--ttl 365d",
            )
        if not plan.dated and v.simplified(lifetime) not in v.LIFETIME_NAMES:
            plan.notes.append(
                f"{show(lifetime)} is taken as {plan.time_unit}, as the times; see --unit"
            )
