"""Whether the times are dates, and what the numbers among times and lifetimes count."""

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.advice import AdvisedError
from kcenter_lifetimes.files.inferring.column import Column, Parts
from kcenter_lifetimes.files.inferring.sample import Sample
from kcenter_lifetimes.files.plan import LAST_DAY
from kcenter_lifetimes.files.values import lengths
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.date_forms import is_date
from kcenter_lifetimes.files.values.lengths import PACKED, UNITS, are_packed_dates, unit_since_1970
from kcenter_lifetimes.files.values.numerals import is_number

_UNEVEN_UNITS = frozenset({"month", "months", "year", "years", "yr", "yrs"})
_EXCEL_DAYS = (25_569, 73_051)
"""1970 to 2100."""


def _count_numbers(sample: Sample, start: Column, beside_dates: bool) -> None:
    options, plan, cells = sample.options, sample.plan, start.cells
    named, since_1970 = v.unit_of(start.name), unit_since_1970(cells)
    if options.time_unit in (None, PACKED) and not named and are_packed_dates(cells):
        plan.packed, taken = len(cells[0].removesuffix(".0")), f"times such as {cells[0]} are taken"
        if not plan.dated and beside_dates:
            plan.dated, plan.reasons["times count"] = True, f"they look like {cells[0]}"
            sample.note(f"{taken} as dates; see --time-unit")
        elif not plan.dated and sample.bare_ttl:
            sample.note(f"{taken} as plain numbers; if they are dates, give --ttl a unit, as in 7d")
        return
    plan.since_1970 = since_1970 is not None
    if options.time_unit is None:
        plan.time_unit = named or since_1970
        plan.reasons["times count"] = "the name says so" if named else "so they are recent times"
        if all(_EXCEL_DAYS[0] < t < _EXCEL_DAYS[1] for t in start.numbers):
            plan.others["times count"] = ["d"]


def find_units(sample: Sample, start: Parts, end: Parts, life: Column | None) -> None:
    options, plan = sample.options, sample.plan
    if life and options.unit is None:
        plan.unit, plan.reasons["lifetimes count"] = v.lifetime_unit(life.name), "the name says so"
    if not start:
        return
    cells = start[0].cells
    first = next((cell for cell in cells if is_number(cell) or is_date(cell)), "")
    numeric = len(start) == 1 and is_number(first) and 2 * len(start[0].numbers) >= len(cells)
    plan.dated = options.time_unit == PACKED or not numeric
    plan.packed = 8 * (options.time_unit == PACKED)
    if numeric:
        has_unit = any(map(lengths.has_unit, [options.ttl, *(life.cells[:1] if life else [])]))
        dated_end = plan.last_day or len(end) > 1 or any(part.kind == "date" for part in end)
        _count_numbers(sample, start[0], bool(plan.unit or options.every or dated_end or has_unit))
    elif len(end) == 1 and are_packed_dates(end[0].cells):
        plan.packed, plan.reasons["times count"] = 8, "the ends look like 20240131"
    if plan.last_day and not plan.dated:
        raise InputError(f"--t-del can end in +{LAST_DAY} only if the times are dates")
    units = [v.unit_of(c.name) or unit_since_1970(c.cells) for c in start + end if not plan.dated]
    if len({UNITS[unit] for unit in units if unit}) > 1:
        unlike = f"the arrivals look like {units[0]} and the deletions like {units[1]}"
        if all(v.unit_of(column.name) for column in start + end):
            raise InputError(f"by their names, {unlike}; write both in one unit")
        sample.note(f"{unlike}, but the two are compared as they stand")
    if life and life.kind == "number" and (plan.dated or plan.time_unit) and not plan.unit:
        if life.says(_UNEVEN_UNITS):
            raise AdvisedError(
                f"{show(life.name)} counts months or years, which differ in length; "
                "write it in days, or give one lifetime for all, as in --ttl 365d",
                "--ttl 365d",
            )
        if not plan.dated and life.plain not in v.LIFETIME_NAMES:
            sample.note(f"{show(life.name)} is taken as {plan.time_unit}, as the times; see --unit")
