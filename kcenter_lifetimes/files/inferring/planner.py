"""Making the plan. Flags take their columns first, then the times, the id and the coordinates."""

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.files.inferring.column import Column
from kcenter_lifetimes.files.inferring.inner_columns import DEGREES, HALVES, parts_of
from kcenter_lifetimes.files.inferring.place_plan import plan_place
from kcenter_lifetimes.files.inferring.place_roles import BY_VALUES, given_place
from kcenter_lifetimes.files.inferring.sample import FEW_ROWS, MANY_ROWS, Lookahead, Sample, one_of
from kcenter_lifetimes.files.inferring.time_plan import TimePlan
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.values import vocabulary as v


def _repeating_ids(sample: Sample) -> list[Column]:
    """Under --latest, an id is what comes again, though never twice at one time."""
    times = [c.text.to_pylist() for c in sample.columns if c.name in sample.plan.t_arr]

    def recurs(column: Column) -> bool:
        ids = column.text.to_pylist()
        moments = set(zip(ids, *times, strict=True)) if times else ids
        return len(set(ids)) < len(ids) and all(ids) and len(moments) > 0.9 * len(ids)

    usual = [sample.among(group) for group in v.ID_NAMES]
    movers = [c for c in sample.free if c.says(v.MOVERS) and len(c.stem(v.ID_WORDS)) < 3]
    movers = [c for c in movers if c.words[-1] in v.MOVERS | v.ID_WORDS | {"24", "name"}]
    worded = [column for column in sample.free if column.says(v.ID_WORDS)]
    recurring = (list(filter(recurs, group)) for group in [usual[0], movers, *usual[1:], worded])
    # In a few rows, nothing may have come again yet.
    found = next(filter(None, recurring), [] if any(usual) else movers)
    name_one_thing = len({len(set(column.cells)) for column in found}) == 1
    return found[:1] if name_one_thing else found


def _names_the_row(column: Column) -> bool:
    *subject, last = column.words or [""]
    is_id = bool(subject) and v.ROW_WORDS | {"service"} >= set(subject) and last in v.ID_WORDS
    return is_id and len(set(column.cells)) == len(column.cells)


def _find_id(sample: Sample) -> None:
    moving = _repeating_ids(sample) if sample.options.latest else []
    for reason, found in [
        ("it names what moves from row to row", moving),
        *(("it has a usual name", sample.among(group)) for group in v.ID_NAMES),
        ("it names the row, and does not repeat", list(filter(_names_the_row, sample.free))[:1]),
    ]:
        if found:
            sample.take(label := one_of(found, "the id", "--id"))
            sample.plan.id, sample.plan.reasons["id"] = label.name, reason
            return


def _plan_from(sample: Sample, timed: bool) -> None:
    if sample.options.id is not None:
        sample.take(label := sample.named(sample.options.id, "--id"))
        sample.plan.id = label.name
    place = given_place(sample)
    if timed:
        TimePlan(sample).make()
    if sample.plan.id is None:
        _find_id(sample)
    plan_place(sample, place)


def make_plan(ahead: Lookahead, options: ReadOptions, timed: bool = True) -> tuple[Plan, set[str]]:
    """The plan, and the fields that it was chosen from. Without `timed` it has places only.

    A pipe is waited on only while its rows are too few to choose by.
    """
    ahead.fill(1 if ahead.piped else MANY_ROWS)
    named_by, most = (1, FEW_ROWS) if ahead.piped else (FEW_ROWS, MANY_ROWS)
    while True:
        sample = Sample(ahead, named_by, options)
        try:
            _plan_from(sample, timed)
        except InputError:
            if named_by < most:  # some programs leave out the fields that are null
                named_by = most
                continue
            if ahead.split(sample.columns):
                continue
            if ahead.piped and ahead.fill(min(2 * sample.count, FEW_ROWS)):
                continue
            if flaw := ahead.head[0][:1].flaws([]).get(0):  # the more likely cause
                raise InputError("line {}{}: {}".format(ahead.head[0].lines[0], *flaw)) from None
            raise
        plan = sample.plan
        used = [c for c in sample.columns if c.name in plan.t_arr + plan.t_del]
        is_guess = plan.reasons.get("coordinates") == BY_VALUES and options.metric is None
        if is_guess and sample.has_two_dates and not plan.degrees:
            used += [column for column in sample.free if parts_of(column) is DEGREES]
        if ahead.split(used):
            continue
        for name, keys in ahead.parts.items():
            if keys is not HALVES and any(f"{name}.{key}" in plan.needed for key in keys):
                what = (
                    "its two angles are a place"
                    if keys is DEGREES
                    else "only its first object is used"
                )
                plan.notes.append(f"in each cell of {show(name)}, {what}")
        if not (ahead.piped and sample.wants_rows):
            return plan, set(sample.fields)
        if not ahead.fill(min(sample.count + 1, sample.wants_rows)) and named_by > 1:
            return plan, set(sample.fields)
        named_by = FEW_ROWS
